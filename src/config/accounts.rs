//! The settings of mail and the developer portal.

use std::str::FromStr;

use clap::Args;
use lettre::Address;
use lettre::message::Mailbox;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::values::Secret;

#[derive(Args, Debug)]
pub struct Accounts {
    /// The mail server: smtp:// is plain, and smtps:// is TLS [default: a folder in --data-dir]
    #[arg(long, value_name = "URL")]
    pub smtp_url: Option<Secret>,

    /// Whom mail is from [default: castbroker@ the host of --public-url]
    #[arg(long, value_name = "ADDRESS", value_parser = mailbox)]
    pub mail_from: Option<Mailbox>,

    /// The address of someone who reviews games in the portal, and sees them all
    #[arg(long = "operator", value_name = "EMAIL")]
    pub operators: Vec<Email>,

    /// Takes no new games through the portal
    #[arg(long)]
    pub close_signups: bool,
}

fn mailbox(text: &str) -> Result<Mailbox, &'static str> {
    text.parse()
        .or(Err("expected an address such as games@example.com or Games <games@example.com>"))
}

/// An address, in lower case and with no space around it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, sqlx::Type, JsonSchema)]
#[serde(try_from = "String")]
#[sqlx(transparent)]
pub struct Email(String);

impl Email {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl FromStr for Email {
    type Err = &'static str;

    fn from_str(typed: &str) -> Result<Self, Self::Err> {
        let address = typed.trim().to_lowercase();
        // Quotes and address literals are legal, but give one mailbox many spellings.
        let is_odd = |letter: char| letter.is_control() || "\"[]<>, ".contains(letter);
        let is_plain = address.len() <= 254 && !address.contains(is_odd);
        (is_plain && address.parse::<Address>().is_ok())
            .then_some(Self(address))
            .ok_or("expected an email address such as name@example.com")
    }
}

impl TryFrom<String> for Email {
    type Error = &'static str;

    fn try_from(typed: String) -> Result<Self, Self::Error> {
        typed.parse()
    }
}
