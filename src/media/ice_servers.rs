//! The ICE servers that clients are told of.

use hmac::{Hmac, Mac};

use super::port::Port;
use crate::clock::Timestamp;
use crate::config::{IceServer, Settings};

/// For phones and TVs that look for each other: the broker's own STUN, and the operator's.
pub fn for_players(settings: &Settings, port: &Port) -> Vec<IceServer> {
    let own = port.address_for_others().map(|address| {
        let named =
            settings.public_url.as_ref().filter(|_| settings.media.public_addresses.is_empty());
        let place =
            named.map_or(address.to_string(), |url| format!("{}:{}", url.host(), port.number));
        IceServer { urls: vec![format!("stun:{place}")], username: None, credential: None }
    });
    own.into_iter().chain(settings.ice_servers.iter().cloned()).collect()
}

/// The operator's STUN, and TURN with a credential for `user` that expires.
///
/// The broker's own STUN is left out, because Chromium drops all media from an address that it was
/// given as a STUN server. The broker learns a viewer's address from its first packet anyway.
pub fn for_viewers(settings: &Settings, user: &str, expiry: Timestamp) -> Vec<IceServer> {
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
    settings.ice_servers.iter().cloned().chain(turn).collect()
}
