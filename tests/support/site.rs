use std::process::Command;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::response::{Html, IntoResponse, Redirect};
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, SemaphorePermit};
use url::Url;

use super::{Broker, Reply, Socket, castbroker, text, until};

/// A web server on loopback that notes each request.
///
/// `/?html=` serves that markup with a function `tell`, `/?to=` redirects, and `/?status=` fails.
pub struct Site {
    pub origin: String,
    requests: Arc<Mutex<Vec<Url>>>,
}

impl Site {
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let origin = format!("http://{}", listener.local_addr().unwrap());
        let requests = Arc::<Mutex<Vec<Url>>>::default();
        let noted = requests.clone();
        let routes = Router::new().fallback(async move |request: Request| {
            let url = Url::parse(&format!("http://site{}", request.uri())).unwrap();
            noted.lock().unwrap().push(url.clone());
            let (name, value) = url.query_pairs().next().unwrap_or_default();
            let tell = "<script>const tell = (what) => fetch('/?told=' + encodeURIComponent(what))</script>";
            match &*name {
                "to" => Redirect::to(&value).into_response(),
                "status" => (value.parse::<StatusCode>().unwrap(), Html("<h1>No</h1>")).into_response(),
                "empty" => value.parse::<StatusCode>().unwrap().into_response(),
                "stall" => std::future::pending().await,
                _ => Html(format!("<!doctype html>{tell}{value}")).into_response(),
            }
        });
        tokio::spawn(axum::serve(listener, routes).into_future());
        Self { origin, requests }
    }

    pub fn url(&self, name: &str, value: &str) -> String {
        Url::parse_with_params(&self.origin, [(name, value)]).unwrap().into()
    }

    pub fn script(&self, code: &str) -> String {
        self.url("html", &format!("<body><script>{code}</script>"))
    }

    pub fn request_count(&self) -> usize {
        self.requests.lock().unwrap().len()
    }

    pub fn told(&self) -> Vec<String> {
        let requests = self.requests.lock().unwrap();
        let pairs = requests.iter().flat_map(Url::query_pairs);
        pairs.filter(|(name, _)| name == "told").map(|(_, what)| what.into()).collect()
    }

    pub async fn hears(&self, what: &str) {
        until(what, async || self.told().iter().any(|told| told == what).then_some(())).await;
    }
}

/// A broker that may render a site's pages.
pub struct Studio {
    pub broker: Broker,
    pub site: Site,
    _turn: SemaphorePermit<'static>,
}

impl Studio {
    pub async fn start(flags: &[&str]) -> Self {
        let mut command = castbroker();
        command.arg("serve").args(flags);
        Self::start_by(command).await
    }

    pub async fn start_by(mut command: Command) -> Self {
        // However many tests run at once, Chromium needs its share of the machine.
        static TURNS: Semaphore = Semaphore::const_new(2);
        let turn = TURNS.acquire().await.unwrap();
        command.env("CASTBROKER_ALLOW_PRIVATE_URLS", "1").env("CASTBROKER_WARM_RENDERERS", "0");
        let (broker, site) = (Broker::start_by(command).await, Site::start().await);
        broker.run(&["games", "edit", "--game", "quiz", "--add-origin", &site.origin]);
        Self { broker, site, _turn: turn }
    }

    pub async fn try_stream(&self, bearer: &str, url: &str) -> Reply {
        let body = json!({ "renderUrl": url, "renderOptions": { "resolution": "320x180" } });
        self.broker.call("POST", "/stream/session", bearer, body).await
    }

    /// Returns the stream's path, and a viewer's signaling socket.
    pub async fn stream(&self, url: &str) -> (String, Socket) {
        let created = self.try_stream(&self.broker.key, url).await.ok();
        let path = format!("/stream/session/{}", text(&created["sessionId"]));
        (path, Socket::open(text(&created["signalingUrl"])).await)
    }

    pub async fn press(&self, path: &str, key: &str) {
        let input = json!({ "type": "interaction", "data": { "action": "keypress", "key": key } });
        self.broker.call("POST", &format!("{path}/input"), &self.broker.key, input).await.ok();
    }

    pub async fn delete(&self, path: &str) -> Value {
        self.broker.call("DELETE", path, &self.broker.key, Value::Null).await.ok()
    }
}
