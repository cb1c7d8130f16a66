//! What a stream has cost so far.

use std::sync::Arc;

use tokio::time::Instant;

use crate::media::{Hub, Totals};
use crate::stream::model::{Effective, Usage};
use crate::stream::source::Figures;

pub struct Meter {
    /// The source's own figures. One that runs elsewhere gives none.
    pub source: Option<Figures>,
    started_at: Instant,
    hub: Arc<Hub>,
    last_reading: (Instant, Totals),
    hub_rates: Effective,
}

impl Meter {
    pub fn start(hub: Arc<Hub>) -> Self {
        let (now, (totals, hub_rates)) = (Instant::now(), Default::default());
        Self { source: None, started_at: now, hub, last_reading: (now, totals), hub_rates }
    }

    pub fn read_hub(&mut self) {
        let totals = self.hub.totals();
        let (at, before) = std::mem::replace(&mut self.last_reading, (Instant::now(), totals));
        let rate = |more: u64| more as f64 / at.elapsed().as_secs_f64().max(0.001);
        self.hub_rates = Effective::new(
            rate(totals.frames - before.frames),
            rate(totals.video_bytes - before.video_bytes) as u64 * 8,
        );
    }

    pub fn usage(&self) -> Usage {
        let Figures { cpu, bytes_sent, .. } = self.source.unwrap_or_default();
        Usage::new(self.started_at.elapsed(), cpu, bytes_sent + self.hub.totals().bytes_sent)
    }

    pub fn effective(&self) -> Effective {
        self.source.map_or(self.hub_rates, |it| it.effective)
    }
}
