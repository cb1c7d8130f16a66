//! `castbroker demo`

use axum::response::Redirect;
use axum::routing::{get, post};
use axum::{Extension, Json};
use rust_embed::RustEmbed;

use super::party::{self, Party};
use crate::cast::{Options, Rendering, RoomOptions, RunOptions};
use crate::config::Settings;
use crate::games::{Game, Origin, Tenant};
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
        room: RoomOptions {
            max_players: 8,
            first_player_hosts: true,
            audience: true,
            seat_grace: None,
        },
        run: RunOptions {
            game_url: home.page("/examples/party/tv.html").parse()?,
            controller_url: Some(home.page("/examples/party/controller.html").parse()?),
            direct_path: true,
            rendering: Rendering::Local,
        },
    };
    let party = Party::new(&server, Tenant::DEMO, options).await?;
    party::print_invitation(&home.page("/demo"), &party.links(&home).await?);
    println!("Or steer a scene that is rendered here and streamed to you.\n");
    println!("  Scene: {}\n", home.page("/demo/scene"));

    let scene_url = server.local_url().page("/examples/scene/scene.html").parse()?;
    Game::register(&server.db, &party.tenant.game_id, Origin::of(&scene_url).as_slice()).await?;
    server.streams.local.exempt(&scene_url);
    // A real game's server would check who is asking first.
    let (streams, tenant) = (server.streams.clone(), party.tenant.clone());
    let stream_token = async move || {
        let mut reply = serde_json::json!(streams.creator_token(tenant));
        reply["renderUrl"] = scene_url.as_str().into();
        Json(reply)
    };
    let scene = async |Extension(base): Extension<BaseUrl>| {
        Redirect::to(&base.page("/examples/scene/index.html"))
    };
    let own = party::routes(party, "/demo")
        .route("/demo/scene", get(scene))
        .route("/demo/stream-token", post(stream_token))
        .route("/examples/{*path}", assets::folder::<Examples>());
    super::serving::serve(server, |routes| routes.merge(own)).await
}
