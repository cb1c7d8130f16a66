//! `castbroker demo`

use axum::response::Redirect;
use axum::routing::get;
use axum::{Extension, Router};
use rust_embed::RustEmbed;

use super::party::{self, Party};
use crate::cast::Options;
use crate::config::Settings;
use crate::http::{BaseUrl, assets};
use crate::server::Server;

#[derive(RustEmbed)]
#[folder = "examples"]
#[include = "party/*"]
#[include = "scene/*"]
struct Examples;

pub async fn run(settings: Settings) -> anyhow::Result<()> {
    let server = Server::start(settings).await?;
    let home = party::home_url(&server);
    let options = Options {
        game_url: home.page("/examples/party/tv.html").parse()?,
        controller_url: Some(home.page("/examples/party/controller.html").parse()?),
        max_players: 8,
        first_player_hosts: true,
        direct_path: true,
    };
    let party = Party::new(&server, "castbroker-demo", options).await?;
    party::print_invitation(&home.page("/demo"), &party.links(&home).await?);
    println!("Or steer a scene that is rendered here and streamed to you.\n");
    println!("  Scene: {}\n", home.page("/demo/scene"));

    let scene = async |Extension(base): Extension<BaseUrl>| {
        Redirect::to(&base.page("/examples/scene/index.html"))
    };
    let routes = Router::new()
        .route("/demo", party.tv_route())
        .route("/demo/scene", get(scene))
        .route("/examples/{*path}", assets::folder::<Examples>());
    super::serve(server, routes).await
}
