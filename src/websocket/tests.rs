//! The framing, held against tokio-tungstenite's, and fed bytes that no client should send.

use std::io::Cursor;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use tokio_tungstenite::tungstenite::Message as Theirs;
use tokio_tungstenite::tungstenite::protocol::frame::Frame;
use tokio_tungstenite::tungstenite::protocol::frame::coding::{Control, Data, OpCode};
use tokio_tungstenite::tungstenite::protocol::{Role, WebSocket};

use super::*;

/// A message's kind and content, or the code of the close that ends the reading.
type Seen = Result<(&'static str, Vec<u8>), u16>;

fn masked(mut frame: Frame, mask: [u8; 4]) -> Vec<u8> {
    frame.header_mut().mask = Some(mask);
    let mut bytes = Vec::new();
    frame.format(&mut bytes).unwrap();
    bytes
}

fn frame(opcode: OpCode, is_final: bool, payload: &[u8]) -> Vec<u8> {
    let mut frame = Frame::ping(payload.to_vec());
    (frame.header_mut().opcode, frame.header_mut().is_final) = (opcode, is_final);
    masked(frame, [0x37, 0xFA, 0x21, 0x3D])
}

fn text(is_final: bool, payload: &[u8]) -> Vec<u8> {
    frame(OpCode::Data(Data::Text), is_final, payload)
}

fn continuation(is_final: bool, payload: &[u8]) -> Vec<u8> {
    frame(OpCode::Data(Data::Continue), is_final, payload)
}

fn close(payload: &[u8]) -> Vec<u8> {
    frame(OpCode::Control(Control::Close), true, payload)
}

fn ours(bytes: &[u8], piece: usize, max_bytes: usize) -> Vec<Seen> {
    let (mut decoder, mut seen) = (Decoder::default(), Vec::new());
    for mut input in bytes.to_vec().chunks_mut(piece) {
        while let Some(decoded) = decoder.decode(&mut input, max_bytes).transpose() {
            seen.push(match decoded {
                Ok(Message::Text(text)) => Ok(("text", text.as_bytes().into())),
                Ok(Message::Ping(data)) => Ok(("ping", data.into())),
                Ok(Message::Binary) => Ok(("binary", Vec::new())),
                Ok(Message::Pong) => Ok(("pong", Vec::new())),
                Ok(Message::TooLarge) => Ok(("too large", Vec::new())),
                Ok(Message::Close(code)) => Err(code.unwrap_or(1005)),
                Err(breach) => Err(breach.code),
            });
            if seen.last().is_some_and(Result::is_err) {
                return seen;
            }
        }
    }
    seen
}

/// The messages that tungstenite reads before the bytes end, close or go wrong.
fn theirs(bytes: &[u8], role: Role) -> (Vec<Seen>, Option<Theirs>) {
    let mut socket =
        WebSocket::from_partially_read(Cursor::new(Vec::new()), bytes.into(), role, None);
    let mut seen = Vec::new();
    loop {
        seen.push(Ok(match socket.read() {
            Ok(Theirs::Text(text)) => ("text", text.as_bytes().into()),
            Ok(Theirs::Ping(data)) => ("ping", data.into()),
            Ok(Theirs::Binary(_)) => ("binary", Vec::new()),
            Ok(Theirs::Pong(_)) => ("pong", Vec::new()),
            last => return (seen, last.ok()),
        }));
    }
}

fn any_text() -> impl Strategy<Value = String> {
    let repeats = prop_oneof![4 => 0..3_usize, 2 => 3..60_usize, 1 => Just(9000)];
    ("\\PC{0,8}", repeats).prop_map(|(text, repeats)| text.repeat(repeats))
}

/// A text message, cut anywhere, even inside a character, with a ping after each fragment.
fn any_message() -> impl Strategy<Value = Vec<u8>> {
    (any_text(), 1..4_usize, any::<[u8; 4]>()).prop_map(|(text, count, mask)| {
        let pieces: Vec<_> =
            text.as_bytes().chunks(text.len() / count + 1).chain([&[][..]]).collect();
        let fragments = pieces.iter().enumerate().flat_map(|(index, piece)| {
            let kind = OpCode::Data(if index == 0 { Data::Text } else { Data::Continue });
            let fragment = Frame::message(piece.to_vec(), kind, index + 1 == pieces.len());
            [masked(fragment, mask), masked(Frame::ping(mask.to_vec()), mask)]
        });
        fragments.flatten().collect()
    })
}

/// A frame that may break any rule.
fn any_frame() -> impl Strategy<Value = Vec<u8>> {
    let first = prop_oneof![9 => prop::sample::select(vec![0x81, 0x81, 1, 0, 0x80, 0x82, 0x89, 0x8A, 0x88]), 1 => any::<u8>()];
    let payload = prop_oneof![4 => "\\PC{0,9}".prop_map(String::into_bytes), 1 => prop::collection::vec(any::<u8>(), 0..200)];
    (first, payload).prop_map(|(first, payload)| [&[first], &text(true, &payload)[1..]].concat())
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(6455), failure_persistence: None, ..Config::default() })]

    #[test]
    fn good_frames_in_any_pieces_read_as_tungstenite_reads_them(
        messages in prop::collection::vec(any_message(), 1..4),
        piece in prop_oneof![1..20_usize, 20..20_000_usize],
    ) {
        let bytes = messages.concat();
        prop_assert_eq!(ours(&bytes, piece, usize::MAX), theirs(&bytes, Role::Server).0);
    }

    #[test]
    fn reading_stops_at_the_same_bad_frame(frames in prop::collection::vec(any_frame(), 1..8), piece in 1..99_usize) {
        let bytes = frames.concat();
        let mut seen = ours(&bytes, piece, usize::MAX);
        seen.retain(Result::is_ok);
        let expected = theirs(&bytes, Role::Server).0;
        prop_assert!(seen.starts_with(&expected));
        // Tungstenite checks UTF-8 at each fragment, and we do at the last, as RFC 6455 allows.
        prop_assert!(seen[expected.len()..].iter().all(|it| matches!(it, Ok(("ping" | "pong", _)))));
    }

    #[test]
    fn damaged_bytes_read_the_same_whole_or_in_pieces(
        frames in prop::collection::vec(any_frame(), 1..8),
        damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 0..4),
        piece in 1..20_usize,
    ) {
        let mut bytes = frames.concat();
        for (place, byte) in damage {
            *place.get_mut(&mut bytes) = byte;
        }
        prop_assert_eq!(ours(&bytes, piece, 20), ours(&bytes, usize::MAX, 20));
    }

    #[test]
    fn tungstenite_reads_what_we_write(first in any_text(), second in any_text()) {
        let mut bytes = Vec::new();
        encode(&mut bytes, Opcode::Text, &[&first, &second]);
        encode_close(&mut bytes, 4410, &second);
        let (seen, last) = theirs(&bytes, Role::Client);
        prop_assert_eq!(seen, [Ok(("text", [first, second].concat().into_bytes()))]);
        prop_assert!(matches!(last, Some(Theirs::Close(Some(it))) if u16::from(it.code) == 4410));
    }
}

