//! `castbroker games`

use anyhow::ensure;
use clap::{Args, Subcommand};

use super::table::print_table;
use crate::config::Storage;
use crate::games::{Environment, Game, Limits, Listing, Origin, Review};
use crate::store::{self, Db};
use crate::validate::check_text;
use crate::{portal, stream};

#[derive(Subcommand)]
pub enum Command {
    /// Lists the games, with their origins and limits
    List(Storage),
    /// Shows what each game's streams have used, month by month
    Usage(Storage),
    /// Changes a game. A running broker follows at once
    Edit {
        /// The game's id
        #[arg(long, value_name = "ID")]
        game: String,
        /// Lets the game use pages on this origin
        #[arg(long, value_name = "URL")]
        add_origin: Vec<Origin>,
        /// Stops the game from using pages on this origin
        #[arg(long, value_name = "URL")]
        remove_origin: Vec<Origin>,
        /// What users see the game called
        #[arg(long, value_name = "NAME")]
        name: Option<String>,
        /// Whether a user's own token may create the game's streams
        #[arg(long, value_name = "BOOL")]
        user_streams: Option<bool>,
        #[command(flatten)]
        limits: Limits,
        #[command(flatten)]
        storage: Storage,
    },
    /// Certifies a game that was submitted in the portal, which unlocks its live keys
    Approve(Verdict),
    /// Sends a game back to its developer. Its keys go on working until they are revoked
    Reject(Verdict),
    /// Deletes a game with its keys, sessions, streams, links, webhooks and figures
    Delete {
        /// The game's id
        #[arg(long, value_name = "ID")]
        game: String,
        /// Confirms it. It cannot be undone
        #[arg(long)]
        yes: bool,
        #[command(flatten)]
        storage: Storage,
    },
}

#[derive(Args)]
pub struct Verdict {
    /// The game's id
    #[arg(long, value_name = "ID")]
    game: String,
    /// What to tell the developer
    #[arg(long, value_name = "TEXT")]
    note: Option<String>,
    /// The revision that you looked at. If the game has changed since, nothing is done
    #[arg(long, value_name = "N")]
    revision: Option<i64>,
    #[command(flatten)]
    storage: Storage,
}

impl Verdict {
    async fn pass(self, review: Review) -> anyhow::Result<()> {
        let db = store::open_existing(&self.storage).await?;
        Listing::advance(&db, &self.game, review, self.note.as_deref(), self.revision).await?;
        print_games(&db, &[self.game]).await
    }
}

impl Command {
    pub async fn run(self) -> anyhow::Result<()> {
        match self {
            Self::List(storage) => {
                let db = store::open_existing(&storage).await?;
                print_games(&db, &Game::ids(&db).await?).await
            }
            Self::Usage(storage) => {
                let db = store::open_existing(&storage).await?;
                let rows = stream::usage_by_month(&db).await?.into_iter().map(|row| {
                    let minutes = |ms: i64| format!("{:.1}", ms as f64 / 60_000.0);
                    [
                        row.month,
                        row.tenant.game_id,
                        row.tenant.environment.as_str().into(),
                        minutes(row.usage.render_ms),
                        minutes(row.usage.cpu_ms),
                        format!("{:.1}", row.usage.bytes as f64 / 1e6),
                    ]
                });
                print_table(
                    ["MONTH", "GAME", "ENV", "MINUTES", "CPU MINUTES", "MB SENT"],
                    rows.collect(),
                );
                Ok(())
            }
            Self::Approve(verdict) => verdict.pass(Review::Approved).await,
            Self::Reject(verdict) => verdict.pass(Review::Rejected).await,
            Self::Delete { game: id, yes, storage } => {
                let db = store::open_existing(&storage).await?;
                let game = load(&db, &id).await?;
                ensure!(yes, "deleting {id} cannot be undone; pass --yes to go on");
                game.delete(&db).await?;
                println!("Deleted {id}.");
                Ok(())
            }
            Self::Edit {
                game: id,
                add_origin,
                remove_origin,
                name,
                user_streams,
                limits,
                storage,
            } => {
                let db = store::open_existing(&storage).await?;
                let game = load(&db, &id).await?;
                for origin in &remove_origin {
                    ensure!(game.origins.contains(origin), "{origin} is not an origin of {id}");
                }
                for origin in &remove_origin {
                    game.remove_origin(&db, origin).await?;
                }
                if let Some(name) = name {
                    check_text("--name", &name, Game::MAX_NAME_BYTES)?;
                    portal::rename(&db, &game, &name).await?;
                }
                if let Some(is_allowed) = user_streams {
                    game.set_user_streams(&db, is_allowed).await?;
                }
                Game::register(&db, &id, &add_origin).await?;
                game.set_limits(&db, &limits).await?;
                print_games(&db, &[id]).await
            }
        }
    }
}

async fn load(db: &Db, id: &str) -> anyhow::Result<Game> {
    let exists = Game::ids(db).await?.iter().any(|it| it == id);
    ensure!(exists, "there is no game {id:?}; `castbroker games list` names them");
    Ok(Game::load(db, id).await?)
}

async fn print_games(db: &Db, ids: &[String]) -> anyhow::Result<()> {
    let mut rows = Vec::new();
    for id in ids {
        let game = Game::load(db, id).await?;
        let budget = game.monthly_stream_minutes(Environment::Live);
        rows.push([
            id.clone(),
            game.max_sessions(Environment::Live).to_string(),
            game.max_streams(Environment::Live).to_string(),
            budget.map_or("no limit".into(), |minutes| minutes.to_string()),
            if game.has_user_streams() { "yes" } else { "no" }.into(),
            Listing::load(db, id).await?.map_or("none", |it| it.review.as_str()).into(),
            game.origins.iter().map(Origin::to_string).collect::<Vec<_>>().join(" "),
        ]);
    }
    print_table(
        ["GAME", "SESSIONS", "STREAMS", "MINUTES A MONTH", "USER STREAMS", "REVIEW", "ORIGINS"],
        rows,
    );
    Ok(())
}
