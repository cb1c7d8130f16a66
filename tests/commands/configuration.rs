use std::process::Command;

use tempfile::NamedTempFile;

use crate::support::*;

fn serve_with(contents: impl AsRef<[u8]>) -> (Command, NamedTempFile) {
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, contents).unwrap();
    let mut command = castbroker();
    command.arg("serve").arg("--config").arg(file.path());
    (command, file)
}

async fn welcome(command: Command) -> Value {
    let broker = Broker::start_by(command).await;
    broker.session(json!({})).await.screen().await.welcome
}

#[tokio::test]
async fn a_flag_beats_its_variable_which_beats_its_key() {
    let toml =
        "inputs-per-second = 1\nsession_idle = '1m'\nice-server = ['stun:a.test', 'stun:b.test:9']";
    let (mut command, _file) = serve_with(toml);
    command.env("CASTBROKER_INPUTS_PER_SECOND", "20").args(["--inputs-per-second", "300"]);
    command.env("CASTBROKER_SESSION_IDLE", "2m").env("CASTBROKER_PUBLIC_URL", "");
    let broker = Broker::start_by(command).await;
    let welcome = broker.session(json!({})).await.screen().await.welcome;
    assert_eq!(welcome["limits"]["inputsPerSecond"], 300);
    assert_eq!(welcome["limits"]["idleSeconds"], 120);
    assert_eq!(
        welcome["iceServers"],
        json!([{ "urls": ["stun:a.test"] }, { "urls": ["stun:b.test:9"] }])
    );
}

#[tokio::test]
async fn a_file_reads_the_same_however_an_editor_saved_it() {
    let toml = "\u{feff}# Café\r\ninputs-per-second = 77\r\n";
    let utf16 = |bytes: fn(u16) -> [u8; 2]| toml.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    for contents in [toml.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
        let (command, _file) = serve_with(contents);
        assert_eq!(welcome(command).await["limits"]["inputsPerSecond"], 77);
    }
}

#[test]
fn a_mistake_in_the_file_is_named() {
    for (toml, clue) in [
        ("rendrers = 1", r#"did you mean "renderers""#),
        ("[server]\nlisten = 1", "top level"),
        ("renderers = -1", "renderers: -1 is not in"),
        ("allow-private-urls = 'yes'", "true or false"),
        ("region\u{a0}= 'eu'", "no-break space"),
        ("mail-from = ''", "expected an address"),
        ("\nregion = hunter2", "line 2"),
    ] {
        let (mut command, _file) = serve_with(toml);
        let said = String::from_utf8(command.output().unwrap().stderr).unwrap();
        assert!(said.contains(clue) && !said.contains("hunter2"), "{said}");
    }
}

#[test]
fn the_manual_lists_every_flag() {
    let manual = include_str!("../../docs/configuration.md");
    let help = stdout_of(castbroker().args(["serve", "-h"]));
    let flags = help
        .lines()
        .filter_map(|line| line.split_whitespace().next())
        .filter(|it| it.starts_with("--"));
    let missing: Vec<_> = flags.filter(|flag| !manual.contains(&format!("`{flag}"))).collect();
    assert_eq!(missing, [] as [&str; 0]);
}
