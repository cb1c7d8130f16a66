//! The room's screen in a cloud cast: a hidden page of the broker's own, which runs the SDK.
//!
//! It outlives the game's reloads and crashes, and holds the token where the game cannot read it.

use data_encoding::BASE64;
use rust_embed::RustEmbed;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::devtools::DevTools;
use super::page::ScreenAccess;
use crate::http::assets::Sdk;

pub const BINDING: &str = "reportFromScreen";
/// No request for it leaves Chromium: [`Screen::serve`] answers each one.
const ORIGIN: &str = "http://screen.localhost";
const MAX_EARLY_MESSAGES: usize = 1024;

#[derive(RustEmbed)]
#[folder = "src/renderer/screen"]
struct Files;

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "camelCase")]
pub enum Report {
    Loaded,
    ToGame { message: Value },
    PlayerInput(PlayerInput),
    Lobby(Map<String, Value>),
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PlayerInput {
    pub from: String,
    pub slot: Option<u16>,
    pub input_type: String,
    #[serde(default)]
    pub input_data: Value,
}

pub struct Screen {
    pub target: String,
    page: DevTools,
    setup: Value,
    /// What the game said before this page had loaded.
    early: Option<Vec<Value>>,
}

impl Screen {
    /// The page reaches the cast socket at `host`.
    pub async fn open(
        browser: &DevTools,
        access: &ScreenAccess,
        host: &str,
    ) -> anyhow::Result<Self> {
        let hidden = json!({ "url": "about:blank", "hidden": true, "background": true });
        let created = browser.call("Target.createTarget", hidden).await?;
        let target = created["targetId"].as_str().unwrap_or_default().to_owned();
        let page = browser.attach(&target).await?;
        let setup = json!({
            "socketUrl": format!("ws://{host}{}", access.socket_path),
            "token": access.token,
            "gameMayTakeOver": access.game_may_take_over,
        });
        page.notify("Runtime.enable", json!({}));
        page.notify("Runtime.addBinding", json!({ "name": BINDING }));
        // The SDK would otherwise take the page for one that nobody is looking at.
        page.notify("Emulation.setFocusEmulationEnabled", json!({ "enabled": true }));
        page.call("Fetch.enable", json!({})).await?;
        page.notify("Page.navigate", json!({ "url": format!("{ORIGIN}/screen.html") }));
        Ok(Self { target, page, setup, early: Some(Vec::new()) })
    }

    /// Answers one of the page's requests from the files in the binary.
    pub fn serve(&self, request_id: &str, url: &str) {
        let path = url.strip_prefix(ORIGIN).unwrap_or_default().trim_start_matches('/');
        let file = path.strip_prefix("sdk/").map_or_else(|| Files::get(path), Sdk::get);
        let content_type = mime_guess::from_path(path).first_or_text_plain();
        let response = json!({
            "requestId": request_id,
            "responseCode": if file.is_some() { 200 } else { 404 },
            "responseHeaders": [{ "name": "content-type", "value": content_type.as_ref() }],
            "body": BASE64.encode(&file.map(|file| file.data).unwrap_or_default()),
        });
        self.page.notify("Fetch.fulfillRequest", response);
    }

    pub fn handle_loaded(&mut self) {
        self.page.run(&format!("void start({})", self.setup));
        for message in self.early.take().unwrap_or_default() {
            self.handle_game_message(message);
        }
    }

    pub fn handle_game_message(&mut self, message: Value) {
        match &mut self.early {
            Some(early) if early.len() == MAX_EARLY_MESSAGES => {}
            Some(early) => early.push(message),
            None => self.page.run(&format!("void fromGame({message})")),
        }
    }
}
