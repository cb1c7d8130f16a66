//! The examples at the end of each command's help. A test parses every one.

use clap::Command;

const FIRST: [&str; 4] = [
    "demo",
    "play ./my-game",
    "keys create --game quiz --origin https://quiz.example",
    "serve --listen 0.0.0.0:8080",
];

const MORE: &[&str] = &[
    "demo --listen 0.0.0.0:9000",
    "play https://game.example/",
    "dev http://localhost:5173",
    "dev ./my-game",
    "serve --config castbroker.toml",
    "serve --public-url https://cast.example --trusted-proxy 127.0.0.1",
    "serve --database-url postgres://db/castbroker --nats-url nats://nats:4222",
    "renderer --nats-url nats://nats:4222 --region eu --renderers 8",
    "db backup nightly.db",
    "db copy --database-url postgres://db/castbroker",
    "keys list --game quiz",
    "keys revoke cb_live_AbCd1234",
    "games list",
    "games usage",
    "games edit --game quiz --add-origin http://localhost:5173",
    "games approve --game quiz",
    "games reject --game quiz --note 'It does not load'",
    "games delete --game quiz --yes",
    "secret rotate --grace 1h",
    "cast",
    "doctor",
    "completions bash",
];

pub fn add_to(grammar: Command) -> Command {
    let grammar = grammar.mut_subcommands(|command| with_own(command, ""));
    grammar.after_help(section(FIRST.iter()))
}

fn with_own(command: Command, parents: &str) -> Command {
    let words = format!("{parents}{} ", command.get_name());
    let own = FIRST.iter().chain(MORE).filter(|line| format!("{line} ").starts_with(&words));
    command.after_help(section(own)).mut_subcommands(|inner| with_own(inner, &words))
}

fn section<'a>(lines: impl Iterator<Item = &'a &'a str>) -> String {
    lines.fold("Examples:".into(), |text, line| format!("{text}\n  castbroker {line}"))
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;
    use crate::config::with_sources;

    #[test]
    fn every_command_has_an_example_and_every_example_parses() {
        fn check(command: &Command) {
            assert!(
                command.get_after_help().unwrap().to_string().contains("castbroker"),
                "{command}"
            );
            command.get_subcommands().for_each(check);
        }
        let grammar = with_sources(add_to(crate::cli::Command::command()));
        check(&grammar);
        for line in FIRST.iter().chain(MORE) {
            let (plain, quoted) =
                line.split_once(" '").map_or((*line, None), |it| (it.0, Some(it.1)));
            let words = ["castbroker"].into_iter().chain(plain.split(' ')).chain(quoted);
            grammar.clone().try_get_matches_from(words).unwrap();
        }
    }
}
