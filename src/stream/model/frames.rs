//! The frames of the signaling socket. `docs/stream-protocol.md` describes them.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use crate::input::Input;
use crate::text;
use crate::validate::{Invalid, parse_json};

/// The renderer's own offers and candidates pass through as it wrote them.
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "kebab-case")]
pub enum ToViewer<'a> {
    Pong,
    PointerLock { locked: bool },
    Lobby(Map<String, Value>),
    Warning { message: &'a str },
    Error { code: &'a str, message: &'a str },
    Ended { reason: &'a str },
}

pub fn offer(sdp: &str) -> Value {
    json!({ "type": "offer", "sdp": { "type": "offer", "sdp": sdp } })
}

/// From a stream's task to one of its sockets.
pub enum Outgoing {
    Frame(String),
    Replaced,
    NoRoom,
    /// Its peer connection is over. A new socket brings a new one.
    MediaLost,
}

pub enum ViewerFrame {
    Answer(String),
    Candidate(String),
    Restart,
    Visibility(bool),
    Input(Input),
}

pub enum Incoming {
    Frame(ViewerFrame),
    Ping,
    Nothing,
}

#[derive(Deserialize)]
struct Envelope {
    r#type: String,
    #[serde(default)]
    sdp: Value,
    #[serde(default)]
    candidate: Value,
    visible: Option<bool>,
    input: Option<Box<RawValue>>,
}

pub fn parse(text: &str) -> Result<Incoming, Invalid> {
    let envelope: Envelope = parse_json(text)?;
    let missing = |field| Invalid::value(format!("{field} is required"));
    Ok(Incoming::Frame(match &*envelope.r#type {
        "answer" => {
            let sdp = envelope.sdp["sdp"].as_str().or(envelope.sdp.as_str());
            ViewerFrame::Answer(sdp.ok_or_else(|| missing("sdp.sdp"))?.into())
        }
        "ice-candidate" => match envelope.candidate["candidate"].as_str() {
            // Browsers end their candidates with an empty or a null one.
            None | Some("") => return Ok(Incoming::Nothing),
            Some(candidate) => ViewerFrame::Candidate(candidate.into()),
        },
        "restart" => ViewerFrame::Restart,
        "visibility" => {
            ViewerFrame::Visibility(envelope.visible.ok_or_else(|| missing("visible"))?)
        }
        "input" => {
            ViewerFrame::Input(Input::parse(envelope.input.ok_or_else(|| missing("input"))?.get())?)
        }
        "ping" => return Ok(Incoming::Ping),
        other => {
            return Err(Invalid::value(format!("type {:?} is not known", text::excerpt(other))));
        }
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn survives_any_bytes() {
        let seeds: &[&[u8]] = &[br#"{"type":"answer","sdp":{"sdp":"v=0"}}"#, br#"{"type":"ice-candidate","candidate":{"candidate":"c"}}"#, br#"{"type":"input","input":{"type":"key","data":{"action":"down","code":"KeyA","key":"a"}}}"#, br#"{"type":"input","input":{"type":"pointer","data":{"action":"move","position":{"x":1,"y":2e9},"button":2,"pointerType":"touch"}}}"#, br#"{"type":"input","input":{"type":"gamepad","data":{"index":1,"buttons":[true,0.5,{"pressed":true}],"axes":[1]}}}"#, br#"{"type":"input","input":{"type":"interaction","data":{"action":"keypress","key":"Enter"}}}"#];
        crate::fuzz::run(seeds, |bytes| {
            if let Err(refusal) = parse(&String::from_utf8_lossy(bytes)) {
                assert!(refusal.to_string().len() < 1024, "{refusal}");
            }
        });
    }
}
