//! A thread's endpoints of every kind, as its rooms write to them.

use super::cluster::{Batcher, Remotes};
use super::member::Member;
use super::metrics::count_drop;
use super::tcp::{SharedFrame, Sockets, Stage};
use crate::cast::endpoint::Endpoint;
use crate::cast::frames::{BrokerFrame, Close};
use crate::cast::queue::Series;
use crate::cast::room::Wire;
use crate::websocket::Opcode;

pub struct Endpoints {
    pub(super) tcp: Sockets,
    pub(super) remotes: Remotes,
    pub(super) batcher: Batcher,
    /// Counts the copies of broadcasts, until they are charged to whoever caused them.
    pub(super) copies: usize,
}

impl Endpoints {
    pub(super) fn attach(&mut self, member: Member) {
        match member.peer.endpoint {
            Endpoint::Tcp(id) => self.tcp.admit(id, Stage::Attached(member)),
            Endpoint::Remote(id) => self.remotes.attach(id, member),
        }
    }

    pub(super) fn flush(&mut self) {
        self.batcher.flush();
        self.tcp.flush();
    }
}

impl Wire for Endpoints {
    fn write(&mut self, to: Endpoint, parts: &[&str], series: impl FnOnce() -> Option<Series>) {
        match to {
            Endpoint::Tcp(id) => self.tcp.push(id, Opcode::Text, parts, series),
            Endpoint::Remote(id) => self.remotes.write(id, parts, series(), &mut self.batcher),
        }
    }

    fn write_to_all(
        &mut self,
        to: impl IntoIterator<Item = Endpoint>,
        text: &str,
        series: Option<&str>,
    ) {
        let (mut shared, series) = (SharedFrame::default(), || series.map(Series::from));
        for endpoint in to {
            self.copies += 1;
            match endpoint {
                Endpoint::Tcp(id) => {
                    self.tcp.push_shared(id, (Opcode::Text, &[text]), series, &mut shared)
                }
                Endpoint::Remote(id) => {
                    self.remotes.write(id, &[text], series(), &mut self.batcher)
                }
            }
        }
    }

    fn close(&mut self, endpoint: Endpoint, close: Close) {
        match endpoint {
            Endpoint::Tcp(id) => self.tcp.close(id, close.code, close.reason),
            Endpoint::Remote(id) => self.remotes.close(id, close, &mut self.batcher),
        }
    }

    fn is_congested(&self, endpoint: Endpoint) -> bool {
        match endpoint {
            Endpoint::Tcp(id) => self.tcp.is_congested(id),
            Endpoint::Remote(id) => self.remotes.get(id).is_some_and(|remote| remote.is_congested),
        }
    }

    fn error(&mut self, to: Endpoint, code: &str, message: &str) {
        if matches!(code, "backlog_full" | "frame_too_large" | "invalid_frame") {
            count_drop(code);
        }
        self.send(to, &BrokerFrame::Error { code, message });
    }
}
