use crate::support::*;

struct Follower {
    response: reqwest::Response,
    unread: String,
}

impl Follower {
    async fn of(broker: &Broker, path: &str) -> Self {
        let request = broker.request("GET", &format!("{path}/events")).bearer_auth(&broker.key);
        Self { response: request.send().await.unwrap(), unread: String::new() }
    }

    /// `None` once the stream has ended.
    async fn next(&mut self) -> Option<Value> {
        loop {
            while let Some(end) = self.unread.find('\n') {
                let line: String = self.unread.drain(..=end).collect();
                if let Some(data) = line.strip_prefix("data: ") {
                    return Some(serde_json::from_str(data).unwrap());
                }
            }
            self.unread += str::from_utf8(&self.response.chunk().await.unwrap()?).unwrap();
        }
    }
}

#[tokio::test]
async fn a_server_follows_a_session_from_its_snapshot_to_its_end() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({})).await;
    let mut screen = session.screen().await;
    let mut follower = Follower::of(&broker, &session.path).await;
    assert_eq!(follower.next().await.unwrap()["screens"], screen.welcome["screens"]);

    let player = broker.player(&session).await;
    assert_eq!(follower.next().await.unwrap()["playerId"], player.id());
    screen.send("{\"type\":\"state\",\"data\":[1,\n\n2]}").await;
    assert_eq!(follower.next().await.unwrap(), json!({ "type": "state", "data": [1, 2] }));
    broker.call("DELETE", &session.path, &broker.key, Value::Null).await.ok();
    assert_eq!(follower.next().await.unwrap()["reason"], "terminated");
    assert_eq!(follower.next().await, None);
}

#[tokio::test]
async fn followers_are_limited_and_do_not_hold_up_a_stop() {
    let mut broker = Broker::start(&[]).await;
    let session = broker.session(json!({})).await;
    let mut followers = Vec::new();
    for _ in 0..8 {
        followers.push(Follower::of(&broker, &session.path).await);
    }
    let ninth = Follower::of(&broker, &session.path).await;
    assert_eq!(ninth.response.status(), 429);
    broker.signal("TERM");
    assert_eq!(followers[0].next().await.unwrap()["type"], "snapshot");
    assert_eq!(followers[0].next().await, None);
    assert_eq!(broker.exit_code().await, Some(0));
}

#[tokio::test]
async fn pushed_messages_reach_whom_they_name_and_pushed_state_is_stored() {
    let mut broker = Broker::start(&[]).await;
    let session = broker.session(json!({})).await;
    let mut sockets =
        [session.screen().await, broker.player(&session).await, broker.player(&session).await];
    for to in [Value::Null, json!("screens"), json!("players"), sockets[1].id()] {
        broker.post_to(&session, "messages", json!({ "data": [to], "to": to })).await.ok();
    }
    let mut counts = Vec::new();
    for socket in &mut sockets {
        let messages = socket.drain_of("message").await;
        assert!(messages.iter().all(|message| message["from"] == "host"));
        counts.push(messages.len());
    }
    assert_eq!(counts, [2, 3, 2]);
    let astray = broker.post_to(&session, "messages", json!({ "data": 1, "to": "nobody" }));
    astray.await.fails(404, "player_not_found", "playerId");
    let huge = broker.post_to(&session, "state", json!({ "data": "x".repeat(262_000) }));
    huge.await.fails(413, "payload_too_large", "262000");

    broker.post_to(&session, "state", json!({ "data": { "round": 2 } })).await.ok();
    assert_eq!(sockets[0].expect("state").await["from"], "host");
    broker.kill();
    broker.resume().await;
    let welcome = session.screen().await.welcome;
    assert_eq!((&welcome["state"]["round"], &welcome["stateFrom"]), (&json!(2), &json!("host")));
}
