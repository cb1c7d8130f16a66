use crate::support::*;

async fn verify(broker: &Broker, key: &str, request: &Value) -> Value {
    broker.post("/auth/verify-link-token", key, request.clone()).await.ok()
}

#[tokio::test]
async fn a_link_holds_from_the_users_consent_until_they_remove_it() {
    let broker = Broker::start(&[]).await;
    let (user, request) =
        (broker.sign_in("a@example.test", "play").await, broker.ask_to_link("p7").await);
    assert_eq!(
        verify(&broker, &broker.key, &request).await,
        json!({ "valid": false, "status": "pending" })
    );

    let confirm = |user: &User| {
        broker.request("POST", "/auth/link-request/confirm").bearer_auth(&user.token).json(&request)
    };
    Reply::to(confirm(&user).header("origin", GAME_ORIGIN)).await.fails(
        403,
        "cross_site",
        "own page",
    );
    let answer = Reply::to(confirm(&user).header("origin", &broker.url)).await.ok();
    assert_eq!(
        answer["redirectUrl"],
        format!("{GAME_ORIGIN}/back?a=1&linkToken={}", text(&request["token"]))
    );
    Reply::to(confirm(&broker.anonymous().await)).await.fails(409, "link_closed", "answered");

    let link = verify(&broker, &broker.key, &request).await;
    assert_eq!(
        [&link["status"], &link["userId"], &link["email"]],
        ["linked", &user.id, "a@example.test"]
    );
    for other in [broker.create_key("rival", &[]), broker.create_key("quiz", &["--env", "test"])] {
        assert_eq!(verify(&broker, &other, &request).await["status"], "unknown");
    }
    let links = broker.call("GET", "/auth/linked-accounts", &user.token, Value::Null).await.ok();
    assert_eq!([&links[0]["gameId"], &links[0]["gameUserId"]], ["quiz", "p7"]);
    broker.call("DELETE", "/auth/linked-accounts/quiz", &user.token, Value::Null).await.ok();
    assert_eq!(verify(&broker, &broker.key, &request).await["status"], "unlinked");
}

#[tokio::test]
async fn a_link_returns_only_to_the_games_origins_and_may_be_declined() {
    let broker = Broker::start(&[]).await;
    let ask = |url| {
        broker.post(
            "/auth/account-link-token",
            &broker.key,
            json!({ "gameUserId": "p", "redirectUrl": url }),
        )
    };
    ask("https://game.test.evil.test/").await.fails(403, "origin_not_allowed", "redirectUrl");
    ask("javascript:alert(1)").await.fails(400, "invalid_body", "redirectUrl");

    let request = broker.ask_to_link("p").await;
    broker.post("/auth/link-request/decline", "", request.clone()).await.ok();
    assert_eq!(verify(&broker, &broker.key, &request).await["status"], "declined");
    let user = broker.anonymous().await;
    broker.post("/auth/link-request/confirm", &user.token, request).await.fails(
        409,
        "link_closed",
        "again",
    );
}
