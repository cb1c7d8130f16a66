use crate::support::*;

const EMAIL: &str = "player@example.test";

async fn ask(broker: &Broker, email: &str) -> Reply {
    broker.post("/auth/request-code", "", json!({ "email": email })).await
}

async fn me(broker: &Broker, user: &User) -> Reply {
    broker.call("GET", "/auth/me", &user.token, Value::Null).await
}

#[tokio::test]
async fn a_new_address_upgrades_the_user_whom_a_token_proves_and_no_other() {
    let broker = Broker::start(&[]).await;
    assert!(broker.log().contains("mail is written to"));
    let (caller, victim) = (broker.anonymous().await, broker.anonymous().await);
    ask(&broker, "  Player@Example.TEST ").await.ok();
    let code = broker.mailed_secret(EMAIL);
    let proof = json!({ "email": "PLAYER@example.test", "code": code, "userId": victim.id });
    let user = User::from(broker.post("/auth/verify", &caller.token, proof.clone()).await.ok());
    assert_eq!(user.id, caller.id);
    assert_eq!(me(&broker, &victim).await.ok()["isVerified"], false);
    broker.post("/auth/verify", "", proof).await.fails(400, "invalid_code", "used");

    let claims =
        data_encoding::BASE64URL_NOPAD.decode(user.token.split('.').nth(1).unwrap().as_bytes());
    let claims: Value = serde_json::from_slice(&claims.unwrap()).unwrap();
    assert_eq!([&claims["aud"], &claims["email"], &claims["userId"]], ["SESSION", EMAIL, &user.id]);

    let (known, unknown) =
        (ask(&broker, EMAIL).await.ok(), ask(&broker, "new@example.test").await.ok());
    let shape = |reply: &Value| reply.as_object().unwrap().keys().cloned().collect::<Vec<_>>();
    assert_eq!(shape(&known), shape(&unknown));
    assert_eq!(me(&broker, &known.into()).await.ok()["isVerified"], false);
    assert_eq!(broker.sign_in(EMAIL, "play").await.id, user.id);
    for secret in [&user.token, &user.refresh_token, &code] {
        assert!(!broker.log().contains(secret));
    }
}

#[tokio::test]
async fn codes_are_few_and_allow_few_guesses_even_across_a_restart() {
    let mut broker = Broker::start(&[]).await;
    for _ in 0..3 {
        ask(&broker, EMAIL).await.ok();
    }
    let guess = |code: &str| json!({ "email": EMAIL, "code": code });
    for _ in 0..5 {
        broker.post("/auth/verify", "", guess("wrong")).await.fails(400, "invalid_code", "wrong");
    }
    broker.kill();
    broker.resume().await;
    let right = guess(&broker.mailed_secret(EMAIL));
    broker.post("/auth/verify", "", right).await.fails(400, "invalid_code", "new one");
    ask(&broker, " PLAYER@example.test").await.fails(429, "rate_limited", "too many codes");
    for odd in ["", "a", "a@b.test\r\nBcc: c@d.test", "a@b.test, c@d.test"] {
        ask(&broker, odd).await.fails(400, "invalid_body", "email");
    }
}

#[tokio::test]
async fn a_refresh_token_keeps_working_however_it_is_sent_until_it_is_revoked() {
    let broker = Broker::start(&[]).await;
    let (user, other_device) =
        (broker.sign_in(EMAIL, "play").await, broker.sign_in(EMAIL, "play").await);
    let (token, refresh) = (&user.refresh_token, || broker.request("POST", "/auth/refresh"));
    let ways = [
        refresh().bearer_auth(token),
        refresh().json(&json!({ "refreshToken": token })),
        refresh().header("cookie", format!("theme=dark; refresh={token}")),
    ];
    for reply in futures_util::future::join_all(ways.map(Reply::to)).await {
        let reply = reply.ok();
        assert_eq!((&reply["expiresIn"], text(&reply["userId"])), (&json!(900), &*user.id));
    }
    let stored = broker.stored_text();
    assert!(stored.contains(&user.id) && !stored.contains(token));

    broker.post("/auth/logout", "", json!({ "userId": user.id })).await.ok();
    me(&broker, &user).await.ok();
    broker.post("/auth/logout", &user.token, Value::Null).await.ok();
    me(&broker, &user).await.fails(401, "invalid_auth", "signed out");
    Reply::to(refresh().bearer_auth(token)).await.fails(401, "invalid_auth", "revoked");
    me(&broker, &other_device).await.ok();
    broker.call("DELETE", "/auth/me", &other_device.token, Value::Null).await.ok();
    assert_ne!(broker.sign_in(EMAIL, "play").await.id, user.id);
}

#[tokio::test]
async fn a_web_code_works_once_and_only_for_the_game_that_it_names() {
    let broker = Broker::start(&[]).await;
    let (user, rival) = (broker.sign_in(EMAIL, "play").await, broker.create_key("rival", &[]));
    let code = async |user: &User, body| json!({ "token": broker.post("/auth/web-code", &user.token, body).await.ok()["code"] });
    let redeem = async |key: &str, code: &Value| {
        broker.post("/auth/verify-token", key, code.clone()).await.ok()
    };
    let named = code(&user, json!({ "gameId": "quiz" })).await;
    assert_eq!(redeem(&rival, &named).await, json!({ "valid": false }));
    let known = json!({ "valid": true, "ogsUserId": user.id, "isVerified": true, "email": EMAIL });
    assert_eq!(redeem(&broker.key, &named).await, known);
    assert_eq!(redeem(&broker.key, &named).await["valid"], false);

    let guest = broker.anonymous().await;
    let unnamed = code(&guest, Value::Null).await;
    assert_eq!(
        redeem(&rival, &unnamed).await,
        json!({ "valid": true, "ogsUserId": guest.id, "isVerified": false })
    );
}

#[tokio::test]
async fn a_mail_server_that_is_down_is_an_error_that_costs_no_code() {
    let closed = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let broker = Broker::start(&["--smtp-url", &format!("smtp://user:hunter2@{closed}")]).await;
    for _ in 0..4 {
        ask(&broker, EMAIL).await.fails(503, "mail_unavailable", "try again");
    }
    assert!(broker.log().contains("mail was not sent") && !broker.log().contains("hunter2"));
}
