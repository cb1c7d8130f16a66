//! A thin client for the DevTools protocol, over a pair of pipes. No port is opened.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use anyhow::{Context, bail};
use dashmap::DashMap;
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::unix::pipe;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, oneshot};

const MAX_WAITING_COMMANDS: usize = 16_384;
/// A page that floods its binding gets half, which leaves room for the viewers' input.
const MAX_WAITING_NOTICE_BYTES: usize = 32 * 1024 * 1024;
/// Longer messages, such as a page's huge log lines, are skipped.
const MAX_MESSAGE_BYTES: u64 = 1024 * 1024;
const CALL_TIMEOUT: Duration = Duration::from_secs(60);

/// The function by which a rendered page's injected script reaches the broker.
pub const PAGE_BINDING: &str = "castbrokerReport";

/// The events that a renderer acts on.
#[derive(Debug, Deserialize)]
#[serde(tag = "method", content = "params", rename_all_fields = "camelCase")]
pub enum Notice {
    #[serde(rename = "Runtime.bindingCalled")]
    Binding { name: String, payload: String },
    #[serde(rename = "Fetch.requestPaused")]
    Request { request_id: String, request: Request },
    #[serde(rename = "Page.javascriptDialogOpening")]
    Dialog { default_prompt: Option<String> },
    #[serde(rename = "Page.frameNavigated")]
    Navigated { frame: Frame },
    #[serde(rename = "Page.domContentEventFired")]
    ContentLoaded {},
    #[serde(rename = "Target.targetCreated")]
    Opened { target_info: Target },
    #[serde(rename = "Target.targetCrashed")]
    Crashed { target_id: String },
    #[serde(rename = "Target.targetDestroyed")]
    Closed { target_id: String },
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Frame {
    pub parent_id: Option<String>,
    pub unreachable_url: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Target {
    pub target_id: String,
    pub r#type: String,
}

#[derive(Debug, Deserialize)]
pub struct Request {
    pub url: String,
}

#[derive(Deserialize)]
struct Answer<'a> {
    id: Option<u64>,
    #[serde(borrow)]
    result: Option<&'a RawValue>,
    error: Option<Value>,
}

pub type Reply = oneshot::Receiver<anyhow::Result<Value>>;
type Callers = DashMap<u64, oneshot::Sender<anyhow::Result<Value>>>;

type Waiting = (Notice, OwnedSemaphorePermit);

pub struct Notices(mpsc::UnboundedReceiver<Waiting>);

impl Notices {
    /// `None` once Chromium has exited. Safe to cancel.
    pub async fn recv(&mut self) -> Option<Notice> {
        self.0.recv().await.map(|(notice, _)| notice)
    }

    pub fn is_closed(&self) -> bool {
        self.0.is_closed()
    }
}

/// Speaks to the browser, or to one of its pages.
#[derive(Clone)]
pub struct DevTools {
    commands: mpsc::Sender<Vec<u8>>,
    callers: Arc<Callers>,
    last_id: Arc<AtomicU64>,
    session: Option<String>,
}

impl DevTools {
    /// The notices end when Chromium does.
    pub fn connect(to: pipe::Sender, from: pipe::Receiver) -> (Self, Notices) {
        let (commands, outgoing) = mpsc::channel(MAX_WAITING_COMMANDS);
        let (notify, notices) = mpsc::unbounded_channel();
        let callers = Arc::<Callers>::default();
        let reading = read(from, callers.clone(), notify);
        let abandoned = callers.clone();
        tokio::spawn(async move {
            tokio::select! {
                () = reading => {}
                () = write(to, outgoing) => {}
            }
            abandoned.clear();
        });
        (Self { commands, callers, last_id: Arc::default(), session: None }, Notices(notices))
    }

    pub async fn attach(&self, target: &str) -> anyhow::Result<Self> {
        let params = json!({ "targetId": target, "flatten": true });
        let attached = self.call("Target.attachToTarget", params).await?;
        Ok(Self { session: attached["sessionId"].as_str().map(String::from), ..self.clone() })
    }

    /// Sends a command whose answer does not matter.
    pub fn notify(&self, method: &str, params: Value) {
        self.send(self.next_id(), method, &params);
    }

