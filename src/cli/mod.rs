//! The commands.

mod cast;
mod db;
mod demo;
mod dev;
mod doctor;
mod examples;
mod folder;
mod games;
mod keys;
mod party;
mod play;
mod renderer;
mod secret;
mod serving;
mod table;

use std::io::Write;

use clap::{CommandFactory, Parser};

use self::serving::{serve, stop_signal};
use crate::config::{self, Settings, Streaming};
use crate::logging;
use crate::server::{self, Server};

/// Puts any web game on a TV, with phones as its controllers.
///
/// Every flag also has a variable (--data-dir is CASTBROKER_DATA_DIR) and a key in the --config file.
#[derive(Parser)]
#[command(name = "castbroker", version)]
enum Command {
    /// Serves a sample game to the home network, with no set-up
    Demo(Settings),
    /// Puts any web game on the TV, unmodified, with phones as its keys
    Play(play::Command),
    /// Brings a game that you are developing to the home network, with a simulator
    Dev(dev::Command),
    /// Runs the broker
    Serve(Settings),
    /// Renders streams for a cluster, which it joins by NATS
    Renderer(Settings),
    /// Backs the SQLite database up, or copies it to PostgreSQL
    #[command(subcommand)]
    Db(db::Command),
    /// Creates, lists and revokes API keys
    #[command(subcommand)]
    Keys(keys::Command),
    /// Lists games, edits their origins and limits, and reviews them
    #[command(subcommand)]
    Games(games::Command),
    /// Rotates the secret that signs tokens
    #[command(subcommand)]
    Secret(secret::Command),
    /// Finds Google Cast devices, and puts a session on one
    Cast(cast::Command),
    /// Checks that this machine can render and stream pages
    Doctor(Streaming),
    /// Prints a script that completes castbroker's commands and flags in a shell
    Completions { shell: clap_complete::Shell },
}

impl Command {
    fn settings(&self) -> Option<&Settings> {
        match self {
            Self::Demo(settings) | Self::Serve(settings) | Self::Renderer(settings) => {
                Some(settings)
            }
            Self::Play(play::Command { settings, .. })
            | Self::Dev(dev::Command { settings, .. }) => Some(settings),
            _ => None,
        }
    }
}

pub async fn run() -> anyhow::Result<()> {
    let at_home =
        |grammar: clap::Command, name| grammar.mut_subcommand(name, party::with_home_defaults);
    let grammar = ["demo", "play", "dev"].into_iter().fold(Command::command(), at_home);
    let grammar = grammar.mut_subcommand("play", play::with_defaults);
    let grammar = grammar.mut_subcommand("renderer", renderer::with_own_flags);
    let grammar = examples::add_to(grammar);
    let command: Command = config::parse(grammar.clone(), std::env::args_os().collect())?;
    logging::start(command.settings().map_or(logging::Format::Text, |it| it.log_format));
    match command {
        Command::Demo(settings) => demo::run(settings).await,
        Command::Serve(settings) => serve(Server::start(settings).await?, |routes| routes).await,
        Command::Renderer(settings) => server::work(settings, stop_signal()?).await,
        Command::Db(command) => command.run().await,
        Command::Play(command) => command.run().await,
        Command::Dev(command) => command.run().await,
        Command::Cast(command) => command.run().await,
        Command::Doctor(settings) => doctor::run(settings).await,
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(
                shell,
                &mut config::with_sources(grammar),
                "castbroker",
                &mut script,
            );
            Ok(std::io::stdout().write_all(&script)?)
        }
        Command::Secret(command) => command.run().await,
        Command::Keys(command) => command.run().await,
        Command::Games(command) => command.run().await,
    }
}
