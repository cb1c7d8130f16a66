use std::fs::File;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use reqwest::header::HeaderMap;
use serde_json::{Value, json};
use tempfile::TempDir;

use super::topology::{Service, is_clustered, sibling_of};
use super::{PATIENCE, Socket, text, until};

pub const GAME_ORIGIN: &str = "https://game.test";

/// `BROKER_BINARY` names another build, to see that a test fails without its fix.
pub fn castbroker() -> Command {
    Command::new(std::env::var("BROKER_BINARY").unwrap_or(env!("CARGO_BIN_EXE_castbroker").into()))
}

fn serve(flags: &[&str]) -> Command {
    let mut command = castbroker();
    command.arg("serve").args(flags);
    command
}

pub fn stdout_of(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub struct Broker {
    pub url: String,
    /// Of the game `quiz`, on [`GAME_ORIGIN`].
    pub key: String,
    pub http: reqwest::Client,
    nodes: Vec<Node>,
    balancer: Option<Service>,
    database: Option<Service>,
    _nats: Option<Service>,
    /// Last, so that it is removed after the servers have stopped.
    pub data: TempDir,
}

struct Node {
    command: Command,
    process: Option<Child>,
}

impl Broker {
    pub async fn start(flags: &[&str]) -> Self {
        Self::start_by(serve(flags)).await
    }

    /// One node whatever the topology, for what each process counts or holds for itself.
    pub async fn alone(flags: &[&str]) -> Self {
        Self::start_nodes(serve(flags), TempDir::new().unwrap(), 1).await
    }

    pub async fn start_by(command: Command) -> Self {
        let is_plain = command.get_args().next().is_some_and(|it| it == "serve");
        Self::start_nodes(command, TempDir::new().unwrap(), if is_plain { 3 } else { 0 }).await
    }

    /// `in_cluster` is how many nodes share PostgreSQL in that topology. With none, it is SQLite's.
    async fn start_nodes(mut command: Command, data: TempDir, in_cluster: usize) -> Self {
        command.env("CASTBROKER_DATA_DIR", data.path()).env("CASTBROKER_LISTEN", "127.0.0.1:0");
        #[expect(deprecated, reason = "the provider that replaces ring is a large C build")]
        let _ = rustls::crypto::ring::default_provider().install_default();
        let http = reqwest::Client::builder().no_proxy().tls_certs_only([]).timeout(PATIENCE);
        let count = if is_clustered() { in_cluster } else { 0 };
        let (mut database, mut nats) = (None, None);
        if count > 0 {
            command.env(
                "CASTBROKER_DATABASE_URL",
                &database.insert(Service::postgres(data.path()).await).url,
            );
        }
        if count > 1 {
            command.env("CASTBROKER_NATS_URL", &nats.insert(Service::nats().await).url);
        }
        let siblings: Vec<_> = (1..count).map(|_| sibling_of(&command)).collect();
        let nodes =
            [command].into_iter().chain(siblings).map(|command| Node { command, process: None });
        let mut broker = Self {
            url: String::new(),
            key: String::new(),
            data,
            http: http.build().unwrap(),
            nodes: nodes.collect(),
            balancer: None,
            database,
            _nats: nats,
        };
        broker.resume().await;
        broker.key = broker.create_key("quiz", &[]);
        broker
    }

    /// Starts it again, on the same port and data.
    pub async fn resume(&mut self) {
        let mut addresses = Vec::new();
        for number in 0..self.nodes.len() {
            let (log, node) =
                (File::create(self.log_path(number)).unwrap(), &mut self.nodes[number]);
            node.process = Some(node.command.stdout(Stdio::null()).stderr(log).spawn().unwrap());
        }
        for number in 0..self.nodes.len() {
            let address = until("the broker to listen", async || {
                let log = std::fs::read_to_string(self.log_path(number)).unwrap();
                assert!(!log.contains("error:"), "{log}");
                (log.matches(" is in the cluster").count() >= self.nodes.len() - 1).then_some(())?;
                Some(log.split_once("listening on ")?.1.split_once('\n')?.0.to_owned())
            });
            addresses.push(address.await);
            self.nodes[number].command.env("CASTBROKER_LISTEN", &addresses[number]);
        }
        if self.nodes.len() > 1 && self.balancer.is_none() {
            self.balancer = Some(Service::balancer(self.data.path(), &addresses).await);
        }
        self.url =
            self.balancer.as_ref().map_or(format!("http://{}", addresses[0]), |it| it.url.clone());
    }

    /// Of the node that renders.
    pub fn pid(&self) -> u32 {
        self.nodes[0].process.as_ref().unwrap().id()
    }

    pub fn signal(&self, name: &str) {
        for process in self.nodes.iter().filter_map(|node| node.process.as_ref()) {
            super::processes::signal(process.id(), name);
        }
    }

    pub fn kill(&mut self) {
        for mut process in self.nodes.iter_mut().filter_map(|node| node.process.take()) {
            process.kill().unwrap();
            process.wait().unwrap();
        }
    }

    /// The worst of its nodes'.
    pub async fn exit_code(&mut self) -> Option<i32> {
        let mut worst = Some(0);
        for node in &mut self.nodes {
            let status =
                until("the broker to exit", async || node.process.as_mut()?.try_wait().unwrap());
            worst = worst.zip(status.await.code()).map(|(worst, code)| worst.max(code));
        }
        worst
    }

    pub fn log(&self) -> String {
        (0..self.nodes.len())
            .map(|it| std::fs::read_to_string(self.log_path(it)).unwrap_or_default())
            .collect()
    }

    /// All that the database has lately written, and the logs.
    pub fn stored_text(&self) -> String {
        let folders = [self.data.path().into(), self.data.path().join("postgres/pg_wal")];
        let files = folders.into_iter().flat_map(std::fs::read_dir::<PathBuf>).flatten();
        let contents = files.filter_map(|file| std::fs::read(file.unwrap().path()).ok());
        contents.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()).collect()
    }

    fn log_path(&self, node: usize) -> PathBuf {
        self.data.path().join(format!("log-{node}"))
    }

    /// Another command on the same data.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = castbroker();
        command.args(arguments).arg("--data-dir").arg(self.data.path());
        command.envs(self.database.as_ref().map(|it| ("CASTBROKER_DATABASE_URL", &it.url)));
        command
    }

    pub fn run(&self, arguments: &[&str]) -> String {
        stdout_of(&mut self.command(arguments))
    }

    pub fn create_key(&self, game: &str, flags: &[&str]) -> String {
        let create = ["keys", "create", "--game", game, "--origin", GAME_ORIGIN];
        self.run(&[&create, flags].concat()).trim().into()
    }

    pub fn request(&self, method: &str, path: &str) -> reqwest::RequestBuilder {
        self.http.request(method.parse().unwrap(), format!("{}/api/v1{path}", self.url))
    }

    /// POSTs an offer to a WHEP or WHIP endpoint.
    pub fn offer(&self, url: &str, sdp: &str) -> reqwest::RequestBuilder {
        self.http.post(url).header("content-type", "application/sdp").body(sdp.to_owned())
    }

    /// An empty `bearer` sends no Authorization header.
    pub async fn call(&self, method: &str, path: &str, bearer: &str, body: Value) -> Reply {
        let mut request = self.request(method, path);
        if !bearer.is_empty() {
            request = request.bearer_auth(bearer);
        }
        Reply::to(if body.is_null() { request } else { request.json(&body) }).await
    }

    pub async fn get(&self, path: &str) -> Value {
        self.call("GET", path, &self.key, Value::Null).await.ok()
    }

    pub async fn try_session(&self, key: &str, mut options: Value) -> Reply {
        let fields = options.as_object_mut().unwrap();
        fields.entry("gameId").or_insert("quiz".into());
        fields.entry("gameUrl").or_insert(format!("{GAME_ORIGIN}/tv").into());
        self.call("POST", "/cast/session", key, options).await
    }

    pub async fn session(&self, options: Value) -> Session {
        let reply = self.try_session(&self.key, options).await.ok();
        let field = |name: &str| text(&reply[name]).to_owned();
        Session {
            id: field("sessionId"),
            path: format!("/cast/session/{}", field("sessionId")),
            code: field("joinCode"),
            host_token: field("sessionToken"),
            screen_token: field("receiverToken"),
            socket_url: field("socketUrl"),
            reply,
        }
    }

    /// POSTs to one of the session's own routes, with the key.
    pub async fn post_to(&self, session: &Session, route: &str, body: Value) -> Reply {
        self.call("POST", &format!("{}/{route}", session.path), &self.key, body).await
    }

    pub async fn try_join(&self, request: Value) -> Reply {
        self.call("POST", "/cast/join", "", request).await
    }

    /// Returns the player's id and token.
    pub async fn join(&self, session: &Session) -> (String, String) {
        let seat = self.try_join(json!({ "code": session.code })).await.ok();
        (text(&seat["playerId"]).into(), text(&seat["sessionToken"]).into())
    }

    pub async fn player(&self, session: &Session) -> Socket {
        session.attach(&self.join(session).await.1).await
    }

    pub async fn send_input(&self, session: &Session, bearer: &str, data: Value) -> Reply {
        let input = json!({ "sessionId": session.id, "inputType": "press", "inputData": data });
        self.call("POST", "/cast/input", bearer, input).await
    }
}

