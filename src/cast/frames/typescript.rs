//! Writes the frames' types for the SDK, and fails while its copy is stale.

use ts_rs::{Config, TS};

use super::*;
use crate::cast::join_code::JoinCode;
use crate::config::IceServer;
use crate::ids::PlayerId;

const FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/sdk/internal/frames.d.ts");

fn declarations() -> String {
    let config = Config::new().with_large_int("number");
    let types = [
        ClientFrame::decl(&config),
        Hello::decl(&config),
        BrokerFrame::decl(&config),
        Welcome::decl(&config),
        WelcomedAs::decl(&config),
        Limits::decl(&config),
        IceServer::decl(&config),
        PlayerId::decl(&config),
        JoinCode::decl(&config),
        Presence::decl(&config),
        PlayerView::decl(&config),
        ScreenView::decl(&config),
        RoomView::decl(&config),
        AudienceView::decl(&config),
        ClaimView::decl(&config),
        // The hot path stamps a player's own text, so this frame has no type of its own here.
        format!(
            r#"type InputFrame = {{ type: "input", from: string, age?: number }} & {};"#,
            Input::inline(&config)
        ),
    ];
    let types = types.map(|it| format!("\nexport {it}\n")).concat();
    format!("// Generated from src/cast/frames by `UPDATE=1 cargo test typescript`.\n{types}")
}

#[test]
fn the_sdks_frame_types_are_the_brokers() {
    if std::env::var_os("UPDATE").is_some() {
        std::fs::write(FILE, declarations()).unwrap();
    }
    let stored = std::fs::read_to_string(FILE).unwrap();
    assert!(stored == declarations(), "run `UPDATE=1 cargo test typescript`");
}
