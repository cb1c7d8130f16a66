//! Every route, with every kind of credential.

use std::collections::BTreeMap;

use crate::support::*;

/// A route, who gets past its guard, and what they then get. Anyone else gets 401, 403 or 404.
#[rustfmt::skip]
const ROUTES: &[(&str, &str, u16)] = &[
    ("POST /cast/session",                          "key test", 200),
    ("POST /cast/session/CAST/host",                "key host", 200),
    ("PATCH /cast/session/CAST",                    "key host", 200),
    ("POST /cast/session/CAST/state",               "key host", 200),
    ("POST /cast/session/CAST/messages",            "key host", 200),
    ("GET /cast/session/CAST/events",               "key host", 200),
    ("POST /cast/session/CAST/stream",              "key host screen", 409),
    ("POST /cast/session/CAST/players",             "key", 200),
    ("GET /cast/session/CAST",                      "key host screen seat USERS", 200),
    ("POST /cast/input",                            "key host seat USERS", 200),
    ("POST /cast/session/CAST/screens",             "key host", 200),
    ("DELETE /cast/session/CAST/players/PLAYER",    "key host", 200),
    ("POST /cast/join",                             "ALL", 200),
    ("POST /cast/code",                             "ALL", 200),
    ("POST /cast/claim",                            "ALL", 404),
    ("POST /cast/session/CAST/claims/CLAIM",        "seat", 404),
    ("POST /cast/session/CAST/code",                "key host", 200),
    ("POST /cast/pairing",                          "ALL", 200),
    ("GET /cast/pairing",                           "pairing", 200),
    ("DELETE /cast/pairing",                        "pairing", 200),
    ("POST /cast/session/CAST/receiver",            "key host", 200),
    ("DELETE /cast/session/CAST",                   "key host", 200),
    ("POST /stream/token",                          "KEYS", 200),
    ("GET /stream/usage",                           "KEYS", 200),
    ("POST /stream/session",                        "KEYS", 200),
    ("GET /stream/session/STREAM",                  "key stream", 200),
    ("PATCH /stream/session/STREAM",                "key stream", 200),
    ("POST /stream/session/STREAM/input",           "key stream", 200),
    ("POST /stream/session/STREAM/whep",            "watcher", 415),
    ("POST /stream/session/STREAM/whip",            "publisher", 415),
    ("DELETE /stream/session/STREAM",               "key stream", 200),
    ("GET /webhooks",                               "KEYS", 200),
    ("DELETE /webhooks/HOOK",                       "key", 200),
    ("POST /webhooks",                              "KEYS", 200),
    ("POST /auth/anonymous",                        "ALL", 200),
    ("POST /auth/request-code",                     "ALL", 200),
    ("POST /auth/verify",                           "ALL", 400),
    ("POST /auth/refresh",                          "refresh", 200),
    ("GET /auth/me",                                "USERS", 200),
    ("POST /auth/web-code",                         "USERS", 200),
    ("POST /auth/verify-token",                     "KEYS", 200),
    ("POST /auth/account-link-token",               "KEYS", 200),
    ("POST /auth/verify-link-token",                "KEYS", 200),
    ("POST /auth/link-request",                     "ALL", 200),
    ("POST /auth/link-request/confirm",             "USERS", 200),
    ("POST /auth/link-request/decline",             "ALL", 200),
    ("GET /auth/linked-accounts",                   "USERS", 200),
    ("GET /notifications/web-push-key",             "ALL", 200),
    ("GET /notifications/devices",                  "USERS", 200),
    ("POST /notifications/send",                    "key", 200),
    ("GET /notifications/status/NOTICE",            "key", 200),
    ("POST /notifications/read/NOTICE",             "user", 200),
    ("DELETE /notifications/devices/DEVICE",        "user", 200),
    ("POST /notifications/register",                "USERS", 200),
    ("DELETE /auth/linked-accounts/quiz",           "USERS", 200),
    ("GET /portal/me",                              "developer operator", 200),
    ("POST /portal/domains",                        "developer operator", 200),
    ("POST /portal/domains/DOMAIN/verify",          "developer", 200),
    ("DELETE /portal/domains/DOMAIN",               "developer", 200),
    ("GET /portal/games/quiz",                      "operator", 200),
    ("GET /portal/games/quiz/sessions",             "operator", 200),
    ("GET /portal/games/quiz/usage",                "operator", 200),
    ("POST /portal/games/quiz/submit",              "operator", 409),
    ("POST /portal/games/quiz/approve",             "operator", 409),
    ("POST /portal/games/quiz/reject",              "operator", 409),
    ("POST /portal/games/quiz/origins",             "operator", 200),
    ("DELETE /portal/games/quiz/origins",           "operator", 200),
    ("POST /portal/games/quiz/keys",                "operator", 200),
    ("POST /portal/games/quiz/keys/SPARE/rotate",   "operator", 200),
    ("DELETE /portal/games/quiz/keys/SPARE",        "operator", 200),
    ("DELETE /portal/games/quiz",                   "operator", 200),
    ("DELETE /auth/me",                             "USERS", 200),
    ("POST /auth/logout",                           "ALL", 200),
];

