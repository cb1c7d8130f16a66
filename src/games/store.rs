//! A game's stored record.

use sqlx::AssertSqlSafe;
use url::Url;

use super::{Environment, Error, Origin};
use crate::clock::Timestamp;
use crate::store::{Db, Transaction};
use crate::text;
use crate::validate::Invalid;

const MAX_URL_BYTES: usize = 4096;
/// The tables that hold a game's rows. Its keys go first, so that nothing new is made.
const UNBOUNDED_TABLES: [&str; 8] = [
    "api_keys",
    "cast_sessions",
    "streams",
    "notifications",
    "link_requests",
    "links",
    "devices",
    "tallies",
];
const SMALL_TABLES: [&str; 6] =
    ["game_origins", "monthly_usage", "listings", "live_counts", "webhooks", "web_codes"];

#[derive(Debug, sqlx::FromRow)]
pub struct Game {
    pub id: String,
    name: Option<String>,
    user_streams: i64,
    #[sqlx(skip)]
    pub origins: Vec<Origin>,
    #[sqlx(flatten)]
    limits: Limits,
}

/// The limits that the operator has set for a game's live environment.
#[derive(Debug, Default, clap::Args, sqlx::FromRow)]
pub struct Limits {
    /// The most cast sessions that the game may have at once
    #[arg(long, value_name = "N", value_parser = 0..=i64::from(u32::MAX))]
    max_sessions: Option<i64>,
    /// The most streams that the game may have at once
    #[arg(long, value_name = "N", value_parser = 0..=i64::from(u32::MAX))]
    max_streams: Option<i64>,
    /// The game's budget of renderer time for each calendar month (UTC)
    #[arg(long, value_name = "MINUTES", value_parser = 0..=i64::from(u32::MAX))]
    monthly_stream_minutes: Option<i64>,
}

impl Game {
    pub const MAX_NAME_BYTES: usize = 100;

