//! `castbroker dev`

use std::net::SocketAddr;

use anyhow::{Context, anyhow, ensure};
use clap::Args;
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;
use url::{Position, Url};

use super::folder;
use super::party::{self, Party};
use crate::cast::{Options, Rendering, RoomOptions, RunOptions};
use crate::config::Settings;
use crate::dev::{Proxy, history, lanes};
use crate::games::Tenant;
use crate::http::{self, BaseUrl, Site, assets};
use crate::server::Server;

#[derive(Args)]
pub struct Command {
    /// The game's TV page: a URL, a folder with an index.html or a tv.html, or an HTML file
    #[arg(value_name = "URL|FOLDER")]
    game: String,

    /// The phones' page, relative to the TV's [default: controller.html if the game has one, else
    /// the built-in controller]
    #[arg(long, value_name = "PATH")]
    controller: Option<String>,

    /// The port on which other devices get the game [default: one for each game, from the one after the broker's]
    #[arg(long, value_name = "PORT")]
    game_port: Option<u16>,

    /// The seats; further joiners wait as an audience
    #[arg(long, value_name = "N", default_value_t = 8)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=256))]
    max_players: u16,

    #[command(flatten)]
    pub settings: Settings,
}

impl Command {
    pub async fn run(self) -> anyhow::Result<()> {
        let source = folder::locate(&self.game, &self.settings.storage.data_dir).await?;
        let proxy = Proxy::to(&source)?;
        let controller = match &self.controller {
            Some(path) => Some(named_controller(&source, path)?),
            None => usual_controller(&proxy, &source).await?,
        };

        let server = Server::start(self.settings).await?;
        let home = party::home_url(&server);
        let visit = history::record(&server.settings.storage.data_dir, &self.game)?;
        let listener = bind_beside(server.address, self.game_port, visit.number)?;
        let at_home = format!("http://{}:{}", home.host(), listener.local_addr()?.port());
        let site = Site::at(at_home.parse::<BaseUrl>().map_err(|cause| anyhow!(cause))?);
        tokio::spawn(http::serve(listener, site, proxy.routes(), CancellationToken::new()));

        let proxied = |url: &Url| format!("{at_home}{}", &url[Position::BeforePath..]).parse();
        let options = Options {
            room: RoomOptions {
                max_players: self.max_players,
                first_player_hosts: true,
                audience: true,
                seat_grace: None,
            },
            run: RunOptions {
                game_url: proxied(&source)?,
                controller_url: controller.as_ref().map(proxied).transpose()?,
                direct_path: true,
                rendering: Rendering::Local,
            },
        };
        let party = Party::new(&server, Tenant::DEV, options).await?;
        if visit.follows_another_game {
            party.end().await?;
        }
        party::print_invitation(&home.page("/dev/tv"), &party.links(&home).await?);
        println!("Or see the TV and several phones side by side.\n");
        println!("  Simulator: {}\n", home.page("/dev"));
        let phones = controller.as_ref().map_or("the built-in controller", Url::path);
        println!("The TV shows {}, and phones get {phones}.\n", self.game);

        let own = party::routes(party.clone(), "/dev/tv")
            .merge(party::restart_route(party))
            .route("/dev", assets::page("dev.html"));
        let local = server.local_url();
        super::serving::serve(server, |routes| lanes::add(routes.merge(own), local)).await
    }
}

fn named_controller(game: &Url, path: &str) -> anyhow::Result<Url> {
    let url = game.join(path).with_context(|| format!("--controller {path} is not a path"))?;
    ensure!(url.origin() == game.origin(), "--controller must be on the same server as the game");
    Ok(url)
}

/// A single-page app answers every path with one page, which is no controller.
async fn usual_controller(proxy: &Proxy, game: &Url) -> anyhow::Result<Option<Url>> {
    let url = game.join("controller.html")?;
    let (page, fallback) =
        (proxy.page(&url).await?, proxy.page(&game.join("no-such-page.html")?).await?);
    Ok((page.is_some() && page != fallback).then_some(url))
}

/// The same port at each start if it is free, so that the session outlasts a restart.
fn bind_beside(broker: SocketAddr, port: Option<u16>, game: u16) -> anyhow::Result<TcpListener> {
    let bind = |port| http::bind(SocketAddr::new(broker.ip(), port), "--game-port");
    match port {
        Some(port) => bind(port),
        None => bind(broker.port().wrapping_add(1 + game)).or_else(|_| bind(0)),
    }
}
