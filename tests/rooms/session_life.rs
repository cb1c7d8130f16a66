use crate::support::*;

#[tokio::test]
async fn a_session_is_created_then_active_then_terminated() {
    let broker = Broker::start(&[]).await;
    let session = broker
        .session(json!({ "sessionData": { "round": 1 }, "controllerUrl": null, "new": 1 }))
        .await;
    let receiver =
        format!("{}/cast?session={}#token={}", broker.url, session.id, session.screen_token);
    assert_eq!(session.reply["receiverUrl"], receiver);
    assert_eq!(session.reply["joinUrl"], format!("{}/join?code={}", broker.url, session.code));
    assert_eq!(broker.get(&session.path).await["status"], "created");

    let mut screen = session.screen().await;
    assert_eq!(screen.welcome["sessionData"], json!({ "round": 1 }));
    let mut player = broker.player(&session).await;
    let report = broker.get(&session.path).await;
    assert_eq!(report["status"], "active");
    assert_eq!(report["players"][0]["status"], "joined");
    assert_eq!(report["screens"][0]["screenId"], screen.welcome["screenId"]);
    assert!(humantime::parse_rfc3339(text(&report["lastActivityAt"])).is_ok());

    for _ in 0..2 {
        let reply = broker.call("DELETE", &session.path, &session.host_token, Value::Null).await;
        assert_eq!(reply.ok(), json!({ "status": "terminated", "sessionId": session.id }));
    }
    for socket in [&mut screen, &mut player, &mut session.hello(&session.screen_token).await] {
        assert_eq!(socket.expect("ended").await["reason"], "terminated");
        assert_eq!(socket.close_code().await, 4410);
    }
    assert_eq!(broker.get(&session.path).await["status"], "terminated");
    broker.send_input(&session, &broker.key, json!(1)).await.fails(
        410,
        "session_ended",
        "terminated",
    );
    let join = broker.call("POST", "/cast/join", "", json!({ "code": session.code }));
    join.await.fails(404, "session_not_found", "code");
}

#[tokio::test]
async fn an_idle_session_ends_while_a_busy_one_lasts_its_lifetime() {
    let broker = Broker::start(&["--session-idle", "3s", "--session-lifetime", "8s"]).await;
    let (idle, busy) = (broker.session(json!({})).await, broker.session(json!({})).await);
    let mut idle_screen = idle.screen().await;
    let refusal = until("the busy session to end", async || {
        Some(broker.send_input(&busy, &broker.key, json!(1)).await).filter(|it| it.status != 200)
    });
    refusal.await.fails(410, "session_ended", "expired");
    assert_eq!(idle_screen.expect("ended").await["reason"], "idle");
}

#[tokio::test]
async fn a_game_has_a_limit_of_sessions_and_deleting_one_makes_room() {
    let broker = Broker::start(&[]).await;
    broker.run(&["games", "edit", "--game", "quiz", "--max-sessions", "1"]);
    let session = broker.session(json!({})).await;
    broker.try_session(&broker.key, json!({})).await.fails(429, "too_many_sessions", "limit of 1");
    broker.call("DELETE", &session.path, &broker.key, Value::Null).await.ok();
    broker.session(json!({})).await;
}

#[tokio::test]
async fn returned_urls_follow_the_public_url() {
    let broker = Broker::start(&["--public-url", "https://example.test/tv/"]).await;
    let session = broker.session(json!({})).await;
    assert_eq!(session.socket_url, format!("wss://example.test/tv/api/v1{}/socket", session.path));
    assert!(text(&session.reply["receiverUrl"]).starts_with("https://example.test/tv/cast?"));
    for path in ["/healthz", "/tv/healthz"] {
        Reply::to(broker.http.get(format!("{}{path}", broker.url))).await.ok();
    }
}