    pub fn name(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.id)
    }

    pub fn has_user_streams(&self) -> bool {
        self.user_streams == 1
    }

    pub fn max_sessions(&self, environment: Environment) -> i64 {
        let live = self.limits.max_sessions.unwrap_or(20_000);
        match environment {
            Environment::Live => live,
            Environment::Test => live.min(20),
        }
    }

    pub fn max_streams(&self, environment: Environment) -> i64 {
        let live = self.limits.max_streams.unwrap_or(100);
        match environment {
            Environment::Live => live,
            Environment::Test => live.min(2),
        }
    }

    /// `None` if the game may stream without end.
    pub fn monthly_stream_minutes(&self, environment: Environment) -> Option<i64> {
        let live = self.limits.monthly_stream_minutes;
        match environment {
            Environment::Live => live,
            Environment::Test => Some(live.unwrap_or(i64::MAX).min(600)),
        }
    }

    /// Parses a request's `field` as a URL, which must be on one of this game's origins.
    pub fn own_url(&self, field: &'static str, text: &str) -> Result<Url, Error> {
        let url = Url::parse(text).ok().filter(|url| url.as_str().len() <= MAX_URL_BYTES);
        let (origin, url) = url.and_then(|url| Some((Origin::of(&url)?, url))).ok_or_else(|| {
            Invalid::Value(format!(
                "{field} must be a full http or https URL of at most {MAX_URL_BYTES} bytes, not {:?}",
                text::excerpt(text)
            ))
        })?;
        if !self.origins.contains(&origin) {
            return Err(Error::ForeignOrigin { field, origin, game: self.id.clone() });
        }
        Ok(url)
    }

    /// Creates the game if it is new, and adds the origins to it.
    pub async fn register(db: &Db, id: &str, origins: &[Origin]) -> Result<(), Error> {
        sqlx::query("INSERT INTO games (id, created_at) VALUES ($1, $2) ON CONFLICT DO NOTHING")
            .bind(id)
            .bind(Timestamp::now())
            .execute(db)
            .await?;
        for origin in origins {
            let insert = "INSERT INTO game_origins (game_id, origin, user_streams)
                 SELECT id, $2, user_streams FROM games WHERE id = $1
                          ON CONFLICT (game_id, origin) DO NOTHING";
            sqlx::query(insert).bind(id).bind(origin).execute(db).await.map_err(explain_clash)?;
        }
        Ok(())
    }

    pub async fn existed_at(db: &Db, id: &str, time: Timestamp) -> sqlx::Result<bool> {
        let select = sqlx::query("SELECT id FROM games WHERE id = $1 AND created_at <= $2");
        Ok(select.bind(id).bind(time).fetch_optional(db).await?.is_some())
    }

    pub async fn ids(db: &Db) -> sqlx::Result<Vec<String>> {
        let select = "SELECT id FROM games ORDER BY id";
        sqlx::query_scalar(select).fetch_all(db).await
    }

    pub async fn load(db: &Db, id: &str) -> sqlx::Result<Self> {
        let select = "SELECT * FROM games WHERE id = $1";
        let game = sqlx::query_as(select).bind(id).fetch_one(db).await?;
        let select = "SELECT origin FROM game_origins WHERE game_id = $1 ORDER BY origin";
        let origins = sqlx::query_scalar(select).bind(id).fetch_all(db).await?;
        Ok(Self { origins, ..game })
    }

    pub async fn remove_origin(&self, db: &Db, origin: &Origin) -> sqlx::Result<()> {
        sqlx::query("DELETE FROM game_origins WHERE game_id = $1 AND origin = $2")
            .bind(&self.id)
            .bind(origin)
            .execute(db)
            .await
            .map(drop)
    }

    /// The game whose streams a user's own token may create on this origin.
    pub async fn for_users(db: &Db, origin: &Origin) -> sqlx::Result<Option<String>> {
        let select = "SELECT game_id FROM game_origins WHERE origin = $1 AND user_streams = 1";
        sqlx::query_scalar(select).bind(origin).fetch_optional(db).await
    }

    pub async fn set_user_streams(&self, db: &Db, is_allowed: bool) -> Result<(), Error> {
        let mut transaction = db.begin().await?;
        for update in [
            "UPDATE games SET user_streams = $2 WHERE id = $1",
            "UPDATE game_origins SET user_streams = $2 WHERE game_id = $1",
        ] {
            let update = sqlx::query(update).bind(&self.id).bind(i64::from(is_allowed));
            update.execute(&mut *transaction).await.map_err(explain_clash)?;
        }
        Ok(transaction.commit().await?)
    }

    pub async fn rename(&self, transaction: &mut Transaction, name: &str) -> sqlx::Result<()> {
        let rename = sqlx::query("UPDATE games SET name = $2 WHERE id = $1");
        rename.bind(&self.id).bind(name).execute(&mut **transaction).await?;
        let revise = sqlx::query("UPDATE listings SET revision = revision + 1 WHERE game_id = $1");
        revise.bind(&self.id).execute(&mut **transaction).await.map(drop)
    }

    /// Deletes the game and all that is its own. Its rooms and streams end when they miss their rows.
    pub async fn delete(self, db: &Db) -> sqlx::Result<()> {
        // Batches keep other games' writes going. The transaction takes what came meanwhile.
        for table in UNBOUNDED_TABLES {
            db.purge(table, "game_id = $1", self.id.clone()).await?;
        }
        let mut transaction = db.begin().await?;
        let remember = "INSERT INTO deleted_listings (game_id, revision)
                        SELECT game_id, revision FROM listings WHERE game_id = $1 ON CONFLICT DO NOTHING";
        sqlx::query(remember).bind(&self.id).execute(&mut *transaction).await?;
        for table in UNBOUNDED_TABLES.iter().chain(&SMALL_TABLES) {
            let delete = AssertSqlSafe(format!("DELETE FROM {table} WHERE game_id = $1"));
            sqlx::query(delete).bind(&self.id).execute(&mut *transaction).await?;
        }
        sqlx::query("DELETE FROM games WHERE id = $1")
            .bind(&self.id)
            .execute(&mut *transaction)
            .await?;
        transaction.commit().await
    }

    /// Stores the limits that are given, and leaves the rest.
    pub async fn set_limits(&self, db: &Db, limits: &Limits) -> sqlx::Result<()> {
        sqlx::query(
            "UPDATE games SET max_sessions = COALESCE($2, max_sessions),
                              max_streams = COALESCE($3, max_streams),
                              monthly_stream_minutes = COALESCE($4, monthly_stream_minutes)
             WHERE id = $1",
        )
        .bind(&self.id)
        .bind(limits.max_sessions)
        .bind(limits.max_streams)
        .bind(limits.monthly_stream_minutes)
        .execute(db)
        .await
        .map(drop)
    }
}

fn explain_clash(error: sqlx::Error) -> Error {
    match error.as_database_error() {
        Some(error) if error.is_unique_violation() => Error::OriginTaken,
        _ => error.into(),
    }
}

pub(super) async fn is_any_games_origin(db: &Db, origin: &str) -> sqlx::Result<bool> {
    let select = "SELECT origin FROM game_origins WHERE origin = $1 LIMIT 1";
    Ok(sqlx::query(select).bind(origin).fetch_optional(db).await?.is_some())
}
