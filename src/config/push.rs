//! The settings of the push providers. None has a default host, so each is off until it is named.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::values::{Secret, duration};
use crate::http::BaseUrl;

#[derive(Args, Debug)]
pub struct Push {
    /// Apple's push service, for production or for development
    #[arg(long, value_name = "URL")]
    #[arg(requires_all = ["apns_key", "apns_key_id", "apns_team_id", "apns_topic"])]
    pub apns_url: Option<BaseUrl>,

    /// The .p8 signing key from Apple
    #[arg(long, value_name = "FILE", requires = "apns_url")]
    pub apns_key: Option<PathBuf>,

    /// That key's id
    #[arg(long, value_name = "ID", requires = "apns_url")]
    pub apns_key_id: Option<String>,

    /// The id of the team that owns the key
    #[arg(long, value_name = "ID", requires = "apns_url")]
    pub apns_team_id: Option<String>,

    /// The app's bundle id
    #[arg(long, value_name = "ID", requires = "apns_url")]
    pub apns_topic: Option<String>,

    /// How long a notification waits after APNs answers 5xx. The default is what Apple asks for
    #[arg(long, value_name = "TIME", default_value = "15m", value_parser = duration)]
    pub apns_retry_delay: Duration,

    /// Firebase Cloud Messaging's service
    #[arg(long, value_name = "URL", requires = "fcm_credentials")]
    pub fcm_url: Option<BaseUrl>,

    /// The JSON key of a Firebase service account
    #[arg(long, value_name = "FILE", requires = "fcm_url")]
    pub fcm_credentials: Option<PathBuf>,

    /// Expo's push service
    #[arg(long, value_name = "URL")]
    pub expo_url: Option<BaseUrl>,

    /// The access token, if the Expo project requires one
    #[arg(long, value_name = "TOKEN", requires = "expo_url")]
    pub expo_token: Option<Secret>,

    /// How long after a send Expo's receipt is read
    #[arg(long, value_name = "TIME", default_value = "15m", value_parser = duration)]
    pub expo_receipt_delay: Duration,

    /// How long a notification is retried, and kept by providers for a device that is off
    #[arg(long, value_name = "TIME", default_value = "24h", value_parser = duration)]
    pub push_lifetime: Duration,
}
