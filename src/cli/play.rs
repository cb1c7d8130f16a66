//! `castbroker play`

use std::net::{Ipv4Addr, SocketAddr};
use std::path::Path;

use anyhow::{Context, ensure};
use axum::Router;
use clap::Args;
use serde_json::{Map, Value};
use tokio_util::sync::CancellationToken;
use tower_http::services::ServeDir;
use url::Url;

use super::party::{self, Party};
use crate::cast::{Options, Rendering};
use crate::config::{self, Settings};
use crate::games::Origin;
use crate::http::{self, BaseUrl, Site};
use crate::renderer::{Controls, machine};
use crate::server::Server;
use crate::stream::{Fps, RenderOptions, Resolution};

const PRESETS: [(&str, &str); 2] = [
    (
        "arrows",
        "up=ArrowUp down=ArrowDown left=ArrowLeft right=ArrowRight a=Space b=KeyX x=KeyZ y=KeyC",
    ),
    ("wasd", "up=KeyW down=KeyS left=KeyA right=KeyD a=KeyF b=KeyG x=KeyQ y=KeyE"),
];
const MENU_KEYS: &str = "start=Enter select=Escape";

#[derive(Args)]
pub struct Command {
    /// The game: a URL, a folder with an index.html, or an HTML file
    #[arg(value_name = "URL|FOLDER")]
    game: String,

    /// One player's keys; repeat it for the next. "arrows", "wasd" or "gamepad", then any changes,
    /// as in "arrows a=KeyZ start=KeyP"
    #[arg(long, value_name = "LAYOUT", default_values = ["arrows", "wasd"], value_parser = layout)]
    keys: Vec<Value>,

    /// The size that the game is drawn at: 720p, 1080p, or WxH
    #[arg(long, value_name = "SIZE", default_value = "720p")]
    resolution: Resolution,

    /// Frames a second [default: 60 with four cores or more, else 30]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=60))]
    fps: Option<u32>,

    #[command(flatten)]
    settings: Settings,
}

/// Ending the stream loses the game in progress, so a TV may be off for a while.
pub fn with_patience(command: clap::Command) -> clap::Command {
    command
        .mut_arg("stream_abandon", |flag| flag.default_value("15m"))
        .mut_arg("stream_lifetime", |flag| flag.default_value("24h"))
}

impl Command {
    pub async fn run(self) -> anyhow::Result<()> {
        let streaming = &self.settings.streaming;
        ensure!(streaming.renderers() > 0, "play renders the game, so --renderers cannot be 0");
        machine::find_chromium(streaming.chromium.as_deref()).map_err(anyhow::Error::msg)?;
        let game_url = match Url::parse(&self.game).ok().filter(|url| Origin::of(url).is_some()) {
            Some(url) => url,
            None => serve_folder(self.game.as_ref())?,
        };
        let render_options = RenderOptions {
            resolution: Some(self.resolution),
            target_fps: Some(Fps(self.fps.unwrap_or(if config::cores() >= 4 { 60 } else { 30 }))),
            ..RenderOptions::default()
        };
        let controls =
            Controls::try_from(Value::from(self.keys.clone())).map_err(anyhow::Error::msg)?;

        let server = Server::start(self.settings).await?;
        server.streams.exempt(&game_url);
        let options = Options {
            game_url,
            controller_url: None,
            max_players: 8,
            first_player_hosts: true,
            direct_path: false,
            rendering: Rendering::Cloud { render_options, controls: Some(controls) },
        };
        let party = Party::new(&server, "castbroker-play", options).await?;
        let home = party::home_url(&server);
        party::print_invitation(&home.page("/play"), &party.links(&home).await?);
        for (player, keys) in (1..).zip(&self.keys) {
            println!("  Player {player}: {}", describe(keys));
        }
        super::serve(server, Router::new().route("/play", party.tv_route())).await
    }
}

fn layout(text: &str) -> Result<Value, String> {
    if text.trim() == "gamepad" {
        return Ok("gamepad".into());
    }
    let expand = |word| match PRESETS.iter().find(|(name, _)| *name == word) {
        Some((_, keys)) => vec![*keys, MENU_KEYS],
        None => vec![word],
    };
    let mut keys = Map::new();
    for binding in text.split_whitespace().flat_map(expand).flat_map(str::split_whitespace) {
        let unknown =
            || format!("{binding:?} is not arrows, wasd, gamepad or a binding such as a=Space");
        let (button, code) = binding.split_once('=').ok_or_else(unknown)?;
        keys.insert(button.into(), code.into());
    }
    Controls::try_from(Value::from(keys.clone())).map(|_| keys.into())
}

fn describe(layout: &Value) -> String {
    let binding =
        |(button, code): (&String, &Value)| format!("{button}={}", code.as_str().unwrap_or(""));
    match layout.as_object() {
        Some(keys) => keys.iter().map(binding).collect::<Vec<_>>().join(" "),
        None => "a standard gamepad".into(),
    }
}

/// On an origin of its own, where absolute paths work, and which no other machine can reach.
fn serve_folder(path: &Path) -> anyhow::Result<Url> {
    let shown = path.display();
    let path = path
        .canonicalize()
        .with_context(|| format!("{shown} is not a folder, a file or an http(s) URL"))?;
    let page = if path.is_dir() { path.join("index.html") } else { path };
    ensure!(
        page.is_file(),
        "{shown} has no index.html; name the game's HTML file, or its built folder"
    );
    let (folder, name) = page.parent().zip(page.file_name()).context("the page is in no folder")?;

    let listener = http::bind(SocketAddr::from((Ipv4Addr::LOCALHOST, 0)))?;
    let base = BaseUrl::at(listener.local_addr()?);
    let mut url: Url = base.page("/").parse()?;
    if name != "index.html" {
        url.path_segments_mut()
            .expect("an http URL has a path")
            .pop()
            .push(&name.to_string_lossy());
    }
    let site = Site { public_url: None, listening_url: base, trusted_proxies: Vec::new() };
    let routes = Router::new().fallback_service(ServeDir::new(folder));
    tokio::spawn(http::serve(listener, site, routes, CancellationToken::new()));
    Ok(url)
}
