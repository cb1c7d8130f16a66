//! WHEP, by which anyone with the link watches, and WHIP (RFC 9725), by which an engine publishes.
//!
//! The two are one exchange: POST an offer, and get an answer with a URL to PATCH and DELETE.

use std::sync::Arc;

use axum::extract::{Extension, FromRequestParts, Path, Query, Request, State};
use axum::http::request::Parts;
use axum::http::{HeaderMap, HeaderName, HeaderValue, StatusCode, header};
use axum::middleware::{from_fn_with_state, map_response};
use axum::response::{AppendHeaders, IntoResponse, Response};
use serde::Deserialize;
use serde_json::json;

use crate::auth::Grant;
use crate::cluster::{forward, moved};
use crate::config::IceServer;
use crate::http::{Api, ApiError, ApiResult, BaseUrl, Described, needs, read_body};
use crate::ids::PeerId;
use crate::ids::SessionId;
use crate::stream::runtime::Command;
use crate::stream::runtime::Stream;
use crate::stream::service::{Casts, Location, Streams};

const MAX_SDP_BYTES: usize = 64 * 1024;
const SDP: &str = "application/sdp";
const FRAGMENT: &str = "application/trickle-ice-sdpfrag";

/// The ticket is the whole credential, so pages on any origin may call these.
pub fn routes(streams: Arc<Streams>) -> Api {
    let cluster = streams.cluster.clone();
    exchange("whep", "Watches a stream")
        .merge(exchange("whip", "Publishes a native stream"))
        .wrap(|routes| {
            routes.layer(from_fn_with_state(cluster, forward)).layer(map_response(allow_any_origin))
        })
        .with_state(streams)
}

fn exchange(kind: &str, summary: &str) -> Api<Arc<Streams>> {
    let (endpoint, resource) =
        (format!("/session/{{id}}/{kind}"), format!("/session/{{id}}/{kind}/{{peer}}"));
    let nothing = async || StatusCode::NO_CONTENT;
    let options = async || [(HeaderName::from_static("accept-post"), SDP)].into_response();
    let text = |media_type: &str| json!({ media_type: { "schema": { "type": "string" } } });
    let takes =
        |media_type| json!({ "requestBody": { "required": true, "content": text(media_type) } });
    let empty = |status: &str| json!({ "responses": { status: { "description": "Success" } } });
    let answer =
        json!({ "description": "The answer. Location names the connection", "content": text(SDP) });
    Api::new()
        .post(&endpoint, open, summary)
        .also(takes(SDP))
        .also(json!({ "responses": { "201": answer } }))
        .get(&endpoint, nothing, "Does nothing")
        .also(empty("204"))
        .options(&endpoint, options, "Says what a POST takes")
        .also(empty("200"))
        .patch(&resource, trickle, "Adds ICE candidates")
        .also(takes(FRAGMENT))
        .also(empty("204"))
        .delete(&resource, close, "Closes the connection")
        .also(empty("200"))
        .get(&resource, nothing, "Does nothing")
        .also(empty("204"))
        .options(&resource, nothing, "Answers a preflight")
        .also(empty("204"))
}

async fn allow_any_origin(response: Response) -> impl IntoResponse {
    let headers = [
        (header::ACCESS_CONTROL_ALLOW_ORIGIN, "*"),
        (header::ACCESS_CONTROL_ALLOW_METHODS, "GET, POST, PATCH, DELETE"),
        (header::ACCESS_CONTROL_ALLOW_HEADERS, "authorization, content-type, if-match"),
        (
            header::ACCESS_CONTROL_EXPOSE_HEADERS,
            "location, link, etag, accept-post, accept-patch, retry-after",
        ),
        (header::ACCESS_CONTROL_MAX_AGE, "7200"),
    ];
    (headers, response)
}

struct Ticketed {
    stream: Arc<Stream>,
    publishes: bool,
    /// The endpoint's path and its ticket, between which a resource's name goes.
    address: (String, String),
}

#[derive(Deserialize)]
struct Asked {
    ticket: Option<String>,
}

impl FromRequestParts<Arc<Streams>> for Ticketed {
    type Rejection = ApiError;

    async fn from_request_parts(request: &mut Parts, streams: &Arc<Streams>) -> ApiResult<Self> {
        let id = SessionId::from_request_parts(request, streams).await?;
        let in_url = Query::<Asked>::try_from_uri(&request.uri).ok().and_then(|it| it.0.ticket);
        let ticket =
            in_url.map_or_else(|| crate::auth::bearer(&request.headers).map(String::from), Ok)?;
        let publishes = request.uri.path().contains("/whip");
        let (kind, wanted) = match publishes {
            true => ("whip", Grant::Publisher { session: id }),
            false => ("whep", Grant::Watcher { session: id }),
        };
        let verified = request.extensions.get().and_then(Grant::verified);
        if verified.or_else(|| streams.signer.verify(&ticket).ok()).as_ref() != Some(&wanted) {
            let message = format!("the ticket is not this URL's; use {kind}Url as it was given");
            return Err(ApiError::unauthorized("invalid_auth", message));
        }
        let stream = match streams.find_for_watchers(id).await? {
            Some(Location::Here(stream)) => stream,
            Some(Location::At(node)) => return Err(wanted.at(node).into()),
            Some(Location::Over(ending)) => return Err(ending.into()),
            None => {
                let casts = request.extensions.get::<Arc<dyn Casts>>().ok_or_else(moved)?;
                casts.check_live(id).await?;
                return Err(ApiError::not_yet("no TV is showing this game now"));
            }
        };
        Ok(Self {
            stream,
            publishes,
            address: (format!("/api/v1/stream/session/{id}/{kind}"), ticket),
        })
    }
}