#[tokio::test]
async fn the_description_has_every_route_and_says_which_need_a_credential() {
    let broker = Broker::start(&[]).await;
    let document = Reply::to(broker.http.get(format!("{}/openapi.json", broker.url))).await.ok();
    let is_id =
        |part: &str| part.starts_with(|it: char| it == '{' || it.is_uppercase()) || part == "quiz";
    let shape = |path: &str| {
        path.split('/').map(|it| if is_id(it) { "_" } else { it }).collect::<Vec<_>>().join("/")
    };
    let mut described = BTreeMap::new();
    for (path, methods) in document["paths"].as_object().unwrap() {
        for (method, entry) in methods.as_object().unwrap() {
            let is_open = entry["security"].as_array().is_none_or(|it| it.contains(&json!({})));
            let route = path
                .strip_prefix("/api/v1")
                .map(|path| format!("{} {}", method.to_uppercase(), shape(path)));
            described.extend(route.map(|route| (route, is_open)));
        }
    }
    for (route, allowed, _) in ROUTES {
        let (method, path) = route.split_once(' ').unwrap();
        let is_open = described.remove(&format!("{method} {}", shape(path))).expect(route);
        // These take a token of their own in the body.
        assert_eq!(
            is_open,
            *allowed == "ALL" || route.contains("refresh") || route.contains("/read/"),
            "{route}"
        );
    }
    let is_tested_by_ticket = |route: &String| {
        ["/socket", "/signaling", "/input", "/whep", "/whip"].iter().any(|it| route.contains(it))
    };
    assert_eq!(
        described.into_keys().filter(|it| !is_tested_by_ticket(it)).collect::<Vec<_>>(),
        [""; 0]
    );
}

