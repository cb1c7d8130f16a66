//! The connection to NATS, which mends itself.

use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, ensure};
use async_nats::{Client, ConnectOptions, Event, ServerAddr, Subscriber};
use futures_util::StreamExt;
use percent_encoding::percent_decode_str;
use tokio::sync::watch;

use crate::config::Secret;
use crate::supervise;

/// A worker has no database, so it asks any node here which installation it is joining.
const INTRODUCTIONS: &str = "castbroker.installation";
const MAX_UNSENT_MESSAGES: usize = 32_768;
const RECONNECT_DELAY: Duration = Duration::from_millis(250);

#[derive(Clone, Copy)]
pub(super) struct State {
    connected_at: Option<Instant>,
    /// Rises whenever a message to or from this machine may have been lost.
    pub epoch: u64,
}

pub struct Link {
    pub(super) nats: Client,
    pub(super) state: watch::Receiver<State>,
    changes: watch::Sender<State>,
}

impl Link {
    pub async fn open(urls: &[Secret]) -> anyhow::Result<Self> {
        // The parser's own error could quote a password.
        let servers: Option<Vec<ServerAddr>> =
            urls.iter().map(|url| url.expose().parse().ok()).collect();
        let servers = servers.context("--nats-url must be like nats://user:password@host:4222")?;
        let plain = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let options = match servers.first().map(|it| (it.username(), it.password())) {
            Some((Some(user), Some(password))) => {
                ConnectOptions::with_user_and_password(plain(user), plain(password))
            }
            Some((Some(token), None)) => ConnectOptions::with_token(plain(token)),
            _ => ConnectOptions::new(),
        };
        let (changes, state) =
            watch::channel(State { connected_at: Some(Instant::now()), epoch: 0 });
        let events = changes.clone();
        let nats = options
            .name("castbroker")
            .client_capacity(MAX_UNSENT_MESSAGES)
            .connection_timeout(Duration::from_secs(2))
            .ping_interval(Duration::from_secs(5))
            .reconnect_delay_callback(|tries| RECONNECT_DELAY * u32::from(tries > 1))
            .event_callback(move |event| {
                note(&events, event);
                async {}
            })
            .connect(servers)
            .await
            .map_err(|error| anyhow!("cannot use --nats-url: {error}"))?;
        ensure!(
            nats.server_info().max_payload >= 1 << 20,
            "the NATS server's max_payload must be at least 1 MB, its default"
        );
        Ok(Self { nats, state, changes })
    }

    /// Tells workers which installation this is.
    pub async fn introduce(&self, installation: String) {
        let (mut asks, nats) =
            (self.subscribe(INTRODUCTIONS.into(), true).await, self.nats.clone());
        supervise::spawn("introducing workers", async move {
            while let Some(ask) = asks.next().await {
                if let Some(asker) = ask.reply {
                    let _ = nats.publish(asker, installation.clone().into()).await;
                }
            }
        });
    }

    /// Waits for a node to be there.
    pub async fn installation(&self) -> String {
        let mut has_said = false;
        loop {
            if let Ok(answer) = self.nats.request(INTRODUCTIONS, "".into()).await {
                return String::from_utf8_lossy(&answer.payload).into();
            }
            if !std::mem::replace(&mut has_said, true) {
                tracing::info!("waiting for a `castbroker serve` on this NATS");
            }
            tokio::time::sleep(RECONNECT_DELAY).await;
        }
    }

    pub(super) fn note_loss(&self) {
        self.changes.send_modify(|state| state.epoch += 1);
    }

    /// `None` while NATS is down.
    pub(super) fn steady_for(&self) -> Option<Duration> {
        self.state.borrow().connected_at.map(|at| at.elapsed())
    }

    pub(super) async fn subscribe(&self, subject: String, takes_turns: bool) -> Subscriber {
        let subscribed = match takes_turns {
            true => self.nats.queue_subscribe(subject, "castbroker".into()).await,
            false => self.nats.subscribe(subject).await,
        };
        subscribed.expect("the subject is well formed, and the client never closes")
    }
}

fn note(state: &watch::Sender<State>, event: Event) {
    let was_connected = state.borrow().connected_at;
    let connected_at = match event {
        Event::Connected if was_connected.is_none() => {
            tracing::info!("NATS is back");
            Some(Instant::now())
        }
        Event::Disconnected => {
            tracing::warn!("NATS is down; only rooms whose sockets are all on this node play on");
            None
        }
        Event::SlowConsumer(_) => was_connected,
        Event::ServerError(error) => return tracing::warn!(%error, "NATS refused something"),
        _ => return,
    };
    state.send_modify(|state| *state = State { connected_at, epoch: state.epoch + 1 });
}
