//! The settings of the broker's own WebRTC.

use std::net::{IpAddr, SocketAddr};

use clap::{Args, ValueEnum, value_parser};
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

use super::values::Secret;

#[derive(Args, Debug)]
pub struct Media {
    /// Where to take media, by UDP and TCP [default: the same as --listen]
    #[arg(long, value_name = "ADDR", value_parser = super::values::address)]
    pub media_listen: Option<SocketAddr>,

    /// An address that leads to the media port through one-to-one NAT, as in clouds and containers
    #[arg(long = "public-address", value_name = "IP")]
    pub public_addresses: Vec<IpAddr>,

    /// A coturn server, such as turn:turn.example.com:3478 or turns:turn.example.com:443
    #[arg(long = "turn-url", value_name = "URL", value_parser = turn_url)]
    pub turn_urls: Vec<String>,

    /// That server's static-auth-secret
    #[arg(long, value_name = "SECRET")]
    pub turn_secret: Option<Secret>,

    /// The most viewers and watchers of one stream
    #[arg(long, value_name = "N", default_value_t = 200, value_parser = value_parser!(u32).range(1..=100_000))]
    pub max_viewers: u32,

    /// The codec of a page's forwarded picture. Every browser has VP8; H.264 costs less to encode
    #[arg(long, value_name = "CODEC", value_enum, default_value = "vp8")]
    pub forward_codec: Codec,

    /// Forwards even a lone player's picture, so that no viewer connects to a renderer
    #[arg(long)]
    pub forward_all: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Codec {
    Vp8,
    H264,
}

/// As `RTCPeerConnection` takes it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
pub struct IceServer {
    #[serde(deserialize_with = "one_or_more")]
    pub urls: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub username: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub credential: Option<String>,
}

fn one_or_more<'de, D: Deserializer<'de>>(urls: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a URL or a list of them")]
    enum Urls {
        One(String),
        More(Vec<String>),
    }
    Ok(match Urls::deserialize(urls)? {
        Urls::One(url) => vec![url],
        Urls::More(urls) => urls,
    })
}

pub fn stun_server(text: &str) -> Result<IceServer, &'static str> {
    let host = text.strip_prefix("stun:").filter(|host| !host.contains(['/', '?', '@']));
    host.and_then(|host| url::Url::parse(&format!("http://{host}")).ok())
        .map(|_| IceServer { urls: vec![text.into()], username: None, credential: None })
        .ok_or("expected stun:HOST or stun:HOST:PORT")
}

fn turn_url(text: &str) -> Result<String, &'static str> {
    let rest = text.strip_prefix("turn:").or(text.strip_prefix("turns:"));
    let host =
        rest.map(|it| it.trim_end_matches("?transport=udp").trim_end_matches("?transport=tcp"));
    let is_host = host.is_some_and(|host| stun_server(&format!("stun:{host}")).is_ok());
    is_host
        .then(|| text.into())
        .ok_or("expected turn:HOST:PORT or turns:HOST:PORT, with ?transport=tcp if need be")
}
