//! How much input, over how many sockets.

use std::fmt;
use std::str::FromStr;

use anyhow::{Context, Error, Result, ensure};

pub const PLAYERS_IN_A_ROOM: usize = 4;
pub const SOCKETS_IN_A_ROOM: usize = PLAYERS_IN_A_ROOM + 1;
const PLAYER_HERTZ: usize = 60;
const MAX_RATE: usize = 1_000_000;
/// With fewer sockets, an allocator's step or a heap's drift outweighs what they add.
const SOCKETS_TO_MEASURE_MEMORY: usize = 5_000;

#[derive(Clone, Copy, PartialEq)]
pub struct Scenario {
    /// Inputs a second, from all players together.
    pub rate: usize,
    pub rooms: usize,
}

impl Scenario {
    /// As many rooms as it takes for players at 60 Hz to send `rate`.
    pub fn at_60_hertz(rate: usize) -> Self {
        let rooms = rate.div_ceil(PLAYERS_IN_A_ROOM * PLAYER_HERTZ);
        Self { rate, rooms }
    }

    pub fn sockets(self) -> usize {
        self.rooms * SOCKETS_IN_A_ROOM
    }

    pub fn measures_memory(self) -> bool {
        self.sockets() >= SOCKETS_TO_MEASURE_MEMORY
    }
}

impl FromStr for Scenario {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |digits: &str| {
            let number = digits.parse::<usize>().ok().filter(|number| *number > 0);
            number.context("write RATE or RATExSOCKETS, such as 6000 or 12000x1000")
        };
        let scenario = match text.split_once('x') {
            None => Self::at_60_hertz(number(text)?),
            Some((rate, sockets)) => {
                Self { rate: number(rate)?, rooms: number(sockets)?.div_ceil(SOCKETS_IN_A_ROOM) }
            }
        };
        ensure!((10..=MAX_RATE).contains(&scenario.rate), "the rate must be from 10 to {MAX_RATE}");
        Ok(scenario)
    }
}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (rate, sockets) = (grouped(self.rate), grouped(self.sockets()));
        write!(f, "{rate} inputs a second over {sockets} sockets")
    }
}

/// 24000 as "24,000".
pub fn grouped(number: usize) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
