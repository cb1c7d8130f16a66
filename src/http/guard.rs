//! Keeps connections that a user's URL asks for away from the network that the broker stands in.

use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::LazyLock;
use std::time::Duration;

use ipnet::IpNet;
use tokio::net::{TcpStream, lookup_host};
use tokio::time::timeout;
use url::Url;

const LOOKUP_TIMEOUT: Duration = Duration::from_secs(5);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const MAX_ADDRESSES_TRIED: usize = 4;

/// Never a web server. Clouds keep a machine's credentials in the link-local range, or at the
/// single addresses here.
static NEVER: LazyLock<Vec<IpNet>> = LazyLock::new(|| {
    networks(
        "0.0.0.0/8 169.254.0.0/16 224.0.0.0/3 100.100.100.200/32 168.63.129.16/32 \
         ::/128 fe80::/10 ff00::/8 fd00:ec2::254/128",
    )
});

/// From IANA's registries of special-purpose addresses. In IPv6, all but 2000::/3 is special.
static PRIVATE: LazyLock<Vec<IpNet>> = LazyLock::new(|| {
    networks(
        "10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 172.16.0.0/12 192.0.0.0/24 192.0.2.0/24 \
         192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 \
         ::/3 4000::/2 8000::/1 2001::/23 2001:db8::/32 2002::/16 3fff::/20",
    )
});

fn networks(list: &str) -> Vec<IpNet> {
    list.split_whitespace().map(|net| net.parse().expect("the list is well formed")).collect()
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Endpoint {
    pub host: String,
    pub port: u16,
}

impl Endpoint {
    pub fn of(url: &Url) -> Option<Self> {
        let host = url.host_str()?.trim_matches(['[', ']']).into();
        Some(Self { host, port: url.port_or_known_default()? })
    }
}

#[derive(Debug)]
pub enum Refusal {
    Forbidden(String),
    Unreachable(String),
}

impl std::fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (Self::Forbidden(cause) | Self::Unreachable(cause)) = self;
        formatter.write_str(cause)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Guard {
    pub allows_private: bool,
    /// May be private whatever `allows_private` says.
    pub exempt: Option<Endpoint>,
}

impl Guard {
    pub fn permits(&self, address: IpAddr) -> bool {
        objection(address, self.allows_private).is_none()
    }

    /// Connects to the very addresses that were checked, so a name cannot change in between.
    pub async fn connect(&self, to: &Endpoint) -> Result<TcpStream, Refusal> {
        let mut cause = String::new();
        for address in self.resolve(to).await?.into_iter().take(MAX_ADDRESSES_TRIED) {
            cause = match timeout(CONNECT_TIMEOUT, TcpStream::connect(address)).await {
                Ok(Ok(stream)) => return Ok(stream),
                Ok(Err(error)) => error.kind().to_string(),
                Err(_) => "no answer".into(),
            };
        }
        Err(Refusal::Unreachable(format!("cannot connect to {}:{}: {cause}", to.host, to.port)))
    }

    pub async fn resolve(&self, to: &Endpoint) -> Result<Vec<SocketAddr>, Refusal> {
        // Browsers give all of these names to loopback, whatever DNS says.
        let host = if to.host.ends_with(".localhost") { "localhost" } else { &to.host };
        let Ok(Ok(found)) = timeout(LOOKUP_TIMEOUT, lookup_host((host, to.port))).await else {
            return Err(Refusal::Unreachable(format!("the name {host} does not resolve")));
        };
        let allows_private = self.allows_private || self.exempt.as_ref() == Some(to);
        let found: Vec<_> = found.collect();
        match found.iter().filter_map(|it| objection(it.ip(), allows_private)).next() {
            Some(why) => Err(Refusal::Forbidden(format!("{} {why}", to.host))),
            None => Ok(found),
        }
    }
}

fn objection(address: IpAddr, allows_private: bool) -> Option<&'static str> {
    let address = match address.to_canonical() {
        // A NAT64 gateway passes these on to the IPv4 address at their end.
        IpAddr::V6(v6) if v6.segments()[..6] == [0x64, 0xff9b, 0, 0, 0, 0] => {
            Ipv4Addr::from_bits(v6.to_bits() as u32).into()
        }
        other => other,
    };
    let is_in = |list: &[IpNet]| list.iter().any(|net| net.contains(&address));
    if is_in(&NEVER) {
        return Some("is a link-local or reserved address, which is never allowed");
    }
    (is_in(&PRIVATE) && !allows_private)
        .then_some("is a private address; start the broker with --allow-private-urls to allow it")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdicts(address: &str) -> [bool; 2] {
        [false, true].map(|private| objection(address.parse().unwrap(), private).is_none())
    }

    #[test]
    fn addresses_are_judged_in_every_spelling() {
        for public in ["1.2.3.4", "172.32.0.1", "2600::1", "::ffff:1.2.3.4", "64:ff9b::102:304"] {
            assert_eq!(verdicts(public), [true, true], "{public}");
        }
        let hidden = ["::ffff:127.0.0.1", "64:ff9b::a00:1", "2002:a00:1::", "::127.0.0.1"];
        for private in
            ["127.9.9.9", "10.0.0.1", "100.64.0.1", "::1", "fd00::1"].iter().chain(&hidden)
        {
            assert_eq!(verdicts(private), [false, true], "{private}");
        }
        for never in ["0.0.0.0", "169.254.1.1", "::ffff:169.254.1.1", "224.0.0.1", "::", "fe80::1"]
        {
            assert_eq!(verdicts(never), [false, false], "{never}");
        }
    }
}
