use std::sync::{Arc, Mutex};

use crate::support::*;

const CONTACT: &str = "team@example.test";
const FLAGS: [&str; 3] = ["--allow-private-urls", "--operator", "boss@example.test"];

/// A developer's domain, which they have submitted.
struct Domain<'a> {
    broker: &'a Broker,
    developer: User,
    claim: Value,
    file: Arc<Mutex<Vec<u8>>>,
}

impl<'a> Domain<'a> {
    async fn submit(broker: &'a Broker, email: &str) -> Self {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let domain = json!({ "domain": format!("http://{}", listener.local_addr().unwrap()) });
        let file = Arc::<Mutex<Vec<u8>>>::default();
        let served = file.clone();
        let serve = axum::routing::get(async move || served.lock().unwrap().clone());
        let routes = axum::Router::new().route("/.well-known/opengame-association.json", serve);
        tokio::spawn(axum::serve(listener, routes).into_future());
        let developer = broker.sign_in(email, "portal").await;
        let claim = broker.post("/portal/domains", &developer.token, domain).await.ok();
        Self { broker, developer, claim, file }
    }

    fn good_file(&self, app_id: &str) -> Value {
        json!({
            "appId": app_id, "name": "Jeu d’été", "version": "1.0", "contact": CONTACT,
            "features": ["chromecast"], "apiVersion": "v1", "verification": self.claim["verification"],
        })
    }

    async fn check(&self, file: impl Into<Vec<u8>>) -> Value {
        *self.file.lock().unwrap() = file.into();
        self.call("POST", &format!("/domains/{}/verify", text(&self.claim["id"])), Value::Null)
            .await
            .ok()
    }

    async fn call(&self, method: &str, path: &str, body: Value) -> Reply {
        self.broker.call(method, &format!("/portal{path}"), &self.developer.token, body).await
    }

    async fn session(&self, key: &str) -> Reply {
        self.broker
            .try_session(key, json!({ "gameId": "summer", "gameUrl": self.claim["origin"] }))
            .await
    }
}

#[tokio::test]
async fn a_proved_domain_gets_a_test_key_and_approval_unlocks_live_ones() {
    let broker = Broker::alone(&[&FLAGS[..], &["--ping-interval", "50ms"]].concat()).await;
    let domain = Domain::submit(&broker, "dev@example.test").await;
    assert_eq!(domain.check(domain.good_file("summer").to_string()).await["verified"], true);
    let session = domain.session(&broker.mailed_secret(CONTACT)).await.ok();

    let mut screen = Socket::open(text(&session["socketUrl"])).await;
    screen.send(json!({ "type": "hello", "token": session["receiverToken"] })).await;
    until("a round trip to be counted", async || {
        screen.drain().await;
        let usage = domain
            .call("GET", "/games/summer/usage?environment=test&hours=2", Value::Null)
            .await
            .ok();
        let hours = usage["hours"].as_array().unwrap();
        assert_eq!(hours.iter().map(|hour| hour["sessions"].as_i64().unwrap()).sum::<i64>(), 1);
        hours[1]["roundTrips"].as_array().unwrap().iter().any(|count| count != 0).then_some(())
    })
    .await;

    let live_key = || domain.call("POST", "/games/summer/keys", json!({ "environment": "live" }));
    live_key().await.fails(403, "not_certified", "review");
    domain.call("POST", "/games/summer/submit", Value::Null).await.ok();
    until("the operator's mail", async || broker.mails_to("boss@example.test").pop()).await;
    broker.run(&["games", "approve", "--game", "summer"]);
    until("the news", async || {
        broker.mails_to(CONTACT).pop().filter(|it| it.contains("certified"))
    })
    .await;

    let mut old = live_key().await.ok();
    for (grace, status) in [(600, 200), (0, 401)] {
        let path = format!("/games/summer/keys/{}/rotate", text(&old["id"]));
        let new = domain.call("POST", &path, json!({ "graceSeconds": grace })).await.ok();
        assert_eq!(domain.session(text(&old["key"])).await.status, status);
        domain.session(text(&new["key"])).await.ok();
        old = new;
    }

    let in_a_game = broker.sign_in("dev@example.test", "play").await;
    broker.call("DELETE", "/auth/me", &in_a_game.token, Value::Null).await.fails(
        403,
        "portal_sign_in_required",
        "portal",
    );
    broker.post("/auth/logout", &in_a_game.token, json!({ "everywhere": true })).await.ok();
    let again = json!({ "domain": domain.claim["origin"] });
    let domain = Domain { claim: domain.call("POST", "/domains", again).await.ok(), ..domain };
    let mut renamed = domain.good_file("summer");
    renamed["name"] = "Your bank".into();
    assert_eq!(domain.check(renamed.to_string()).await["verified"], true);
    let described = broker.post(
        "/auth/account-link-token",
        text(&old["key"]),
        json!({ "gameUserId": "p", "redirectUrl": domain.claim["origin"] }),
    );
    let described = broker
        .post("/auth/link-request", "", json!({ "token": described.await.ok()["linkToken"] }))
        .await
        .ok();
    assert_eq!(
        (&described["isReviewed"], &described["domain"]),
        (&json!(false), &domain.claim["origin"])
    );
}

#[tokio::test]
async fn a_file_is_read_however_it_was_saved_and_all_its_faults_are_named() {
    let broker = Broker::start(&FLAGS).await;
    let domain = Domain::submit(&broker, "dev@example.test").await;
    let problems = async |file: Vec<u8>| domain.check(file).await["problems"].to_string();
    let wrong = json!({ "appID": "x", "name": 1, "contact": "nobody", "features": ["cast"], "apiVersion": "v2", "verification": "old" });
    let all = problems(wrong.to_string().into()).await;
    for clue in [
        "appID",
        "name must",
        "version is missing",
        "nobody",
        "cast",
        "v2",
        text(&domain.claim["verification"]),
    ] {
        assert!(all.contains(clue), "{all} lacks {clue}");
    }
    for (file, clue) in
        [("<html>", "web page"), ("{\n,", "line 2"), ("", "empty"), (&" ".repeat(70_000), "65536")]
    {
        assert!(problems(file.into()).await.contains(clue), "{clue}");
    }
    // The id is taken, which is found only once all else has been read.
    let taken = format!("{:#}", domain.good_file("QUIZ")).replace('\n', "\r\n");
    let marked = format!("\u{feff}{taken}");
    let wide = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big_endian = taken.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for file in [taken.into(), marked.into(), wide, big_endian] {
        assert!(problems(file).await.contains("in use"));
    }

    assert_eq!(domain.check(domain.good_file("summer").to_string()).await["verified"], true);
    let second = Domain::submit(&broker, "rival@example.test").await;
    assert!(
        second.check(second.good_file("summer").to_string()).await.to_string().contains("in use")
    );
    second.call("GET", "/games/summer", Value::Null).await.fails(404, "game_not_found", "gameId");
}

#[tokio::test]
async fn domains_are_guarded_and_sign_ups_can_be_closed() {
    let site = Site::start().await;
    for (flags, code) in [(&[][..], "private_address"), (&["--close-signups"], "signups_closed")] {
        let broker = Broker::start(flags).await;
        let developer = broker.sign_in("dev@example.test", "portal").await;
        for domain in [&site.origin, site.origin.trim_start_matches("http://")] {
            broker
                .post("/portal/domains", &developer.token, json!({ "domain": domain }))
                .await
                .fails(403, code, "");
        }
    }
    assert_eq!(site.request_count(), 0);
}
