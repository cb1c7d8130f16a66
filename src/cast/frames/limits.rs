//! How large a client's frames may be.

/// The largest frame from a player, and the largest `inputData` by REST.
pub const MAX_PLAYER_FRAME_BYTES: usize = 16 * 1024;
pub const MAX_SCREEN_FRAME_BYTES: usize = 256 * 1024;
