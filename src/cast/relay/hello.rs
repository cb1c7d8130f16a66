//! A client's first frame, which says who it is.

use super::member::{Applicant, Destination};
use crate::auth::{Grant, Signer, is_token};
use crate::cast::endpoint::SocketId;
use crate::cast::frames::{ClientFrame, Hello};
use crate::cast::room::Role;
use crate::ids::{PlayerId, SessionId};

/// A client with a user's token, which is good only while its sign-in lasts.
pub struct Unverified {
    pub socket: SocketId,
    pub destination: Destination,
    pub applicant: Applicant,
    pub sign_in_id: String,
}

/// Returns the id of a user's sign-in too. The error is a code and a message, for the client.
pub fn authenticate(
    signer: &Signer,
    wanted: SessionId,
    frame: Result<ClientFrame, String>,
) -> Result<(Applicant, Option<String>), (&'static str, String)> {
    let needs_hello = r#"the first frame must be {"type":"hello","token":"..."}"#;
    let frame = frame.map_err(|cause| ("missing_auth", format!("{cause}; {needs_hello}")))?;
    let ClientFrame::Hello(hello @ Hello { token: Some(_), .. }) = frame else {
        return Err(("missing_auth", needs_hello.into()));
    };
    let token = hello.token.as_deref().unwrap_or_default();
    if !is_token(token) {
        let message = "token must be the receiverToken or a sessionToken, not a key or an id";
        return Err(("invalid_auth", message.into()));
    }
    let grant = signer.verify(token).map_err(|cause| ("invalid_auth", cause.into()))?;
    let (mut sign_in_id, mut screen_epoch) = (None, 0);
    let role = match grant {
        Grant::User(user) => {
            sign_in_id = Some(user.id);
            Role::Player(PlayerId::of_user(wanted, &user.user_id))
        }
        Grant::Seat { session, player } if session == wanted => Role::Player(player),
        Grant::Host { session } if session == wanted => Role::Player(PlayerId::host()),
        Grant::Screen { session, epoch } if session == wanted => {
            screen_epoch = epoch;
            Role::Screen
        }
        _ => return Err(("invalid_auth", "the token is for another session".into())),
    };
    let (is_user, Hello { reliable, screen_id, .. }) = (sign_in_id.is_some(), hello);
    Ok((Applicant { role, is_user, reliable, screen_id, screen_epoch }, sign_in_id))
}
