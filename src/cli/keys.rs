//! `castbroker keys`

use anyhow::Context;
use clap::Subcommand;

use super::table::print_table;
use crate::clock::Timestamp;
use crate::config::Storage;
use crate::games::{self, Environment, Game, Origin, Tenant, keys};
use crate::store;

#[derive(Subcommand)]
pub enum Command {
    /// Prints a new key, and creates its game if that is new
    Create {
        /// The game's id
        #[arg(long, value_name = "ID", value_parser = games::parse_id)]
        game: String,
        /// An origin that the game's pages are served from, such as https://example.com
        #[arg(long = "origin", value_name = "URL")]
        origins: Vec<Origin>,
        /// Test keys have small quotas, and see nothing that live keys made
        #[arg(long, value_enum, default_value = "live")]
        env: Environment,
        #[command(flatten)]
        storage: Storage,
    },
    /// Lists the keys by their ids. A key itself is not stored
    List {
        /// Lists only this game's
        #[arg(long, value_name = "ID")]
        game: Option<String>,
        #[command(flatten)]
        storage: Storage,
    },
    /// Stops a key from working, at once
    Revoke {
        /// The key, or its id from `keys list`
        key: String,
        #[command(flatten)]
        storage: Storage,
    },
}

impl Command {
    pub async fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Create { game, origins, env, storage } => {
                let db = store::open(&storage).await?;
                Game::register(&db, &game, &origins).await?;
                if Game::load(&db, &game).await?.origins.is_empty() {
                    eprintln!(
                        "note: {game} can show no page until it has an origin; add one with \
                         `castbroker games edit --game {game} --add-origin URL`"
                    );
                }
                let tenant = Tenant { game_id: game, environment: env };
                println!("{}", keys::create(&db, &tenant).await?);
            }
            Self::List { game, storage } => {
                let db = store::open_existing(&storage).await?;
                let keys = keys::list(&db, game.as_deref()).await?;
                let rows = keys.into_iter().map(|key| {
                    let word = if key.works() { "active until" } else { "revoked" };
                    let status =
                        key.revoked_at.map_or("active".into(), |at| format!("{word} {at}"));
                    let environment = key.tenant.environment.as_str().into();
                    [key.id, key.tenant.game_id, environment, key.created_at.to_string(), status]
                });
                print_table(["ID", "GAME", "ENV", "CREATED", "STATUS"], rows.collect());
            }
            Self::Revoke { key, storage } => {
                let db = store::open_existing(&storage).await?;
                let id = keys::revoke(&db, key.trim(), Timestamp::now()).await?;
                let id =
                    id.context("there is no such key; `castbroker keys list` shows their ids")?;
                println!("revoked {id}");
            }
        }
        Ok(())
    }
}
