use crate::support::*;

#[tokio::test]
async fn joiners_past_the_seats_watch_and_are_seated_in_turn() {
    let mut broker = Broker::start(&[]).await;
    let session = broker.session(json!({ "maxPlayers": 1, "audience": true })).await;
    let mut tokens = Vec::new();
    for _ in 0..3 {
        tokens.push(broker.join(&session).await.1);
    }
    broker.kill();
    broker.resume().await;
    let (mut screen, mut seated) = (session.screen().await, session.attach(&tokens[0]).await);
    let (mut next, mut last) = (session.attach(&tokens[1]).await, session.attach(&tokens[2]).await);
    assert_eq!(last.welcome["audience"]["place"], 2);

    screen.send(json!({ "type": "state", "data": "round 1" })).await;
    assert_eq!(last.expect("state").await["data"], "round 1");
    next.press("too soon").await;
    assert_eq!(next.expect("error").await["code"], "in_audience");

    seated.send(json!({ "type": "leave" })).await;
    assert_eq!(next.close_code().await, 4002);
    assert_eq!(last.expect("audience").await["place"], 1);
    session.attach(&tokens[1]).await.press("my turn").await;
    assert_eq!(screen.expect("input").await["inputData"], "my turn");
}

#[tokio::test]
async fn a_dropped_seat_is_held_for_the_grace_and_then_freed() {
    let broker = Broker::start(&["--seat-grace", "1s"]).await;
    let brief = broker.session(json!({ "maxPlayers": 1 })).await;
    let patient = broker.session(json!({ "maxPlayers": 1, "seatGrace": 3600 })).await;
    let held = broker.join(&patient).await.1;
    let (mut patient_screen, mut screen) = (patient.screen().await, brief.screen().await);
    drop(patient.attach(&held).await);
    while patient_screen.expect("player").await["status"] != "away" {}
    // Its grace runs from the join, so it connects at once.
    let freed = broker.join(&brief).await.1;
    drop(brief.attach(&freed).await);
    for status in ["joined", "away", "left"] {
        assert_eq!(screen.expect("player").await["status"], status);
    }

    assert_eq!(brief.hello(&freed).await.close_code().await, 4403);
    broker.join(&brief).await;
    broker.try_join(json!({ "code": patient.code })).await.fails(409, "session_full", "leave");
    patient.attach(&held).await;
}