impl Drop for Broker {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            eprintln!("the broker's log:\n{}", self.log());
        }
    }
}

pub struct Session {
    pub id: String,
    pub path: String,
    pub code: String,
    pub host_token: String,
    pub screen_token: String,
    pub socket_url: String,
    pub reply: Value,
}

impl Session {
    pub async fn hello(&self, token: &str) -> Socket {
        let mut socket = Socket::open(&self.socket_url).await;
        socket.send(json!({ "type": "hello", "token": token })).await;
        socket
    }

    pub async fn attach(&self, token: &str) -> Socket {
        let mut socket = self.hello(token).await;
        socket.welcome = socket.next().await;
        assert_eq!(socket.welcome["type"], "welcome", "{}", socket.welcome);
        socket
    }

    pub async fn screen(&self) -> Socket {
        self.attach(&self.screen_token).await
    }
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Value,
}

impl Reply {
    pub async fn to(request: reqwest::RequestBuilder) -> Self {
        let response = request.send().await.unwrap();
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        Self { status, headers, body: response.json().await.unwrap_or_default() }
    }

    #[track_caller]
    pub fn ok(self) -> Value {
        assert_eq!(self.status, 200, "{}", self.body);
        self.body
    }

    /// Checks the whole error shape, and that the message holds `clue`.
    #[track_caller]
    pub fn fails(self, status: u16, code: &str, clue: &str) {
        let error = &self.body["error"];
        assert_eq!((self.status, &error["code"]), (status, &json!(code)), "{}", self.body);
        assert_eq!(error["status"], status);
        assert!(text(&error["message"]).contains(clue), "{error} lacks {clue:?}");
        assert_eq!(self.headers.contains_key("retry-after"), matches!(status, 429 | 503));
    }
}
