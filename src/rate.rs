//! Rate limits: a bucket that is handed the time, for one connection, and a limiter for many callers.

use std::convert::Infallible;
use std::hash::Hash;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use governor::clock::MonotonicClock;
use governor::nanos::Nanos;
use governor::state::StateStore;
use governor::state::keyed::{DashMapStateStore, ShrinkableKeyedStateStore};
use governor::{Quota, RateLimiter};

#[derive(Clone, Copy, Debug)]
pub struct Rate {
    refill: Duration,
    burst_time: Duration,
}

impl Rate {
    /// One token comes back every `refill`, up to `burst`.
    pub const fn new(refill: Duration, burst: u32) -> Self {
        Self { refill, burst_time: refill.saturating_mul(burst) }
    }

    /// `count` a second, with two seconds' worth as the burst.
    pub fn per_second(count: u32) -> Self {
        Self::new(Duration::from_secs(1) / count, count.saturating_mul(2))
    }
}

/// A bucket that may go into debt, so that work already done can be charged for afterwards.
#[derive(Clone, Copy, Debug)]
pub struct Bucket {
    full_at: Instant,
}

impl Bucket {
    pub fn full(now: Instant) -> Self {
        Self { full_at: now }
    }

    /// Takes `tokens`, and returns how long repaying will take if that leaves a debt.
    pub fn charge(&mut self, rate: Rate, tokens: u32, now: Instant) -> Option<Duration> {
        self.full_at = self.full_at.max(now) + rate.refill * tokens;
        let debt = (self.full_at - now).saturating_sub(rate.burst_time);
        (!debt.is_zero()).then_some(debt)
    }

    /// Takes one token if there is one, or says how long until there is.
    pub fn try_take(&mut self, rate: Rate, now: Instant) -> Result<(), Duration> {
        let mut charged = *self;
        if let Some(wait) = charged.charge(rate, 1, now) {
            return Err(wait);
        }
        *self = charged;
        Ok(())
    }
}

/// A caller is over a limit.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{cause}; slow down")]
pub struct Limited {
    cause: &'static str,
    pub wait: Duration,
}

/// A limit for each caller. Callers who have stopped are forgotten, so memory follows recent use.
pub struct Limiter<K: Hash + Eq + Clone> {
    limiter: RateLimiter<K, SharedStore<K>, MonotonicClock>,
    store: SharedStore<K>,
    refill: Duration,
    calls: AtomicUsize,
}

impl<K: Hash + Eq + Clone> Limiter<K> {
    const CALLS_BETWEEN_SWEEPS: usize = 4096;

    pub fn new(Rate { refill, burst_time }: Rate) -> Self {
        let burst = NonZeroU32::new((burst_time.as_nanos() / refill.as_nanos()) as u32);
        let quota = Quota::with_period(refill).zip(burst).map(|(it, burst)| it.allow_burst(burst));
        let store = SharedStore(Arc::default());
        let quota = quota.expect("a rate has a refill time and a burst");
        let limiter = RateLimiter::new(quota, store.clone(), MonotonicClock);
        Self { limiter, store, refill, calls: AtomicUsize::new(1) }
    }

    /// Takes one token if there is one, or says how long until there is.
    pub fn try_take(&self, caller: &K) -> Result<(), Duration> {
        if self.calls.fetch_add(1, Ordering::Relaxed).is_multiple_of(Self::CALLS_BETWEEN_SWEEPS) {
            self.limiter.retain_recent();
        }
        self.limiter.check_key(caller).map_err(|until| until.wait_time_from(Instant::now()))
    }

    pub fn admit(&self, caller: K, cause: &'static str) -> Result<(), Limited> {
        self.try_take(&caller).map_err(|wait| Limited { cause, wait })
    }

    /// Returns a token. Taking one before a guess, and giving it back if the guess was right, holds
    /// guesses that come all at once to the limit too.
    pub fn give_back(&self, caller: &K) {
        let earlier = |due: Option<Nanos>| {
            Ok::<_, Infallible>(((), due.unwrap_or_default().saturating_sub(self.refill.into())))
        };
        let Ok(()) = self.store.measure_and_replace(caller, earlier);
    }
}

/// `governor` has no way to return a token, so a limiter keeps a handle on its state.
#[derive(Clone)]
struct SharedStore<K: Hash + Eq + Clone>(Arc<DashMapStateStore<K>>);

impl<K: Hash + Eq + Clone> StateStore for SharedStore<K> {
    type Key = K;

    fn measure_and_replace<T, F, E>(&self, key: &K, decide: F) -> Result<T, E>
    where
        F: Fn(Option<Nanos>) -> Result<(T, Nanos), E>,
    {
        self.0.measure_and_replace(key, decide)
    }
}

impl<K: Hash + Eq + Clone> ShrinkableKeyedStateStore<K> for SharedStore<K> {
    fn retain_recent(&self, drop_below: Nanos) {
        self.0.retain_recent(drop_below);
    }

    fn len(&self) -> usize {
        self.0.len()
    }

    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SECOND: Duration = Duration::from_secs(1);
    const RATE: Rate = Rate::new(SECOND, 3);

    #[test]
    fn a_burst_passes_and_refusals_cost_nothing() {
        let now = Instant::now();
        let mut bucket = Bucket::full(now);
        for _ in 0..3 {
            assert_eq!(bucket.try_take(RATE, now), Ok(()));
        }
        assert_eq!(bucket.try_take(RATE, now), Err(SECOND));
        assert_eq!(bucket.try_take(RATE, now), Err(SECOND));
        assert_eq!(bucket.try_take(RATE, now + SECOND), Ok(()));
    }

    #[test]
    fn idle_time_earns_no_more_than_the_burst() {
        let start = Instant::now();
        let mut bucket = Bucket::full(start);
        let debt = bucket.charge(RATE, 10, start + SECOND * 100);
        assert_eq!(debt, Some(SECOND * 7));
    }

    #[test]
    fn each_caller_has_a_burst_and_a_token_given_back_can_be_taken_again() {
        let limiter = Limiter::new(Rate::new(SECOND * 3600, 2));
        let take = |caller| limiter.try_take(&caller).is_ok();
        assert_eq!([take(1), take(1), take(1), take(2)], [true, true, false, true]);
        limiter.give_back(&1);
        assert_eq!([take(1), take(1)], [true, false]);
    }

    #[test]
    fn callers_who_stopped_are_forgotten() {
        let limiter = Limiter::new(Rate::new(Duration::from_nanos(1), 1));
        for caller in 0..100_000 {
            limiter.try_take(&caller).unwrap();
        }
        assert!(limiter.limiter.len() <= 2 * Limiter::<u32>::CALLS_BETWEEN_SWEEPS);
    }
}
