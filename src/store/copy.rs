//! Whole copies of a SQLite database: into a file, or into PostgreSQL.

use std::path::Path;

use anyhow::{Context, ensure};
use futures_util::TryStreamExt;
use sqlx::{AssertSqlSafe, Row};

use super::open::create_private;
use super::{Db, DbRow, Transaction, schema};

const ROWS_AN_INSERT: usize = 500;

/// One moment's copy, made while others write.
pub async fn back_up(db: &Db, to: &Path) -> anyhow::Result<()> {
    let name = to.to_str().context("the file's name is not UTF-8")?;
    create_private(to).with_context(|| format!("cannot create {name}"))?;
    let copied = sqlx::query("VACUUM INTO $1").bind(name).execute(db).await;
    if copied.is_err() {
        let _ = std::fs::remove_file(to);
    }
    copied?;
    Ok(std::fs::File::open(to)?.sync_all()?)
}

/// Copies all or nothing, and returns how many rows that was.
pub async fn copy(sqlite: &Db, postgres: &Db) -> anyhow::Result<usize> {
    let (mut reading, mut writing) = (sqlite.begin().await?, postgres.begin().await?);
    let mut count = 0;
    for table in schema::tables() {
        let any_row = sqlx::query(AssertSqlSafe(format!("SELECT 1 FROM {table} LIMIT 1")));
        ensure!(
            any_row.fetch_optional(&mut *writing).await?.is_none(),
            "--database-url already has rows in {table}; use a new database, before any broker starts on it"
        );
        let columns = sqlx::query_as("SELECT name, type FROM pragma_table_info($1)");
        let columns: Vec<(String, String)> = columns.bind(table).fetch_all(&mut *reading).await?;
        let select = sqlx::query(AssertSqlSafe(format!("SELECT * FROM {table}")));
        let mut batches = select.fetch(&mut *reading).try_chunks(ROWS_AN_INSERT);
        while let Some(rows) = batches.try_next().await.map_err(|cut_short| cut_short.1)? {
            insert(&mut writing, table, &columns, &rows)
                .await
                .with_context(|| format!("cannot copy {table}"))?;
            count += rows.len();
        }
    }
    writing.commit().await?;
    Ok(count)
}

async fn insert(
    writing: &mut Transaction,
    table: &str,
    columns: &[(String, String)],
    rows: &[DbRow],
) -> sqlx::Result<()> {
    let places: Vec<_> =
        (1..=rows.len() * columns.len()).map(|number| format!("${number}")).collect();
    let tuples: Vec<_> =
        places.chunks(columns.len()).map(|row| format!("({})", row.join(", "))).collect();
    let names = columns.iter().map(|(name, _)| name.as_str()).collect::<Vec<_>>().join(", ");
    let sql = format!("INSERT INTO {table} ({names}) VALUES {}", tuples.join(", "));
    let mut insert = sqlx::query(AssertSqlSafe(sql));
    for row in rows {
        for (name, kind) in columns {
            insert = match kind.as_str() {
                "BIGINT" => insert.bind(row.try_get::<Option<i64>, _>(name.as_str())?),
                _ => insert.bind(row.try_get::<Option<String>, _>(name.as_str())?),
            };
        }
    }
    insert.persistent(false).execute(&mut **writing).await.map(drop)
}
