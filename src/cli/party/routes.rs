//! The ways into a standing session, which need no key.

use std::sync::Arc;

use axum::extract::State;
use axum::middleware::from_fn_with_state;
use axum::response::Redirect;
use axum::routing::{get, post};
use axum::{Extension, Json, Router};
use serde::Serialize;
use serde_json::json;

use super::standing::Party;
use crate::cast::{self, Claim, Claimant, Links};
use crate::games;
use crate::http::{ApiResult, BaseUrl, Client, JsonBody, OwnSite};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PartyLinks {
    #[serde(flatten)]
    links: Links,
    #[serde(skip_serializing_if = "Option::is_none")]
    local_url: Option<String>,
}

/// `tv_path` is short enough to type with a remote, and leads to the receiver page.
pub fn routes(party: Arc<Party>, tv_path: &'static str) -> Router {
    let tv = async move |State(party): State<Arc<Party>>, Extension(base): Extension<BaseUrl>| {
        let url = match party.public_links(&base).await {
            // Only the host can then let this TV in.
            Err(cast::Error::CodeHidden) => base.page("/tv"),
            links => format!("{}&next={}{tv_path}", links?.receiver.receiver_url, base.path()),
        };
        ApiResult::Ok(Redirect::to(&url))
    };
    Router::new()
        .route(tv_path, get(tv))
        .route("/party", get(links).layer(from_fn_with_state(party.db.clone(), games::cors)))
        .route("/party/screens", post(pair))
        .with_state(party)
}

/// Lets anyone end the room, which only suits a game in development.
pub fn restart_route(party: Arc<Party>) -> Router {
    let restart = async |_: OwnSite, party: State<Arc<Party>>, base: Extension<BaseUrl>| {
        party.end().await?;
        links(party, base).await
    };
    Router::new().route("/party/new", post(restart)).with_state(party)
}

async fn links(
    State(party): State<Arc<Party>>,
    Extension(base): Extension<BaseUrl>,
) -> ApiResult<Json<PartyLinks>> {
    let local_url = party.local_name.as_ref().map(|name| name.url.clone());
    Ok(Json(PartyLinks { links: party.public_links(&base).await?, local_url }))
}

/// Anyone who can reach a party may be its TV, so anyone may pair one with it.
async fn pair(
    State(party): State<Arc<Party>>,
    Extension(base): Extension<BaseUrl>,
    Extension(client): Extension<Client>,
    JsonBody(claim): JsonBody<Claim>,
) -> ApiResult<Json<serde_json::Value>> {
    let links = party.public_links(&base).await?;
    let (code, by) = (&claim.pairing_code, Claimant::Address(client));
    let screen_id = party.sessions.pairings.claim(code, links.session_id, by).await?;
    Ok(Json(json!({ "screenId": screen_id, "joinUrl": links.join_url })))
}
