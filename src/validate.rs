//! Reads and checks what a client sent. Each refusal names the field.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use crate::text;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub enum Invalid {
    #[error("{0} is required; add it to the body")]
    Missing(String),
    #[error("{0}")]
    Value(String),
    #[error("{0}")]
    TooLarge(String),
}

impl Invalid {
    pub fn value(message: impl Into<String>) -> Self {
        Self::Value(message.into())
    }
}

pub fn require(holds: bool, message: impl FnOnce() -> String) -> Result<(), Invalid> {
    if holds { Ok(()) } else { Err(Invalid::Value(message())) }
}

/// Reads a JSON object. The error names the field that is wrong.
pub fn parse_json<T: DeserializeOwned>(json: &str) -> Result<T, Invalid> {
    let not_json = |error| {
        Invalid::value(format!("the body is not valid JSON: {}", text::json_fault(json, &error)))
    };
    let whole: &RawValue = serde_json::from_str(json).map_err(not_json)?;
    // Serde would read an array into a struct's fields by position.
    if !whole.get().starts_with('{') {
        return Err(Invalid::value("the body must be a JSON object"));
    }
    serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(json)).map_err(explain)
}

fn explain(error: serde_path_to_error::Error<serde_json::Error>) -> Invalid {
    let path = error.path().to_string();
    let cause = error.inner().to_string();
    let cause = cause.rsplit_once(" at line ").map_or(&*cause, |cut| cut.0);
    let missing = match cause.strip_prefix("missing field `") {
        Some(field) if path == "." => Some(field.trim_end_matches('`').to_owned()),
        Some(field) => Some(format!("{path}.{}", field.trim_end_matches('`'))),
        None => cause.starts_with("invalid type: null").then(|| path.clone()),
    };
    match missing {
        Some(field) => Invalid::Missing(field),
        None => {
            let cause = text::excerpt(cause).replace("expected i64", "expected a whole number");
            let cause = cause.replace("expected f64", "expected a number");
            Invalid::value(format!("{path}: {cause}"))
        }
    }
}

/// Refuses a field whose JSON is longer than `max_bytes`.
pub fn check_size(field: &str, json: &RawValue, max_bytes: usize) -> Result<(), Invalid> {
    match json.get().len() {
        size if size > max_bytes => Err(Invalid::TooLarge(format!(
            "{field} is {size} bytes of JSON; the limit is {max_bytes}"
        ))),
        _ => Ok(()),
    }
}

/// Refuses a field that is empty, is longer than `max_bytes`, or is not one line of text.
pub fn check_text(field: &str, text: &str, max_bytes: usize) -> Result<(), Invalid> {
    if text.is_empty() {
        return Err(Invalid::Missing(field.into()));
    }
    if text.len() > max_bytes || text.contains(char::is_control) {
        let message = format!("{field} must be one line of at most {max_bytes} bytes");
        return Err(Invalid::value(message));
    }
    Ok(())
}
