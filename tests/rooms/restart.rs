use crate::support::*;

#[tokio::test]
async fn after_kill_9_every_key_code_and_token_still_works() {
    let mut broker = Broker::start(&[]).await;
    let session = broker.session(json!({ "sessionData": [1], "maxPlayers": 3 })).await;
    let ended = broker.session(json!({})).await;
    broker.call("DELETE", &ended.path, &broker.key, Value::Null).await.ok();
    let ((id, token), (removed_id, removed)) =
        (broker.join(&session).await, broker.join(&session).await);
    broker
        .call("DELETE", &format!("{}/players/{removed_id}", session.path), &removed, Value::Null)
        .await
        .ok();

    broker.kill();
    broker.resume().await;

    let (mut player, mut screen) = (session.attach(&token).await, session.screen().await);
    assert_eq!(screen.welcome["sessionData"], json!([1]));
    player.press("again").await;
    assert_eq!(screen.next().await["from"], id);
    assert_eq!(session.hello(&removed).await.close_code().await, 4403);
    assert_eq!(broker.player(&session).await.welcome["players"][1]["slot"], 1);
    assert_eq!(broker.get(&ended.path).await["status"], "terminated");
    broker.call("DELETE", &session.path, &session.host_token, Value::Null).await.ok();
}

#[tokio::test]
async fn a_clean_stop_invites_clients_back_and_logs_no_secret() {
    let mut command = castbroker();
    command.arg("serve").env("CASTBROKER_LOG", "debug");
    let mut broker = Broker::start_by(command).await;
    let session = broker.session(json!({})).await;
    let mut screen = session.screen().await;
    broker.signal("TERM");
    assert_eq!(screen.close_code().await, 1012);
    assert_eq!(broker.exit_code().await, Some(0));
    for secret in [&broker.key, &session.screen_token, &session.host_token, &session.code] {
        assert!(!broker.log().contains(secret));
    }
    broker.resume().await;
    assert_eq!(broker.get(&session.path).await["status"], "active");
}
