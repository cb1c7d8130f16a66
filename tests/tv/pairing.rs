use crate::support::*;

#[tokio::test]
async fn a_claimed_code_makes_its_tv_a_screen_once_even_across_a_kill() {
    let mut broker = Broker::start(&[]).await;
    let session = broker.session(json!({})).await;
    let tv = broker.call("POST", "/cast/pairing", "", Value::Null).await.ok();
    broker.kill();
    broker.resume().await;

    let typed = json!({ "pairingCode": format!(" {} ", text(&tv["pairingCode"]).to_lowercase()) });
    let (paired, claimed) = tokio::join!(
        broker.call("GET", "/cast/pairing", text(&tv["pairingToken"]), Value::Null),
        broker.post_to(&session, "screens", typed.clone()),
    );
    let (paired, claimed) = (paired.ok(), claimed.ok());
    assert_eq!(paired["screenId"], claimed["screenId"]);
    let token = text(&paired["receiverUrl"]).split("#token=").nth(1).unwrap();
    let screen = session.attach(token.split('&').next().unwrap()).await;
    assert_eq!(screen.welcome["role"], "screen");
    assert_eq!(broker.post_to(&session, "screens", typed.clone()).await.ok(), claimed);
    let other = broker.session(json!({})).await;
    broker.post_to(&other, "screens", typed).await.fails(404, "pairing_not_found", "/tv");

    broker.call("DELETE", &session.path, &broker.key, Value::Null).await.ok();
    let late = broker.call("GET", "/cast/pairing", text(&tv["pairingToken"]), Value::Null);
    late.await.fails(404, "pairing_not_found", "new one");
}

#[tokio::test]
async fn pairing_codes_cannot_be_tried_in_bulk() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({})).await;
    let path = format!("{}/screens", session.path);
    let guess = || broker.call("POST", &path, &session.host_token, json!({ "pairingCode": "x" }));
    let replies = futures_util::future::join_all((0..60).map(|_| guess())).await;
    let judged = replies.iter().filter(|reply| reply.status == 404).count();
    assert!((20..30).contains(&judged), "{judged} guesses were judged");
}
