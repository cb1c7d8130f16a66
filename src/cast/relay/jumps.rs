//! Notices when the process has been paused, and when the wall clock has been set.
//!
//! Neither is time that a client could have used, so graces and timeouts leave it out.

use std::time::{Duration, Instant};

use crate::clock::Timestamp;

/// A thread that wakes this late was not merely waiting for a core.
const LEAST_PAUSE: Duration = Duration::from_millis(500);
const LEAST_STEP_MS: i64 = 1000;

#[derive(Debug, PartialEq)]
pub struct Jump {
    pub pause: Duration,
    /// How far the wall clock has moved for the pause and for any step together.
    pub wall_millis: i64,
}

pub struct JumpDetector {
    interval: Duration,
    due_at: Instant,
    last: (Instant, Timestamp),
}

impl JumpDetector {
    pub fn new(interval: Duration, now: Instant, wall: Timestamp) -> Self {
        Self { interval, due_at: now + interval, last: (now, wall) }
    }

    /// When the thread must wake next, though nothing else happens.
    pub fn due_at(&self) -> Instant {
        self.due_at
    }

    pub fn observe(&mut self, now: Instant, wall: Timestamp) -> Option<Jump> {
        let (then, wall_then) = std::mem::replace(&mut self.last, (now, wall));
        let mut pause = Duration::ZERO;
        if now >= self.due_at {
            pause = Some(now - self.due_at).filter(|late| *late > LEAST_PAUSE).unwrap_or(pause);
            self.due_at = now + self.interval;
        }
        let drift = wall.0 - (wall_then + (now - then)).0;
        let step = if drift.abs() > LEAST_STEP_MS { drift } else { 0 };
        let wall_millis = step + pause.as_millis() as i64;
        (step != 0 || !pause.is_zero()).then_some(Jump { pause, wall_millis })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_waiting_from_a_pause_and_from_a_step_either_way() {
        let (start, second) = (Instant::now(), Duration::from_secs(1));
        let mut detector = JumpDetector::new(second, start, Timestamp(0));
        let mut at = |seconds, wall| detector.observe(start + second * seconds, Timestamp(wall));
        assert_eq!(at(1, 1_003), None);
        assert_eq!(at(62, 62_003), Some(Jump { pause: second * 60, wall_millis: 60_000 }));
        assert_eq!(at(63, 3_663_003), Some(Jump { pause: Duration::ZERO, wall_millis: 3_600_000 }));
        assert_eq!(at(64, 64_003), Some(Jump { pause: Duration::ZERO, wall_millis: -3_600_000 }));
        assert_eq!(at(65, 65_003), None);
    }
}
