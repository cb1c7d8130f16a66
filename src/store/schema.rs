//! The tables, and the migrations that make them.

use sqlx::SqlSafeStr;
use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};

use super::db::Db;

/// Append only: the checksum of each one that has run is stored, and checked at start-up.
const MIGRATIONS: &[(&str, &str)] = &[
    ("games", include_str!("migrations/1_games.sql")),
    ("cast", include_str!("migrations/2_cast.sql")),
    ("streams", include_str!("migrations/3_streams.sql")),
    ("rooms", include_str!("migrations/4_rooms.sql")),
    ("accounts", include_str!("migrations/5_accounts.sql")),
    ("push", include_str!("migrations/6_push.sql")),
    ("portal", include_str!("migrations/7_portal.sql")),
    ("cluster", include_str!("migrations/8_cluster.sql")),
    ("webhooks", include_str!("migrations/9_webhooks.sql")),
    ("recovery", include_str!("migrations/10_recovery.sql")),
];

pub async fn migrate(db: &Db) -> anyhow::Result<()> {
    let migrations = (1..).zip(MIGRATIONS).map(|(version, &(name, sql))| {
        Migration::new(version, name.into(), MigrationType::Simple, sql.into_sql_str(), false)
    });
    match Migrator::with_migrations(migrations.collect()).run(&db.writers).await {
        Err(MigrateError::VersionMissing(_)) => {
            anyhow::bail!("a newer castbroker wrote this database; upgrade to open it")
        }
        other => Ok(other?),
    }
}

/// In the order of their making, so each comes after those that it refers to.
pub fn tables() -> impl Iterator<Item = &'static str> {
    let lines = MIGRATIONS.iter().flat_map(|(_, sql)| sql.lines());
    lines.filter_map(|line| line.strip_prefix("CREATE TABLE ")?.split(' ').next())
}
