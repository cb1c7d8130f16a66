use crate::support::*;

fn failure_of(arguments: &[&str]) -> String {
    let empty = tempfile::tempdir().unwrap();
    let output = castbroker().args(arguments).current_dir(&empty).output().unwrap();
    assert!(!output.status.success());
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[tokio::test]
async fn a_key_is_stored_hashed_and_revoked_at_once() {
    let broker = Broker::start(&[]).await;
    broker.session(json!({})).await;
    let secret = &broker.key[broker.key.len() - 32..];
    let stored = broker.stored_text();
    assert!(stored.contains(&broker.key[..16]) && !stored.contains(secret));
    let listing = broker.run(&["keys", "list"]);
    assert!(!listing.contains(secret));
    broker.run(&["keys", "revoke", listing.lines().nth(1).unwrap().split(' ').next().unwrap()]);
    broker.try_session(&broker.key, json!({})).await.fails(401, "invalid_api_key", "revoked");
}

#[tokio::test]
async fn a_running_broker_follows_changes_to_a_games_origins() {
    let broker = Broker::start(&[]).await;
    let edit = [
        "games",
        "edit",
        "--game",
        "quiz",
        "--remove-origin",
        GAME_ORIGIN,
        "--add-origin",
        "HTTP://New.test:80/x",
    ];
    assert!(broker.run(&edit).trim_end().ends_with(" http://new.test"));
    broker.try_session(&broker.key, json!({})).await.fails(403, "origin_not_allowed", GAME_ORIGIN);
    broker.session(json!({ "gameUrl": "http://new.test/game" })).await;
}

#[tokio::test]
async fn a_mistake_is_named_with_its_cure() {
    let broker = Broker::start(&[]).await;
    let taken = broker.url.trim_start_matches("http://");
    for (arguments, clue) in [
        (&["serve", "--listen", taken][..], "another address with --listen"),
        (&["serve", "--session-idle", "30"], "with its unit"),
        (&["serve", "--ping-interval", "1h"], "--socket-timeout must be longer"),
        (&["keys", "list"], "check --data-dir"),
        (&["keys", "create", "--game", "a b"], "letters, digits"),
        (&["keys", "create", "--game", "a", "--origin", "game.test"], "https://example.com"),
        (&["play", "."], "has no index.html"),
        (&["play", ".", "--keys", "arrows a=Spacebar"], "Spacebar"),
        (&["doctor", "--chromium", "/nowhere"], "apt install chromium"),
    ] {
        let said = failure_of(arguments);
        assert!(said.contains(clue), "{arguments:?}: {said}");
    }
}

#[test]
fn doctor_passes_a_machine_that_can_stream() {
    let said = stdout_of(castbroker().arg("doctor"));
    for subject in ["Shared memory", "Chromium", "captured a frame", "Sandbox", "VP8", "GPU"] {
        assert!(said.contains(subject), "{said}");
    }
}
