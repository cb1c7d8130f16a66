//! Work that must be done though the process dies: stored jobs, tried until their owner is content.
//!
//! A job is done at least once. Each lane has its own workers, so a slow one holds up no other.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use dashmap::DashMap;
use tokio::sync::{Notify, Semaphore};
use tokio_util::task::TaskTracker;

use crate::clock::Timestamp;
use crate::metrics::{Gauge, register};
use crate::store::{Db, Transaction};

const MAX_JOBS: i64 = 1_000_000;
/// Longer than any attempt takes.
const LEASE: Duration = Duration::from_secs(45);
const FIRST_BACKOFF: Duration = Duration::from_secs(1);
const LONGEST_BACKOFF: Duration = Duration::from_secs(600);
const LONGEST_ASKED_WAIT: Duration = Duration::from_secs(3600);
/// How soon a job is noticed if this process did not queue it.
const LONGEST_IDLE: Duration = Duration::from_secs(5);

const LAST_ATTEMPTS_WAIT: Duration = Duration::from_secs(12);

static JOBS: LazyLock<Gauge> = LazyLock::new(|| {
    register(
        "outbox_jobs",
        "Notifications and webhooks that wait, counted each minute",
        Gauge::default(),
    )
});

#[derive(Clone, Copy)]
pub struct Lane {
    pub name: &'static str,
    /// The most jobs in one attempt, and the most attempts at once.
    pub batch: u16,
    pub width: usize,
}

impl Lane {
    pub fn wake(self) {
        self.signal().notify_one();
    }

    fn signal(self) -> Arc<Notify> {
        static SIGNALS: LazyLock<DashMap<&str, Arc<Notify>>> = LazyLock::new(DashMap::new);
        SIGNALS.entry(self.name).or_default().clone()
    }
}

#[derive(sqlx::FromRow)]
struct Job {
    subject: String,
    attempts: i64,
}

#[derive(Clone, Copy)]
pub enum Verdict {
    Done,
    /// After the backoff, and no sooner than this.
    Again(Duration),
}

#[derive(Debug, thiserror::Error)]
#[error("the outbox holds its limit of {MAX_JOBS} jobs; try again later")]
pub struct OutboxFull;

pub struct Outbox {
    db: Db,
    attempts: TaskTracker,
    is_full: AtomicBool,
}

impl Outbox {
    pub fn new(db: Db) -> Arc<Self> {
        Arc::new(Self { db, attempts: TaskTracker::new(), is_full: AtomicBool::new(false) })
    }

    /// Frees the jobs that the last process died with. In a cluster they may be another node's.
    pub async fn free_taken(&self) -> sqlx::Result<()> {
        let free =
            "UPDATE outbox SET due_at = taken_at, taken_at = NULL WHERE taken_at IS NOT NULL";
        sqlx::query(free).execute(&self.db).await.map(drop)
    }

    /// Lets the attempts under way end, so that none is made twice.
    pub async fn shut_down(&self) {
        self.attempts.close();
        let _ = tokio::time::timeout(LAST_ATTEMPTS_WAIT, self.attempts.wait()).await;
    }

    /// Queues a job along with whatever it is about. [`Lane::wake`] its lane after the commit.
    pub async fn add(
        transaction: &mut Transaction,
        lane: Lane,
        subject: &str,
        due_at: Timestamp,
    ) -> sqlx::Result<()> {
        let insert = "INSERT INTO outbox (lane, subject, due_at) VALUES ($1, $2, $3)
                      ON CONFLICT DO NOTHING";
        let insert = sqlx::query(insert).bind(lane.name).bind(subject).bind(due_at);
        insert.execute(&mut **transaction).await.map(drop)
    }

    /// Returns once the job has been tried, or `patience` is over.
    pub async fn await_first_attempt(db: &Db, lane: Lane, subject: &str, patience: Duration) {
        let waiting = async {
            let untried = "SELECT subject FROM outbox WHERE lane = $1 AND subject = $2
                           AND (attempts = 0 OR taken_at IS NOT NULL)";
            while let Ok(Some(_)) =
                sqlx::query(untried).bind(lane.name).bind(subject).fetch_optional(db).await
            {
                tokio::time::sleep(Duration::from_millis(25)).await;
            }
        };
        let _ = tokio::time::timeout(patience, waiting).await;
    }

    pub fn check_room(&self) -> Result<(), OutboxFull> {
        if self.is_full.load(Ordering::Relaxed) { Err(OutboxFull) } else { Ok(()) }
    }

