//! The conversation with a device: launch the receiver app, then hand it a session.

use std::net::SocketAddr;
use std::time::Duration;

use anyhow::{Context, bail};
use serde_json::{Value, json};
use url::Url;

use super::channel::{CONNECTION, Channel, PLATFORM};

const RECEIVER: &str = "urn:x-cast:com.google.cast.receiver";
const OURS: &str = "urn:x-cast:org.castbroker.receiver";
const MOST_LAUNCHES: u32 = 5;
const RELAUNCH_WAIT: Duration = Duration::from_millis(250);

pub struct Sender {
    channel: Channel,
    /// For each step.
    patience: Duration,
    requests: u32,
}

async fn within<T>(
    patience: Duration,
    complaint: &str,
    step: impl Future<Output = anyhow::Result<T>>,
) -> anyhow::Result<T> {
    let outcome = tokio::time::timeout(patience, step).await.ok();
    outcome.with_context(|| format!("after {patience:?}, {complaint}"))?
}

impl Sender {
    pub async fn connect(address: SocketAddr, patience: Duration) -> anyhow::Result<Self> {
        let opening = within(patience, "the device has not answered", Channel::open(address));
        let mut channel = opening.await.with_context(|| format!("cannot connect to {address}"))?;
        channel.send(PLATFORM, CONNECTION, json!({ "type": "CONNECT" })).await?;
        Ok(Self { channel, patience, requests: 0 })
    }

    pub async fn show(&mut self, app_id: &str, receiver_url: &Url) -> anyhow::Result<()> {
        let complaint = "the device has not started the app; check that its registered URL is \
                         the broker's /cast, and that the device can reach it";
        let transport = within(self.patience, complaint, self.launch(app_id)).await?;
        let complaint = "the receiver page has not answered";
        within(self.patience, complaint, self.load(&transport, receiver_url)).await
    }

    /// Stops the app that has this id, or else any that is ours. False if none was running.
    pub async fn stop(&mut self, app_id: Option<&str>) -> anyhow::Result<bool> {
        let patience = self.patience;
        let stopping = async {
            let status = self.ask(json!({ "type": "GET_STATUS" })).await?;
            let is_it = |app: &&Value| app_id.map_or(is_ours(app), |id| app["appId"] == id);
            let Some(app) = apps(&status).find(is_it) else {
                return Ok(false);
            };
            self.ask(json!({ "type": "STOP", "sessionId": app["sessionId"] })).await.map(|_| true)
        };
        within(patience, "the device has not answered", stopping).await
    }

    /// Returns the app's address on the channel, once its page listens.
    async fn launch(&mut self, app_id: &str) -> anyhow::Result<String> {
        let mut reply = self.ask(json!({ "type": "GET_STATUS" })).await?;
        let launch = json!({ "type": "LAUNCH", "appId": app_id });
        // A LAUNCH would reload an app that runs.
        if !apps(&reply).any(|app| app["appId"] == app_id) {
            self.request(launch.clone()).await?;
        }
        let mut launches = 1;
        loop {
            let app = apps(&reply).find(|app| app["appId"] == app_id && is_ours(app));
            if let Some(transport) = app.and_then(|app| app["transportId"].as_str()) {
                return Ok(transport.into());
            }
            reply = self.reply().await?;
            match (reply["type"].as_str(), reply["reason"].as_str()) {
                // A device cancels a launch while it is still closing another app.
                (Some("LAUNCH_ERROR"), Some("CANCELLED")) if launches < MOST_LAUNCHES => {
                    tokio::time::sleep(RELAUNCH_WAIT).await;
                    self.request(launch.clone()).await?;
                    launches += 1;
                }
                (Some("LAUNCH_ERROR"), _) => bail!(
                    "the device cannot launch the app: {}; check --cast-app-id, and that an \
                     unpublished app lists this device",
                    reply["reason"]
                ),
                _ => {}
            }
        }
    }

    async fn load(&mut self, transport: &str, receiver_url: &Url) -> anyhow::Result<()> {
        self.channel.send(transport, CONNECTION, json!({ "type": "CONNECT" })).await?;
        let load = json!({ "type": "LOAD_SESSION", "receiverUrl": receiver_url });
        self.channel.send(transport, OURS, load).await?;
        loop {
            let reply = self.channel.receive(OURS).await?;
            match reply["type"].as_str() {
                Some("SESSION_LOADED") => return Ok(()),
                Some("SESSION_REFUSED") => {
                    bail!("the TV refused the session: {}", reply["message"])
                }
                _ => {}
            }
        }
    }

    async fn request(&mut self, mut payload: Value) -> anyhow::Result<()> {
        self.requests += 1;
        payload["requestId"] = self.requests.into();
        self.channel.send(PLATFORM, RECEIVER, payload).await
    }

    async fn ask(&mut self, payload: Value) -> anyhow::Result<Value> {
        self.request(payload).await?;
        loop {
            let reply = self.reply().await?;
            if reply["requestId"] == self.requests {
                return Ok(reply);
            }
        }
    }

    async fn reply(&mut self) -> anyhow::Result<Value> {
        let reply = self.channel.receive(RECEIVER).await?;
        match reply["type"].as_str() {
            Some("INVALID_REQUEST") => bail!("the device refused a request: {}", reply["reason"]),
            _ => Ok(reply),
        }
    }
}

fn apps(reply: &Value) -> impl Iterator<Item = &Value> {
    reply["status"]["applications"].as_array().into_iter().flatten()
}

fn is_ours(app: &Value) -> bool {
    app["namespaces"].as_array().into_iter().flatten().any(|it| it["name"] == OURS)
}
