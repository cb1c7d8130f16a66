//! Starts a renderer, and says what is wrong when that fails.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Context, anyhow};
use serde_json::json;

use super::capture::Capture;
use super::chromium::Renderer;
use super::devtools::{DevTools, Notice};
use super::egress::Egress;
use super::folder::Folder;
use super::process::Process;
use super::tab::Tab;
use super::{flags, machine, program};
use crate::config::{Gpu, Streaming};

const LAUNCH_TIMEOUT: Duration = Duration::from_secs(60);

pub struct Launcher {
    pub settings: Streaming,
    /// Holds each renderer's folder.
    pub parent: PathBuf,
    /// Chromium has been found to work only without the GPU.
    gpu_fails: AtomicBool,
}

impl Launcher {
    pub fn new(settings: Streaming, parent: PathBuf) -> Self {
        Self { settings, parent, gpu_fails: AtomicBool::new(false) }
    }

    pub fn wants_gpu(&self) -> bool {
        match self.settings.gpu {
            Gpu::Auto => machine::gpu().is_some(),
            Gpu::On => true,
            Gpu::Off => false,
        }
    }

    pub fn program(&self) -> Result<PathBuf, String> {
        program::find_chromium(self.settings.chromium.as_deref())
    }

    /// Chromium refuses to sandbox itself as root.
    pub fn has_sandbox(&self) -> bool {
        !self.settings.no_sandbox && !machine::is_root()
    }

    /// The renderer has captured a frame by the time that it is returned.
    pub async fn launch(&self) -> anyhow::Result<Renderer> {
        if !self.wants_gpu() || self.gpu_fails.load(Ordering::Relaxed) {
            return self.launch_with(false).await;
        }
        // With no EGL driver, the GPU's flags take even software WebGL away.
        if let Ok(renderer) = self.launch_with(true).await {
            if renderer.capture.has_webgl().await {
                return Ok(renderer);
            }
            renderer.stop().await;
        }
        let renderer = self.launch_with(false).await?;
        tracing::warn!(
            "Chromium cannot use the GPU, so pages are drawn in software; install its EGL driver"
        );
        self.gpu_fails.store(true, Ordering::Relaxed);
        Ok(renderer)
    }

    async fn launch_with(&self, uses_gpu: bool) -> anyhow::Result<Renderer> {
        let program = self.program().map_err(anyhow::Error::msg)?;
        let folder = Folder::create(&self.parent).context("cannot write a renderer's profile")?;
        let (extension, extension_id) = (folder.extension(), folder.extension_id());
        let egress = Egress::start().await.context("cannot start a renderer's proxy")?;
        let flags =
            flags::command_line(egress.address, &extension_id, self.has_sandbox(), uses_gpu);
        let (process, to, from) = Process::spawn(&program, &flags, folder)
            .with_context(|| format!("cannot run {}", program.display()))?;
        let (browser, mut notices) = DevTools::connect(to, from);

        let prepare = async {
            browser.call("Target.setDiscoverTargets", json!({ "discover": true })).await?;
            browser.call("Browser.setDownloadBehavior", json!({ "behavior": "deny" })).await?;
            let first_tab = loop {
                match notices.recv().await.context("Chromium exited")? {
                    Notice::Opened { target_info } if target_info.r#type == "page" => {
                        break target_info;
                    }
                    _ => {}
                }
            };
            let tab = Tab::adopt(&browser, first_tab.target_id, self.settings.page_timeout).await?;
            let capture = Capture::open(&browser, &extension, &mut notices).await?;
            tab.bring_to_front();
            anyhow::Ok((tab, capture))
        };
        match tokio::time::timeout(LAUNCH_TIMEOUT, prepare).await {
            Ok(Ok((tab, capture))) => {
                Ok(Renderer::new(process, egress, browser, notices, tab, capture))
            }
            Ok(Err(error)) => Err(explain(&error, &process.stop().await)),
            Err(_) => {
                let error = anyhow!("it took over {:?}; lower --renderers", LAUNCH_TIMEOUT);
                Err(explain(&error, &process.stop().await))
            }
        }
    }
}

fn explain(error: &anyhow::Error, log: &str) -> anyhow::Error {
    let is_fatal = |line: &&str| line.contains("FATAL") || line.contains("No usable sandbox");
    let cause = log.lines().find(is_fatal).or(log.lines().next_back()).unwrap_or("nothing");
    tracing::warn!("Chromium did not start: {error:#}; it said: {cause}");
    if ["sandbox", "namespace", "credentials.cc"].iter().any(|clue| cause.contains(clue)) {
        return anyhow!(
            "Chromium cannot start its sandbox here; allow unprivileged user namespaces, install \
             chromium-sandbox, or accept the risk with --no-sandbox"
        );
    }
    anyhow!("Chromium did not start: {error:#}; run `castbroker doctor` on the broker's machine")
}
