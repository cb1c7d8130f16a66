use crate::support::*;

async fn join(broker: &Broker, code: &str, name: &str) -> Reply {
    broker.call("POST", "/cast/join", "", json!({ "code": code, "name": name })).await
}

#[tokio::test]
async fn a_code_joins_however_it_is_typed_and_a_name_stays_text() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({})).await;
    let typed = format!(" {}-{} ", &session.code[..3], &session.code[3..]).to_lowercase();
    let name = r#"<b>"🐧\"#;
    let seat = join(&broker, &typed, &format!(" {name}\n")).await.ok();
    let _player = session.attach(text(&seat["sessionToken"])).await;
    assert_eq!(session.screen().await.welcome["players"][0]["name"], name);
    assert_eq!(join(&broker, &typed, " ").await.ok()["name"], "Player 2");
    join(&broker, &typed, &"x".repeat(33)).await.fails(400, "invalid_body", "name");
}

#[tokio::test]
async fn guessing_is_stopped_but_the_family_behind_that_router_still_joins() {
    let broker = Broker::start(&["--trusted-proxy", "127.0.0.1"]).await;
    let (ours, theirs) = (broker.session(json!({})).await, broker.session(json!({})).await);
    broker.call("GET", &ours.path, &ours.screen_token, Value::Null).await.ok();
    // Enough for every node, as each counts its own.
    for _ in 0..70 {
        join(&broker, "AAAAAA", "").await;
    }
    let refusal = until("the guesses to run out", async || {
        Some(join(&broker, "AAAAAA", "").await).filter(|reply| reply.status != 404)
    });
    refusal.await.fails(429, "too_many_guesses", "wait");
    join(&broker, &ours.code, "").await.ok();

    // A guess comes back every few seconds, so spend it just before.
    let right_guess = until("a right guess to be refused too", async || {
        join(&broker, "AAAAAA", "").await;
        let other = broker.session(json!({})).await;
        Some(join(&broker, &other.code, "").await).filter(|reply| reply.status != 200)
    });
    right_guess.await.fails(429, "too_many_guesses", "wait");
    let elsewhere = broker.request("POST", "/cast/join").header("x-forwarded-for", "10.1.2.3");
    Reply::to(elsewhere.json(&json!({ "code": theirs.code }))).await.ok();
}

#[tokio::test]
async fn a_removed_player_is_told_loses_the_token_and_frees_the_seat() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({ "maxPlayers": 1 })).await;
    let (id, token) = broker.join(&session).await;
    let (mut player, mut screen) = (session.attach(&token).await, session.screen().await);
    join(&broker, &session.code, "").await.fails(409, "session_full", "1 seats");

    let seat = format!("{}/players/{id}", session.path);
    broker.call("DELETE", &seat, &session.host_token, Value::Null).await.ok();
    assert_eq!(player.expect("ended").await["reason"], "removed");
    assert_eq!(player.close_code().await, 4403);
    assert_eq!(screen.expect("player").await["status"], "left");
    assert_eq!(session.hello(&token).await.close_code().await, 4403);
    broker.send_input(&session, &token, json!(1)).await.fails(403, "seat_gone", "removed");
    let added =
        broker.call("POST", &format!("{}/players", session.path), &broker.key, Value::Null).await;
    assert_eq!(added.ok()["slot"], 0);
}

#[tokio::test]
async fn the_first_player_hosts_until_they_leave() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({ "firstPlayerHosts": true })).await;
    let mut first = broker.player(&session).await;
    let (_, second) = broker.join(&session).await;
    broker.call("DELETE", &session.path, &second, Value::Null).await.fails(
        403,
        "forbidden",
        "host",
    );
    first.send(json!({ "type": "leave" })).await;
    assert_eq!(first.expect("ended").await["reason"], "left");
    broker.call("DELETE", &session.path, &second, Value::Null).await.ok();
}

#[tokio::test]
async fn a_full_room_gives_a_newcomer_the_seat_of_someone_long_away() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({ "maxPlayers": 2, "seatGrace": 2 })).await;
    let mut present = broker.player(&session).await;
    // No sweep frees a seat that has never connected, so only the newcomer's need can.
    let (_, token) = broker.join(&session).await;
    let seat = until("a seat", async || {
        Some(join(&broker, &session.code, "").await).filter(|it| it.status == 200)
    });
    assert_eq!(seat.await.ok()["slot"], 1);
    assert_eq!(session.hello(&token).await.close_code().await, 4403);
    assert!(present.drain_of("ended").await.is_empty());
}
