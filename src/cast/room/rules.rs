//! What the host has decided about a room.

use std::time::Duration;

use ring::hmac;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::ids::PlayerId;
use crate::random;
use crate::rate::Rate;
use crate::validate::{Invalid, require};

const MAX_PASSWORD_BYTES: usize = 128;
/// For one address at one session.
pub const WRONG_PASSWORDS: Rate = Rate::new(Duration::from_secs(6), 10);

/// Stored as JSON.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Rules {
    pub locked: bool,
    pub password: Option<Password>,
    pub code_hidden: bool,
    /// Whom the host's role was last handed to, or has passed to.
    pub host: Option<PlayerId>,
    /// Someone was removed or the code renewed, so knowing the session's id no longer earns a seat.
    pub needs_code: bool,
    /// Rises when the TV's link is revoked. A screen's token holds the number that it was made with.
    pub screen_epoch: u32,
}

/// The rules that a request may set.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Changes {
    pub locked: Option<bool>,
    pub password: Option<String>,
    pub code_hidden: Option<bool>,
}

/// Why someone gets no place in a room.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum JoinRefusal {
    #[error("the room is locked; ask its host to open it")]
    Locked,
    #[error("this room has a password; send it as password")]
    PasswordMissing,
    #[error("this room has a password; join with its code and that password")]
    PasswordBarsUsers,
    #[error("password is wrong; ask the room's host")]
    WrongPassword,
    #[error("the session's id no longer earns a seat here; join with the code")]
    CodeRequired,
    #[error("all {0} seats are taken; a player must leave first")]
    Full(u16),
}

impl JoinRefusal {
    pub fn code(self) -> &'static str {
        match self {
            Self::Locked => "room_locked",
            Self::PasswordMissing | Self::PasswordBarsUsers => "password_required",
            Self::WrongPassword => "wrong_password",
            Self::CodeRequired => "code_required",
            Self::Full(_) => "session_full",
        }
    }
}

impl Rules {
    pub fn check_unlocked(&self) -> Result<(), JoinRefusal> {
        if self.locked { Err(JoinRefusal::Locked) } else { Ok(()) }
    }

    /// Whether a user who has only the session's id may take a seat.
    pub fn check_open_to_users(&self) -> Result<(), JoinRefusal> {
        self.check_unlocked()?;
        match self {
            Self { password: Some(_), .. } => Err(JoinRefusal::PasswordBarsUsers),
            Self { needs_code: true, .. } => Err(JoinRefusal::CodeRequired),
            _ => Ok(()),
        }
    }

    pub fn open_up(&mut self) {
        (self.locked, self.password, self.code_hidden) = (false, None, false);
    }

    pub fn apply(&mut self, changes: Changes) -> Result<(), Invalid> {
        if let Some(password) = changes.password {
            require(password.len() <= MAX_PASSWORD_BYTES, || {
                format!("password is over {MAX_PASSWORD_BYTES} bytes; shorten it")
            })?;
            self.password = Password::new(&password);
        }
        self.locked = changes.locked.unwrap_or(self.locked);
        self.code_hidden = changes.code_hidden.unwrap_or(self.code_hidden);
        Ok(())
    }
}

/// A fast hash will do for a word that is said aloud in a room, and erased when the session ends.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Password {
    salt: String,
    hash: Vec<u8>,
}

impl Password {
    /// `None` for a blank one. Spaces at its ends do not count, as phones add them.
    fn new(typed: &str) -> Option<Self> {
        let (salt, word) = (random::alphanumeric(16), typed.trim());
        let hash = hmac::sign(&key(&salt), word.as_bytes()).as_ref().into();
        (!word.is_empty()).then_some(Self { salt, hash })
    }

    pub fn matches(&self, typed: &str) -> bool {
        hmac::verify(&key(&self.salt), typed.trim().as_bytes(), &self.hash).is_ok()
    }
}

fn key(salt: &str) -> hmac::Key {
    hmac::Key::new(hmac::HMAC_SHA256, salt.as_bytes())
}
