//! A client's first frame, which says who it is.

use super::member::Applicant;
use crate::auth::{Grant, Signer, is_token};
use crate::cast::frames::{ClientFrame, Hello};
use crate::cast::room::Role;
use crate::ids::{PlayerId, SessionId};

/// The error is a code and a message, for the client.
pub fn authenticate(
    signer: &Signer,
    wanted: SessionId,
    frame: Result<ClientFrame, String>,
) -> Result<Applicant, (&'static str, String)> {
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
    let is_user = matches!(grant, Grant::User(_));
    let role = match grant {
        Grant::User(user) => Role::Player(PlayerId::of_user(wanted, &user.user_id)),
        Grant::Seat { session, player } if session == wanted => Role::Player(player),
        Grant::Host { session } if session == wanted => Role::Player(PlayerId::host()),
        Grant::Screen { session } if session == wanted => Role::Screen,
        _ => return Err(("invalid_auth", "the token is for another session".into())),
    };
    Ok(Applicant { role, is_user, reliable: hello.reliable, screen_id: hello.screen_id })
}
