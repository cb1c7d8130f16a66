//! One running Chromium: the game's tab, its capture and, in a cloud cast, the room's screen.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use anyhow::{Context, bail};
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use super::capture::{Capture, Measures, Order, Report};
use super::devtools::{DevTools, Notice, Notices, PAGE_BINDING};
use super::egress::Egress;
use super::input::InputState;
use super::machine;
use super::page::Page;
use super::picture::Picture;
use super::process::Process;
use super::screen::{self, PlayerInput, Screen};
use super::tab::Tab;
use crate::input::{Input, Sender};

pub enum Event {
    Capture(Report),
    PointerLock(bool),
    /// A player's input, when no game has taken the screen over.
    PlayerInput(PlayerInput),
    /// What a TV draws over the picture.
    Lobby(Map<String, Value>),
}

/// From the injected script.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum PageReport {
    HttpStatus(u16),
    PointerLock(bool),
    ToScreen(Value),
}

pub struct Renderer {
    process: Process,
    egress: Egress,
    browser: DevTools,
    notices: Notices,
    tab: Tab,
    pub capture: Capture,
    screen: Option<Screen>,
    input: InputState,
    picture: Picture,
    has_loaded: bool,
    /// Seconds of CPU by process, kept for those that have exited too.
    cpu: HashMap<u64, f64>,
    /// The processes that it had when it was last measured.
    pids: Vec<u64>,
}

impl Renderer {
    pub(super) fn new(
        process: Process,
        egress: Egress,
        browser: DevTools,
        notices: Notices,
        tab: Tab,
        capture: Capture,
    ) -> Self {
        let (input, picture, cpu) = (InputState::default(), Picture::USUAL, HashMap::new());
        Self {
            process,
            egress,
            browser,
            notices,
            tab,
            capture,
            screen: None,
            input,
            picture,
            has_loaded: false,
            cpu,
            pids: Vec::new(),
        }
    }

    pub fn has_exited(&self) -> bool {
        self.notices.is_closed()
    }

    pub fn codecs(&self) -> &[String] {
        &self.capture.codecs
    }

    /// The name of what draws its WebGL.
    pub async fn graphics(&self) -> anyhow::Result<String> {
        let system = self.browser.call("SystemInfo.getInfo", json!({})).await?;
        Ok(system["gpu"]["auxAttributes"]["glRenderer"].as_str().unwrap_or("").into())
    }

    /// Returns once the page's server has answered.
    pub async fn show(&mut self, page: &Page, picture: Picture) -> anyhow::Result<()> {
        self.egress.open(page.guard.clone());
        self.set_picture(picture).await?;
        self.tab.load(page, &self.egress).await.context("the page did not load")?;
        if let Some((access, broker)) = &page.screen {
            self.screen =
                Some(Screen::open(&self.browser, access, self.egress.lead_to(*broker)).await?);
        }
        Ok(())
    }

    pub async fn set_picture(&mut self, picture: Picture) -> anyhow::Result<()> {
        if std::mem::replace(&mut self.picture, picture) != picture {
            self.tab.resize(picture).await?;
            self.capture.complete(&Order::Configure { picture }).await?;
        }
        Ok(())
    }

    pub fn set_scene(&mut self, scene: &RawValue) {
        self.tab.set_scene(scene.get().into());
    }

    /// `scale` turns the sender's pixels into the picture's.
    pub fn handle_input(&mut self, from: Sender, input: Input, scale: f64) {
        for action in self.input.handle(from, input, scale / self.picture.zoom) {
            self.tab.perform(action);
        }
    }

    pub fn handle_tick(&mut self, now: Instant) -> anyhow::Result<()> {
        self.tab.handle_tick(now)
    }

    /// The figures since the last measuring. The answer does not borrow the renderer.
    pub fn measure(&self) -> impl Future<Output = Option<(Measures, Value)>> + use<> {
        let (capture, browser) = (self.capture.clone(), self.browser.clone());
        async move {
            let measures = serde_json::from_value(capture.complete(&Order::Measure).await.ok()?);
            Some((measures.ok()?, browser.call("SystemInfo.getProcessInfo", json!({})).await.ok()?))
        }
    }

    pub fn total_cpu(&mut self, processes: &Value) -> Duration {
        let processes = processes["processInfo"].as_array().into_iter().flatten();
        self.pids = processes.clone().filter_map(|it| it["id"].as_u64()).collect();
        self.cpu.extend(processes.filter_map(|it| it["id"].as_u64().zip(it["cpuTime"].as_f64())));
        Duration::try_from_secs_f64(self.cpu.values().sum()).unwrap_or_default()
    }

