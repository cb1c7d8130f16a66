//! The ports that a node or a worker opens.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::sync::Arc;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;

use crate::config::Settings;
use crate::http::{self, BaseUrl, Site, Tls};
use crate::media::Port;
use crate::{metrics, supervise};

pub struct Ports {
    pub address: SocketAddr,
    pub media: Arc<Port>,
    pub listener: TcpListener,
    pub site: Site,
}

impl Ports {
    pub fn open(settings: &Settings) -> anyhow::Result<Self> {
        raise_open_file_limit();
        let (listener, media) = bind(settings)?;
        if let Some(address) = settings.metrics_listen {
            let listener = http::bind(address, "--metrics-listen")?;
            let url = BaseUrl::at(listener.local_addr()?);
            tracing::info!("metrics are at {}", url.page("/metrics"));
            supervise::spawn(
                "serving metrics",
                http::serve(listener, Site::at(url), metrics::routes(), CancellationToken::new()),
            );
        }
        let (address, port) = (listener.local_addr()?, media.clone());
        let site = Site {
            public_url: settings.public_url.clone(),
            listening_url: BaseUrl::at(reachable(address)),
            trusted_proxies: settings.trusted_proxies.clone(),
            tls: tls(settings)?,
            write_timeout: settings.socket_timeout,
            takes_ice: Some(Box::new(move |stream| port.adopt(stream))),
        };
        Ok(Self { address, media, listener, site })
    }
}

fn tls(Settings { tls, storage, .. }: &Settings) -> anyhow::Result<Option<Tls>> {
    if let Some((chain, key)) = tls.tls_cert.clone().zip(tls.tls_key.clone()) {
        return Tls::from_files(chain, key).map(Some);
    }
    let contact = tls.acme_contact.as_ref().map(|email| email.as_str());
    let by_acme = |directory: &url::Url| {
        Tls::by_acme(&tls.acme_domains, directory.as_str(), contact, storage.data_dir.join("acme"))
    };
    tls.acme_directory.as_ref().map(by_acme).transpose()
}

/// HTTP's listener, and the media port, which has the same address unless it is given its own.
fn bind(settings: &Settings) -> anyhow::Result<(TcpListener, Arc<Port>)> {
    let mut tries_left = 20;
    loop {
        let listener = http::bind(settings.listen, "--listen")?;
        let own = settings.media.media_listen.filter(|address| *address != settings.listen);
        let own = own.map(|address| http::bind(address, "--media-listen")).transpose()?;
        let address = own.as_ref().unwrap_or(&listener).local_addr()?;
        match Port::bind(address, &settings.media.public_addresses) {
            Ok(port) => {
                if let Some(own) = own {
                    supervise::spawn("accepting media", port.clone().accept_forever(own));
                }
                return Ok((listener, port));
            }
            // The system chose a number that is free for TCP, with no thought of UDP.
            Err(_) if settings.listen.port() == 0 && tries_left > 0 => tries_left -= 1,
            Err(error) => anyhow::bail!(
                "cannot take UDP on {address}: {error}; choose another with --media-listen"
            ),
        }
    }
}

/// The address by which a program on this machine reaches a listener.
pub fn reachable(listening: SocketAddr) -> SocketAddr {
    let host = match listening.ip() {
        IpAddr::V4(Ipv4Addr::UNSPECIFIED) => Ipv4Addr::LOCALHOST.into(),
        IpAddr::V6(Ipv6Addr::UNSPECIFIED) => Ipv6Addr::LOCALHOST.into(),
        host => host,
    };
    SocketAddr::new(host, listening.port())
}

/// The usual soft limit, 1,024, would be the number of players.
fn raise_open_file_limit() {
    let maximum = getrlimit(Resource::Nofile).maximum;
    let current = Some(maximum.unwrap_or(u64::MAX).min(1 << 20));
    if let Err(error) = setrlimit(Resource::Nofile, Rlimit { current, maximum }) {
        tracing::warn!(%error, "cannot raise the open-file limit, which caps the sockets");
    }
}
