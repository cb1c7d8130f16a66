//! The services that carry notifications to devices.

mod apns;
mod attempt;
mod expo;
mod fcm;
mod web;

use std::collections::HashMap;

use futures_util::future::join_all;

pub use attempt::{Envelope, Outcome};
pub use web::Subscription;

use super::content::Message;
use super::deliveries::Failure;
use super::platform::Provider;
use crate::config::Settings;
use crate::store::Db;
use crate::validate::Invalid;

pub fn check_size(provider: Provider, message: &Message) -> Result<(), Invalid> {
    let (payload, limit, whose) = match provider {
        Provider::Apns => (apns::payload(message), 4096, ""),
        Provider::Fcm => (fcm::payload(message), 4096, " for FCM"),
        Provider::Expo => (expo::payload(message), 4096, " for Expo"),
        Provider::Web => (web::payload(message), 3993, " for Web Push"),
    };
    match payload.to_string().len() {
        size if size > limit => Err(Invalid::TooLarge(format!(
            "notification is {size} bytes as it is sent, and the limit{whose} is {limit}; shorten it"
        ))),
        _ => Ok(()),
    }
}

pub struct Providers {
    apns: Option<apns::Apns>,
    fcm: Option<fcm::Fcm>,
    expo: Option<expo::Expo>,
    pub web: web::WebPush,
}

impl Providers {
    pub async fn new(db: &Db, settings: &Settings) -> anyhow::Result<Self> {
        Ok(Self {
            apns: apns::Apns::new(db, &settings.push)?,
            fcm: fcm::Fcm::new(&settings.push)?,
            expo: expo::Expo::new(&settings.push),
            web: web::WebPush::new(db, settings).await?,
        })
    }

    /// An outcome for each envelope, in order.
    pub async fn send(&self, provider: Provider, envelopes: &[Envelope]) -> Vec<Outcome> {
        let each = envelopes.iter();
        let outcomes = match (provider, &self.apns, &self.fcm, &self.expo) {
            (Provider::Apns, Some(apns), _, _) => join_all(each.map(|it| apns.send(it))).await,
            (Provider::Fcm, _, Some(fcm), _) => join_all(each.map(|it| fcm.send(it))).await,
            (Provider::Expo, _, _, Some(expo)) => return expo.send(envelopes).await,
            (Provider::Web, ..) => join_all(each.map(|it| self.web.send(it))).await,
            _ => {
                let flag = provider.lane().name;
                let cause = format!("this device needs {flag}, and the broker has no --{flag}-url");
                return vec![
                    Outcome::Refused(Failure::new("provider_not_configured", cause));
                    envelopes.len()
                ];
            }
        };
        outcomes.into_iter().map(|outcome| outcome.err().unwrap_or(Outcome::ACCEPTED)).collect()
    }

    /// Those of Expo's receipts that are ready, by ticket.
    pub async fn receipts(&self, tickets: Vec<String>) -> HashMap<String, Outcome> {
        match &self.expo {
            Some(expo) if !tickets.is_empty() => expo.receipts(&tickets).await,
            _ => HashMap::new(),
        }
    }
}