#[tokio::test]
async fn each_route_takes_only_its_own_kinds_of_credential() {
    let broker = &Broker::start(&[
        "--operator",
        "boss@example.test",
        "--allow-private-urls",
        "--stream-abandon",
        "10m",
    ])
    .await;
    let site = Site::start().await;
    let field = |reply: &Value, name: &str| text(&reply[name]).to_owned();
    let post = async |path, bearer: &str, body| broker.post(path, bearer, body).await.ok();
    let (cast, other_cast) =
        (broker.session(json!({ "maxPlayers": 99 })).await, broker.session(json!({})).await);
    let stream = post("/stream/session", &broker.key, json!({ "renderer": "native" })).await;
    let ticket = |name| field(&stream, name).split_once("ticket=").unwrap().1.to_owned();
    let (user, developer) =
        (broker.anonymous().await, broker.sign_in("dev@example.test", "portal").await);
    let pairing = post("/cast/pairing", "", Value::Null).await;
    broker.post_to(&cast, "screens", pairing.clone()).await.ok();
    broker.link(&user, "linked").await;
    let common = json!({
        "gameId": "quiz", "gameUrl": GAME_ORIGIN, "sessionId": cast.id, "inputType": "t", "inputData": 1,
        "playerId": "host", "data": {}, "code": cast.code, "renderer": "native", "renderUrl": GAME_ORIGIN, "type": "custom",
        "gameUserId": "p", "redirectUrl": GAME_ORIGIN, "deviceToken": "token", "platform": "android",
        "recipient": { "gameUserId": "linked" }, "notification": { "type": "t", "title": "t", "body": "b" },
        "domain": site.origin, "origin": site.origin, "environment": "test", "url": site.origin, "allow": false,
    });
    let ids = [
        ("CAST", cast.id.clone()),
        ("STREAM", field(&stream, "sessionId")),
        (
            "DEVICE",
            field(&post("/notifications/register", &user.token, common.clone()).await, "deviceId"),
        ),
        ("NOTICE", field(&post("/notifications/send", &broker.key, common.clone()).await, "id")),
        ("DOMAIN", field(&post("/portal/domains", &developer.token, common.clone()).await, "id")),
        ("HOOK", field(&post("/webhooks", &broker.key, common.clone()).await, "id")),
        ("SPARE", broker.create_key("quiz", &[])[..16].into()),
    ];
    let credentials = [
        ("none", String::new()),
        ("unknown", "cb_live_unknown".into()),
        ("forged", format!("{}A", cast.host_token)),
        ("rival", broker.create_key("rival", &[])),
        ("test", broker.create_key("quiz", &["--env", "test"])),
        ("other-host", other_cast.host_token),
        ("creator", field(&post("/stream/token", &broker.key, Value::Null).await, "sessionToken")),
        ("pairing", field(&pairing, "pairingToken")),
        ("viewer", ticket("signalingUrl")),
        ("watcher", ticket("whepUrl")),
        ("publisher", ticket("whipUrl")),
        ("refresh", broker.anonymous().await.refresh_token),
        ("stranger", broker.sign_in("stranger@example.test", "play").await.token),
        ("user", user.token),
        ("developer", developer.token),
        ("operator", broker.sign_in("boss@example.test", "portal").await.token),
        ("screen", cast.screen_token.clone()),
        ("seat", broker.join(&cast).await.1),
        ("stream", field(&stream, "sessionToken")),
        ("host", cast.host_token.clone()),
        ("key", broker.key.clone()),
    ];
    let mut surprises = Vec::new();
    for &(route, allowed, status) in ROUTES {
        let allowed = allowed
            .replace("USERS", "stranger user developer operator")
            .replace("KEYS", "key test rival");
        let (method, path) = route.split_once(' ').unwrap();
        for (kind, credential) in &credentials {
            let mut path =
                ids.iter().fold(path.to_owned(), |path, (name, id)| path.replace(name, id));
            let mut body = common.clone();
            body["email"] = format!("{kind}@elsewhere.test").into();
            if path.contains("PLAYER") {
                path = path.replace("PLAYER", &broker.join(&cast).await.0);
            } else if path.ends_with("screens") {
                body = post("/cast/pairing", "", Value::Null).await;
            } else if path.contains("link") || path.ends_with("verify-token") {
                body["token"] = broker.ask_to_link("p").await["token"].take();
            }
            let mut request = broker.request(method, &path).json(&body);
            if !credential.is_empty() {
                request = request.bearer_auth(credential);
            }
            let got = request.send().await.unwrap().status().as_u16();
            let is_allowed = allowed.split(' ').any(|it| it == *kind || it == "ALL");
            if !(if is_allowed { got == status } else { matches!(got, 401 | 403 | 404) }) {
                surprises.push(format!("{route} with {kind}: {got}"));
            }
        }
    }
    assert_eq!(surprises, [""; 0]);
}
