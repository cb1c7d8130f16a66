//! HTTP/1.1 on one connection: each request gets an id, a task, a line in the log and safe headers.
//!
//! `axum::serve` would set no header timeout, and would hide the socket that the relay takes over.

use std::convert::Infallible;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use axum::Router;
use axum::http::{HeaderValue, Request, header};
use axum::response::{IntoResponse, Response};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::{TokioIo, TokioTimer};
use serde::{Deserialize, Serialize};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_util::sync::CancellationToken;
use tower::ServiceExt;
use tracing::Instrument;

use super::{ApiError, BaseUrl, Verbatim, error};
use crate::metrics::{By, Counter, register};
use crate::{logging, random};

/// Also how long a connection may sit idle between requests.
pub(super) const HEADER_TIMEOUT: Duration = Duration::from_secs(30);
const MAX_HEADER_BYTES: usize = 64 * 1024;

static REQUESTS: LazyLock<By<Counter>> =
    LazyLock::new(|| register("http_requests", "Requests answered, by status", By::default()));

/// The extension by which a request that waits learns that the server is stopping.
#[derive(Clone)]
pub struct Stopping(pub CancellationToken);

#[derive(Clone, Serialize, Deserialize)]
pub struct RequestId(String);

/// Serves until the client leaves, or until `shutdown` and the end of the request under way.
pub async fn serve_connection(
    connection: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
    routes: &Router,
    locate: impl Fn(&mut Request<Incoming>),
    shutdown: CancellationToken,
) {
    let service = service_fn(|mut request| {
        request.extensions_mut().insert(Stopping(shutdown.clone()));
        request.extensions_mut().insert(RequestId(random::alphanumeric(16)));
        locate(&mut request);
        answer(routes.clone(), request)
    });
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(HEADER_TIMEOUT)
        .max_buf_size(MAX_HEADER_BYTES)
        .serve_connection(TokioIo::new(connection), service)
        .with_upgrades();
    tokio::pin!(connection);
    tokio::select! {
        // A request that has arrived is read before the shutdown is heeded.
        biased;
        _ = &mut connection => {}
        () = shutdown.cancelled() => {
            connection.as_mut().graceful_shutdown();
            let _ = connection.await;
        }
    }
}

async fn answer(routes: Router, request: Request<Incoming>) -> Result<Response, Infallible> {
    let RequestId(id) = request.extensions().get().cloned().expect("each request is given one");
    let is_secure = request.extensions().get().is_some_and(BaseUrl::is_secure);
    let (method, uri, began) = (request.method().clone(), request.uri().clone(), Instant::now());
    let span = tracing::error_span!("request", id);
    // In a task of its own, a handler is never stopped halfway by a caller who hangs up.
    let mut response = match tokio::spawn(routes.oneshot(request).instrument(span.clone())).await {
        Ok(Ok(response)) => error::conform(response).await,
        Err(_panic) => ApiError::internal().into_response(),
    };
    let (status, ms) = (response.status().as_u16(), began.elapsed().as_millis() as u64);
    // The query is left out, as it may hold a ticket.
    span.in_scope(|| tracing::info!(target: logging::REQUESTS, %method, path = uri.path(), status, ms, "answered"));
    REQUESTS.get_or_create(&[("status", status.to_string())]).inc();
    if response.extensions().get::<Verbatim>().is_none() {
        let headers = response.headers_mut();
        headers.extend(id.parse().map(|id| (header::HeaderName::from_static("x-request-id"), id)));
        headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
        if is_secure {
            headers.insert(
                header::STRICT_TRANSPORT_SECURITY,
                HeaderValue::from_static("max-age=15552000"),
            );
        }
    }
    Ok(response)
}
