//! How the rest of the broker reaches a running stream.

use serde_json::value::RawValue;
use tokio::sync::{Semaphore, mpsc, oneshot, watch};

use super::viewers::Viewer;
use crate::ids::{PeerId, SessionId};
use crate::input::Input;
use crate::stream::model::frames::{Outgoing, ViewerFrame};
use crate::stream::model::{Ending, Error, Owner, Placed, RenderOptions, Result, Status, Usage};

const MAX_WAITING_COMMANDS: usize = 1024;
/// Beyond one for each viewer, as one who reconnects has two for a moment.
const SPARE_SOCKETS: usize = 16;

pub enum Command {
    Input(Input),
    Update { options: RenderOptions, scene: Option<Box<RawValue>>, done: oneshot::Sender<()> },
    Join(PeerId, Viewer),
    Frame(PeerId, ViewerFrame),
    Leave(PeerId),
    AttachEngine(mpsc::Sender<Outgoing>),
    Watch { peer: PeerId, offer: String, answer: oneshot::Sender<Result<String>> },
    Publish { peer: PeerId, offer: String, answer: oneshot::Sender<Result<String>> },
    Find(PeerId, oneshot::Sender<bool>),
}

/// A stream on this machine. Its task does the work.
pub struct Stream {
    pub placed: Placed,
    pub cast: Option<SessionId>,
    pub owner: Owner,
    pub commands: mpsc::Sender<Command>,
    pub status: watch::Sender<Status>,
    pub sockets: Semaphore,
    pub(super) asked_to_end: watch::Sender<Option<Ending>>,
}

impl Stream {
    /// Also returns the commands, for its task.
    pub fn new(
        placed: Placed,
        owner: Owner,
        cast: Option<SessionId>,
        max_viewers: usize,
    ) -> (Self, mpsc::Receiver<Command>) {
        let (commands, inbox) = mpsc::channel(MAX_WAITING_COMMANDS);
        let sockets = Semaphore::new(max_viewers + SPARE_SOCKETS);
        let (status, asked_to_end) = Default::default();
        (Self { placed, cast, owner, commands, status, sockets, asked_to_end }, inbox)
    }

    /// Returns once the source is gone and its place is free.
    pub async fn end(&self, ending: Ending) {
        self.asked_to_end.send_modify(|asked| *asked = asked.take().or(Some(ending)));
        self.ending().await;
    }

    /// Tells all who wait for the stream's end.
    pub fn announce_end(&self, usage: Usage, ending: Ending) {
        self.status.send_replace(Status { usage, ending: Some(ending), ..Status::default() });
    }

    pub async fn ending(&self) -> Ending {
        let mut status = self.status.subscribe();
        let ended = status.wait_for(|status| status.ending.is_some()).await;
        ended.ok().and_then(|status| status.ending.clone()).expect("this handle holds the sender")
    }

    pub async fn command(&self, command: Command) -> Result<()> {
        match self.commands.try_send(command) {
            Ok(()) => Ok(()),
            Err(mpsc::error::TrySendError::Closed(_)) => Err(self.ending().await.into()),
            Err(mpsc::error::TrySendError::Full(_)) => Err(Error::Busy),
        }
    }

    /// Sends a command and waits for its answer, unless the stream ends first.
    pub async fn ask<T>(&self, command: impl FnOnce(oneshot::Sender<T>) -> Command) -> Result<T> {
        let (reply, answer) = oneshot::channel();
        self.command(command(reply)).await?;
        tokio::select! {
            Ok(answer) = answer => Ok(answer),
            ending = self.ending() => Err(ending.into()),
        }
    }
}
