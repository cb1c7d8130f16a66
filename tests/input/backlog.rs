use crate::support::*;

#[tokio::test]
async fn input_waits_for_the_first_screen_with_only_the_newest_reading() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({})).await;
    let mut player = broker.player(&session).await;
    player.press("first").await;
    for x in 0..3 {
        player
            .send(json!({ "type": "input", "inputType": "stick", "inputData": x, "latest": true }))
            .await;
    }
    player.drain().await;
    assert_eq!(
        broker.send_input(&session, &broker.key, json!("last")).await.ok()["status"],
        "queued"
    );

    let inputs = session.screen().await.drain_of("input").await;
    let data: Vec<_> = inputs.iter().map(|input| &input["inputData"]).collect();
    assert_eq!(json!(data), json!(["first", 2, "last"]));
    assert!(inputs.iter().all(|input| input["age"].is_u64()));
    assert!(session.screen().await.drain_of("input").await.is_empty());
}

#[tokio::test]
async fn a_full_backlog_refuses_more_and_keeps_all_that_it_accepted() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({})).await;
    let mut accepted = 0;
    loop {
        let reply =
            broker.send_input(&session, &broker.key, json!([accepted, "x".repeat(16_000)])).await;
        if reply.status != 200 {
            break reply.fails(429, "backlog_full", "no screen");
        }
        accepted += 1;
        assert!(accepted < 1000, "the backlog has no limit");
    }
    let inputs = session.screen().await.drain_of("input").await;
    assert!(inputs.iter().map(|input| input["inputData"][0].as_i64().unwrap()).eq(0..accepted));
}
