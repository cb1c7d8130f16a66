//! Caps the renderers, and keeps some started so that a stream need not wait for Chromium.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use tokio::sync::{Mutex, OwnedSemaphorePermit, Semaphore, watch};
use tokio_util::sync::CancellationToken;

use super::chromium::Renderer;
use super::folder;
use super::launch::Launcher;
use crate::config::Streaming;
use crate::metrics::{Gauge, register};
use crate::supervise;

/// Unless `--warm-renderers` says otherwise, one is kept ready for this long after a stream starts.
const WARM_FOR: Duration = Duration::from_secs(600);
/// Starting Chromium takes a core for a second or two, which a new stream needs more.
const QUIET_AFTER_USE: Duration = Duration::from_secs(3);
const RETRY_AFTER_FAILURE: Duration = Duration::from_secs(60);

static BUSY: LazyLock<Gauge> =
    LazyLock::new(|| register("renderers_busy", "Renderers in use", Gauge::default()));

#[derive(Clone, Debug, Serialize, Deserialize, thiserror::Error)]
pub enum Unavailable {
    #[error("this broker renders nothing; start it with --renderers above 0")]
    Disabled,
    #[error("{0}")]
    NoChromium(String),
    #[error("every renderer is in use; try again, or raise --renderers from {0}")]
    Full(u32),
}

/// Counts one stream against `--renderers` until it is dropped.
pub struct Permit(#[expect(dead_code, reason = "held for its drop")] OwnedSemaphorePermit);

impl Drop for Permit {
    fn drop(&mut self) {
        BUSY.dec();
    }
}

pub struct Pool {
    launcher: Launcher,
    can_render: bool,
    permits: Arc<Semaphore>,
    /// Locked while one is being started, as waiting for it beats starting another.
    warm: Mutex<Vec<Renderer>>,
    last_used: watch::Sender<Option<Instant>>,
    /// Running averages of the time to start, in milliseconds: cold, then warm.
    start_times: [AtomicU64; 2],
    closing: CancellationToken,
}

impl Pool {
    pub fn start(settings: &Streaming, data_dir: &Path) -> Arc<Self> {
        let launcher = Launcher::new(settings.clone(), data_dir.join("renderers"));
        folder::sweep(&launcher.parent);
        match launcher.program() {
            _ if settings.renderers() == 0 => {}
            Err(cure) => tracing::warn!("casting works, but {cure}"),
            Ok(_) if launcher.has_sandbox() => {}
            Ok(_) => tracing::warn!(
                "RENDERERS RUN WITHOUT CHROMIUM'S SANDBOX, as root or by --no-sandbox: a hostile \
                 page could take this machine over. Run as an ordinary user, or pass --renderers 0"
            ),
        }
        register("renderers_limit", "The most renderers at once", Gauge::<i64>::default())
            .set(settings.renderers().into());
        LazyLock::force(&BUSY);
        let pool = Arc::new(Self {
            can_render: settings.renderers() > 0 && launcher.program().is_ok(),
            launcher,
            permits: Arc::new(Semaphore::new(settings.renderers() as usize)),
            warm: Mutex::default(),
            last_used: watch::Sender::new(None),
            // Typical of two cores. The first starts soon outweigh them.
            start_times: [AtomicU64::new(2400), AtomicU64::new(300)],
            closing: CancellationToken::new(),
        });
        supervise::spawn(
            "keeping renderers warm",
            pool.closing.clone().run_until_cancelled_owned(pool.clone().keep_warm()),
        );
        pool
    }

    pub fn reserve(&self) -> Result<Permit, Unavailable> {
        let limit = self.launcher.settings.renderers();
        if limit == 0 {
            return Err(Unavailable::Disabled);
        }
        self.launcher.program().map_err(Unavailable::NoChromium)?;
        let permit = self.permits.clone().try_acquire_owned().or(Err(Unavailable::Full(limit)))?;
        BUSY.inc();
        Ok(Permit(permit))
    }

    /// `None` if this machine renders nothing.
    pub fn free_count(&self) -> Option<usize> {
        self.can_render.then(|| self.permits.available_permits())
    }

    pub fn has_warm(&self) -> bool {
        self.warm.try_lock().is_ok_and(|warm| !warm.is_empty())
    }

    pub fn expected_start_ms(&self) -> u64 {
        self.start_times[usize::from(self.has_warm())].load(Ordering::Relaxed)
    }

    pub fn note_start(&self, was_warm: bool, took: Duration) {
        let average = &self.start_times[usize::from(was_warm)];
        average.store(
            average.load(Ordering::Relaxed).midpoint(took.as_millis() as u64),
            Ordering::Relaxed,
        );
    }

    pub async fn take(&self, _: &Permit) -> anyhow::Result<Renderer> {
        self.last_used.send_replace(Some(Instant::now()));
        let mut warm = self.warm.lock().await;
        warm.retain(|renderer| !renderer.has_exited());
        let ready = warm.pop();
        drop(warm);
        let renderer = match ready {
            Some(renderer) => renderer,
            None => self.launcher.launch().await?,
        };
        self.last_used.send_replace(Some(Instant::now()));
        Ok(renderer)
    }

    pub async fn shut_down(&self) {
        self.closing.cancel();
        for renderer in self.warm.lock().await.drain(..) {
            renderer.stop().await;
        }
    }

    async fn keep_warm(self: Arc<Self>) {
        loop {
            if let Err(error) = self.adjust().await {
                tracing::warn!("no renderer can be kept ready: {error:#}");
                tokio::time::sleep(RETRY_AFTER_FAILURE).await;
            }
            tokio::time::sleep(Duration::from_millis(500)).await;
        }
    }

    async fn adjust(&self) -> anyhow::Result<()> {
        let unused_for = self.last_used.borrow().map_or(Duration::MAX, |at| at.elapsed());
        if unused_for < QUIET_AFTER_USE {
            return Ok(());
        }
        let wanted =
            self.launcher.settings.warm_renderers.unwrap_or((unused_for < WARM_FOR).into());
        let wanted = self.permits.available_permits().min(wanted as usize);
        let mut warm = self.warm.lock().await;
        warm.retain(|renderer| !renderer.has_exited());
        if warm.len() < wanted {
            warm.push(self.launcher.launch().await?);
            tracing::info!("a renderer is warm");
        } else if warm.len() > wanted {
            warm.remove(0).stop().await;
        }
        Ok(())
    }
}