impl Ticketed {
    /// Viewers' ids count up from one, and resources' are random and far above them.
    async fn resource(&self, name: &str) -> ApiResult<PeerId> {
        match name.parse().ok().filter(|peer| *peer >= LEAST_RESOURCE) {
            Some(peer) if self.stream.ask(|found| Command::Find(peer, found)).await? => Ok(peer),
            _ => Err(ApiError::not_found("not_found", "this connection is over; POST a new offer")),
        }
    }
}

const LEAST_RESOURCE: PeerId = 1 << 63;

async fn text_of(request: Request, content_type: &str) -> ApiResult<String> {
    let given = request.headers().get(header::CONTENT_TYPE).and_then(|it| it.to_str().ok());
    if !given
        .and_then(|it| it.split(';').next())
        .is_some_and(|it| it.trim().eq_ignore_ascii_case(content_type))
    {
        let message = format!("Content-Type must be {content_type}");
        return Err(ApiError::new(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            "unsupported_media_type",
            message,
        ));
    }
    Ok(String::from_utf8_lossy(&read_body(request, MAX_SDP_BYTES).await?).into())
}

async fn open(
    State(streams): State<Arc<Streams>>,
    Extension(base): Extension<BaseUrl>,
    caller: Ticketed,
    request: Request,
) -> ApiResult<Response> {
    let offer = text_of(request, SDP).await?;
    if !offer.starts_with("v=0") {
        return Err(ApiError::invalid_body("the body must be an SDP offer"));
    }
    let peer = rand::random::<u64>() | LEAST_RESOURCE;
    let answer = caller.stream.ask(|answer| match caller.publishes {
        true => Command::Publish { peer, offer, answer },
        false => Command::Watch { peer, offer, answer },
    });
    let answer = answer.await??;
    let (path, ticket) = &caller.address;
    let headers = [
        (header::CONTENT_TYPE, SDP.into()),
        (header::LOCATION, base.page(&format!("{path}/{peer}?ticket={ticket}"))),
        (header::ETAG, format!("\"{peer}\"")),
        (HeaderName::from_static("accept-patch"), FRAGMENT.into()),
    ];
    let servers = streams.ice_servers(caller.stream.placed);
    let links = AppendHeaders(
        servers.iter().flat_map(links).map(|link| (header::LINK, link)).collect::<Vec<_>>(),
    );
    Ok((StatusCode::CREATED, headers, links, answer).into_response())
}

fn links(server: &IceServer) -> impl Iterator<Item = HeaderValue> {
    let login = server.username.as_ref().zip(server.credential.as_ref());
    let login = login.map(|(name, credential)| {
        format!(r#"; username="{name}"; credential="{credential}"; credential-type="password""#)
    });
    let link = move |url| format!(r#"<{url}>; rel="ice-server"{}"#, login.as_deref().unwrap_or(""));
    server.urls.iter().filter_map(move |url| link(url).parse().ok())
}

/// The broker waits to be reached, and learns each candidate from its first packet.
async fn trickle(
    caller: Ticketed,
    Path((_, name)): Path<(String, String)>,
    headers: HeaderMap,
    request: Request,
) -> ApiResult<StatusCode> {
    let peer = caller.resource(&name).await?;
    let fragment = text_of(request, FRAGMENT).await?;
    match headers.get(header::IF_MATCH).map(|tag| tag.to_str().unwrap_or("").trim_matches('"')) {
        Some("*") => {
            let message = "ICE restarts are not supported; POST a new offer";
            Err(ApiError::new(StatusCode::UNPROCESSABLE_ENTITY, "invalid_sdp", message))
        }
        Some(tag) if tag != peer.to_string() => {
            let message = "If-Match is not this connection's ETag";
            Err(ApiError::new(StatusCode::PRECONDITION_FAILED, "precondition_failed", message))
        }
        _ if !fragment.lines().any(|line| line.starts_with("a=")) => {
            Err(ApiError::invalid_body("the body must be an SDP fragment with candidates"))
        }
        _ => Ok(StatusCode::NO_CONTENT),
    }
}

async fn close(caller: Ticketed, Path((_, name)): Path<(String, String)>) -> ApiResult<()> {
    let peer = caller.resource(&name).await?;
    caller.stream.command(Command::Leave(peer)).await?;
    caller.stream.ask(|found| Command::Find(peer, found)).await?;
    Ok(())
}

impl Described for Ticketed {
    fn describe() -> serde_json::Value {
        needs(&["ticket"])
    }
}
