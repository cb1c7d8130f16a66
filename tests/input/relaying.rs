use futures_util::SinkExt;
use tokio_tungstenite::tungstenite::Message;

use crate::support::*;

#[tokio::test]
async fn input_reaches_every_screen_byte_for_byte_with_its_true_sender() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({})).await;
    let mut player = broker.player(&session).await;
    let mut screens = [session.screen().await, session.screen().await];
    let data = r#"{ "z":1.50, "a":[1e999, 12345678901234567890123, "\u00e9é"] }"#;
    player
        .send(format!(
            r#"{{"from":"host","type":"input","seq":7,"inputType":"t\"","inputData":{data}}}"#
        ))
        .await;
    let from = player.id();
    let stamped =
        format!(r#"{{"type":"input","from":{from},"inputType":"t\"","inputData":{data},"seq":7}}"#);
    for screen in &mut screens {
        assert_eq!(screen.message().await, Message::text(&stamped));
    }
    let reply = broker.send_input(&session, &session.host_token, json!(2)).await.ok();
    assert_eq!(reply["status"], "delivered");
    assert_eq!(screens[1].next().await["from"], "host");
}

#[tokio::test]
async fn frames_right_behind_hello_are_kept_in_order() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({})).await;
    let mut screen = session.screen().await;
    let mut player = Socket::open(&session.socket_url).await;
    let hello = json!({ "type": "hello", "token": broker.join(&session).await.1 });
    let presses = (0..1000).map(|n| json!({ "type": "input", "inputType": "n", "inputData": n }));
    for frame in [hello].into_iter().chain(presses) {
        player.raw.feed(Message::text(frame.to_string())).await.unwrap();
    }
    player.raw.close(None).await.unwrap();
    for number in 0..1000 {
        assert_eq!(screen.expect("input").await["inputData"], number);
    }
    assert_eq!(screen.next().await["status"], "away");
}

#[tokio::test]
async fn a_screen_messages_one_player_or_all_and_its_state_is_kept() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({})).await;
    let (mut one, mut two) = (broker.player(&session).await, broker.player(&session).await);
    let mut screen = session.screen().await;
    screen.send(json!({ "type": "message", "to": one.id(), "data": "secret" })).await;
    screen.send(json!({ "type": "message", "data": "all" })).await;
    screen.send(json!({ "type": "state", "data": { "round": 2 } })).await;
    screen.send(json!({ "type": "message", "to": "nobody", "data": 1 })).await;
    assert_eq!(screen.next().await["code"], "player_not_found");
    assert_eq!(one.expect("message").await["data"], "secret");
    assert_eq!(one.expect("message").await["data"], "all");
    assert_eq!(two.expect("message").await["data"], "all");
    assert_eq!(two.next().await, json!({ "type": "state", "data": { "round": 2 } }));
    assert_eq!(broker.player(&session).await.welcome["state"], json!({ "round": 2 }));
}

#[tokio::test]
async fn a_bad_frame_earns_an_error_and_the_player_plays_on() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({})).await;
    let (mut player, mut screen) = (broker.player(&session).await, session.screen().await);
    let huge = json!({ "type": "input", "inputType": "t", "inputData": "x".repeat(100_000) });
    for (frame, code, clue) in [
        (Message::text("{"), "invalid_frame", "JSON"),
        (Message::text("[1]"), "invalid_frame", "object"),
        (Message::text(r#"{"type":"dance"}"#), "invalid_frame", "dance"),
        (Message::text(r#"{"type":"input"}"#), "invalid_frame", "inputType"),
        (Message::text(r#"{"type":"input","inputType":"t","seq":"1"}"#), "invalid_frame", "seq"),
        (Message::text(r#"{"type":"state","data":1}"#), "forbidden", "screens"),
        (Message::binary(vec![1]), "invalid_frame", "binary"),
        (Message::text(huge.to_string()), "frame_too_large", "16384"),
    ] {
        player.raw.send(frame).await.unwrap();
        let error = player.expect("error").await;
        assert_eq!(error["code"], code);
        assert!(text(&error["message"]).contains(clue), "{error}");
    }
    player.press("still here").await;
    assert_eq!(screen.next().await["inputData"], "still here");
}

#[tokio::test]
async fn the_relay_is_counted_on_a_port_of_its_own() {
    let broker = Broker::alone(&["--metrics-listen", "127.0.0.1:0"]).await;
    let mut player = broker.player(&broker.session(json!({})).await).await;
    player.drain().await;
    let log = broker.log();
    let url = log.split_once("metrics are at ").unwrap().1.lines().next().unwrap();
    let metrics = broker.http.get(url).send().await.unwrap().text().await.unwrap();
    let frames = metrics.lines().filter(|line| line.starts_with("castbroker_cast_frames_total"));
    assert_eq!(
        frames.map(|line| line.rsplit(' ').next().unwrap().parse::<u32>().unwrap()).sum::<u32>(),
        2
    );
    assert!(metrics.contains("castbroker_cast_sockets 1\n"), "{metrics}");
    Reply::to(broker.http.get(format!("{}/metrics", broker.url))).await.fails(
        404,
        "not_found",
        "path",
    );
}
