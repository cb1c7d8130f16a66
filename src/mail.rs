//! Plain-text mail: by SMTP, or into a folder where there is no server.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, anyhow};
use lettre::message::Mailbox;
use lettre::message::header::ContentType;
use lettre::transport::smtp::extension::ClientId;
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use schemars::JsonSchema;
use serde::Serialize;

use crate::clock::Timestamp;
use crate::config::{Email, Settings};
use crate::random;

const SEND_TIMEOUT: Duration = Duration::from_secs(15);
const MAX_FILES: usize = 1000;

/// The cause has been logged.
#[derive(Debug, thiserror::Error)]
#[error("the mail could not be sent; check the address, or try again shortly")]
pub struct NotSent;

/// Where mail goes, so that no page says "sent" of mail that only reached a folder.
#[derive(Clone, Copy, Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Delivery {
    Mail,
    Folder,
}

enum Transport {
    Smtp(Box<AsyncSmtpTransport<Tokio1Executor>>),
    Folder(PathBuf),
}

pub struct Mailer {
    from: Mailbox,
    transport: Transport,
}

impl Mailer {
    pub fn new(settings: &Settings) -> anyhow::Result<Self> {
        let transport = match &settings.accounts.smtp_url {
            Some(url) => {
                // The library's own error may quote the URL, and so the password.
                let smtp =
                    AsyncSmtpTransport::<Tokio1Executor>::from_url(url.expose()).map_err(|_| {
                        anyhow!(
                            "--smtp-url must be like smtp://host:25 or smtps://user:password@host"
                        )
                    })?;
                Transport::Smtp(Box::new(smtp.hello_name(hello_name(settings)).build()))
            }
            None => {
                let folder = settings.storage.data_dir.join("mail");
                tracing::info!("with no --smtp-url, mail is written to {}", folder.display());
                Transport::Folder(folder)
            }
        };
        Ok(Self { from: settings.sender(), transport })
    }

    pub fn delivery(&self) -> Delivery {
        match self.transport {
            Transport::Smtp(_) => Delivery::Mail,
            Transport::Folder(_) => Delivery::Folder,
        }
    }

    pub async fn send(&self, to: &Email, subject: &str, text: String) -> Result<(), NotSent> {
        let sending = tokio::time::timeout(SEND_TIMEOUT, self.try_send(to, subject, text));
        sending.await.context("the mail server is too slow").flatten().map_err(|error| {
            tracing::error!("mail was not sent: {error:#}");
            NotSent
        })
    }

    async fn try_send(&self, to: &Email, subject: &str, text: String) -> anyhow::Result<()> {
        let id = format!("<{}@{}>", random::alphanumeric(24), self.from.email.domain());
        let message = Message::builder()
            .from(self.from.clone())
            .to(to.as_str().parse()?)
            .message_id(Some(id))
            .subject(subject)
            .header(ContentType::TEXT_PLAIN)
            .body(text)?;
        match &self.transport {
            Transport::Smtp(smtp) => drop(smtp.send(message).await?),
            Transport::Folder(folder) => {
                let (folder, bytes) = (folder.clone(), message.formatted());
                tokio::task::spawn_blocking(move || file(&folder, &bytes)).await??;
            }
        }
        Ok(())
    }
}

/// Google's relay, for one, refuses a greeting that is an address.
fn hello_name(settings: &Settings) -> ClientId {
    let own = settings.public_url.as_ref().map(|url| url.host());
    let sender = settings.sender().email.domain().to_owned();
    let is_name = |host: &String| matches!(url::Host::parse(host), Ok(url::Host::Domain(_)));
    let name = own.into_iter().chain([sender]).filter(is_name).find(|it| it != "localhost");
    ClientId::Domain(name.unwrap_or_else(|| "localhost".into()))
}

/// Names sort by time, and only the newest files are kept.
fn file(folder: &Path, message: &[u8]) -> std::io::Result<()> {
    use std::io::Write;
    std::fs::create_dir_all(folder)?;
    // A temporary file is for its owner alone, and is whole before it has its name.
    let mut draft = tempfile::NamedTempFile::new_in(folder)?;
    draft.write_all(message)?;
    let time = Timestamp::now().to_string().replace(':', "-");
    draft.persist(folder.join(format!("{time}-{}.eml", random::alphanumeric(4))))?;

    let paths = std::fs::read_dir(folder)?.flatten().map(|entry| entry.path());
    let mut mails: Vec<_> =
        paths.filter(|it| it.extension().is_some_and(|end| end == "eml")).collect();
    mails.sort();
    for old in mails.iter().rev().skip(MAX_FILES) {
        let _ = std::fs::remove_file(old);
    }
    Ok(())
}
