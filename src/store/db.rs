//! The connections to the database. Reads have their own, so they go on while a write waits.

use std::time::{Duration, Instant};

use futures_util::future::BoxFuture;
use futures_util::stream::{self, BoxStream};
use futures_util::{FutureExt, StreamExt, TryFutureExt};
use sqlx::any::{AnyArguments, AnyQueryResult, AnyRow, AnyStatement, AnyTypeInfo};
use sqlx::{
    Any, AnyConnection, AnyPool, AssertSqlSafe, Connection, Either, Execute, Executor, SqlStr,
};

use crate::clock::Timestamp;

pub type DbRow = AnyRow;
pub type Transaction = sqlx::Transaction<'static, Any>;

/// How long one batch of a purge may keep other writes waiting.
const BATCH_TIME: Duration = Duration::from_millis(20);
const FIRST_BATCH_ROWS: u64 = 100;
const MAX_BATCH_ROWS: u64 = 10_000;

#[derive(Clone, Copy, Debug)]
pub(super) enum Engine {
    Sqlite,
    Postgres,
}

#[derive(Clone, Debug)]
pub struct Db {
    pub(super) engine: Engine,
    pub(super) writers: AnyPool,
    pub(super) readers: AnyPool,
}

impl Db {
    pub async fn begin(&self) -> sqlx::Result<Transaction> {
        self.writers.begin().await
    }

    /// A connection outside the pools, for what must not wait its turn or must outlast a request.
    pub async fn connect(&self) -> sqlx::Result<AnyConnection> {
        AnyConnection::connect_with(&*self.writers.connect_options()).await
    }

    pub async fn close(&self) {
        self.readers.close().await;
        self.writers.close().await;
    }

    /// Fails if the disk is full, or the database is read-only.
    pub async fn prove_write(&self) -> sqlx::Result<()> {
        let upsert = "INSERT INTO write_checks (id, checked_at) VALUES (1, $1)
                      ON CONFLICT (id) DO UPDATE SET checked_at = $1";
        sqlx::query(upsert).bind(Timestamp::now()).execute(self).await.map(drop)
    }

    /// Deletes the rows that meet `condition`, in batches between which other writes get their turn.
    pub async fn purge<Value>(
        &self,
        table: &'static str,
        condition: &'static str,
        value: Value,
    ) -> sqlx::Result<()>
    where
        Value: Clone + Send + sqlx::Type<Any> + for<'q> sqlx::Encode<'q, Any>,
    {
        let some = format!("FROM {table} WHERE {condition} LIMIT $2");
        let sql = match self.engine {
            Engine::Sqlite => format!("DELETE FROM {table} WHERE rowid IN (SELECT rowid {some})"),
            Engine::Postgres => {
                format!("DELETE FROM {table} WHERE ctid = ANY (ARRAY (SELECT ctid {some}))")
            }
        };
        let mut rows = FIRST_BATCH_ROWS;
        loop {
            let delete = sqlx::query(AssertSqlSafe(sql.as_str())).bind(value.clone());
            let began = Instant::now();
            if delete.bind(rows as i64).execute(self).await?.rows_affected() < rows {
                return Ok(());
            }
            let took = began.elapsed();
            rows = if took > BATCH_TIME { rows / 2 } else { rows + rows / 4 };
            rows = rows.clamp(FIRST_BATCH_ROWS / 4, MAX_BATCH_ROWS);
            tokio::time::sleep(took.min(BATCH_TIME)).await;
        }
    }
}

type Statement = (SqlStr, Option<AnyArguments>);

/// Also says whether it only reads.
fn take_apart<'q>(mut query: impl Execute<'q, Any>) -> sqlx::Result<(Statement, bool)> {
    let arguments = query.take_arguments().map_err(sqlx::Error::Encode)?;
    let sql = query.sql();
    let only_reads = sql.as_str().trim_start().starts_with("SELECT");
    Ok(((sql, arguments), only_reads))
}

impl<'c> Executor<'c> for &Db {
    type Database = Any;

    fn fetch_many<'e, 'q: 'e, E: 'q + Execute<'q, Any>>(
        self,
        query: E,
    ) -> BoxStream<'e, sqlx::Result<Either<AnyQueryResult, AnyRow>>>
    where
        'c: 'e,
    {
        match take_apart(query) {
            Ok((statement, true)) => self.readers.fetch_many(statement),
            Ok((statement, false)) => self.writers.fetch_many(statement),
            Err(error) => stream::iter([Err(error)]).boxed(),
        }
    }

    fn fetch_optional<'e, 'q: 'e, E: 'q + Execute<'q, Any>>(
        self,
        query: E,
    ) -> BoxFuture<'e, sqlx::Result<Option<AnyRow>>>
    where
        'c: 'e,
    {
        match take_apart(query) {
            Ok((statement, true)) => self.readers.fetch_optional(statement),
            // A write returns its rows before it commits, and the commit may yet fail.
            Ok((statement, false)) => {
                self.writers.fetch_all(statement).map_ok(|rows| rows.into_iter().next()).boxed()
            }
            Err(error) => std::future::ready(Err(error)).boxed(),
        }
    }

    fn prepare_with<'e>(
        self,
        sql: SqlStr,
        parameters: &'e [AnyTypeInfo],
    ) -> BoxFuture<'e, sqlx::Result<AnyStatement>>
    where
        'c: 'e,
    {
        self.writers.prepare_with(sql, parameters)
    }
}
