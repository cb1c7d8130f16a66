//! Who is calling: a game's server with its key, or the holder of a token.

mod callers;
mod extract;
mod sign_ins;
mod tokens;

pub use callers::{Authenticator, Caller, Error, is_token};
pub use extract::{Credential, KeyHolder, User, bearer};
pub use sign_ins::{Purpose, SignIn};
pub use tokens::{Grant, Signer};
