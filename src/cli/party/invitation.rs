//! How the other devices at home find the broker.

use std::io::IsTerminal;
use std::net::{IpAddr, SocketAddr};

use qrcode::QrCode;
use qrcode::render::unicode::Dense1x2;

use crate::cast::Links;
use crate::http::BaseUrl;
use crate::server::Server;

/// Other devices must reach it, and the printed code must last through a long pause.
pub fn with_home_defaults(command: clap::Command) -> clap::Command {
    command
        .mut_arg("listen", |flag| flag.default_value("0.0.0.0:8080"))
        .mut_arg("session_idle", |flag| flag.default_value("7d"))
        .mut_arg("session_lifetime", |flag| flag.default_value("7d"))
}

/// The broker as other devices reach it.
pub fn home_url(server: &Server) -> BaseUrl {
    if let Some(url) = &server.settings.public_url {
        return url.clone();
    }
    let Some(host) = home_address(server) else {
        tracing::warn!("no other device can reach these links; check --listen and the network");
        return server.local_url();
    };
    let url = BaseUrl::at(SocketAddr::new(host, server.address.port()));
    if server.settings.tls.tls_cert.is_some() { url.with_tls() } else { url }
}

pub(super) fn home_address(server: &Server) -> Option<IpAddr> {
    match server.address.ip() {
        host if host.is_unspecified() => lan_address(),
        host => Some(host).filter(|host| !host.is_loopback()),
    }
}

fn lan_address() -> Option<IpAddr> {
    const VIRTUAL: [&str; 8] = ["docker", "br-", "veth", "virbr", "tun", "utun", "wg", "tailscale"];
    let interfaces = if_addrs::get_if_addrs().ok()?;
    let candidates = interfaces.iter().filter_map(|interface| match interface.ip() {
        IpAddr::V4(address) if !address.is_loopback() && !address.is_link_local() => {
            let is_virtual = VIRTUAL.iter().any(|name| interface.name.starts_with(name));
            Some((is_virtual, !address.is_private(), address))
        }
        _ => None,
    });
    candidates
        .min_by_key(|&(is_virtual, is_public, _)| (is_virtual, is_public))
        .map(|best| best.2.into())
}

pub fn print_invitation(tv_url: &str, links: &Links) {
    println!("\nOpen the first link on the TV, and scan the code with each phone.\n");
    println!("  TV:    {tv_url}\n  Phone: {}\n", links.join_url);
    if let Some(spectating) = &links.spectating {
        println!("  Watch: {}\n", spectating.spectator_url);
    }
    let Ok(code) = QrCode::new(&links.join_url) else {
        return;
    };
    // Black on white whatever the terminal's theme, as some cameras read nothing else.
    let colors = std::io::stdout().is_terminal().then_some(("\x1b[30;107m", "\x1b[0m"));
    let (on, off) = colors.unwrap_or_default();
    for line in code.render::<Dense1x2>().build().lines() {
        println!("  {on}{line}{off}");
    }
    println!();
}
