//! `castbroker cast`

use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use clap::Args;
use reqwest::header::LOCATION;
use reqwest::redirect::Policy;
use url::Url;

use super::table::print_table;
use crate::chromecast::{Device, Sender, discover};
use crate::config;

const USUAL_PORT: u16 = 8009;

#[derive(Args)]
pub struct Command {
    /// A session's receiverUrl, or a link that leads to one, such as the one that `demo` prints.
    /// Without it, the devices are listed
    #[arg(value_name = "URL", conflicts_with = "stop")]
    url: Option<Url>,

    /// The id under which the receiver page is registered with Google Cast
    #[arg(long, value_name = "ID")]
    cast_app_id: Option<String>,

    /// The device's name, or its address [default: the only one found]
    #[arg(long, value_name = "NAME|IP[:PORT]")]
    device: Option<String>,

    /// Closes the receiver page on the device
    #[arg(long)]
    stop: bool,

    /// How long to look for devices
    #[arg(long, value_name = "TIME", default_value = "3s", value_parser = config::duration)]
    wait: Duration,

    /// How long the device may take over each step
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = config::duration)]
    device_timeout: Duration,
}

impl Command {
    pub async fn run(self) -> anyhow::Result<()> {
        let app_id = self.cast_app_id.as_deref();
        if let Some(url) = &self.url {
            let app_id = app_id.context(
                "--cast-app-id is missing; a Cast device runs only pages that are registered with \
                 Google, as docs/tv.md explains. Any other TV can open the broker's /tv",
            )?;
            let receiver_url = receiver_url(url).await?;
            let (name, mut sender) = self.connect().await?;
            sender.show(app_id, &receiver_url).await?;
            println!("The session is on {name}.");
        } else if self.stop {
            let (name, mut sender) = self.connect().await?;
            let verb = if sender.stop(app_id).await? { "Stopped" } else { "Nothing to stop" };
            println!("{verb} on {name}.");
        } else {
            print_devices(&self.find(|_| false).await?);
        }
        Ok(())
    }

    async fn connect(&self) -> anyhow::Result<(String, Sender)> {
        let given = self.device.as_deref().and_then(|text| {
            let bare = || text.parse::<IpAddr>().ok().map(|ip| SocketAddr::new(ip, USUAL_PORT));
            text.parse().ok().or_else(bare)
        });
        let (name, address) = match given {
            Some(address) => (address.to_string(), address),
            None => self.choose().await.map(|device| (device.name, device.address))?,
        };
        Ok((name, Sender::connect(address, self.device_timeout).await?))
    }

    async fn choose(&self) -> anyhow::Result<Device> {
        let wanted = self.device.as_ref().map(|name| name.trim().to_lowercase());
        let is_wanted = |device: &Device| Some(device.name.to_lowercase()) == wanted;
        let devices = self.find(is_wanted).await?;
        let only = devices.first().filter(|_| wanted.is_none() && devices.len() == 1);
        if let Some(device) = devices.iter().find(|it| is_wanted(it)).or(only) {
            return Ok(device.clone());
        }
        print_devices(&devices);
        match &self.device {
            Some(name) => bail!("no device is called {name:?}; choose one of these with --device"),
            None => bail!("there are several devices; choose one with --device"),
        }
    }

    async fn find(&self, is_wanted: impl Fn(&Device) -> bool) -> anyhow::Result<Vec<Device>> {
        let devices = discover(self.wait, is_wanted).await?;
        ensure!(
            !devices.is_empty(),
            "no Cast device answered; check that it is on this network, or pass --device IP"
        );
        Ok(devices)
    }
}

fn print_devices(devices: &[Device]) {
    let row = |it: &Device| [it.name.clone(), it.model.clone(), it.address.to_string()];
    print_table(["NAME", "MODEL", "ADDRESS"], devices.iter().map(row).collect());
}

/// Follows one redirect by hand, as the token is in its fragment.
async fn receiver_url(link: &Url) -> anyhow::Result<Url> {
    let has_token = |url: &Url| url.fragment().is_some_and(|it| it.contains("token="));
    if has_token(link) {
        return Ok(link.clone());
    }
    let client = reqwest::Client::builder().no_proxy().redirect(Policy::none()).build()?;
    let reply = client.get(link.clone()).timeout(Duration::from_secs(10)).send().await;
    let reply = reply.with_context(|| format!("cannot open {link}"))?;
    let target = reply.headers().get(LOCATION).and_then(|it| link.join(it.to_str().ok()?).ok());
    target.filter(has_token).with_context(|| {
        format!("{link} is not a receiverUrl; give the whole of one, with its #token=, in quotes")
    })
}
