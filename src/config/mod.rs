//! Every setting, once, with its default and its limit. `docs/configuration.md` lists them.

mod accounts;
mod cluster;
mod file;
mod media;
mod push;
mod sources;
mod tls;
mod values;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Duration;

use clap::{Args, value_parser};
use ipnet::IpNet;
use lettre::Address;
use lettre::message::Mailbox;

pub use accounts::{Accounts, Email};
pub use cluster::Clustering;
pub use media::{Codec, IceServer, Media};
pub use push::Push;
pub use sources::{parse, with_sources};
pub use tls::Tls;
pub use values::{Secret, duration};

use self::values::{address, network};
use crate::http::BaseUrl;
use crate::logging;

#[derive(Args, Debug)]
pub struct Storage {
    /// Where the database and the renderers' profiles are kept
    #[arg(long, value_name = "DIR", default_value = "castbroker-data")]
    pub data_dir: PathBuf,

    /// PostgreSQL, in place of the SQLite file in --data-dir
    #[arg(long, value_name = "URL")]
    pub database_url: Option<Secret>,
}

#[derive(Args, Debug)]
pub struct Settings {
    /// The address and port to serve on
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080", value_parser = address)]
    pub listen: SocketAddr,

    /// The URL at which clients reach the broker [default: each request's Host header]
    #[arg(long, value_name = "URL")]
    pub public_url: Option<BaseUrl>,

    /// A proxy whose X-Forwarded-For and X-Forwarded-Proto are believed
    #[arg(long = "trusted-proxy", value_name = "CIDR", value_parser = network)]
    pub trusted_proxies: Vec<IpNet>,

    /// Serves Prometheus metrics at /metrics on this address
    #[arg(long, value_name = "ADDR", value_parser = address)]
    pub metrics_listen: Option<SocketAddr>,

    /// How log lines are written. JSON also has a line for each request
    #[arg(long, value_name = "FORMAT", value_enum, default_value = "text")]
    pub log_format: logging::Format,

    /// After SIGTERM, how long to go on serving while /readyz fails [default: no time]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    pub drain_delay: Option<Duration>,

    /// A STUN server to use besides the broker's own, such as stun:stun.example.com:3478
    #[arg(long = "ice-server", value_name = "URL", value_parser = media::stun_server)]
    pub ice_servers: Vec<IceServer>,

    #[command(flatten)]
    pub storage: Storage,

    /// How often each socket is pinged
    #[arg(long, value_name = "TIME", default_value = "20s", value_parser = duration)]
    #[arg(help_heading = "Casting")]
    pub ping_interval: Duration,

    /// A client that is silent, or takes none of its answer, for this long is closed
    #[arg(long, value_name = "TIME", default_value = "45s", value_parser = duration)]
    #[arg(help_heading = "Casting")]
    pub socket_timeout: Duration,

    /// A session with no input, message or new player for this long ends
    #[arg(long, value_name = "TIME", default_value = "30m", value_parser = duration)]
    #[arg(help_heading = "Casting")]
    pub session_idle: Duration,

    /// Every session ends at this age
    #[arg(long, value_name = "TIME", default_value = "24h", value_parser = duration)]
    #[arg(help_heading = "Casting")]
    pub session_lifetime: Duration,

    /// How long a seat is held for a player who is away
    #[arg(long, value_name = "TIME", default_value = "5m", value_parser = duration)]
    #[arg(help_heading = "Casting")]
    pub seat_grace: Duration,

    /// The id under which the receiver page is registered with Google Cast
    #[arg(long, value_name = "ID", help_heading = "Casting")]
    pub cast_app_id: Option<String>,

    /// The frames that one player may send each second
    #[arg(long, value_name = "N", default_value_t = 1000, help_heading = "Casting")]
    #[arg(value_parser = value_parser!(u32).range(1..=1_000_000))]
    pub inputs_per_second: u32,

    /// The most cast sockets open at once
    #[arg(long, value_name = "N", default_value_t = 100_000, help_heading = "Casting")]
    #[arg(value_parser = value_parser!(u32).range(1..=10_000_000))]
    pub max_sockets: u32,

    /// The memory that frames may take, all together, while they wait for slow clients
    #[arg(long, value_name = "MB", default_value_t = 48, help_heading = "Casting")]
    #[arg(value_parser = value_parser!(u32).range(1..=1_000_000))]
    pub max_queue_memory: u32,

    #[command(flatten, next_help_heading = "Streaming")]
    pub streaming: Streaming,

