//! Chromium's command line, with the reason for each part.

use std::net::SocketAddr;

use super::machine;

const ALWAYS: &[&str] = &[
    "--headless",
    "--remote-debugging-pipe",
    "--user-data-dir=profile",
    "--enable-unsafe-extension-debugging",
    "--screen-info={1920x1080}",
    "--hide-scrollbars",
    // Sound needs no gesture, and goes to the stream rather than to this machine's speakers.
    "--autoplay-policy=no-user-gesture-required",
    "--disable-audio-output",
    // Tells viewers to show each frame at once, with no smoothing buffer.
    "--force-fieldtrials=WebRTC-ForceSendPlayoutDelay/min_ms:0,max_ms:0/",
    "--allow-loopback-in-peer-connection",
    // A prompt that nobody sees would swallow the keys.
    "--deny-permission-prompts",
    "--disable-blink-features=GetDisplayMedia",
    // The page has no way out but the proxy, even to loopback, and even by UDP.
    "--proxy-bypass-list=<-loopback>",
    "--webrtc-ip-handling-policy=disable_non_proxied_udp",
    "--disable-quic",
    // Nobody looks at these windows, and they must run at full speed all the same.
    "--disable-background-timer-throttling",
    "--disable-backgrounding-occluded-windows",
    "--disable-renderer-backgrounding",
    "--disable-hang-monitor",
    // A desktop browser's services.
    "--disable-background-networking",
    "--disable-breakpad",
    "--disable-component-extensions-with-background-pages",
    "--disable-component-update",
    "--disable-default-apps",
    "--disable-sync",
    "--no-default-browser-check",
    "--no-first-run",
    "--no-pings",
    "--password-store=basic",
    "--use-mock-keychain",
];

const DISABLED_FEATURES: &[&str] = &[
    // Each of these keeps a process for a part of the browser that is never shown.
    "WebUIOmniboxPopup",
    "WebUIOmniboxAimPopup",
    "PreloadTopChromeWebUI",
    "SpareRendererForSitePerProcess",
    "BackForwardCache",
    // With it, DevTools refuses a touchEnd that names the finger which lifted.
    "SyntheticPointerActions",
    // These call out, or search the local network.
    "AutofillServerCommunication",
    "MediaRouter",
    "NetworkTimeServiceQuerying",
    "OptimizationHints",
    "Translate",
    // Viewers need the renderer's real address.
    "WebRtcHideLocalIpsWithMdns",
];

pub fn command_line(
    proxy: SocketAddr,
    extension_id: &str,
    has_sandbox: bool,
    uses_gpu: bool,
) -> Vec<String> {
    let mut flags = ALWAYS.to_vec();
    if !has_sandbox {
        flags.push("--no-sandbox");
    }
    if machine::lacks_shared_memory() {
        flags.push("--disable-dev-shm-usage");
    }
    if uses_gpu {
        flags.extend([
            "--enable-gpu",
            "--use-angle=gl-egl",
            "--enable-features=AcceleratedVideoEncoder",
        ]);
    }
    let computed = [
        format!("--proxy-server=socks5://{proxy}"),
        format!("--allowlisted-extension-id={extension_id}"),
        format!("--disable-features={}", DISABLED_FEATURES.join(",")),
        "about:blank".into(),
    ];
    flags.into_iter().map(String::from).chain(computed).collect()
}
