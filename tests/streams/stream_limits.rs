use crate::support::*;

#[tokio::test]
async fn renderers_are_capped_and_delete_frees_a_place_before_it_replies() {
    let studio = Studio::start(&["--renderers", "1"]).await;
    let (key, page) = (&studio.broker.key, &studio.site.origin);
    let (path, mut viewer) = studio.stream(page).await;
    studio.try_stream(key, page).await.fails(503, "renderers_full", "--renderers");
    let cloud = json!({ "gameUrl": page, "render": "cloud" });
    studio.broker.try_session(key, cloud).await.fails(503, "renderers_full", "--renderers");
    let deleted = studio.delete(&path).await;
    studio.try_stream(key, page).await.ok();
    assert_eq!(studio.delete(&path).await, deleted);
    assert_eq!(viewer.expect("ended").await["reason"], "terminated");
    studio.broker.call("PATCH", &path, key, json!({})).await.fails(
        410,
        "session_ended",
        "terminated",
    );
}

#[tokio::test]
async fn a_game_has_a_cap_and_a_monthly_budget() {
    let studio = Studio::start(&[]).await;
    let (key, page) = (&studio.broker.key, &studio.site.origin);
    studio.broker.run(&["games", "edit", "--game", "quiz", "--max-streams", "1"]);
    let (_, mut viewer) = studio.stream(page).await;
    studio.try_stream(key, page).await.fails(429, "too_many_streams", "limit of 1");
    studio.broker.run(&["games", "edit", "--game", "quiz", "--monthly-stream-minutes", "0"]);
    assert_eq!(viewer.expect("error").await["code"], "budget_exhausted");
    studio.try_stream(key, page).await.fails(429, "budget_exhausted", "--monthly-stream-minutes");
}

#[tokio::test]
async fn a_token_has_a_cap() {
    let studio = Studio::start(&["--renderers", "5"]).await;
    let token =
        studio.broker.call("POST", "/stream/token", &studio.broker.key, Value::Null).await.ok();
    let create =
        async || studio.try_stream(text(&token["sessionToken"]), &studio.site.origin).await;
    for _ in 0..4 {
        create().await.ok();
    }
    create().await.fails(429, "too_many_streams", "this token");
}

#[tokio::test]
async fn only_its_creator_its_own_token_and_the_key_control_a_stream() {
    let studio = Studio::start(&[]).await;
    let broker = &studio.broker;
    let token = async || {
        text(&broker.call("POST", "/stream/token", &broker.key, Value::Null).await.ok()["sessionToken"]).to_owned()
    };
    let creator = token().await;
    let created = studio.try_stream(&creator, &studio.site.origin).await.ok();
    let (own, signaling) = (text(&created["sessionToken"]), text(&created["signalingUrl"]));
    let (address, ticket) = signaling.split_once("ticket=").unwrap();
    let path = format!("/stream/session/{}", text(&created["sessionId"]));
    let strangers = [
        &token().await,
        ticket,
        &broker.create_key("rival", &[]),
        &broker.session(json!({})).await.host_token,
    ];
    for (method, tail) in [("GET", ""), ("POST", "/input"), ("PATCH", ""), ("DELETE", "")] {
        let call = async |bearer| {
            broker.call(method, &format!("{path}{tail}"), bearer, json!({ "type": "wave" })).await
        };
        for stranger in strangers {
            call(stranger).await.fails(404, "session_not_found", "sessionId");
        }
        for controller in [&creator, own, &broker.key] {
            call(controller).await.ok();
        }
    }
    studio.try_stream(own, &studio.site.origin).await.fails(403, "forbidden", "/stream/token");
    assert_eq!(Socket::open(&format!("{address}ticket={own}")).await.close_code().await, 4401);
}

#[tokio::test]
async fn bad_input_is_named_and_the_stream_goes_on() {
    let studio = Studio::start(&[]).await;
    let (path, mut viewer) =
        studio.stream(&studio.site.script("onkeydown = (it) => tell(it.keyCode)")).await;
    let send = async |input| {
        studio.broker.call("POST", &format!("{path}/input"), &studio.broker.key, input).await
    };
    for (input, code, clue) in [
        (json!({ "data": {} }), "missing_fields", "type"),
        (json!({ "type": "key", "data": { "code": "KeyA" } }), "missing_fields", "data.action"),
        (json!({ "type": "key", "data": { "action": "down" } }), "invalid_body", "code or a key"),
        (
            json!({ "type": "pointer", "data": { "action": "down", "position": { "x": null, "y": 1 } } }),
            "missing_fields",
            "data.position.x",
        ),
        (json!({ "type": "gamepad", "data": { "index": 8 } }), "invalid_body", "data.index"),
    ] {
        send(input.clone()).await.fails(400, code, clue);
        viewer.send(json!({ "type": "input", "input": input })).await;
        assert!(text(&viewer.expect("warning").await["message"]).contains(clue));
    }
    viewer.send(json!({ "type": "answer", "sdp": { "type": "answer", "sdp": "nonsense" } })).await;
    assert!(text(&viewer.expect("warning").await["message"]).starts_with("answer"));

    let stamped = |timestamp: i64| json!({ "type": "key", "timestamp": timestamp, "data": { "action": "down", "code": "KeyA" } });
    let late = send(stamped(1000)).await.ok();
    assert_eq!(late["latency"], late["timestamp"].as_i64().unwrap() - 1000);
    assert_eq!(send(stamped(i64::MAX)).await.ok()["latency"], 0);
    studio.site.hears("65").await;
}
