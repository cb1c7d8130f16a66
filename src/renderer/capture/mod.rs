//! The broker's end of the extension page, which captures the tab and holds the peer connections.
//!
//! [`Order`] and [`Report`] are all that the rest of the broker knows of how capture is done.

use std::path::Path;

use anyhow::Context;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::devtools::{DevTools, Notice, Notices};
use super::picture::Picture;
use crate::config::IceServer;
use crate::ids::PeerId;

const BINDING: &str = "reportToBroker";

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Order<'a> {
    Configure {
        picture: Picture,
    },
    Connect {
        peer: PeerId,
        ice_servers: &'a [IceServer],
        /// To the broker itself, so its bytes leave no machine and are not counted.
        is_feed: bool,
    },
    Answer {
        peer: PeerId,
        sdp: &'a str,
    },
    Candidate {
        peer: PeerId,
        candidate: &'a str,
    },
    Restart {
        peer: PeerId,
    },
    SetVisible {
        peer: PeerId,
        visible: bool,
    },
    Disconnect {
        peer: PeerId,
    },
    Measure,
}

#[derive(Debug, Deserialize)]
#[serde(tag = "type", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Report {
    Loaded,
    /// A signaling frame for a viewer.
    Signal {
        peer: PeerId,
        frame: Value,
    },
    /// A message on a viewer's data channel.
    Input {
        peer: PeerId,
        text: String,
    },
    Connection {
        peer: PeerId,
        connected: bool,
    },
    Refused {
        peer: PeerId,
        message: String,
    },
    Failed {
        message: String,
    },
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Measures {
    /// To all peers, past ones included.
    pub bytes_sent: u64,
    /// These two are the best that any peer gets.
    pub fps: f64,
    pub bitrate: u64,
    /// The width that each peer is sent, which an overloaded encoder may have shrunk.
    pub widths: Vec<(PeerId, u32)>,
}

#[derive(Clone)]
pub struct Capture {
    pub target: String,
    /// The video codecs that it can send, best first.
    pub codecs: Vec<String>,
    page: DevTools,
}

impl Capture {
    pub async fn open(
        browser: &DevTools,
        extension: &Path,
        notices: &mut Notices,
    ) -> anyhow::Result<Self> {
        let loaded = browser.call("Extensions.loadUnpacked", json!({ "path": extension })).await?;
        let url =
            format!("chrome-extension://{}/capture.html", loaded["id"].as_str().unwrap_or(""));
        let window = json!({ "url": url, "newWindow": true, "width": 200, "height": 200 });
        let created = browser.call("Target.createTarget", window).await?;
        let target = created["targetId"].as_str().unwrap_or_default().to_owned();
        let page = browser.attach(&target).await?;
        page.call("Runtime.enable", json!({})).await?;
        page.call("Runtime.addBinding", json!({ "name": BINDING })).await?;
        while !matches!(notices.recv().await.context("Chromium exited")?, Notice::Binding { .. }) {}
        let codecs = page.evaluate("selfTest()").await.context("the capture self-test failed")?;
        Ok(Self { target, codecs: serde_json::from_value(codecs)?, page })
    }

    pub async fn has_webgl(&self) -> bool {
        let probe = self.page.evaluate("!!document.createElement('canvas').getContext('webgl')");
        probe.await.is_ok_and(|answer| answer == true)
    }

    pub fn order(&self, order: &Order) {
        self.page.run(&format!("void obey({})", json!(order)));
    }

    /// Waits until the order has been carried out.
    pub async fn complete(&self, order: &Order<'_>) -> anyhow::Result<Value> {
        self.page.evaluate(&format!("obey({})", json!(order))).await
    }
}
