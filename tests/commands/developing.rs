use crate::support::*;

async fn develop(game: &str) -> (Broker, Value) {
    let mut command = castbroker();
    command.args(["dev", game]);
    let broker = Broker::start_by(command).await;
    let party = Reply::to(broker.http.get(format!("{}/party", broker.url))).await.ok();
    (broker, party)
}

#[tokio::test]
async fn the_proxy_passes_on_the_games_own_answers_but_not_for_a_foreign_host() {
    let site = Site::start().await;
    let (broker, party) = develop(&format!("{}/?html=hello", site.origin)).await;
    let path = format!("/cast/session/{}", text(&party["sessionId"]));
    let session = broker.call("GET", &path, text(&party["receiverToken"]), Value::Null).await.ok();
    let game = url::Url::parse(text(&session["gameUrl"])).unwrap();
    assert_ne!(game.origin().ascii_serialization(), site.origin);
    let fetch = |path: &str| broker.http.get(game.join(path).unwrap()).send();

    assert!(fetch("").await.unwrap().text().await.unwrap().ends_with("hello"));
    let missing = fetch("/?status=404").await.unwrap();
    assert_eq!((missing.status().as_u16(), &*missing.text().await.unwrap()), (404, "<h1>No</h1>"));
    let moved = fetch(&format!("/?to={}/elsewhere", site.origin)).await.unwrap();
    assert_eq!(*moved.url(), game.join("/elsewhere").unwrap());
    assert!(fetch("/sdk/player.js").await.unwrap().text().await.unwrap().contains("export"));
    let rebound = broker.http.get(game.clone()).header("host", "stranger.test").send();
    assert_eq!(rebound.await.unwrap().status(), 403);
}

#[tokio::test]
async fn a_lane_holds_frames_while_offline_and_keeps_their_order_under_jitter() {
    let site = Site::start().await;
    let (broker, party) = develop(&site.origin).await;
    let attach = async |query: &str, token: &Value| {
        let mut socket = Socket::open(&format!("{}{query}", text(&party["socketUrl"]))).await;
        socket.send(json!({ "type": "hello", "token": token })).await;
        socket.welcome = socket.expect("welcome").await;
        socket
    };
    let set = |lane| Reply::to(broker.http.post(format!("{}/dev/lanes/1", broker.url)).json(&lane));
    let seat = broker.try_join(json!({ "code": party["joinCode"] })).await.ok();
    let mut screen = attach("", &party["receiverToken"]).await;
    let mut phone = attach("?lane=1", &seat["sessionToken"]).await;
    assert_eq!(phone.welcome["directPath"], false);

    let seat = broker.try_join(json!({ "code": party["joinCode"] })).await.ok();
    let mut slow_phone = attach("?lane=2", &seat["sessionToken"]).await;
    let lagging = broker.http.post(format!("{}/dev/lanes/2", broker.url));
    Reply::to(lagging.json(&json!({ "lagMs": 500 }))).await.ok();

    set(json!({ "offline": true })).await.ok();
    for number in 0..10 {
        phone.press(number).await;
    }
    // Sent later and by a slower lane, so it comes first only if the others are held.
    slow_phone.press("late").await;
    assert_eq!(screen.expect("input").await["inputData"], "late");
    set(json!({ "jitterMs": 100 })).await.ok();
    for number in 10..20 {
        phone.press(number).await;
    }
    for number in 0..20 {
        assert_eq!(screen.expect("input").await["inputData"], number);
    }
    set(json!({ "lagMs": 5001 })).await.fails(400, "invalid_body", "5000");
}