    /// Counting is too slow for each request, so it is done now and then.
    pub async fn recount(&self) -> sqlx::Result<()> {
        // Webhooks have a limit of their own, and must not crowd out notifications.
        let count = "SELECT COUNT(*), COUNT(*) FILTER (WHERE lane <> 'webhooks') FROM outbox";
        let (all, counted): (i64, i64) = sqlx::query_as(count).fetch_one(&self.db).await?;
        JOBS.set(all);
        self.is_full.store(counted >= MAX_JOBS, Ordering::Relaxed);
        Ok(())
    }

    /// Hands the lane's due subjects to `attempt` until it is shut down. It gives a verdict on each, in order.
    pub async fn work<Attempt>(
        self: Arc<Self>,
        lane: Lane,
        attempt: impl Fn(Vec<String>) -> Attempt,
    ) where
        Attempt: Future<Output = sqlx::Result<Vec<Verdict>>> + Send + 'static,
    {
        let (places, signal) = (Arc::new(Semaphore::new(lane.width)), lane.signal());
        while let Ok(place) = places.clone().acquire_owned().await
            && !self.attempts.is_closed()
        {
            let jobs = self.take(lane).await.unwrap_or_default();
            if jobs.is_empty() {
                let idle = self.time_to_next(lane).await.ok().flatten().unwrap_or(LONGEST_IDLE);
                let _ = tokio::time::timeout(idle.min(LONGEST_IDLE), signal.notified()).await;
                continue;
            }
            let attempting = attempt(jobs.iter().map(|job| job.subject.clone()).collect());
            let outbox = self.clone();
            self.attempts.spawn(async move {
                let settled = async { outbox.settle(lane, jobs, attempting.await?).await };
                if let Err(error) = settled.await {
                    tracing::warn!(%error, lane.name, "a job waits for its lease to run out");
                }
                drop(place);
            });
        }
    }

    async fn take(&self, lane: Lane) -> sqlx::Result<Vec<Job>> {
        let now = Timestamp::now();
        sqlx::query_as(
            "UPDATE outbox SET due_at = $3, taken_at = $2, attempts = attempts + 1
             WHERE lane = $1 AND due_at <= $2 AND subject IN (
                 SELECT subject FROM outbox WHERE lane = $1 AND due_at <= $2 ORDER BY due_at LIMIT $4)
             RETURNING subject, attempts",
        )
        .bind(lane.name)
        .bind(now)
        .bind(now + LEASE)
        .bind(i64::from(lane.batch))
        .fetch_all(&self.db)
        .await
    }

    async fn time_to_next(&self, lane: Lane) -> sqlx::Result<Option<Duration>> {
        let select = sqlx::query_scalar("SELECT MIN(due_at) FROM outbox WHERE lane = $1");
        let due_at: Option<Timestamp> = select.bind(lane.name).fetch_one(&self.db).await?;
        // Never zero, so that a database which can be read but not written is not hammered.
        Ok(due_at.map(|at| at.since(Timestamp::now()).max(Duration::from_millis(20))))
    }

    async fn settle(&self, lane: Lane, jobs: Vec<Job>, verdicts: Vec<Verdict>) -> sqlx::Result<()> {
        let mut transaction = self.db.begin().await?;
        let now = Timestamp::now();
        for (job, verdict) in jobs.iter().zip(verdicts) {
            let query = |sql: &'static str| sqlx::query(sql).bind(lane.name).bind(&job.subject);
            let step = match verdict {
                Verdict::Done => query("DELETE FROM outbox WHERE lane = $1 AND subject = $2"),
                Verdict::Again(asked) => query(
                    "UPDATE outbox SET due_at = $3, taken_at = NULL WHERE lane = $1 AND subject = $2",
                )
                .bind(now + backoff(job.attempts, asked)),
            };
            step.execute(&mut *transaction).await?;
        }
        transaction.commit().await?;
        lane.wake();
        Ok(())
    }
}

fn backoff(attempts: i64, asked: Duration) -> Duration {
    let doubled = FIRST_BACKOFF * (1 << (attempts - 1).clamp(0, 16));
    let wait = doubled.min(LONGEST_BACKOFF).max(asked.min(LONGEST_ASKED_WAIT));
    wait.mul_f32(rand::random_range(1.0..1.25))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waits_double_up_to_a_limit_and_are_never_shorter_than_asked() {
        for (attempts, asked, least) in
            [(1, 0, 1), (4, 0, 8), (500, 0, 600), (1, 120, 120), (1, u64::MAX, 3600)]
        {
            let wait = backoff(attempts, Duration::from_secs(asked)).as_secs_f64();
            assert!((least as f64..=least as f64 * 1.25).contains(&wait), "{attempts}: {wait}");
        }
    }
}
