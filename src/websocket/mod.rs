//! The server's side of RFC 6455, for the relay. It does no I/O and holds no buffer while idle,
//! so that thousands of sockets can share one read buffer. No extension is negotiated.

mod decoder;
mod encoder;
pub mod handshake;
#[cfg(test)]
mod tests;

pub use decoder::{Decoder, Message};
pub use encoder::{Opcode, encode, encode_close};