    pub fn ask(&self, method: &str, params: Value) -> Reply {
        let (id, (caller, reply)) = (self.next_id(), oneshot::channel());
        self.callers.insert(id, caller);
        if !self.send(id, method, &params) {
            self.callers.remove(&id);
        }
        reply
    }

    pub async fn call(&self, method: &str, params: Value) -> anyhow::Result<Value> {
        match tokio::time::timeout(CALL_TIMEOUT, self.ask(method, params)).await {
            Ok(Ok(answer)) => answer.with_context(|| format!("Chromium refused {method}")),
            Ok(Err(_)) => bail!("Chromium exited"),
            Err(_) => {
                bail!("Chromium did not answer {method} in {CALL_TIMEOUT:?}; is it overloaded?")
            }
        }
    }

    /// Runs a script in the page, and gives what it returns or resolves to.
    pub async fn evaluate(&self, script: &str) -> anyhow::Result<Value> {
        let params = json!({ "expression": script, "awaitPromise": true, "returnByValue": true });
        let mut outcome = self.call("Runtime.evaluate", params).await?;
        if let Some(thrown) = outcome.get("exceptionDetails") {
            let description = thrown["exception"]["description"].as_str();
            bail!("{}", description.and_then(|it| it.lines().next()).unwrap_or("a script failed"));
        }
        Ok(outcome["result"]["value"].take())
    }

    /// Runs a script in the page, without waiting for it.
    pub fn run(&self, script: &str) {
        self.notify("Runtime.evaluate", json!({ "expression": script, "returnByValue": true }));
    }

    fn next_id(&self) -> u64 {
        self.last_id.fetch_add(1, Ordering::Relaxed) % i32::MAX as u64
    }

    /// False if Chromium has gone or has stopped reading, both of which end the renderer.
    fn send(&self, id: u64, method: &str, params: &Value) -> bool {
        let mut command = json!({ "id": id, "method": method, "params": params });
        if let Some(session) = &self.session {
            command["sessionId"] = session.as_str().into();
        }
        self.commands.try_send(format!("{command}\0").into_bytes()).is_ok()
    }
}

async fn write(mut pipe: pipe::Sender, mut commands: mpsc::Receiver<Vec<u8>>) {
    while let Some(command) = commands.recv().await
        && pipe.write_all(&command).await.is_ok()
    {}
}

async fn read(
    pipe: pipe::Receiver,
    callers: Arc<Callers>,
    notices: mpsc::UnboundedSender<Waiting>,
) {
    let room = Arc::new(Semaphore::new(MAX_WAITING_NOTICE_BYTES));
    let mut pipe = BufReader::new(pipe);
    let mut is_skipping = false;
    loop {
        let mut message = Vec::new();
        let Ok(1..) = (&mut pipe).take(MAX_MESSAGE_BYTES).read_until(0, &mut message).await else {
            return;
        };
        let is_whole = message.pop() == Some(0);
        if is_whole && !is_skipping {
            dispatch(&message, &callers, &notices, &room);
        }
        is_skipping = !is_whole;
    }
}

fn dispatch(
    message: &[u8],
    callers: &Callers,
    notices: &mpsc::UnboundedSender<Waiting>,
    room: &Arc<Semaphore>,
) {
    if let Ok(Answer { id: Some(id), result, error }) = serde_json::from_slice(message) {
        let answer = || match (result, error) {
            (Some(result), _) => Ok(serde_json::from_str(result.get())?),
            (None, error) => bail!("{}", error.unwrap_or_default()["message"]),
        };
        if let Some((_, caller)) = callers.remove(&id) {
            let _ = caller.send(answer());
        }
    } else if let Ok(notice) = serde_json::from_slice(message) {
        let is_from_page = matches!(&notice, Notice::Binding { name, .. } if name == PAGE_BINDING);
        if (!is_from_page || room.available_permits() > MAX_WAITING_NOTICE_BYTES / 2)
            && let Ok(bytes) = room.clone().try_acquire_many_owned(message.len() as u32)
        {
            let _ = notices.send((notice, bytes));
        }
    }
}
