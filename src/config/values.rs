//! The kinds of value that settings take.

use std::net::SocketAddr;
use std::time::Duration;

use ipnet::IpNet;

/// A setting that no log or debug print shows.
#[derive(Clone)]
pub struct Secret(String);

impl Secret {
    pub fn expose(&self) -> &str {
        &self.0
    }
}

impl From<String> for Secret {
    fn from(text: String) -> Self {
        Self(text)
    }
}

impl std::fmt::Debug for Secret {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("(secret)")
    }
}

pub fn address(text: &str) -> Result<SocketAddr, &'static str> {
    text.parse().or(Err("expected an IP address and a port, such as 0.0.0.0:8080 or [::1]:8080"))
}

pub fn duration(text: &str) -> Result<Duration, &'static str> {
    // Browsers are told some of these, and their timers stop at 24 days.
    let sane = Duration::from_millis(10)..=Duration::from_secs(21 * 24 * 3600);
    let parsed = humantime::parse_duration(text).ok().filter(|time| sane.contains(time));
    parsed.ok_or("expected a time with its unit, from 10ms to 21d, such as 90s or 2h")
}

pub fn network(text: &str) -> Result<IpNet, &'static str> {
    let single = || text.parse::<std::net::IpAddr>().map(IpNet::from);
    text.parse().or_else(|_| single()).or(Err("expected an address, or a range such as 10.0.0.0/8"))
}
