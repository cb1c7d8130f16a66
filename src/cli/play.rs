//! `castbroker play`

use anyhow::{anyhow, ensure};
use clap::Args;
use serde_json::{Map, Value};

use super::folder;
use super::party::{self, Party};
use crate::cast::{Options, Rendering, RoomOptions, RunOptions};
use crate::config::{self, Settings};
use crate::games::Tenant;
use crate::input::Controls;
use crate::renderer::find_chromium;
use crate::server::Server;
use crate::stream::{Fps, RenderOptions, Resolution, Zoom};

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

    /// One player's keys; repeat it for the next. A preset ("arrows", "wasd", "gamepad"), a preset
    /// with changes ("arrows a=KeyZ"), or only the keys named ("up=KeyW down=KeyS")
    #[arg(long, value_name = "LAYOUT", default_values = ["arrows", "wasd"], value_parser = layout)]
    #[arg(value_delimiter = ';')]
    keys: Vec<Value>,

    /// The size that the game is drawn at: 720p, 1080p, or WxH
    #[arg(long, value_name = "SIZE", default_value = "720p")]
    resolution: Resolution,

    /// As a browser's zoom. Most games are laid out for a window taller than 720 pixels
    #[arg(long, value_name = "FACTOR", default_value_t = 0.75)]
    zoom: f64,

    /// Frames a second [default: 60 with four cores or more, else 30]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=60))]
    fps: Option<u32>,

    #[command(flatten)]
    pub settings: Settings,
}

/// There is one stream, and ending it loses the game in progress.
pub fn with_defaults(command: clap::Command) -> clap::Command {
    command
        .mut_arg("warm_renderers", |flag| flag.default_value("0"))
        .mut_arg("stream_abandon", |flag| flag.default_value("15m"))
        .mut_arg("stream_lifetime", |flag| flag.default_value("24h"))
}

impl Command {
    pub async fn run(self) -> anyhow::Result<()> {
        let streaming = &self.settings.streaming;
        ensure!(streaming.renderers() > 0, "play renders the game, so --renderers cannot be 0");
        find_chromium(streaming.chromium.as_deref()).map_err(anyhow::Error::msg)?;
        let game_url = folder::locate(&self.game, &self.settings.storage.data_dir).await?;
        let render_options = RenderOptions {
            resolution: Some(self.resolution),
            target_fps: Some(Fps(self.fps.unwrap_or(if config::cores() >= 4 { 60 } else { 30 }))),
            zoom: Some(Zoom::try_from(self.zoom).map_err(|cause| anyhow!("--zoom: {cause}"))?),
            ..RenderOptions::default()
        };
        let controls =
            Controls::try_from(Value::from(self.keys.clone())).map_err(anyhow::Error::msg)?;

        let server = Server::start(self.settings).await?;
        server.streams.local.exempt(&game_url);
        let options = Options {
            room: RoomOptions {
                max_players: 8,
                first_player_hosts: true,
                audience: false,
                seat_grace: None,
            },
            run: RunOptions {
                game_url,
                controller_url: None,
                direct_path: false,
                rendering: Rendering::Cloud { render_options, controls: Some(controls.clone()) },
            },
        };
        let party = Party::new(&server, Tenant::PLAY, options).await?;
        let home = party::home_url(&server);
        party::print_invitation(&home.page("/play"), &party.links(&home).await?);
        println!("{controls}Further players get these keys again, in turn.\n");
        super::serving::serve(server, |routes| routes.merge(party::routes(party, "/play"))).await
    }
}

/// Reads a layout such as `arrows a=KeyZ`.
fn layout(text: &str) -> Result<Value, String> {
    if text.trim() == "gamepad" {
        return Ok("gamepad".into());
    }
    let expand = |word| match PRESETS.iter().find(|(name, _)| *name == word) {
        Some((_, keys)) => vec![*keys, MENU_KEYS],
        None => vec![word],
    };
    let words = text.split([' ', ',']).flat_map(expand).flat_map(str::split_whitespace);
    let mut keys = Map::new();
    for binding in words {
        let (button, code) = binding.split_once('=').ok_or_else(|| match binding {
            "gamepad" => "gamepad stands alone: it presses no keys".into(),
            _ => format!("{binding:?} is not arrows, wasd, gamepad or a binding such as a=Space"),
        })?;
        keys.insert(button.into(), code.into());
    }
    Controls::try_from(Value::from(keys.clone())).map(|_| keys.into())
}
