//! Servers that follow a session live.

use std::sync::Arc;

use tokio::sync::broadcast;

use crate::cast::frames::BrokerFrame;

pub const MAX_FOLLOWERS: usize = 8;
const MAX_FRAMES_BEHIND: usize = 256;

/// Each item is a frame's JSON.
pub type Following = broadcast::Receiver<Arc<str>>;

/// Holds nothing until someone follows.
#[derive(Default)]
pub struct Followers(Option<broadcast::Sender<Arc<str>>>);

impl Followers {
    pub fn are_any(&self) -> bool {
        self.0.as_ref().is_some_and(|it| it.receiver_count() > 0)
    }

    pub fn tell(&self, frame: &BrokerFrame) {
        if let Some(channel) = self.0.as_ref().filter(|it| it.receiver_count() > 0) {
            let _ = channel.send(frame.to_json().into());
        }
    }

    /// `None` if there are too many followers.
    pub fn add(&mut self) -> Option<Following> {
        let channel = self.0.get_or_insert_with(|| broadcast::channel(MAX_FRAMES_BEHIND).0);
        (channel.receiver_count() < MAX_FOLLOWERS).then(|| channel.subscribe())
    }
}
