//! What the relay counts.

use std::sync::LazyLock;
use std::time::Instant;

use crate::metrics::{By, ByTwo, Counter, Gauge, Histogram, exponential_buckets, register};

/// Timing every turn would add a clock reading and a lock to every input.
const TURNS_A_SAMPLE: u32 = 64;

static FRAMES: LazyLock<By<Counter>> =
    LazyLock::new(|| register("cast_frames", "Frames read from cast sockets", By::default()));
static INPUTS: LazyLock<ByTwo<Counter>> = LazyLock::new(|| {
    register(
        "cast_inputs",
        "Inputs read from cast sockets, by the path that they took",
        ByTwo::default(),
    )
});
static DROPS: LazyLock<By<Counter>> = LazyLock::new(|| {
    register("cast_drops", "Inputs refused and sockets dropped, by cause", By::default())
});
static TURNS: LazyLock<Histogram> = LazyLock::new(|| {
    let buckets = Histogram::new(exponential_buckets(5e-6, 2.0, 14));
    register(
        "cast_relay_seconds",
        "From a relay thread's waking to its last write, sampled",
        buckets,
    )
});
pub static SOCKETS: LazyLock<Gauge> =
    LazyLock::new(|| register("cast_sockets", "Cast sockets open", Gauge::default()));
static CLOSES: LazyLock<By<Counter>> =
    LazyLock::new(|| register("cast_closes", "Cast sockets closed, by close code", By::default()));

/// Each thread has its own counter, so that threads do not contend for one.
pub struct ThreadMetrics {
    pub frames: Counter,
    pub local_inputs: Counter,
    pub shortcut_inputs: Counter,
    pub nats_inputs: Counter,
    turns: u32,
}

impl ThreadMetrics {
    pub fn new(thread: usize) -> Self {
        LazyLock::force(&SOCKETS);
        LazyLock::force(&DROPS);
        let thread = ("thread", thread.to_string());
        let inputs =
            |path: &str| INPUTS.get_or_create_owned(&[("path", path.into()), thread.clone()]);
        Self {
            local_inputs: inputs("local"),
            shortcut_inputs: inputs("shortcut"),
            nats_inputs: inputs("nats"),
            frames: FRAMES.get_or_create_owned(&[thread]),
            turns: 0,
        }
    }

    pub fn end_turn(&mut self, began: Instant) {
        if self.turns.is_multiple_of(TURNS_A_SAMPLE) {
            TURNS.observe(began.elapsed().as_secs_f64());
        }
        self.turns = self.turns.wrapping_add(1);
    }
}

pub fn count_close(code: u16) {
    CLOSES.get_or_create(&[("code", code.to_string())]).inc();
}

pub fn count_drop(cause: &str) {
    DROPS.get_or_create(&[("cause", cause.into())]).inc();
}
