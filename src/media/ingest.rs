//! The connection by which a renderer's picture and sound come into a hub.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rtc::interceptor::Registry;
use rtc::peer_connection::configuration::interceptor_registry::{
    configure_nack, configure_rtcp_reports, configure_twcc_receiver_only,
};
use rtc::peer_connection::event::RTCTrackEventInit;
use rtc::peer_connection::message::RTCMessage;
use rtc::rtcp::payload_feedbacks::picture_loss_indication::PictureLossIndication;
use rtc::rtp_transceiver::rtp_sender::RtpCodecKind;
use tokio_util::task::AbortOnDropHandle;

use super::codec::Codec;
use super::connection::{Connection, ConnectionEvent};
use super::hub::Hub;
use super::port::Port;
use super::sdp::Description;

/// However many viewers ask. Chromium ignores a request within 300 ms of the last.
const KEY_FRAME_INTERVAL: Duration = Duration::from_millis(500);

/// Open until it is dropped, or its renderer goes.
pub struct Ingest(AbortOnDropHandle<()>);

impl Ingest {
    /// Also returns the answer to the renderer's `offer`.
    pub fn accept(
        port: &Arc<Port>,
        hub: &Arc<Hub>,
        codec: Codec,
        offer: Description,
        candidates: &[String],
    ) -> anyhow::Result<(Self, String)> {
        anyhow::ensure!(offer.has_codec(codec), "it has no {} video", codec.name());
        let mut engine = codec.engine()?;
        let interceptors = configure_rtcp_reports(configure_nack(Registry::new(), &mut engine));
        let interceptors = configure_twcc_receiver_only(interceptors, &mut engine)?;
        let mut connection = Connection::new(port, engine, interceptors)?;
        let answer = connection.answer(offer, candidates)?;
        Ok((
            Self(AbortOnDropHandle::new(tokio::spawn(receive(connection, hub.clone(), codec)))),
            answer,
        ))
    }

    pub fn is_over(&self) -> bool {
        self.0.is_finished()
    }
}

async fn receive(mut connection: Connection, hub: Arc<Hub>, codec: Codec) {
    let (mut video, mut audio) = (None::<RTCTrackEventInit>, None::<RTCTrackEventInit>);
    let mut may_ask_at = Instant::now();
    loop {
        let key_frame_due = async {
            if Instant::now() < may_ask_at {
                tokio::time::sleep_until(may_ask_at.into()).await;
            }
            hub.feed(codec).key_frame_wanted.notified().await;
        };
        tokio::select! {
            event = connection.next() => match event {
                Some(ConnectionEvent::Track(track)) => {
                    let kind = connection.peer.rtp_receiver(track.receiver_id).map(|it| it.track().kind());
                    if kind == Some(RtpCodecKind::Video) { &mut video } else { &mut audio }.get_or_insert(track);
                }
                Some(ConnectionEvent::Message(RTCMessage::RtpPacket(_, packet))) => {
                    let is_of = |track: &Option<RTCTrackEventInit>| track.as_ref().is_some_and(|it| it.ssrc == packet.header.ssrc);
                    if is_of(&video) {
                        hub.publish(codec, RtpCodecKind::Video, packet);
                    } else if is_of(&audio) {
                        hub.publish(codec, RtpCodecKind::Audio, packet);
                    }
                }
                Some(_) => {}
                None => return,
            },
            () = key_frame_due, if video.is_some() => {
                may_ask_at = Instant::now() + KEY_FRAME_INTERVAL;
                ask_for_key_frame(&mut connection, video.as_ref());
            }
        }
    }
}

fn ask_for_key_frame(connection: &mut Connection, track: Option<&RTCTrackEventInit>) -> Option<()> {
    let request = PictureLossIndication { sender_ssrc: 0, media_ssrc: track?.ssrc };
    let mut receiver = connection.peer.rtp_receiver(track?.receiver_id)?;
    receiver.write_rtcp(Instant::now(), vec![Box::new(request)]).ok()
}
