use crate::support::*;

#[tokio::test]
async fn a_socket_takes_only_a_token_of_its_own_session() {
    let broker = Broker::start(&[]).await;
    let (session, other) = (broker.session(json!({})).await, broker.session(json!({})).await);
    for wrong in [&other.screen_token, &broker.join(&other).await.1, &broker.key, &session.id] {
        let mut socket = session.hello(wrong).await;
        assert_eq!(socket.next().await["code"], "invalid_auth");
        assert_eq!(socket.close_code().await, 4401);
    }
    let mut rude = Socket::open(&session.socket_url).await;
    rude.press(1).await;
    assert_eq!(rude.next().await["code"], "missing_auth");
    let mut lost = Socket::open(&session.socket_url.replace(&session.id, "nonsense")).await;
    lost.send(json!({ "type": "hello", "token": session.host_token })).await;
    assert_eq!(lost.close_code().await, 4404);
}

#[tokio::test]
async fn browsers_on_a_games_origin_get_cors_even_for_errors() {
    let broker = Broker::start(&[]).await;
    let from =
        |method, origin| broker.request(method, "/stream/session/x").header("origin", origin);
    let preflight = Reply::to(from("OPTIONS", GAME_ORIGIN)).await.headers;
    assert_eq!(preflight["access-control-allow-origin"], GAME_ORIGIN);
    assert_eq!(preflight["access-control-allow-methods"], "GET,POST,PATCH,DELETE");
    let refusal = Reply::to(from("PATCH", GAME_ORIGIN)).await;
    assert_eq!(refusal.headers["access-control-allow-origin"], GAME_ORIGIN);
    refusal.fails(401, "missing_auth", "Authorization");

    let stranger = Reply::to(from("OPTIONS", "https://stranger.test")).await;
    assert!(!stranger.headers.contains_key("access-control-allow-origin"));
    stranger.fails(403, "origin_not_allowed", "games edit");
}
