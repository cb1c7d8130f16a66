//! A player's place in a room, as it is stored. It outlasts the player's sockets.

use crate::clock::Timestamp;
use crate::ids::PlayerId;

#[derive(Clone, Debug, PartialEq)]
pub enum Place {
    Seat(Seat),
    Audience(Guest),
}

#[derive(Clone, Debug, PartialEq, sqlx::FromRow)]
pub struct Guest {
    #[sqlx(try_from = "String")]
    pub player_id: PlayerId,
    pub name: String,
    pub arrival: i64,
}

#[derive(Clone, Debug, PartialEq, sqlx::FromRow)]
pub struct Seat {
    #[sqlx(try_from = "String")]
    pub player_id: PlayerId,
    pub name: String,
    #[sqlx(try_from = "i64")]
    pub slot: u16,
    pub arrival: i64,
    /// The last sign of life. `None` while the player is connected.
    pub seen_at: Option<Timestamp>,
}

impl Seat {
    pub fn default_name(slot: u16) -> String {
        format!("Player {}", slot + 1)
    }
}

impl Guest {
    pub const DEFAULT_NAME: &str = "Guest";
}

/// All of a room's places, oldest first.
#[derive(Clone, Default)]
pub struct Places {
    pub seats: Vec<Seat>,
    pub audience: Vec<Guest>,
}
