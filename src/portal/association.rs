//! The file by which a domain vouches for its game. Reading it lists all that is wrong with it.

use std::str::FromStr;

use axum::http::{StatusCode, header};
use serde_json::{Map, Value};

use crate::cast::tidy_name;
use crate::config::Email;
use crate::games::{self, Game};
use crate::http::Outbound;
use crate::text;

pub const PATH: &str = "/.well-known/opengame-association.json";
pub const MAX_BYTES: usize = 64 * 1024;
const FEATURES: [&str; 4] = ["authentication", "notifications", "chromecast", "streaming"];
/// `demo`, `play` and `dev` make their games under it.
const RESERVED_PREFIX: &str = "castbroker-";

#[derive(Debug, PartialEq)]
pub struct Association {
    pub app_id: String,
    pub name: String,
    pub version: String,
    pub contact: Email,
    pub features: Vec<String>,
}

pub type Problems = Vec<String>;

pub async fn fetch(http: &Outbound, url: &str, token: &str) -> Result<Association, Problems> {
    let fail = |problem: String| vec![problem];
    let request = http.get(url).header(header::CACHE_CONTROL, "no-cache");
    let answer = http
        .send(request)
        .await
        .map_err(|cause| fail(format!("{url} cannot be fetched: {cause}")))?;
    match (answer.status, answer.body) {
        (StatusCode::OK, Some(body)) => read(&body, token),
        (StatusCode::OK, None) => Err(fail(format!("the file is over {MAX_BYTES} bytes"))),
        (status, _) if status.is_redirection() => Err(fail(format!(
            "{url} redirects, which proves nothing of this domain; serve the file there, or submit \
             the domain that it leads to"
        ))),
        (status, _) => {
            Err(fail(format!("{url} answered {status}; serve the file at that address")))
        }
    }
}

fn read(bytes: &[u8], token: &str) -> Result<Association, Problems> {
    let mut file =
        Reader { fields: parse(bytes).map_err(|problem| vec![problem])?, problems: Vec::new() };
    let line =
        |text: &str| match text.len() <= Game::MAX_NAME_BYTES && !text.contains(char::is_control) {
            true => Ok(text.to_owned()),
            false => Err(format!("it must be one line of at most {} bytes", Game::MAX_NAME_BYTES)),
        };
    let exactly = |wanted: &str, text: &str| {
        (text == wanted).then_some(()).ok_or(format!("it must be {wanted:?}"))
    };
    let app_id =
        file.text("appId", |text| match text.to_lowercase().starts_with(RESERVED_PREFIX) {
            true => Err(format!("ids that start with {RESERVED_PREFIX} are the broker's own")),
            false if text.trim_matches('.').is_empty() => {
                Err("it needs a letter or a digit".into())
            }
            false => Ok(games::parse_id(text)?),
        });
    let name = file.text("name", |text| {
        tidy_name(&line(text)?).ok_or_else(|| "it must have something that can be seen".to_owned())
    });
    let version = file.text("version", line);
    let contact = file.text("contact", |text| Ok(Email::from_str(text)?));
    let features = file.features();
    file.text("apiVersion", |text| exactly("v1", text));
    file.text("verification", |text| exactly(token, text));
    match (app_id, name, version, contact) {
        (Some(app_id), Some(name), Some(version), Some(contact)) if file.problems.is_empty() => {
            Ok(Association { app_id, name, version, contact, features })
        }
        _ => Err(file.problems),
    }
}

fn parse(bytes: &[u8]) -> Result<Map<String, Value>, String> {
    let json = text::decode(bytes).ok_or("the file is not UTF-8 or UTF-16; save it as UTF-8")?;
    match serde_json::from_str(&json) {
        Ok(Value::Object(fields)) => Ok(fields),
        Ok(_) => Err("the file must hold a JSON object".into()),
        Err(_) if json.trim().is_empty() => Err("the file is empty".into()),
        Err(_) if json.trim_start().starts_with('<') => {
            Err("the server sent a web page, not the file; check that .well-known was published"
                .into())
        }
        Err(error) => {
            Err(format!("the file is not valid JSON: {}", text::json_fault(&json, &error)))
        }
    }
}

struct Reader {
    fields: Map<String, Value>,
    problems: Problems,
}

impl Reader {
    fn take(&mut self, name: &str) -> Option<Value> {
        let value = self.fields.remove(name).filter(|value| !value.is_null());
        if value.is_none() {
            let is_near = |key: &&String| {
                strsim::damerau_levenshtein(&key.to_lowercase(), &name.to_lowercase()) <= 2
            };
            self.problems.push(match self.fields.keys().find(is_near) {
                Some(misspelt) => format!("{name} is missing; the file has {misspelt:?}"),
                None => format!("{name} is missing"),
            });
        }
        value
    }

    fn text<T>(&mut self, name: &str, check: impl Fn(&str) -> Result<T, String>) -> Option<T> {
        let checked = match self.take(name)?.as_str().map(str::trim) {
            Some("") => Err(format!("{name} is empty")),
            Some(text) => {
                check(text).map_err(|why| format!("{name} is {:?}, but {why}", text::excerpt(text)))
            }
            None => Err(format!("{name} must be a string, in quotes")),
        };
        checked.map_err(|problem| self.problems.push(problem)).ok()
    }

    fn features(&mut self) -> Vec<String> {
        let Some(value) = self.take("features") else {
            return Vec::new();
        };
        let list = serde_json::from_value::<Vec<String>>(value).ok();
        let stranger = list.iter().flatten().find(|it| !FEATURES.contains(&it.as_str()));
        match (&list, stranger) {
            (None, _) => {
                self.problems.push(format!("features must be a list, of any of {FEATURES:?}"))
            }
            (_, Some(it)) => {
                let it = text::excerpt(it);
                self.problems.push(format!("features has {it:?}, which is none of {FEATURES:?}"));
            }
            _ => {}
        }
        let list = list.unwrap_or_default();
        FEATURES.into_iter().map(String::from).filter(|known| list.contains(known)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_can_be_seen_and_reorders_nothing() {
        let named = |name: &str| {
            let file = serde_json::json!({
                "appId": "a", "name": name, "version": "1", "contact": "a@b.test",
                "features": ["streaming"], "apiVersion": "v1", "verification": "t",
            });
            read(file.to_string().as_bytes(), "t").ok().map(|file| file.name)
        };
        assert_eq!(named("Quiz\u{202e} Night").as_deref(), Some("Quiz Night"));
        assert_eq!(named("\u{3164}"), None);
    }

    #[test]
    fn survives_any_bytes() {
        let seeds: &[&[u8]] = &[br#"{"appId":"a","name":"A","version":"1","contact":"a@b.test","features":["streaming"],"apiVersion":"v1","verification":"t"}"#, b"\xff\xfe{\0}\0"];
        crate::fuzz::run(seeds, |bytes| match read(bytes, "t") {
            Ok(file) => assert!(games::parse_id(&file.app_id).is_ok() && !file.name.contains('\n')),
            Err(problems) => assert!(!problems.is_empty()),
        });
    }
}
