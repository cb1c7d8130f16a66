//! A `.local` name for the broker. Some iPhones hang on a socket to a bare address, but not on one to a name.

use std::net::IpAddr;

use mdns_sd::{ServiceDaemon, ServiceInfo};

use super::invitation::home_address;
use crate::server::Server;

pub struct LocalName {
    pub url: String,
    /// Answers for the name until the process ends.
    _responder: ServiceDaemon,
}

impl LocalName {
    /// `None` where the broker has a name already, or no network to be named on.
    pub fn announce(server: &Server) -> Option<Self> {
        let is_named =
            server.settings.public_url.is_some() || server.settings.tls.tls_cert.is_some();
        let IpAddr::V4(address) = home_address(server).filter(|_| !is_named)? else {
            return None;
        };
        // Made from the address, so that two brokers on one network do not clash.
        let ([.., third, fourth], port) = (address.octets(), server.address.port());
        let name = format!("castbroker-{third}-{fourth}");
        let register = || {
            let (responder, host) = (ServiceDaemon::new()?, format!("{name}.local."));
            let (instance, address) = (format!("{name}-{port}"), IpAddr::V4(address));
            responder.register(ServiceInfo::new(
                "_http._tcp.local.",
                &instance,
                &host,
                address,
                port,
                None,
            )?)?;
            mdns_sd::Result::Ok(responder)
        };
        let responder =
            register().inspect_err(|error| tracing::info!(%error, "there is no .local link"));
        Some(Self { url: format!("http://{name}.local:{port}"), _responder: responder.ok()? })
    }
}
