//! Servers that follow a session live.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use tokio::sync::Notify;

use crate::cast::frames::BrokerFrame;
use crate::cast::queue::Queue;
use crate::ids::PlayerId;

pub const MAX_FOLLOWERS: usize = 8;
const MAX_BYTES_BEHIND: usize = 4 * 1024 * 1024;

/// One follower's end: the JSON of each frame that it has yet to read.
pub struct Following {
    inbox: Mutex<Inbox>,
    changed: Notify,
    /// The player who follows as the host. The owner needs no such role.
    player: Option<PlayerId>,
}

struct Inbox {
    frames: Queue<Arc<str>>,
    is_closed: bool,
}

impl Following {
    /// `None` once the room has closed, or the follower has been cut off.
    pub async fn next(&self) -> Option<Arc<str>> {
        loop {
            {
                let mut inbox = self.inbox();
                let frame = inbox.frames.pop();
                if frame.is_some() || inbox.is_closed {
                    return frame;
                }
            }
            self.changed.notified().await;
        }
    }

    /// Frees its place and its frames now, however long its connection lingers.
    pub fn cut_off(&self) {
        *self.inbox() = Inbox { frames: Queue::new(0), is_closed: true };
        self.changed.notify_one();
    }

    fn push(&self, frame: Arc<str>) {
        let bytes = frame.len();
        let pushed = self.inbox().frames.push(frame, bytes, None);
        match pushed {
            Ok(()) => self.changed.notify_one(),
            Err(_) => self.cut_off(),
        }
    }

    fn inbox(&self) -> MutexGuard<'_, Inbox> {
        self.inbox.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Default)]
pub struct Followers(Vec<Weak<Following>>);

impl Followers {
    pub fn are_any(&self) -> bool {
        self.live().next().is_some()
    }

    pub fn tell(&self, frame: &BrokerFrame) {
        let mut json = None;
        for follower in self.live() {
            follower.push(Arc::clone(json.get_or_insert_with(|| frame.to_json().into())));
        }
    }

    /// `None` if there are too many followers.
    pub fn add(&mut self, player: Option<PlayerId>) -> Option<Arc<Following>> {
        self.0 = self.live().map(|it| Arc::downgrade(&it)).collect();
        if self.0.len() == MAX_FOLLOWERS {
            return None;
        }
        let inbox = Mutex::new(Inbox { frames: Queue::new(MAX_BYTES_BEHIND), is_closed: false });
        let following = Arc::new(Following { inbox, changed: Notify::new(), player });
        self.0.push(Arc::downgrade(&following));
        Some(following)
    }

    /// Cuts off the players who follow and are not the host.
    pub fn follow_host(&self, host: Option<PlayerId>) {
        self.live()
            .filter(|it| it.player.is_some() && it.player != host)
            .for_each(|it| it.cut_off());
    }

    fn live(&self) -> impl Iterator<Item = Arc<Following>> {
        self.0.iter().filter_map(Weak::upgrade).filter(|it| !it.inbox().is_closed)
    }
}

impl Drop for Followers {
    fn drop(&mut self) {
        for follower in self.live() {
            follower.inbox().is_closed = true;
            follower.changed.notify_one();
        }
    }
}
