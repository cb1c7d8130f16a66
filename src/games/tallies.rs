//! What each game does, hour by hour, for the portal's charts. Counted in memory, and saved in lots.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::Tenant;
use crate::clock::Timestamp;
use crate::store::Db;

pub const HOUR: Duration = Duration::from_secs(3600);
pub const HOURS_KEPT: u32 = 90 * 24;
/// Round trips are counted by the first of these that they fit. The last takes all the slower.
pub const ROUND_TRIP_MS: [u32; 13] = [2, 5, 10, 20, 35, 50, 75, 100, 150, 250, 500, 1000, 2000];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Tally {
    Sessions,
    Players,
    Streams,
    RenderMs,
    Notifications,
    RoundTrips { up_to_ms: u32 },
}

impl Tally {
    pub fn round_trip(took: Duration) -> Self {
        let [quicker @ .., slowest] = ROUND_TRIP_MS;
        let fit = quicker.into_iter().find(|&ms| took <= Duration::from_millis(ms.into()));
        Self::RoundTrips { up_to_ms: fit.unwrap_or(slowest) }
    }

    pub fn add(self, tenant: &Tenant, amount: i64) {
        unsaved().entry((tenant.clone(), self)).or_insert_with(|| (Timestamp::now(), 0)).1 +=
            amount;
    }

    fn name(self) -> String {
        match self {
            Self::Sessions => "sessions".into(),
            Self::Players => "players".into(),
            Self::Streams => "streams".into(),
            Self::RenderMs => "render_ms".into(),
            Self::Notifications => "notifications".into(),
            Self::RoundTrips { up_to_ms } => format!("round_trips_{up_to_ms}"),
        }
    }
}

/// Since when, and how much.
type Unsaved = HashMap<(Tenant, Tally), (Timestamp, i64)>;

fn unsaved() -> MutexGuard<'static, Unsaved> {
    static UNSAVED: LazyLock<Mutex<Unsaved>> = LazyLock::new(Mutex::default);
    UNSAVED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn this_hour() -> Timestamp {
    let Timestamp(now) = Timestamp::now();
    Timestamp(now - now % HOUR.as_millis() as i64)
}

/// What cannot be saved now is kept for the next time.
pub async fn save(db: &Db) -> sqlx::Result<()> {
    let mut outcome = Ok(());
    let taken = std::mem::take(&mut *unsaved());
    for ((tenant, tally), (since, amount)) in taken {
        if outcome.is_ok() {
            // A deleted game leaves nothing to a new one of the same id.
            let upsert = "INSERT INTO tallies AS old (game_id, environment, hour_at, name, amount)
                          SELECT id, $2, $3, $4, $5 FROM games WHERE id = $1 AND created_at <= $6
                          ON CONFLICT (game_id, environment, hour_at, name)
                          DO UPDATE SET amount = old.amount + $5";
            let upsert = sqlx::query(upsert).bind(&tenant.game_id).bind(tenant.environment);
            let upsert = upsert.bind(this_hour()).bind(tally.name()).bind(amount).bind(since);
            outcome = upsert.execute(db).await.map(drop);
        }
        if outcome.is_err() {
            tally.add(&tenant, amount);
        }
    }
    outcome
}

pub struct History(HashMap<(i64, String), i64>);

impl History {
    pub async fn load(db: &Db, tenant: &Tenant, since: Timestamp) -> sqlx::Result<Self> {
        let select = "SELECT hour_at, name, amount FROM tallies
                      WHERE game_id = $1 AND environment = $2 AND hour_at >= $3";
        let select = sqlx::query_as(select).bind(&tenant.game_id).bind(tenant.environment);
        let rows: Vec<(i64, String, i64)> = select.bind(since).fetch_all(db).await?;
        Ok(Self(rows.into_iter().map(|(hour, name, amount)| ((hour, name), amount)).collect()))
    }

    /// A notification that fails late is taken back, which may be in a later hour.
    pub fn get(&self, hour: Timestamp, tally: Tally) -> i64 {
        self.0.get(&(hour.0, tally.name())).map_or(0, |amount| (*amount).max(0))
    }
}

pub async fn purge(db: &Db) -> sqlx::Result<()> {
    db.purge("tallies", "hour_at < $1", this_hour() - HOUR * HOURS_KEPT).await
}
