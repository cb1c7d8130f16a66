//! Who is calling: a game's server with its key, or the holder of a token.

mod callers;
mod extract;
pub mod secrets;
mod sign_ins;
mod tokens;

pub use callers::{Authenticator, Caller, Error, SIGNED_OUT, is_token};
pub use extract::{Credential, KeyHolder, User, bearer};
pub use sign_ins::{Purpose, SignIn};
pub use tokens::{Grant, Signer};
