//! Where the broker stands: its public URL, and the proxies in front of it.

use std::net::{IpAddr, Ipv6Addr, SocketAddr};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use axum::http::uri::Authority;
use axum::http::{HeaderMap, Request, header};
use ipnet::IpNet;
use serde::{Deserialize, Serialize};
use tokio::net::TcpStream;
use url::Url;

use super::{ApiError, ApiResult, Tls};

const WRITE_TIMEOUT: Duration = Duration::from_secs(45);

/// The URL at which a caller reaches the broker, with no trailing slash.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BaseUrl(Arc<str>);

impl BaseUrl {
    pub fn at(address: SocketAddr) -> Self {
        Self(format!("http://{address}").into())
    }

    pub fn page(&self, path: &str) -> String {
        format!("{}{path}", self.0)
    }

    pub fn socket(&self, path: &str) -> String {
        format!("ws{}{path}", &self.0["http".len()..])
    }

    pub fn with_tls(&self) -> Self {
        Self(self.0.replacen("http:", "https:", 1).into())
    }

    pub fn is_secure(&self) -> bool {
        self.0.starts_with("https:")
    }

    pub fn host(&self) -> String {
        Url::parse(&self.0)
            .ok()
            .and_then(|url| url.host_str().map(String::from))
            .unwrap_or_default()
    }

    /// Empty, unless a proxy serves the broker under a sub-path.
    pub fn path(&self) -> &str {
        let slash = self.0.match_indices('/').nth(2);
        slash.map_or("", |(start, _)| &self.0[start..])
    }
}

impl FromStr for BaseUrl {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let is_plain = |url: &Url| {
            matches!(url.scheme(), "http" | "https")
                && url.username().is_empty()
                && url.query().or(url.fragment()).or(url.password()).is_none()
        };
        let url = Url::parse(text).ok().filter(is_plain);
        let url = url.ok_or("expected a URL such as https://example.com/games")?;
        Ok(Self(url.as_str().trim_end_matches('/').into()))
    }
}

/// Whom a limit counts against: an IPv4 address, or the /64 that an IPv6 household holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Client(IpAddr);

impl From<IpAddr> for Client {
    fn from(address: IpAddr) -> Self {
        Self(match address.to_canonical() {
            IpAddr::V6(v6) => Ipv6Addr::from_bits(v6.to_bits() >> 64 << 64).into(),
            v4 => v4,
        })
    }
}

/// A request that no other site's page made.
pub struct OwnSite;

impl<S: Sync> FromRequestParts<S> for OwnSite {
    type Rejection = ApiError;

    async fn from_request_parts(request: &mut Parts, _: &S) -> ApiResult<Self> {
        let Some(origin) = request.headers.get(header::ORIGIN) else {
            return Ok(Self);
        };
        let base = request.extensions.get::<BaseUrl>().expect("the listener locates each request");
        let says_so = request.headers.get("sec-fetch-site").is_some_and(|it| it == "same-origin");
        if says_so || origin == &base.0[..base.0.len() - base.path().len()] {
            return Ok(Self);
        }
        let message = "only the broker's own page may do this; if this is it, check --public-url";
        Err(ApiError::forbidden("cross_site", message))
    }
}

pub struct Site {
    /// Without it, each caller's own `Host` header stands in.
    pub public_url: Option<BaseUrl>,
    /// For a request with no usable `Host` header.
    pub listening_url: BaseUrl,
    pub trusted_proxies: Vec<IpNet>,
    pub tls: Option<Tls>,
    /// A client that takes none of its answer for this long is closed.
    pub write_timeout: Duration,
    /// Takes the connections that speak ICE, which shares HTTP's port.
    pub takes_ice: Option<Box<dyn Fn(TcpStream) + Send + Sync>>,
}

impl Site {
    /// With no proxy in front.
    pub fn at(listening_url: BaseUrl) -> Self {
        Self {
            public_url: None,
            listening_url,
            trusted_proxies: Vec::new(),
            tls: None,
            write_timeout: WRITE_TIMEOUT,
            takes_ice: None,
        }
    }

    /// Adds the [`Client`] and [`BaseUrl`] extensions, and drops a sub-path that a proxy left on.
    pub(super) fn locate<B>(&self, request: &mut Request<B>, peer: IpAddr, has_tls: bool) {
        let base = self.base_url(request.headers(), peer, has_tls);
        let client = self.client(request.headers(), peer);
        let target = request.uri().path_and_query().map(|path| path.as_str());
        let inner = match target.and_then(|target| target.strip_prefix(base.path())) {
            Some("") => "/".parse().ok(),
            Some(rest) if rest.starts_with('/') => rest.parse().ok(),
            _ => None,
        };
        if let Some(inner) = inner {
            *request.uri_mut() = inner;
        }
        request.extensions_mut().insert(base);
        request.extensions_mut().insert(client);
    }

    fn trusts(&self, address: IpAddr) -> bool {
        let address = address.to_canonical();
        self.trusted_proxies.iter().any(|net| net.contains(&address))
    }

    fn base_url(&self, headers: &HeaderMap, peer: IpAddr, has_tls: bool) -> BaseUrl {
        let from_host = || {
            let host = Authority::try_from(headers.get(header::HOST)?.as_bytes()).ok()?;
            let forwarded = headers.get("x-forwarded-proto");
            let secure = self.trusts(peer) && forwarded.is_some_and(|scheme| scheme == "https");
            let scheme = if secure || has_tls { "https" } else { "http" };
            format!("{scheme}://{host}").parse().ok()
        };
        let known = self.public_url.clone().or_else(from_host);
        known.unwrap_or_else(|| self.listening_url.clone())
    }

    /// Walks `X-Forwarded-For` from the nearest hop, for as long as the hops are trusted.
    fn client(&self, headers: &HeaderMap, peer: IpAddr) -> Client {
        let lines = headers.get_all("x-forwarded-for").iter().rev();
        let mut hops = lines.flat_map(|line| line.to_str().unwrap_or_default().rsplit(','));
        let mut address = peer;
        while self.trusts(address)
            && let Some(Ok(earlier)) = hops.next().map(|hop| hop.trim().parse())
        {
            address = earlier;
        }
        address.into()
    }
}
