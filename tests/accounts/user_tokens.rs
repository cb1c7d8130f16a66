use crate::support::*;

#[tokio::test]
async fn a_users_token_takes_one_seat_on_first_use_while_the_room_is_open_to_it() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({ "maxPlayers": 2 })).await;
    let mut screen = session.screen().await;
    let (first, second, late) =
        (broker.anonymous().await, broker.anonymous().await, broker.anonymous().await);
    broker.send_input(&session, &first.token, json!(1)).await.ok();
    let id = screen.expect("input").await["from"].take();
    assert_eq!(session.attach(&first.token).await.id(), id);
    let _second = session.attach(&second.token).await;

    let refused = async |status, code: &str| {
        broker.send_input(&session, &late.token, json!(1)).await.fails(status, code, "");
        let mut socket = session.hello(&late.token).await;
        assert_eq!(socket.next().await["code"], code);
        assert_eq!(socket.close_code().await, 4403);
    };
    let set = async |rules| broker.call("PATCH", &session.path, &broker.key, rules).await.ok();
    refused(409, "session_full").await;
    set(json!({ "locked": true })).await;
    refused(403, "room_locked").await;
    broker.send_input(&session, &second.token, json!(2)).await.ok();
    set(json!({ "locked": false, "password": "word" })).await;
    refused(403, "password_required").await;
    set(json!({ "password": "" })).await;
    broker
        .call(
            "DELETE",
            &format!("{}/players/{}", session.path, text(&id)),
            &broker.key,
            Value::Null,
        )
        .await
        .ok();
    refused(403, "code_required").await;
    broker.send_input(&session, &first.token, json!(3)).await.fails(403, "code_required", "code");
}

#[tokio::test]
async fn a_users_token_streams_only_for_the_one_game_that_allows_it() {
    let studio = Studio::start(&[]).await;
    let (broker, page) = (&studio.broker, studio.site.script(""));
    let (user, other) = (broker.anonymous().await, broker.anonymous().await);
    studio.try_stream(&user.token, &page).await.fails(403, "origin_not_allowed", "--user-streams");

    broker.run(&["games", "edit", "--game", "quiz", "--user-streams", "true"]);
    let path = format!(
        "/stream/session/{}",
        text(&studio.try_stream(&user.token, &page).await.ok()["sessionId"])
    );
    broker.call("GET", &path, &other.token, Value::Null).await.fails(404, "session_not_found", "");
    broker.call("DELETE", &path, &user.token, Value::Null).await.ok();

    broker.create_key("rival", &[]);
    let edit = ["games", "edit", "--game", "rival", "--user-streams", "true"];
    let refusal = broker.command(&edit).output().unwrap();
    assert!(String::from_utf8_lossy(&refusal.stderr).contains("only one game may"));
}
