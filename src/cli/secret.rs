//! `castbroker secret`

use std::time::Duration;

use clap::Subcommand;

use crate::auth::secrets;
use crate::config::Storage;
use crate::store;

const LONGEST_GRACE: Duration = Duration::from_secs(365 * 24 * 3600);

#[derive(Subcommand)]
pub enum Command {
    /// Replaces the secret that signs tokens. Running brokers follow within 5 s
    Rotate {
        /// How long the older tokens go on working. After a leak, give 0s
        #[arg(long, value_name = "DURATION", default_value = "24h", value_parser = humantime::parse_duration)]
        grace: Duration,
        #[command(flatten)]
        storage: Storage,
    },
}

impl Command {
    pub async fn run(self) -> anyhow::Result<()> {
        let Self::Rotate { grace, storage } = self;
        anyhow::ensure!(grace <= LONGEST_GRACE, "--grace is at most 365 days");
        secrets::rotate(&store::open_existing(&storage).await?, grace).await?;
        match grace.is_zero() {
            true => println!("The signing secret is new. Every older token is refused."),
            false => println!(
                "The signing secret is new. Older tokens work for {} more.",
                humantime::format_duration(grace)
            ),
        }
        Ok(())
    }
}
