//! Opens the database, creating and migrating it as needed.

use std::fs::{DirBuilder, File};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::Path;
use std::time::Duration;

use anyhow::{Context, ensure};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rustix::fs::{FlockOperation, flock};
use sqlx::any::{AnyPoolOptions, install_default_drivers};
use sqlx::{AnyConnection, Connection, Executor, Row};

use super::db::{Db, Engine};
use super::schema;
use crate::config::Storage;

const FILE_NAME: &str = "castbroker.db";
/// For reads, and as many again for writes.
const POSTGRES_CONNECTIONS: u32 = 8;
const SQLITE_READERS: u32 = 4;
/// How long a request waits for PostgreSQL before it is answered 503.
const POSTGRES_PATIENCE: Duration = Duration::from_secs(3);

pub async fn open(storage: &Storage) -> anyhow::Result<Db> {
    match &storage.database_url {
        Some(url) => open_postgres(url.expose()).await.context("cannot use --database-url"),
        None => open_folder(&storage.data_dir).await,
    }
}

/// For commands that only read or change, where a new database would hide a wrong path.
pub async fn open_existing(storage: &Storage) -> anyhow::Result<Db> {
    let folder = storage.data_dir.display();
    let exists = storage.database_url.is_some() || storage.data_dir.join(FILE_NAME).exists();
    ensure!(exists, "{folder} holds no castbroker database; check --data-dir");
    open(storage).await
}

async fn open_folder(data_dir: &Path) -> anyhow::Result<Db> {
    open_sqlite(data_dir).await.with_context(|| {
        let folder = data_dir.display();
        format!("cannot use the data directory {folder}; choose another with --data-dir")
    })
}

/// Warns of a second broker on this PostgreSQL that is not in its cluster, for as long as the result is kept.
pub async fn announce_use(db: &Db, is_clustered: bool) -> sqlx::Result<AnyConnection> {
    let lock = match is_clustered {
        true => "SELECT CAST(pg_try_advisory_lock_shared(hashtext('castbroker')) AS INT)",
        false => "SELECT CAST(pg_try_advisory_lock(hashtext('castbroker')) AS INT)",
    };
    let mut connection = db.connect().await?;
    // Not a refusal, as a machine that has lost power holds its lock for hours.
    if sqlx::query_scalar::<_, i32>(lock).fetch_one(&mut connection).await? == 0 {
        tracing::warn!(
            "ANOTHER BROKER USES THIS DATABASE, and rooms will be split unless both have --nats-url"
        );
    }
    Ok(connection)
}

async fn open_postgres(url: &str) -> anyhow::Result<Db> {
    install_default_drivers();
    let is_postgres =
        url::Url::parse(url).is_ok_and(|it| matches!(it.scheme(), "postgres" | "postgresql"));
    ensure!(is_postgres, "expected a URL such as postgres://user:password@host/castbroker");
    // A pool would retry, and then say only that it had timed out.
    let first = tokio::time::timeout(POSTGRES_PATIENCE * 3, keeps_sessions(url)).await;
    ensure!(
        first.context("PostgreSQL does not answer")??,
        "it leads to a pooler that shares connections between clients, as PgBouncer does in \
         transaction mode; connect to PostgreSQL itself, or set pool_mode = session"
    );
    let pool = AnyPoolOptions::new()
        .max_connections(POSTGRES_CONNECTIONS)
        .acquire_timeout(POSTGRES_PATIENCE)
        // A node that freezes in a transaction must not keep its rows locked against the others.
        .after_connect(|connection, _| {
            let set = "SET idle_in_transaction_session_timeout = '10s'";
            Box::pin(async move { connection.execute(set).await.map(drop) })
        })
        // In place of a ping. After a failover, a new connection finds the new primary.
        .test_before_acquire(false)
        .before_acquire(|connection, _| {
            Box::pin(async move {
                let row = connection.fetch_one("SHOW transaction_read_only").await?;
                Ok(row.try_get::<String, _>(0)? == "off")
            })
        });
    let (writers, readers) = (pool.clone().connect_lazy(url)?, pool.connect_lazy(url)?);
    let db = Db { engine: Engine::Postgres, writers, readers };
    schema::migrate(&db).await.map(|()| db)
}

/// Whether each connection keeps one server process to itself, as locks and prepared statements need.
async fn keeps_sessions(url: &str) -> sqlx::Result<bool> {
    let mut connections = [AnyConnection::connect(url).await?, AnyConnection::connect(url).await?];
    let mut processes: Vec<i32> = Vec::new();
    for index in [0, 1, 0, 0] {
        processes.push(connections[index].fetch_one("SELECT pg_backend_pid()").await?.try_get(0)?);
    }
    for connection in connections {
        connection.close().await?;
    }
    let others = processes.remove(1);
    Ok(processes.iter().all(|it| *it == processes[0] && *it != others))
}

async fn open_sqlite(data_dir: &Path) -> anyhow::Result<Db> {
    install_default_drivers();
    // The database holds the signing secret, so the folder is for its owner alone.
    DirBuilder::new().recursive(true).mode(0o700).create(data_dir)?;

    // SQLite has no migration lock, and `keys create` may start at the same moment as the server.
    let setting_up = File::open(data_dir)?;
    flock(&setting_up, FlockOperation::LockExclusive)?;

    let file = data_dir.join(FILE_NAME);
    if !file.exists() {
        create_private(&file)?;
    }
    let url = format!("sqlite:{}", percent_encode(file.as_os_str().as_bytes(), NON_ALPHANUMERIC));
    let pragmas =
        "PRAGMA busy_timeout = 10000; PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL";
    let pool = AnyPoolOptions::new().test_before_acquire(false);
    let pool = pool.after_connect(move |connection, _| {
        Box::pin(async move { connection.execute(pragmas).await.map(drop) })
    });
    // A pool hides the cause, if the file is no database.
    AnyConnection::connect(&url).await?.execute(pragmas).await?;
    let db = Db {
        engine: Engine::Sqlite,
        // One connection: writers then queue fairly here, rather than sleep in SQLite's busy loop.
        writers: pool.clone().max_connections(1).connect(&url).await?,
        readers: pool.max_connections(SQLITE_READERS).connect_lazy(&url)?,
    };
    schema::migrate(&db).await.map(|()| db)
}

pub(super) fn create_private(file: &Path) -> std::io::Result<()> {
    File::options().write(true).create_new(true).mode(0o600).open(file).map(drop)
}
