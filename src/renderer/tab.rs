//! The tab that shows the game: loading it, talking to it, and keeping it alive.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use serde_json::value::RawValue;
use serde_json::{Value, json};
use tokio::sync::oneshot::error::TryRecvError;

use super::devtools::{DevTools, PAGE_BINDING, Reply};
use super::egress::Egress;
use super::input::Action;
use super::page::Page;
use super::picture::Picture;

/// Runs before each document's own scripts. The last file's `install` is the entry.
const INJECTED: [&str; 3] = [
    include_str!("injected/pace.js"),
    include_str!("injected/gamepads.js"),
    include_str!("injected/install.js"),
];
const MAX_RELOADS: u32 = 2;
const MAX_EARLY_ACTIONS: usize = 1024;
/// A page may be playable long before its markup ends.
const MAX_LOADING_WAIT: Duration = Duration::from_secs(5);

pub struct Tab {
    pub target: String,
    devtools: DevTools,
    window: Value,
    timeout: Duration,
    url: String,
    fps: u32,
    scene: Option<String>,
    /// Input that came before the page's scripts could listen for it, and since when it has waited.
    early: Option<(Instant, VecDeque<Action>)>,
    probe: Option<(Instant, Reply)>,
    reloads: u32,
}

impl Tab {
    pub async fn adopt(
        browser: &DevTools,
        target: String,
        timeout: Duration,
    ) -> anyhow::Result<Self> {
        let devtools = browser.attach(&target).await?;
        devtools.notify("Page.enable", json!({}));
        devtools.notify("Runtime.enable", json!({}));
        devtools.notify("Runtime.addBinding", json!({ "name": PAGE_BINDING }));
        devtools.notify("Page.setInterceptFileChooserDialog", json!({ "enabled": true }));
        devtools.notify("Emulation.setFocusEmulationEnabled", json!({ "enabled": true }));
        let window =
            devtools.call("Browser.getWindowForTarget", json!({})).await?["windowId"].take();
        let (url, scene, early, probe) = (String::new(), None, None, None);
        let mut tab = Self {
            target,
            devtools,
            window,
            timeout,
            url,
            fps: 0,
            scene,
            early,
            probe,
            reloads: 0,
        };
        tab.resize(Picture::USUAL).await?;
        Ok(tab)
    }

    pub fn bring_to_front(&self) {
        self.devtools.notify("Page.bringToFront", json!({}));
    }

    pub async fn resize(&mut self, picture: Picture) -> anyhow::Result<()> {
        self.fps = picture.fps;
        self.tell("setFps", &self.fps.to_string());
        let size =
            json!({ "windowId": self.window, "width": picture.width, "height": picture.height });
        self.devtools.call("Browser.setContentsSize", size).await.map(drop)
    }

    pub async fn load(&mut self, page: &Page, egress: &Egress) -> anyhow::Result<()> {
        let setup = json!({
            "origins": page.origins,
            "initialData": page.initial_data.as_deref().map(RawValue::get),
            "isScreen": page.screen.is_some(),
            "fps": self.fps,
        });
        let source = format!("(() => {{\n{}\ninstall({setup});\n}})()", INJECTED.join("\n"));
        self.devtools.notify("Page.addScriptToEvaluateOnNewDocument", json!({ "source": source }));
        self.url = page.url.to_string();
        self.early = Some((Instant::now(), VecDeque::new()));

        let navigating = self.devtools.ask("Page.navigate", json!({ "url": self.url }));
        let outcome = tokio::time::timeout(self.timeout, navigating).await;
        let outcome = outcome.ok().with_context(|| format!("no answer in {:?}", self.timeout))?;
        match outcome.context("Chromium exited")??["errorText"].as_str() {
            None => {}
            Some("net::ERR_HTTP_RESPONSE_CODE_FAILURE") => {
                let status = "performance.getEntriesByType('navigation')[0].responseStatus";
                match self.devtools.evaluate(status).await.ok().and_then(|it| it.as_u64()) {
                    Some(status @ 400..) => bail!("its server answered {status}"),
                    _ => bail!("its server answered with an error status"),
                }
            }
            Some(error) if error.contains("SOCKS") => {
                bail!(egress.last_refusal().unwrap_or(error.into()))
            }
            Some("net::ERR_ABORTED") => bail!("it is a download or an empty reply, not a page"),
            Some(error) => bail!("{error}"),
        }
        Ok(())
    }

    pub fn perform(&mut self, action: Action) {
        if let Some((_, waiting)) = &mut self.early {
            if waiting.len() < MAX_EARLY_ACTIONS {
                return waiting.push_back(action);
            }
            self.release_early();
        }
        match action {
            Action::Trusted(method, params) => self.devtools.notify(method, params),
            Action::Script(name, json) => self.tell(name, &json),
        }
    }

    /// The newest is given to each new document too.
    pub fn set_scene(&mut self, json: String) {
        if self.early.is_none() {
            self.tell("scene", &json);
        }
        self.scene = Some(json);
    }

    /// Calls one of the injected script's handlers.
    pub fn tell(&self, handler: &str, json: &str) {
        self.devtools
            .run(&format!("window[Symbol.for('castbroker')]?.('{handler}', {})", json!(json)));
    }

    pub fn handle_content_loaded(&mut self) {
        self.tell("setFps", &self.fps.to_string());
        if let Some(scene) = &self.scene {
            self.tell("scene", scene);
        }
        self.release_early();
    }

    pub fn handle_dialog(&self, default_answer: Option<String>) {
        let answer = json!({ "accept": true, "promptText": default_answer.unwrap_or_default() });
        self.devtools.notify("Page.handleJavaScriptDialog", answer);
    }

    pub fn handle_crash(&mut self) -> anyhow::Result<()> {
        ensure!(self.reloads < MAX_RELOADS, "the page crashed {} times", MAX_RELOADS + 1);
        self.reloads += 1;
        self.probe = None;
        self.devtools.notify("Page.navigate", json!({ "url": self.url }));
        Ok(())
    }

    /// Fails once the page has hung.
    pub fn handle_tick(&mut self, now: Instant) -> anyhow::Result<()> {
        if self.early.as_ref().is_some_and(|(since, _)| now - *since > MAX_LOADING_WAIT) {
            self.release_early();
        }
        if let Some((since, reply)) = &mut self.probe
            && matches!(reply.try_recv(), Err(TryRecvError::Empty))
        {
            ensure!(now - *since < self.timeout, "the page hung for {:?}", self.timeout);
        } else {
            let reply = self.devtools.ask("Runtime.evaluate", json!({ "expression": "0" }));
            self.probe = Some((now, reply));
        }
        Ok(())
    }

    fn release_early(&mut self) {
        for action in self.early.take().into_iter().flat_map(|(_, waiting)| waiting) {
            self.perform(action);
        }
    }
}
