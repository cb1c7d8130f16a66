//! Frames from clients. Parsing borrows from the frame's text and builds no tree.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::value::RawValue;

use super::input::{Input, MAX_INPUT_TYPE_BYTES};
use crate::ids::PlayerId;
use crate::text;

/// More than a room has seats.
const MAX_EXCEPTED: usize = 512;
const MAX_STAMP_BYTES: usize = 64;

#[derive(Debug)]
#[cfg_attr(test, derive(ts_rs::TS), ts(tag = "type", rename_all = "camelCase"))]
pub enum ClientFrame<'a> {
    Hello(Hello),
    Input {
        #[cfg_attr(test, ts(flatten))]
        input: Input<'a>,
        #[cfg_attr(test, ts(optional))]
        to: Option<Cow<'a, str>>,
    },
    Leave,
    Message {
        #[cfg_attr(test, ts(flatten))]
        to: Addressees,
        #[cfg_attr(test, ts(type = "unknown"))]
        data: &'a RawValue,
    },
    State {
        #[cfg_attr(test, ts(type = "unknown"))]
        data: &'a RawValue,
        #[cfg_attr(test, ts(optional))]
        stamp: Option<String>,
    },
    Activity,
    Link {
        to: Cow<'a, str>,
        #[cfg_attr(test, ts(type = "unknown"))]
        data: &'a RawValue,
    },
    Ping {
        #[cfg_attr(test, ts(optional, type = "unknown"))]
        data: Option<&'a RawValue>,
    },
}

#[derive(Debug)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename_all = "camelCase"))]
pub struct Hello {
    #[cfg_attr(test, ts(type = "string"))]
    pub token: Option<String>,
    #[cfg_attr(test, ts(as = "Option<bool>", optional))]
    pub reliable: bool,
    #[cfg_attr(test, ts(optional))]
    pub screen_id: Option<String>,
}

// Without `to`, a message goes to every phone that is not in `except`.
#[derive(Debug)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Addressees {
    #[cfg_attr(test, ts(optional))]
    pub to: Option<String>,
    #[cfg_attr(test, ts(as = "Option<Vec<String>>", optional))]
    pub except: Vec<PlayerId>,
}

type Field<'a> = Option<&'a RawValue>;

/// Every frame's fields at once, since `RawValue` does not work inside a tagged enum.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", bound(deserialize = "'de: 'a"))]
struct Envelope<'a> {
    r#type: Field<'a>,
    input_type: Field<'a>,
    input_data: Field<'a>,
    seq: Field<'a>,
    latest: Field<'a>,
    delivery: Field<'a>,
    to: Field<'a>,
    except: Field<'a>,
    data: Field<'a>,
    stamp: Field<'a>,
    token: Field<'a>,
    reliable: Field<'a>,
    screen_id: Field<'a>,
}

impl<'a> ClientFrame<'a> {
    /// The error says what is wrong, for the client to read.
    pub fn parse(text: &'a str) -> Result<Self, String> {
        if !text.trim_ascii_start().starts_with('{') {
            return Err("a frame must be a JSON object".into());
        }
        let envelope: Envelope = serde_json::from_str(text)
            .map_err(|error| format!("the frame is not valid JSON: {error}"))?;
        let kind = string("type", envelope.r#type)?.ok_or("type is required")?;
        let to = || string("to", envelope.to);
        let data = envelope.data.unwrap_or(RawValue::NULL);
        Ok(match &*kind {
            "input" => Self::Input { input: envelope.input()?, to: to()? },
            "link" => Self::Link { to: to()?.ok_or("to is required")?, data },
            "message" => {
                let to = Addressees { to: to()?.map(Cow::into_owned), except: envelope.except()? };
                Self::Message { to, data }
            }
            "state" => Self::State { data, stamp: envelope.stamp()? },
            "activity" => Self::Activity,
            "ping" => Self::Ping { data: envelope.data },
            "leave" => Self::Leave,
            "hello" => Self::Hello(envelope.hello()?),
            other => {
                let hint = r#"a game's own kinds go in {"type":"input","inputType":...}"#;
                return Err(format!("type {:?} is not known; {hint}", text::excerpt(other)));
            }
        })
    }
}

impl<'a> Envelope<'a> {
    fn input(&self) -> Result<Input<'a>, String> {
        let input_type = self.input_type.ok_or("inputType is required")?;
        let name = string("inputType", Some(input_type))?.unwrap_or_default();
        if !(1..=MAX_INPUT_TYPE_BYTES).contains(&name.len()) {
            return Err(format!("inputType must be 1 to {MAX_INPUT_TYPE_BYTES} bytes long"));
        }
        let seq = self.seq.map(RawValue::get);
        if seq.is_some_and(|seq| !matches!(seq.as_bytes(), [b'0'..=b'9' | b'-', ..])) {
            return Err("seq must be a number".into());
        }
        Ok(Input {
            input_type: input_type.get(),
            data: self.input_data.unwrap_or(RawValue::NULL).get(),
            seq,
            delivery: self.delivery.map(RawValue::get),
            latest: flag("latest", self.latest)?,
        })
    }