    #[command(flatten, next_help_heading = "Media")]
    pub media: Media,

    #[command(flatten, next_help_heading = "Accounts")]
    pub accounts: Accounts,

    #[command(flatten, next_help_heading = "Push")]
    pub push: Push,

    #[command(flatten, next_help_heading = "TLS")]
    pub tls: Tls,

    #[command(flatten, next_help_heading = "Cluster")]
    pub cluster: Clustering,
}

#[derive(Args, Clone, Debug)]
pub struct Streaming {
    /// The most pages rendered at once; 0 turns streaming off [default: half the cores, at least 2]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(..=1024))]
    renderers: Option<u32>,

    /// Renderers kept ready at all times [default: one, for ten minutes after a stream starts]
    #[arg(long, value_name = "N")]
    pub warm_renderers: Option<u32>,

    /// Lets rendered pages, and requests to users' URLs, reach loopback and private addresses
    #[arg(long)]
    pub allow_private_urls: bool,

    /// The Chromium to render with [default: the one on PATH]
    #[arg(long, value_name = "PATH")]
    pub chromium: Option<PathBuf>,

    /// The most memory that one renderer may use. A page that passes it is ended
    #[arg(long, value_name = "MB", default_value_t = 2048, value_parser = value_parser!(u32).range(256..))]
    pub renderer_memory: u32,

    /// Whether renderers try a GPU. With auto, they do if they can open a device in /dev/dri
    #[arg(long, value_name = "WHEN", value_enum, default_value = "auto")]
    pub gpu: Gpu,

    /// Runs renderers without Chromium's sandbox, where the machine cannot provide it
    #[arg(long)]
    pub no_sandbox: bool,

    /// A stream with no viewer for this long ends
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = duration)]
    pub stream_abandon: Duration,

    /// Every stream ends at this age
    #[arg(long, value_name = "TIME", default_value = "4h", value_parser = duration)]
    pub stream_lifetime: Duration,

    /// A rendered page that does not load or respond for this long has hung
    #[arg(long, value_name = "TIME", default_value = "20s", value_parser = duration)]
    pub page_timeout: Duration,

    /// The millions of pixels a second that one stream may have [default: 63 for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    megapixel_rate: Option<u32>,

    /// The region of this machine's renderers, which a stream may ask for
    #[arg(long, value_name = "NAME", default_value = "local")]
    pub region: String,
}

impl Settings {
    pub fn check(&self) -> anyhow::Result<()> {
        let is_alone = self.cluster.nats_urls.is_empty();
        anyhow::ensure!(
            is_alone || self.storage.database_url.is_some(),
            "--nats-url needs --database-url, as nodes share their data through PostgreSQL"
        );
        anyhow::ensure!(
            !is_alone || self.cluster.node_url.is_none(),
            "--node-url needs --nats-url; alone, use --public-url"
        );
        self.check_media()
    }

    /// What holds for a worker too.
    pub fn check_media(&self) -> anyhow::Result<()> {
        anyhow::ensure!(
            self.socket_timeout > self.ping_interval,
            "--socket-timeout must be longer than --ping-interval, or quiet clients would be dropped"
        );
        anyhow::ensure!(
            self.media.turn_urls.is_empty() == self.media.turn_secret.is_none(),
            "--turn-url and --turn-secret go together"
        );
        Ok(())
    }

    /// Whom mail is from.
    pub fn sender(&self) -> Mailbox {
        let at = |host: String| Address::new("castbroker", host).ok();
        let host = self.public_url.as_ref().map(BaseUrl::host).filter(|host| !host.contains(':'));
        let address = host.and_then(at).or_else(|| at("localhost".into()));
        let default = Mailbox::new(None, address.expect("localhost is a domain"));
        self.accounts.mail_from.clone().unwrap_or(default)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Gpu {
    Auto,
    On,
    Off,
}

impl Streaming {
    pub fn renderers(&self) -> u32 {
        self.renderers.unwrap_or_else(|| (cores() / 2).max(2))
    }

    /// The default lets each core carry 1080p at 30 frames a second.
    pub fn pixel_rate(&self) -> u64 {
        u64::from(self.megapixel_rate.unwrap_or_else(|| 63 * cores())) * 1_000_000
    }
}

/// Counted once, as that reads files, and a stream's input depends on it.
pub fn cores() -> u32 {
    static CORES: OnceLock<u32> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, |it| it.get() as u32))
}
