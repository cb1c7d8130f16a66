//! One round of open-loop load.
//!
//! Inputs are due at even intervals, whatever the relay does. Latency runs from when an input was
//! due, not from when it was sent, so a stall counts against every input that it held up. The loop
//! spins on the clock and on epoll, so neither timer slack nor its own waking is in the figures.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::clients::{Arrival, Clients};

/// Once all is sent, this long with no arrival means that the rest is lost.
const SILENCE: Duration = Duration::from_secs(2);

/// Times are in µs.
#[derive(Serialize, Deserialize)]
pub struct Round {
    pub sent: usize,
    pub lost: usize,
    pub p50: f64,
    pub p99: f64,
    /// The p99 of how late the load sent. It is part of the latency, and not the relay's doing.
    pub lateness: f64,
}

/// Plays inputs numbered from `first`.
pub fn play(clients: &mut Clients, first: usize, rate: usize, seconds: f64) -> Result<Round> {
    let count = (rate as f64 * seconds).ceil() as usize;
    // Filled now, so that no page is first touched during the round.
    let mut lateness = vec![Duration::MAX; count];
    let mut tally = Tally::new(first, count, rate);

    let mut sent = 0;
    while tally.arrived < count {
        let now = Instant::now();
        if sent < count {
            if let Some(late) = now.checked_duration_since(tally.due(sent)) {
                clients.send(first + sent)?;
                lateness[sent] = late;
                sent += 1;
                tally.last_progress = now;
            }
        } else if now - tally.last_progress > SILENCE {
            break;
        }
        clients.receive(|arrival| tally.record(&arrival))?;
    }

    ensure!(
        tally.wrong == 0,
        "{} inputs came twice, to the wrong screen, or without their sender's `from`",
        tally.wrong
    );
    ensure!(tally.arrived > 0, "no input arrived");
    let mut latencies: Vec<Duration> = tally.latencies.into_iter().flatten().collect();
    Ok(Round {
        sent,
        lost: sent - tally.arrived,
        p50: percentile(&mut latencies, 50),
        p99: percentile(&mut latencies, 99),
        lateness: percentile(&mut lateness, 99),
    })
}

struct Tally {
    first: usize,
    rate: usize,
    latencies: Vec<Option<Duration>>,
    arrived: usize,
    wrong: usize,
    start: Instant,
    last_progress: Instant,
}

impl Tally {
    fn new(first: usize, count: usize, rate: usize) -> Self {
        Self {
            first,
            rate,
            latencies: vec![None; count],
            arrived: 0,
            wrong: 0,
            start: Instant::now(),
            last_progress: Instant::now(),
        }
    }

    fn due(&self, index: usize) -> Instant {
        self.start + Duration::from_nanos(index as u64 * 1_000_000_000 / self.rate as u64)
    }

    fn record(&mut self, arrival: &Arrival) {
        self.last_progress = arrival.at;
        // A straggler from an earlier round has been counted as lost already.
        let Some(index) = arrival.number.checked_sub(self.first) else {
            return;
        };
        let latency = arrival.at - self.due(index);
        match self.latencies.get_mut(index) {
            Some(slot @ None) if arrival.is_correct => {
                *slot = Some(latency);
                self.arrived += 1;
            }
            _ => self.wrong += 1,
        }
    }
}

fn percentile(times: &mut [Duration], percent: usize) -> f64 {
    let rank = (times.len() * percent).div_ceil(100) - 1;
    times.select_nth_unstable(rank).1.as_secs_f64() * 1e6
}
