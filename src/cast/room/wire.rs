//! How a room sends.

use crate::cast::endpoint::Endpoint;
use crate::cast::frames::{BrokerFrame, Close};
use crate::cast::queue::Series;

/// Where a room's frames go.
pub trait Wire {
    /// Sends the text frame that `parts` make up. If it has to wait, it replaces any waiting frame
    /// of the same series.
    fn write(&mut self, to: Endpoint, parts: &[&str], series: impl FnOnce() -> Option<Series>);

    /// Closes an endpoint after what was sent to it. The room hears no more of it.
    fn close(&mut self, endpoint: Endpoint, close: Close);

    /// Whether the endpoint's reader is so far behind that it will soon be dropped.
    fn is_congested(&self, endpoint: Endpoint) -> bool;

    fn send(&mut self, to: Endpoint, frame: &BrokerFrame) {
        self.broadcast([to], frame);
    }

    fn broadcast(&mut self, to: impl IntoIterator<Item = Endpoint>, frame: &BrokerFrame) {
        let series = matches!(frame, BrokerFrame::State { .. }).then_some("state");
        self.write_to_all(to, &frame.to_json(), series);
    }

    /// As [`Self::write`] to each, but a frame that has to wait is held once.
    fn write_to_all(
        &mut self,
        to: impl IntoIterator<Item = Endpoint>,
        text: &str,
        series: Option<&str>,
    ) {
        for endpoint in to {
            self.write(endpoint, &[text], || series.map(Series::from));
        }
    }

    fn error(&mut self, to: Endpoint, code: &str, message: &str) {
        self.send(to, &BrokerFrame::Error { code, message });
    }

    fn dismiss(&mut self, endpoint: Endpoint, reason: &str, close: Close) {
        self.send(endpoint, &BrokerFrame::Ended { reason });
        self.close(endpoint, close);
    }
}