    /// Chromium caps a page's heap, but not its buffers, canvases or workers.
    pub fn check_memory(&self, limit_mb: u32) -> anyhow::Result<()> {
        let used_mb =
            self.pids.iter().filter_map(|&pid| machine::memory_of(pid)).sum::<u64>() >> 20;
        if used_mb > limit_mb.into() {
            bail!("the page's renderer took {used_mb} MB, and --renderer-memory allows {limit_mb}");
        }
        Ok(())
    }

    /// An error is fatal. Safe to cancel.
    pub async fn next_event(&mut self) -> anyhow::Result<Event> {
        loop {
            let notice = self.notices.recv().await.context("the renderer's Chromium exited")?;
            if let Some(event) = self.handle_notice(notice)? {
                return Ok(event);
            }
        }
    }

    pub async fn stop(self) {
        self.process.stop().await;
    }

    fn handle_notice(&mut self, notice: Notice) -> anyhow::Result<Option<Event>> {
        let is_screen =
            |target: &String| self.screen.as_ref().is_some_and(|it| it.target == *target);
        let is_ours = |target: &String| {
            [&self.tab.target, &self.capture.target].contains(&target) || is_screen(target)
        };
        match notice {
            Notice::Binding { name, payload } if name == PAGE_BINDING => {
                return serde_json::from_str(&payload).map_or(Ok(None), |it| self.handle_page(it));
            }
            Notice::Binding { name, payload } if name == screen::BINDING => {
                return Ok(serde_json::from_str(&payload)
                    .ok()
                    .and_then(|it| self.handle_screen(it)));
            }
            Notice::Request { request_id, request } => {
                self.screen.iter().for_each(|screen| screen.serve(&request_id, &request.url))
            }
            Notice::Binding { payload, .. } => match serde_json::from_str(&payload) {
                Ok(Report::Failed { message }) => bail!("capture failed: {message}"),
                report => return Ok(report.ok().map(Event::Capture)),
            },
            Notice::Dialog { default_prompt } => self.tab.handle_dialog(default_prompt),
            Notice::ContentLoaded {} => self.tab.handle_content_loaded(),
            Notice::Navigated { frame } if frame.parent_id.is_none() => {
                if frame.unreachable_url.is_some() {
                    let cause = self.egress.last_refusal();
                    bail!(
                        "the page did not load: {}",
                        cause.as_deref().unwrap_or("its server answered with an error")
                    );
                }
                return self.handle_page(PageReport::PointerLock(false));
            }
            Notice::Opened { target_info: it }
                if it.r#type == "page" && !is_ours(&it.target_id) =>
            {
                self.browser.notify("Target.closeTarget", json!({ "targetId": it.target_id }));
                self.tab.bring_to_front();
            }
            Notice::Crashed { target_id } if target_id == self.tab.target => {
                self.tab.handle_crash()?
            }
            Notice::Crashed { target_id } if is_screen(&target_id) => {
                bail!("the screen's page crashed")
            }
            Notice::Crashed { target_id } if is_ours(&target_id) => {
                bail!("the capture page crashed")
            }
            Notice::Closed { target_id } if is_ours(&target_id) => bail!("the page closed itself"),
            _ => {}
        }
        Ok(None)
    }

    fn handle_screen(&mut self, report: screen::Report) -> Option<Event> {
        match report {
            screen::Report::Loaded => self.screen.as_mut()?.handle_loaded(),
            screen::Report::ToGame { message } => self.tab.tell("fromScreen", &message.to_string()),
            screen::Report::PlayerInput(input) => return Some(Event::PlayerInput(input)),
            screen::Report::Lobby(lobby) => return Some(Event::Lobby(lobby)),
        }
        None
    }

    fn handle_page(&mut self, report: PageReport) -> anyhow::Result<Option<Event>> {
        match report {
            // A later page's 404 is the game's own affair.
            PageReport::HttpStatus(status @ 400..) if !self.has_loaded => {
                bail!("the page did not load: its server answered {status}")
            }
            PageReport::HttpStatus(_) => self.has_loaded = true,
            PageReport::ToScreen(message) => {
                if let Some(screen) = &mut self.screen {
                    screen.handle_game_message(message);
                }
            }
            PageReport::PointerLock(is_locked) => return Ok(Some(Event::PointerLock(is_locked))),
        }
        Ok(None)
    }
}
