use crate::support::*;

#[tokio::test]
async fn the_lock_and_the_password_keep_strangers_out_and_outlast_a_kill() {
    let mut broker = Broker::start(&[]).await;
    let session = broker.session(json!({ "password": "otter" })).await;
    let with = |password: &str| json!({ "code": session.code, "password": password });
    let mut screen = session.screen().await;
    assert_eq!(screen.welcome["room"]["hasPassword"], true);
    broker.try_join(with("")).await.fails(403, "password_required", "password");
    broker.try_join(with("beaver")).await.fails(403, "wrong_password", "host");
    broker.try_join(with(" otter ")).await.ok();

    broker.call("PATCH", &session.path, &session.host_token, json!({ "locked": true })).await.ok();
    assert_eq!(screen.expect("room").await["locked"], true);
    broker.kill();
    broker.resume().await;
    broker.try_join(with("otter")).await.fails(403, "room_locked", "host");
    broker.post_to(&session, "players", json!({})).await.ok();

    let open = json!({ "locked": false, "password": "" });
    broker.call("PATCH", &session.path, &broker.key, open).await.ok();
    broker.try_join(with("")).await.ok();
}

#[tokio::test]
async fn passwords_cannot_be_tried_in_bulk() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({ "password": "otter" })).await;
    let guess = || broker.try_join(json!({ "code": session.code, "password": "no" }));
    let replies = futures_util::future::join_all((0..40).map(|_| guess())).await;
    let judged = replies.iter().filter(|reply| reply.status == 403).count();
    assert!((10..20).contains(&judged), "{judged} guesses were judged");
}

#[tokio::test]
async fn a_renewed_code_reaches_the_screen_and_the_host_but_no_other_player() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({ "firstPlayerHosts": true })).await;
    let (mut host, mut guest) = (broker.player(&session).await, broker.player(&session).await);
    let mut screen = session.screen().await;
    let code = broker.post_to(&session, "code", json!({})).await.ok()["joinCode"].take();

    assert_eq!(screen.expect("room").await["joinCode"], code);
    assert_eq!(host.expect("room").await["joinCode"], code);
    assert_eq!(guest.expect("room").await["joinCode"], Value::Null);
    broker.try_join(json!({ "code": session.code })).await.fails(404, "session_not_found", "code");
    broker.try_join(json!({ "code": code })).await.ok();
    guest.press("still seated").await;
    assert_eq!(screen.expect("input").await["from"], guest.id());
}

#[tokio::test]
async fn hosting_is_handed_over_with_its_rights() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({ "firstPlayerHosts": true })).await;
    let ((first_id, first), (second_id, second)) =
        (broker.join(&session).await, broker.join(&session).await);
    let mut screen = session.screen().await;
    let path = format!("{}/host", session.path);
    let hand =
        async |by: &str, to: &str| broker.call("POST", &path, by, json!({ "playerId": to })).await;

    hand(&second, &second_id).await.fails(403, "forbidden", "only the host");
    hand(&first, "nobody").await.fails(404, "player_not_found", "playerId");
    hand(&first, &second_id).await.ok();
    let told = screen.drain_of("player").await;
    let roles: Vec<_> = told.iter().map(|it| (text(&it["playerId"]), &it["host"])).collect();
    assert_eq!(roles, [(&*first_id, &json!(false)), (&*second_id, &json!(true))]);
    hand(&first, &first_id).await.fails(403, "forbidden", "only the host");

    let removal = format!("{}/players/{first_id}", session.path);
    broker.call("DELETE", &removal, &second, Value::Null).await.ok();
    assert_eq!(session.hello(&first).await.close_code().await, 4403);
}
