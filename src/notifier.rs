//! Lets a request wait for news of one thing, such as a pairing or a notification.

use std::sync::Arc;

use dashmap::DashMap;
use futures_util::StreamExt;
use tokio::sync::watch;

use crate::cluster::{ALL, Cluster};
use crate::supervise;

/// Holds a channel only while someone listens for it.
pub struct Notifier {
    channels: DashMap<String, watch::Sender<()>>,
    cluster: Option<Arc<Cluster>>,
}

pub struct Listener {
    owner: Arc<Notifier>,
    subject: String,
    news: watch::Receiver<()>,
}

impl Notifier {
    pub async fn start(cluster: Option<Arc<Cluster>>) -> Arc<Self> {
        let notifier = Arc::new(Self { channels: DashMap::new(), cluster });
        if let Some(cluster) = &notifier.cluster {
            let (mut subjects, notifier) =
                (cluster.bus.listen(ALL, "notify").await, notifier.clone());
            supervise::spawn("hearing of changes", async move {
                while let Some(subject) = subjects.next().await {
                    notifier.notify_here(&String::from_utf8_lossy(&subject));
                }
            });
        }
        notifier
    }

    /// Listen first and look afterwards, so that no news falls between the two.
    pub fn listen(self: &Arc<Self>, subject: &str) -> Listener {
        let news = self.channels.entry(subject.into()).or_default().subscribe();
        Listener { owner: self.clone(), subject: subject.into(), news }
    }

    pub async fn notify(&self, subject: &str) {
        self.notify_here(subject);
        if let Some(cluster) = &self.cluster {
            cluster.bus.send(ALL, "notify", subject.to_owned().into()).await;
        }
    }

    fn notify_here(&self, subject: &str) {
        if let Some(channel) = self.channels.get(subject) {
            channel.send_replace(());
        }
    }
}

impl Listener {
    pub async fn notified(&mut self) {
        let _ = self.news.changed().await;
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.owner.channels.remove_if(&self.subject, |_, channel| channel.receiver_count() == 1);
    }
}
