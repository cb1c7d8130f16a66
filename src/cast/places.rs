//! A player's place in a room, as it is stored. It outlasts the player's sockets.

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
}

/// All of a room's places, oldest first.
#[derive(Clone, Default)]
pub struct Places {
    pub seats: Vec<Seat>,
    pub audience: Vec<Guest>,
}
