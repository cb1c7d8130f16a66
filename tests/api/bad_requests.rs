use crate::support::*;

#[tokio::test]
async fn a_bad_field_is_named() {
    let broker = Broker::start(&[]).await;
    for (options, status, code, clue) in [
        (json!({ "gameUrl": null }), 400, "missing_fields", "gameUrl"),
        (json!({ "gameId": 7 }), 400, "invalid_body", "gameId"),
        (json!({ "gameId": "rival" }), 403, "wrong_game", "gameId"),
        (json!({ "gameUrl": "javascript:1" }), 400, "invalid_body", "gameUrl"),
        (
            json!({ "gameUrl": "https://game.test.evil.test/" }),
            403,
            "origin_not_allowed",
            "--add-origin",
        ),
        (
            json!({ "controllerUrl": "http://game.test/" }),
            403,
            "origin_not_allowed",
            "controllerUrl",
        ),
        (json!({ "maxPlayers": 0 }), 400, "invalid_body", "maxPlayers"),
        (json!({ "render": "moon" }), 400, "invalid_body", "render"),
        (json!({ "controls": "gamepad" }), 400, "invalid_body", "cloud"),
        (
            json!({ "render": "cloud", "controls": { "a": "Spacebar" } }),
            400,
            "invalid_body",
            "Spacebar",
        ),
        (json!({ "sessionData": "x".repeat(70_000) }), 413, "payload_too_large", "sessionData"),
    ] {
        broker.try_session(&broker.key, options).await.fails(status, code, clue);
    }
    for (extra, clue) in [
        (json!({ "renderUrl": "file:///etc/hostname" }), "renderUrl"),
        (json!({ "renderOptions": { "resolution": "big" } }), "renderOptions.resolution"),
        (json!({ "renderOptions": { "targetFps": 0 } }), "renderOptions.targetFps"),
        (json!({ "renderOptions": { "quality": "best" } }), "ultra"),
        (json!({ "webRtcConfig": { "iceServers": [{ "urls": 1 }] } }), "iceServers[0].urls"),
    ] {
        let mut body = extra;
        body.as_object_mut().unwrap().entry("renderUrl").or_insert(GAME_ORIGIN.into());
        broker.call("POST", "/stream/session", &broker.key, body).await.fails(
            400,
            "invalid_body",
            clue,
        );
    }
}

#[tokio::test]
async fn the_frameworks_own_failures_have_the_same_shape() {
    let broker = Broker::start(&[]).await;
    let post = |body: Vec<u8>| Reply::to(broker.request("POST", "/cast/join").body(body));
    post(b"".into()).await.fails(400, "missing_fields", "code");
    post(b"{".into()).await.fails(400, "invalid_body", "JSON");
    post(b"[]".into()).await.fails(400, "invalid_body", "object");
    post(b"{\"code\":\"\xff\"}".into()).await.fails(400, "invalid_body", "UTF-8");
    post(format!(r#"{{"code":{}}}"#, "[".repeat(100_000)).into()).await.fails(
        400,
        "invalid_body",
        "JSON",
    );
    post(vec![b' '; 1024 * 1024 + 1]).await.fails(413, "payload_too_large", "1048576");

    let call = |method, path| broker.call(method, path, &broker.key, Value::Null);
    call("GET", "/nothing").await.fails(404, "not_found", "path");
    call("PUT", "/cast/session").await.fails(405, "method_not_allowed", "Allow");
    call("GET", "/cast/session/%FF").await.fails(404, "session_not_found", "sessionId");
    let basic = broker.request("POST", "/cast/session").basic_auth("user", Some("secret"));
    Reply::to(basic).await.fails(401, "invalid_auth", "Bearer");
}

#[tokio::test]
async fn the_usual_slips_in_json_are_named() {
    let broker = Broker::start(&[]).await;
    for (body, clue) in [
        ("{ // code\n}", "comments"),
        ("```json\n{}", "fence"),
        ("{\"a\": 1,\n}", "comma"),
        ("{“a”: 1}", "curly"),
        ("{'a': 1}", "double"),
    ] {
        Reply::to(broker.request("POST", "/cast/join").body(body)).await.fails(
            400,
            "invalid_body",
            clue,
        );
    }
}

#[tokio::test]
async fn unfinished_large_bodies_share_a_budget_and_leave_small_ones_alone() {
    use tokio::io::AsyncWriteExt;

    let broker = Broker::alone(&[]).await;
    let head = "POST /api/v1/cast/join HTTP/1.1\r\nHost: h\r\nContent-Length: 1048576\r\n\r\n";
    let (most_of_one, mut held) = (head.to_owned() + &" ".repeat(1_000_000), Vec::new());
    for _ in 0..100 {
        let address = &broker.url["http://".len()..];
        let mut stream = tokio::net::TcpStream::connect(address).await.unwrap();
        let _ = stream.write_all(most_of_one.as_bytes()).await;
        held.push(stream);
    }
    let refusal = until("the first answer", async || {
        let mut answer = [0; 1024];
        let length = held.iter().find_map(|it| it.try_read(&mut answer).ok().filter(|n| *n > 0))?;
        Some(String::from_utf8_lossy(&answer[..length]).into_owned())
    });
    assert!(refusal.await.contains("overloaded"));
    broker.session(json!({})).await;
}