    fn except(&self) -> Result<Vec<PlayerId>, String> {
        let ids = self.except.map_or(Ok(Vec::new()), |ids| serde_json::from_str(ids.get()));
        let ids = ids.ok().filter(|ids| ids.len() <= MAX_EXCEPTED);
        ids.ok_or_else(|| format!("except must be a list of at most {MAX_EXCEPTED} playerIds"))
    }

    fn stamp(&self) -> Result<Option<String>, String> {
        match string("stamp", self.stamp)? {
            Some(stamp) if stamp.len() > MAX_STAMP_BYTES => {
                Err(format!("stamp must be at most {MAX_STAMP_BYTES} bytes long"))
            }
            stamp => Ok(stamp.map(Cow::into_owned)),
        }
    }

    fn hello(&self) -> Result<Hello, String> {
        let screen_id = string("screenId", self.screen_id)?;
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"_-".contains(&byte);
        let is_id = |id: &str| (1..=64).contains(&id.len()) && id.bytes().all(is_plain);
        if !screen_id.as_deref().is_none_or(is_id) {
            return Err("screenId must be 1 to 64 letters, digits, dashes or underscores".into());
        }
        Ok(Hello {
            token: string("token", self.token)?.map(Cow::into_owned),
            reliable: flag("reliable", self.reliable)?,
            screen_id: screen_id.map(Cow::into_owned),
        })
    }
}

fn string<'a>(name: &str, field: Field<'a>) -> Result<Option<Cow<'a, str>>, String> {
    let Some(json) = field.map(RawValue::get) else {
        return Ok(None);
    };
    match json.strip_prefix('"').and_then(|it| it.strip_suffix('"')) {
        Some(plain) if !plain.contains('\\') => Ok(Some(plain.into())),
        _ => match serde_json::from_str::<String>(json) {
            Ok(unescaped) => Ok(Some(unescaped.into())),
            Err(_) => Err(format!("{name} must be a string")),
        },
    }
}

fn flag(name: &str, field: Field) -> Result<bool, String> {
    match field.map(RawValue::get) {
        None | Some("false") => Ok(false),
        Some("true") => Ok(true),
        Some(_) => Err(format!("{name} must be true or false")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn survives_any_bytes() {
        let seeds: &[&[u8]] = &[br#"{"type":"input","seq":1,"inputType":"a\n","inputData":[1,{}],"latest":true,"delivery":[2],"to":"s"}"#, br#"{"type":"hello","token":"a.b","reliable":true,"screenId":"tv-1"}"#, br#"{"type":"link","to":"p","data":"\ud800"}"#];
        crate::fuzz::run(seeds, |bytes| {
            let sender = crate::ids::PlayerId::host();
            if let Ok(ClientFrame::Input { input, .. }) =
                ClientFrame::parse(&String::from_utf8_lossy(bytes))
            {
                // A second `from`, or a broken frame, would be a forgery.
                #[derive(Deserialize)]
                struct Stamped {
                    from: String,
                }
                assert_eq!(
                    serde_json::from_str::<Stamped>(&input.stamped(&sender).concat()).unwrap().from,
                    "host"
                );
            }
        });
    }
}
