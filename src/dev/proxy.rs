//! Brings a game from wherever it is served to the home network.
//!
//! The game gets a port of its own, so that its absolute paths and its hot reload work unchanged.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::{Body, HttpBody};
use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use hyper::upgrade::OnUpgrade;
use hyper_util::rt::TokioIo;
use reqwest::redirect::Policy;
use url::{Position, Url};

use crate::http::{Verbatim, assets};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
const PROBE_TIMEOUT: Duration = Duration::from_secs(30);

pub struct Proxy {
    /// The game's own origin, with no slash after it.
    upstream: String,
    client: reqwest::Client,
}

impl Proxy {
    pub fn to(game: &Url) -> reqwest::Result<Self> {
        let client = reqwest::Client::builder().no_proxy().http1_only().redirect(Policy::none());
        let client = client.connect_timeout(CONNECT_TIMEOUT);
        // Loading the system's roots fails where there are none, and plain HTTP needs none.
        let client = if game.scheme() == "http" { client.tls_certs_only([]) } else { client };
        Ok(Self { upstream: game.origin().ascii_serialization(), client: client.build()? })
    }

    /// The page at `url`, if the game has one there.
    pub async fn page(&self, url: &Url) -> reqwest::Result<Option<String>> {
        let request = self.client.get(url.clone()).header(header::ACCEPT, "text/html");
        let reply = request.timeout(PROBE_TIMEOUT).send().await?;
        let is_there = reply.status().is_success();
        Ok(Some(reply.text().await?).filter(|_| is_there))
    }

    pub fn routes(self) -> Router {
        let answer = async |State(proxy): State<Arc<Self>>, request: Request| {
            let mut response = proxy.answer(request).await;
            // With no word on caching, a browser guesses, and shows the page from before an edit.
            let uncached = HeaderValue::from_static("no-cache");
            response.headers_mut().entry(header::CACHE_CONTROL).or_insert(uncached);
            response.extensions_mut().insert(Verbatim);
            response
        };
        Router::new().fallback(answer).with_state(Arc::new(self))
    }

    async fn answer(&self, request: Request) -> Response {
        if !is_for_this_network(request.headers()) {
            let message = "open the game by this machine's address, as castbroker dev printed it";
            return (StatusCode::FORBIDDEN, message).into_response();
        }
        let sdk_file = request.uri().path().strip_prefix("/sdk/");
        let sdk_file = sdk_file.map(|path| assets::respond::<assets::Sdk>(path, request.headers()));
        match (self.forward(request).await, sdk_file) {
            (Ok(reply), Some(ours)) if !is_script(&reply) && ours.status() != 404 => ours,
            (Ok(reply), _) => reply,
            (Err(_), _) => {
                let message =
                    format!("{} is not answering. Is the game's server running?", self.upstream);
                (StatusCode::BAD_GATEWAY, [(header::REFRESH, "2")], message).into_response()
            }
        }
    }

    async fn forward(&self, mut request: Request) -> reqwest::Result<Response> {
        let upgrade = hyper::upgrade::on(&mut request);
        let (mut parts, body) = request.into_parts();
        let path = parts.uri.path_and_query().map_or("/", |it| it.as_str());
        let url = format!("{}/{}", self.upstream, path.strip_prefix('/').unwrap_or(path));
        self.pose_as_local(&mut parts.headers);
        // A file that is older than the cached one may still be another.
        parts.headers.remove(header::IF_MODIFIED_SINCE);
        let mut outgoing = self.client.request(parts.method, url).headers(parts.headers);
        if !body.is_end_stream() {
            outgoing = outgoing.body(reqwest::Body::wrap_stream(body.into_data_stream()));
        }
        let reply = outgoing.send().await?;
        let (status, mut headers) = (reply.status(), reply.headers().clone());
        if status == StatusCode::SWITCHING_PROTOCOLS {
            tokio::spawn(splice(upgrade, reply));
            return Ok((status, headers).into_response());
        }
        drop_hop_headers(&mut headers);
        self.keep_redirect_here(&mut headers);
        Ok((status, headers, Body::from_stream(reply.bytes_stream())).into_response())
    }

    /// A development server refuses hosts and origins other than its own.
    fn pose_as_local(&self, headers: &mut HeaderMap) {
        let host = headers.remove(header::HOST);
        let own_origin = host.map(|host| [b"http://", host.as_bytes()].concat());
        if headers
            .get(header::ORIGIN)
            .is_some_and(|it| Some(it.as_bytes()) == own_origin.as_deref())
            && let Ok(origin) = HeaderValue::from_str(&self.upstream)
        {
            headers.insert(header::ORIGIN, origin);
        }
        if !headers.contains_key(header::UPGRADE) {
            drop_hop_headers(headers);
        }
    }

    fn keep_redirect_here(&self, headers: &mut HeaderMap) {
        let target =
            headers.get(header::LOCATION).and_then(|it| Url::parse(it.to_str().ok()?).ok());
        if let Some(target) = target.filter(|it| it.origin().ascii_serialization() == self.upstream)
            && let Ok(path) = HeaderValue::from_str(&target[Position::BeforePath..])
        {
            headers.insert(header::LOCATION, path);
        }
    }
}

/// The game's server no longer sees the real host, so its guard against DNS rebinding moves here.
fn is_for_this_network(headers: &HeaderMap) -> bool {
    let authority =
        headers.get(header::HOST).and_then(|it| Authority::try_from(it.as_bytes()).ok());
    authority.is_some_and(|authority| {
        let host = authority.host().trim_matches(['[', ']']);
        host.parse::<IpAddr>().is_ok() || !host.contains('.') || host.ends_with(".local")
    })
}

/// A single-page app answers any path with its page, so a status alone does not tell.
fn is_script(reply: &Response) -> bool {
    let kind = reply.headers().get(header::CONTENT_TYPE).and_then(|it| it.to_str().ok());
    reply.status() == StatusCode::NOT_MODIFIED || kind.is_some_and(|it| it.contains("javascript"))
}

fn drop_hop_headers(headers: &mut HeaderMap) {
    for name in ["connection", "keep-alive", "te", "trailer", "transfer-encoding"] {
        headers.remove(HeaderName::from_static(name));
    }
}

async fn splice(browser: OnUpgrade, game: reqwest::Response) {
    if let (Ok(browser), Ok(mut game)) = tokio::join!(browser, game.upgrade()) {
        let _ = tokio::io::copy_bidirectional(&mut TokioIo::new(browser), &mut game).await;
    }
}
