//! What a stream needs of its sinks, whatever carries their packets.

use crate::ids::PeerId;
use crate::media::codec::Codec;

pub enum SinkEvent {
    Connected(bool),
    Input(String),
    Refused(String),
    Closed,
}

/// Open until it is dropped, or reports that it has closed.
pub trait Sink: Send {
    /// Takes the viewer's answer to the sink's offer.
    fn accept(&self, answer: String);

    fn set_paused(&self, is_paused: bool);

    /// The video codec that it was opened for.
    fn codec(&self) -> Codec;
}

/// Opens one stream's sinks, and hears from them.
pub trait Sinks: Send {
    type Sink: Sink;

    /// For a player, whose sink carries input too. Also returns the offer.
    fn offer(&mut self, peer: PeerId, codec: Codec) -> anyhow::Result<(Self::Sink, String)>;

    /// For a watcher, whose messages are ignored. It gets the first of `codecs` that it offers.
    /// Also returns the answer.
    fn answer(
        &mut self,
        peer: PeerId,
        codecs: &[Codec],
        offer: &str,
    ) -> anyhow::Result<(Self::Sink, String)>;

    /// Safe to cancel.
    fn next_event(&mut self) -> impl Future<Output = (PeerId, SinkEvent)> + Send;
}
