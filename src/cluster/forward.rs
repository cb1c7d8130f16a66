//! Any node serves any route: a handler that finds its session elsewhere says so, and the request is
//! replayed there.

use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::{OriginalUri, Request, State};
use axum::http::request::Parts;
use axum::http::{StatusCode, header};
use axum::middleware::Next;
use axum::response::Response;
use hyper_util::rt::TokioIo;
use tokio::io::DuplexStream;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;

use super::serving::{Elsewhere, VIA, VerifiedCaller, Via};
use super::{Cluster, Dialer, Unreachable};
use crate::http::{ApiError, ApiResult, MAX_BODY_BYTES, read_body};

const MOST_TRIES: u32 = 8;
const RETRY_STEP: Duration = Duration::from_millis(25);

/// The session is not here after all, so the first node looks again.
pub fn moved() -> ApiError {
    ApiError::new(StatusCode::MISDIRECTED_REQUEST, "moved", "the session is on another node")
}

impl From<Elsewhere> for ApiError {
    fn from(elsewhere: Elsewhere) -> Self {
        moved().with_extension(elsewhere)
    }
}

impl From<Unreachable> for ApiError {
    fn from(error: Unreachable) -> Self {
        match error {
            Unreachable::MixedVersions => Self::internal(),
            _ => {
                Self::unavailable("cluster_unavailable", error.to_string(), Duration::from_secs(1))
            }
        }
    }
}

pub async fn forward(
    State(cluster): State<Option<Arc<Cluster>>>,
    request: Request,
    next: Next,
) -> ApiResult<Response> {
    let Some(cluster) = cluster.filter(|_| request.extensions().get::<Via>().is_none()) else {
        return Ok(next.run(request).await);
    };
    let (head, body) = request.into_parts();
    let body = read_body(Request::new(body), MAX_BODY_BYTES).await?;
    for tries in 1..=MOST_TRIES {
        let mut response =
            next.clone().run(Request::from_parts(head.clone(), body.clone().into())).await;
        // Nothing has reached a node that cannot be dialled, so trying again doubles nothing.
        if let Some(Elsewhere { node, verified }) = response.extensions_mut().remove()
            && let Ok(pipe) = cluster.pipes.dial(node, Dialer::Member).await
        {
            response =
                replay(pipe, &head, body.clone(), verified).await.or(Err(Unreachable::NoAnswer))?;
        }
        if response.status() != StatusCode::MISDIRECTED_REQUEST {
            return Ok(response);
        }
        tokio::time::sleep(RETRY_STEP * tries).await;
    }
    Err(Unreachable::NoAnswer.into())
}

async fn replay(
    pipe: DuplexStream,
    head: &Parts,
    body: Bytes,
    verified: Option<VerifiedCaller>,
) -> hyper::Result<Response> {
    let (known, hides_credentials) =
        (&head.extensions, verified.as_ref().is_some_and(|it| !it.is_ticket));
    let via = Via {
        client: known.get().copied(),
        base: known.get().cloned(),
        request_id: known.get().cloned(),
        verified,
    };
    let mut request = Request::new(Body::from(body));
    *request.method_mut() = head.method.clone();
    *request.uri_mut() = known.get::<OriginalUri>().map_or(&head.uri, |it| &it.0).clone();
    *request.headers_mut() = head.headers.clone();
    for settled_here in [
        header::ORIGIN,
        header::COOKIE,
        header::CONNECTION,
        header::TRANSFER_ENCODING,
        header::EXPECT,
    ] {
        request.headers_mut().remove(settled_here);
    }
    if hides_credentials {
        request.headers_mut().remove(header::AUTHORIZATION);
    }
    request.headers_mut().insert(VIA, via.header());
    let (mut sender, connection) =
        hyper::client::conn::http1::handshake(TokioIo::new(pipe)).await?;
    tokio::spawn(connection);
    let mut response = sender.send_request(request).await?;
    response.headers_mut().remove(header::CONNECTION);
    Ok(response.map(Body::new))
}

pub async fn open_socket(
    cluster: &Cluster,
    to: Elsewhere,
    path: &str,
) -> Option<WebSocketStream<DuplexStream>> {
    let mut request = format!("ws://node{path}").into_client_request().ok()?;
    request.headers_mut().insert(VIA, Via { verified: to.verified, ..Via::default() }.header());
    let pipe = cluster.pipes.dial(to.node, Dialer::Member).await.ok()?;
    Some(tokio_tungstenite::client_async(request, pipe).await.ok()?.0)
}
