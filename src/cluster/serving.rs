//! Serves the requests that come by pipe, and reads what their first node knew of them.

use axum::Router;
use axum::extract::Request;
use axum::http::{HeaderValue, Uri};
use data_encoding::BASE64;
use hyper::body::Incoming;
use serde::{Deserialize, Serialize};
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;

use super::{Cluster, Dialer, NodeId};
use crate::http::{self, BaseUrl, Client, RequestId};
use crate::store::as_json;

/// Believed only from a member, on a pipe.
pub(super) const VIA: &str = "x-castbroker-via";

/// What the first node found the caller to be. A worker holds no secret to find that out with.
#[derive(Clone, Serialize, Deserialize)]
pub struct VerifiedCaller {
    pub grant: serde_json::Value,
    /// The credential is that machine's to see. A key, or a user's token, is not.
    pub is_ticket: bool,
}

/// Where a request must be served instead.
#[derive(Clone)]
pub struct Elsewhere {
    pub node: NodeId,
    pub verified: Option<VerifiedCaller>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Via {
    pub client: Option<Client>,
    pub base: Option<BaseUrl>,
    pub request_id: Option<RequestId>,
    pub verified: Option<VerifiedCaller>,
}

impl Via {
    pub fn header(&self) -> HeaderValue {
        BASE64.encode(as_json(self).as_bytes()).try_into().expect("base64 is a header's value")
    }
}

/// Serves what other machines replay. The tracker has the requests under way.
pub async fn serve(cluster: &Cluster, routes: Router, shutdown: CancellationToken) -> TaskTracker {
    let under_way = TaskTracker::new();
    let tracker = under_way.clone();
    let accept = move |pipe, dialer| {
        let locate = match dialer {
            Dialer::Member => locate,
            Dialer::Renderer => confine,
        };
        let (routes, shutdown) = (routes.clone(), shutdown.clone());
        tracker.spawn(async move { http::serve_connection(pipe, &routes, locate, shutdown).await });
    };
    cluster.pipes.accept(accept).await;
    under_way
}

/// A renderer may open a cast socket, for which it needs a token, and do nothing else.
fn confine(request: &mut Request<Incoming>) {
    let path = request.uri().path();
    if !(path.starts_with("/api/v1/cast/session/") && path.ends_with("/socket")) {
        *request.uri_mut() = Uri::from_static("/nothing");
    }
}

fn locate(request: &mut Request<Incoming>) {
    let json = request.headers().get(VIA).and_then(|it| BASE64.decode(it.as_bytes()).ok());
    let via: Via = json.and_then(|json| serde_json::from_slice(&json).ok()).unwrap_or_default();
    let known = request.extensions_mut();
    via.client.map(|client| known.insert(client));
    via.base.clone().map(|base| known.insert(base));
    via.request_id.clone().map(|id| known.insert(id));
    via.verified.clone().map(|verified| known.insert(verified));
    known.insert(via);
}
