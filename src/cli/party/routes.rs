//! The ways into a standing session, which need no key.

use std::sync::Arc;

use axum::extract::State;
use axum::response::Redirect;
use axum::routing::{get, post};
use axum::{Extension, Json, Router};
use serde_json::json;

use super::standing::Party;
use crate::cast::{Claim, Claimant};
use crate::http::{ApiResult, BaseUrl, Client, JsonBody};

/// `tv_path` is short enough to type with a remote, and leads to the receiver page.
pub fn routes(party: Arc<Party>, tv_path: &str) -> Router {
    let tv = async |State(party): State<Arc<Party>>, Extension(base): Extension<BaseUrl>| {
        ApiResult::Ok(Redirect::to(&party.links(&base).await?.receiver_url))
    };
    let links = async |State(party): State<Arc<Party>>, Extension(base): Extension<BaseUrl>| {
        ApiResult::Ok(Json(party.links(&base).await?))
    };
    Router::new()
        .route(tv_path, get(tv))
        .route("/party", get(links))
        .route("/party/screens", post(pair))
        .with_state(party)
}

/// Anyone who can reach a party may be its TV, so anyone may pair one with it.
async fn pair(
    State(party): State<Arc<Party>>,
    Extension(base): Extension<BaseUrl>,
    Extension(client): Extension<Client>,
    JsonBody(claim): JsonBody<Claim>,
) -> ApiResult<Json<serde_json::Value>> {
    let links = party.links(&base).await?;
    let (code, by) = (&claim.pairing_code, Claimant::Address(client));
    let screen_id = party.sessions.pairings.claim(code, links.session_id, by).await?;
    Ok(Json(json!({ "screenId": screen_id, "joinUrl": links.join_url })))
}
