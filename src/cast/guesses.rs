//! Keeps join codes from being guessed.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use dashmap::DashMap;
use futures_util::StreamExt;

use super::join_code::JoinCode;
use crate::cluster::{ALL, Cluster};
use crate::http::Client;
use crate::rate::{Limiter, Rate};
use crate::store::as_json;
use crate::supervise;

const TOPIC: &str = "known-code";

/// Limits wrong guesses by address. A whole household shares one address, so right codes cost
/// nothing, and a code that an address has shown that it knows is never refused.
pub struct GuessGuard {
    guesses: Limiter<Client>,
    known: DashMap<Client, HashMap<JoinCode, Instant>>,
    cluster: Option<Arc<Cluster>>,
}

impl GuessGuard {
    const WRONG_GUESSES: Rate = Rate::new(Duration::from_secs(6), 20);
    const REMEMBERED_FOR: Duration = Duration::from_secs(3600);
    const REMEMBERED_CODES: usize = 64;

    pub async fn start(cluster: Option<Arc<Cluster>>) -> Arc<Self> {
        let guard = Arc::new(Self {
            guesses: Limiter::new(Self::WRONG_GUESSES),
            known: DashMap::new(),
            cluster,
        });
        if let Some(cluster) = &guard.cluster {
            let (mut known_codes, guard) = (cluster.bus.listen(ALL, TOPIC).await, guard.clone());
            supervise::spawn("sharing wrong guesses", async move {
                while let Some(json) = known_codes.next().await {
                    if let Ok((client, code)) = serde_json::from_slice(&json) {
                        guard.remember(client, code);
                    }
                }
            });
        }
        guard
    }

    /// Whether the client may learn that its code is right or wrong, or else how long it must wait.
    /// With no guesses left, both are refused alike.
    pub fn judge(
        &self,
        client: Client,
        code: Option<&JoinCode>,
        is_right: bool,
    ) -> Result<(), Duration> {
        let Some(code) = code else {
            return self.guesses.try_take(&client);
        };
        if self.known.get(&client).is_some_and(|it| it.contains_key(code)) {
            return Ok(());
        }
        if !is_right {
            return self.guesses.try_take(&client);
        }
        self.guesses.try_take(&client)?;
        self.guesses.give_back(&client);
        self.note_known(client, code.clone());
        Ok(())
    }

    /// Records that a client knows a code, as the TV that shows it does.
    pub fn note_known(&self, client: Client, code: JoinCode) {
        let seen_at = self.known.get(&client).and_then(|codes| codes.get(&code).copied());
        if seen_at.is_none_or(|at| at.elapsed() > Self::REMEMBERED_FOR / 10) {
            if let Some(cluster) = &self.cluster {
                cluster.bus.send_now(ALL, TOPIC, as_json(&(client, &code)).into());
            }
            self.remember(client, code);
        }
    }

    fn remember(&self, client: Client, code: JoinCode) {
        let mut codes = self.known.entry(client).or_default();
        codes.insert(code, Instant::now());
        if codes.len() > Self::REMEMBERED_CODES {
            let oldest = codes.values().min().copied();
            codes.retain(|_, seen| Some(*seen) > oldest);
        }
    }

    pub fn forget_old_codes(&self) {
        self.known.retain(|_, codes| {
            codes.retain(|_, seen| seen.elapsed() < Self::REMEMBERED_FOR);
            !codes.is_empty()
        });
    }
}
