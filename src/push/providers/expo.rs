//! Expo's push service. It answers 200 with a ticket for each message, and has receipts later.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use futures_util::future::join_all;
use serde_json::{Value, json};

use super::attempt::{Envelope, Outcome, describe};
use crate::config::{self, Secret};
use crate::http::{Answer, BaseUrl, Outbound, Refusal};
use crate::push::content::Message;
use crate::rate::{Bucket, Rate};

/// Expo allows 600 messages a second: here 500, and one request ahead of them.
const PACE: Rate = Rate::new(Duration::from_millis(2), 100);

pub struct Expo {
    sent: Mutex<Bucket>,
    url: BaseUrl,
    access_token: Option<Secret>,
    http: Outbound,
}

pub fn payload(message: &Message) -> Value {
    json!({ "title": message.content.title, "body": message.content.body, "data": message.data() })
}

impl Expo {
    pub fn new(settings: &config::Push) -> Option<Self> {
        let (url, access_token) = (settings.expo_url.clone()?, settings.expo_token.clone());
        Some(Self {
            sent: Mutex::new(Bucket::full(Instant::now())),
            url,
            access_token,
            http: Outbound::trusting(),
        })
    }

    pub async fn send(&self, envelopes: &[Envelope]) -> Vec<Outcome> {
        if envelopes.is_empty() {
            return Vec::new();
        }
        let projects = match self.send_together(envelopes.iter().collect()).await {
            Ok(outcomes) => return outcomes,
            Err(projects) => projects,
        };
        let project_of =
            |envelope: &Envelope| projects.iter().position(|it| it.contains(&envelope.token));
        let mut groups = HashMap::<_, Vec<_>>::new();
        envelopes
            .iter()
            .for_each(|envelope| groups.entry(project_of(envelope)).or_default().push(envelope));
        let sending = groups.into_iter().map(async |(project, group)| {
            (project, self.send_together(group).await.unwrap_or_default().into_iter())
        });
        let mut outcomes: HashMap<_, _> = join_all(sending).await.into_iter().collect();
        let mixed = || Outcome::Later("Expo takes one project at a time".into(), Duration::ZERO);
        let next = |envelope| {
            outcomes.get_mut(&project_of(envelope)).and_then(Iterator::next).unwrap_or_else(mixed)
        };
        envelopes.iter().map(next).collect()
    }

    /// One request may hold only one Expo project's tokens. The error is the tokens of each.
    async fn send_together(
        &self,
        envelopes: Vec<&Envelope>,
    ) -> Result<Vec<Outcome>, Vec<Vec<String>>> {
        let count = envelopes.len() as u32;
        let wait = self.sent.lock().unwrap_or_else(PoisonError::into_inner).charge(
            PACE,
            count,
            Instant::now(),
        );
        tokio::time::sleep(wait.unwrap_or_default()).await;
        let addressed = envelopes.iter().map(|Envelope { token, message }| {
            let mut body = payload(message);
            body["to"] = token.as_str().into();
            body["sound"] = "default".into();
            body["priority"] = "high".into();
            body["ttl"] = message.time_left().as_secs().into();
            body
        });
        let answer = match self.post("send", addressed.collect()).await {
            Ok(answer) => answer,
            Err(refusal) => return Ok(vec![refusal.into(); envelopes.len()]),
        };
        let reply = answer.json();
        let code = reply["errors"][0]["code"].as_str().unwrap_or_default();
        match reply["data"].as_array() {
            Some(tickets) if answer.status.is_success() && tickets.len() == envelopes.len() => {
                Ok(tickets.iter().map(|ticket| judge(&answer, ticket)).collect())
            }
            _ if code == "PUSH_TOO_MANY_EXPERIENCE_IDS" && envelopes.len() > 1 => {
                let projects = reply["errors"][0]["details"].as_object().into_iter().flatten();
                Err(projects
                    .filter_map(|(_, tokens)| serde_json::from_value(tokens.clone()).ok())
                    .collect())
            }
            _ => {
                let outcome =
                    Outcome::by_status(&answer, describe("Expo", &answer, code), Duration::ZERO);
                Ok(vec![outcome; envelopes.len()])
            }
        }
    }

    pub async fn receipts(&self, tickets: &[String]) -> HashMap<String, Outcome> {
        let Ok(answer) = self.post("getReceipts", json!({ "ids": tickets })).await else {
            return HashMap::new();
        };
        let reply = answer.json();
        let receipts = reply["data"].as_object().into_iter().flatten();
        receipts.map(|(ticket, receipt)| (ticket.clone(), judge(&answer, receipt))).collect()
    }

    async fn post(&self, route: &str, body: Value) -> Result<Answer, Refusal> {
        let mut request = self.http.post(&self.url.page(&format!("/--/api/v2/push/{route}")));
        if let Some(token) = &self.access_token {
            request = request.bearer_auth(token.expose());
        }
        self.http.send(request.header("accept", "application/json").json(&body)).await
    }
}

/// Tickets and receipts have one shape.
fn judge(answer: &Answer, ticket: &Value) -> Outcome {
    let code = ticket["details"]["error"].as_str().unwrap_or("error");
    let cause = describe("Expo", answer, code);
    match code {
        _ if ticket["status"] == "ok" => {
            Outcome::Accepted { receipt: ticket["id"].as_str().map(String::from) }
        }
        "DeviceNotRegistered" => Outcome::Gone(cause),
        "MessageRateExceeded" => Outcome::Later(cause, Duration::ZERO),
        _ => Outcome::refused(cause),
    }
}