#[test]
fn each_breach_gets_its_close_code() {
    let long = |length: u64| [&[0x81, 0xFF][..], &length.to_be_bytes(), &[0; 4]].concat();
    for (breach, bytes, code) in [
        ("unmasked", vec![0x81, 0], 1002),
        ("a reserved bit", vec![0xC1, 0x80, 0, 0, 0, 0], 1002),
        ("a reserved opcode", vec![0x83, 0x80, 0, 0, 0, 0], 1002),
        ("a padded length", vec![0x81, 0xFE, 0, 5, 0, 0, 0, 0], 1002),
        ("a negative length", long(1 << 63), 1002),
        ("a huge length", long(1 << 40), 1009),
        ("a fragmented ping", frame(OpCode::Control(Control::Ping), false, b""), 1002),
        ("a long ping", frame(OpCode::Control(Control::Ping), true, &[0; 126]), 1002),
        ("a stray continuation", continuation(true, b""), 1002),
        ("interleaved messages", [text(false, b"a"), text(true, b"b")].concat(), 1002),
        ("a surrogate", text(true, b"\xED\xA0\x80"), 1007),
        ("half a close code", close(&[3]), 1002),
        ("a reserved close code", close(&1005_u16.to_be_bytes()), 1002),
        ("a close reason that is not text", close(&[3, 0xE8, 0xFF]), 1007),
    ] {
        assert_eq!(ours(&bytes, 3, usize::MAX), [Err(code)], "{breach}");
    }
}

#[test]
fn a_message_over_the_limit_is_skipped_and_the_next_is_read() {
    let bytes = [text(false, b"abc"), continuation(true, b"de"), text(true, b"four")].concat();
    assert_eq!(ours(&bytes, 2, 4), [Ok(("too large", Vec::new())), Ok(("text", b"four".into()))]);
}
