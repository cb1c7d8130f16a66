//! The ICE servers that a viewer is told of.

use hmac::{Hmac, Mac};

use crate::clock::Timestamp;
use crate::config::{IceServer, Settings};
use crate::http::BaseUrl;

/// The broker's own STUN, the operator's, and TURN with a credential for `user` that expires.
pub fn ice_servers(
    settings: &Settings,
    base: &BaseUrl,
    port: u16,
    user: &str,
    expiry: Timestamp,
) -> Vec<IceServer> {
    let host = match settings.media.public_addresses.first() {
        Some(std::net::IpAddr::V6(address)) => format!("[{address}]"),
        Some(address) => address.to_string(),
        None => base.host(),
    };
    let own =
        IceServer { urls: vec![format!("stun:{host}:{port}")], username: None, credential: None };
    // coturn's `use-auth-secret` checks these with no call to the broker.
    let turn = settings.media.turn_secret.as_ref().map(|secret| {
        let username = format!("{}:{user}", expiry.0 / 1000);
        let signer = Hmac::<sha1::Sha1>::new_from_slice(secret.expose().as_bytes());
        let signature =
            signer.expect("HMAC takes a key of any length").chain_update(&username).finalize();
        let credential = data_encoding::BASE64.encode(&signature.into_bytes());
        IceServer {
            urls: settings.media.turn_urls.clone(),
            username: Some(username),
            credential: Some(credential),
        }
    });
    [own].into_iter().chain(settings.ice_servers.iter().cloned()).chain(turn).collect()
}
