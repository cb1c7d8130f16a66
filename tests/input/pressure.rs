use futures_util::{SinkExt, StreamExt};
use tokio_tungstenite::tungstenite::Message;

use crate::support::*;

/// Enough rooms that one shares a relay thread with the troubled room.
async fn other_rooms_play(broker: &Broker) {
    for _ in 0..8 {
        let session = broker.session(json!({})).await;
        let (mut player, mut screen) = (broker.player(&session).await, session.screen().await);
        player.press("hello").await;
        assert_eq!(screen.next().await["inputData"], "hello");
    }
}

#[tokio::test]
async fn a_stalled_tv_is_dropped_its_players_are_told_and_memory_stays_bounded() {
    let broker = Broker::start(&["--inputs-per-second", "1000000"]).await;
    let session = broker.session(json!({})).await;
    let (mut player, _stalled) = (broker.player(&session).await, session.screen().await);
    let before = processes::memory(broker.pid());
    let mut told = Vec::new();
    for round in 0..60 {
        for _ in 0..100 {
            player.press("x".repeat(10_000)).await;
        }
        told.extend(player.drain_of("error").await.into_iter().map(|error| error["code"].clone()));
        if round == 1 {
            other_rooms_play(&broker).await;
        }
    }
    told.dedup();
    assert_eq!(told, ["screen_stalled", "backlog_full"]);
    assert!(processes::memory(broker.pid()) < before + 20 * 1024, "60 MB were sent");
}

#[tokio::test]
async fn a_lagging_tv_gets_every_press_but_skips_stale_readings() {
    let broker = Broker::start(&["--inputs-per-second", "1000000"]).await;
    let session = broker.session(json!({})).await;
    let (mut player, mut screen) = (broker.player(&session).await, session.screen().await);
    for number in 0..3000 {
        let data = json!([number, "x".repeat(10_000)]);
        player
            .send(
                json!({ "type": "input", "inputType": "tilt", "inputData": data, "latest": true }),
            )
            .await;
        player.press(number).await;
    }
    assert!(player.drain_of("error").await.is_empty());
    let inputs = screen.drain_of("input").await;
    let (readings, presses): (Vec<_>, Vec<_>) = inputs.iter().partition(|it| it["latest"] == true);
    assert!(presses.iter().map(|it| it["inputData"].as_i64().unwrap()).eq(0..3000));
    assert_eq!(readings.last().unwrap()["inputData"][0], 2999);
    assert!(readings.len() < 1500, "{} readings", readings.len());
}

#[tokio::test]
async fn a_flooding_player_is_slowed_loses_nothing_and_disturbs_nobody() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({})).await;
    let (flooder, mut neighbour) = (broker.player(&session).await, broker.player(&session).await);
    let mut screen = session.screen().await;
    let before = processes::memory(broker.pid());
    let (mut sink, mut stream) = flooder.raw.split();
    tokio::spawn(async move {
        for number in 0.. {
            let frame = json!({ "type": "input", "inputType": "flood", "inputData": number });
            let Ok(()) = sink.feed(Message::text(frame.to_string())).await else { return };
            tokio::task::yield_now().await;
        }
    });
    while !stream.next().await.unwrap().unwrap().to_string().contains("rate_limited") {}

    other_rooms_play(&broker).await;
    neighbour.press("polite").await;
    let (mut flooded, mut has_heard_neighbour) = (0, false);
    while flooded < 4000 || !has_heard_neighbour {
        let input = screen.expect("input").await;
        if input["from"] == neighbour.id() {
            has_heard_neighbour = true;
        } else {
            assert_eq!(input["inputData"], flooded);
            flooded += 1;
        }
    }
    assert!(processes::memory(broker.pid()) < before + 20 * 1024);
}
