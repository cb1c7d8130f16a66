//! What a renderer is asked to show.

use std::net::SocketAddr;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use url::Url;

use crate::games::Origin;
use crate::http::Guard;

/// What to show, and on what terms.
pub struct Page {
    pub url: Url,
    /// Only documents on these get the game's data and custom input.
    pub origins: Vec<Origin>,
    pub initial_data: Option<Box<RawValue>>,
    pub guard: Guard,
    /// With the address at which the renderer finds the cast socket.
    pub screen: Option<(ScreenAccess, SocketAddr)>,
}

/// Makes the renderer a cast session's screen.
#[derive(Clone, Serialize, Deserialize)]
pub struct ScreenAccess {
    pub socket_path: String,
    pub token: String,
    /// Whether a game that uses the SDK may take the players' input for itself.
    pub game_may_take_over: bool,
}
