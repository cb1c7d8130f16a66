use super::rig::*;

fn with_direct_path() -> Rig {
    Rig::start(Setup { has_direct_path: true, ..Setup::default() })
}

#[tokio::test(start_paused = true)]
async fn the_first_player_is_direct_and_the_rest_share_the_hub() {
    let rig = with_direct_path();
    rig.join(1, None).await;
    rig.join(2, None).await;
    rig.watch(3).await.unwrap();
    assert_eq!(rig.log(), ["direct 1", "sink 2", "hub on", "sink 3"]);
}

#[tokio::test(start_paused = true)]
async fn signaling_goes_to_each_viewers_own_connection() {
    let rig = with_direct_path();
    let (mut first, mut second) = (rig.join(1, None).await, rig.join(2, None).await);
    rig.log();
    for peer in [1, 2, 9] {
        rig.send(peer, json!({ "type": "answer", "sdp": "v=0" })).await;
        rig.send(peer, json!({ "type": "ice-candidate", "candidate": { "candidate": "c" } })).await;
    }
    assert_eq!(rig.log(), ["direct answered", "direct candidate", "sink 2 answered"]);
    rig.hear_source(SourceEvent::Signal(1, vec![json!({ "type": "ice-candidate" })])).await;
    assert_eq!([first.read(), second.read()], [["ice-candidate"], ["offer"]]);
}

#[tokio::test(start_paused = true)]
async fn a_freed_direct_path_goes_to_a_newcomer_and_not_to_a_restart() {
    let rig = with_direct_path();
    rig.join(1, None).await;
    rig.join(2, None).await;
    rig.command(Command::Leave(1)).await;
    rig.log();
    rig.send(2, json!({ "type": "restart" })).await;
    rig.join(3, None).await;
    assert_eq!(rig.log(), ["sink 2", "sink 2 closed", "direct 3"]);
}

#[tokio::test(start_paused = true)]
async fn the_hub_is_fed_only_while_someone_can_see_it() {
    let rig = Rig::start(Setup::default());
    rig.join(1, None).await;
    rig.log();
    for visible in [false, true] {
        rig.send(1, json!({ "type": "visibility", "visible": visible })).await;
    }
    assert_eq!(rig.log(), ["sink 1 paused: true", "hub off", "sink 1 paused: false", "hub on"]);
}

#[tokio::test(start_paused = true)]
async fn a_viewer_of_the_same_name_takes_the_place_of_the_older() {
    let rig = with_direct_path();
    let mut older = rig.join(1, Some("tv")).await;
    rig.join(2, Some("tv")).await;
    assert_eq!(older.read(), ["replaced"]);
    assert_eq!(rig.log(), ["direct 1", "release from Viewer(1)", "direct closed", "direct 2"]);
    assert_eq!(rig.status().viewers, 1);
}

#[tokio::test(start_paused = true)]
async fn players_and_watchers_share_one_limit() {
    let rig = Rig::start(Setup::default());
    rig.join(1, None).await;
    rig.watch(2).await.unwrap();
    rig.watch(3).await.unwrap();
    assert!(matches!(rig.watch(4).await, Err(Error::TooManyViewers)));
    assert_eq!(rig.join(5, None).await.read(), ["no room"]);
}

#[tokio::test(start_paused = true)]
async fn a_lost_connection_lets_go_of_what_a_player_holds_once() {
    let rig = Rig::start(Setup::default());
    rig.join(1, None).await;
    rig.watch(2).await.unwrap();
    rig.log();
    for (peer, is_connected) in [(1, true), (2, true), (1, false), (1, false), (2, false)] {
        rig.hear_sink(peer, SinkEvent::Connected(is_connected)).await;
    }
    assert_eq!(rig.log(), ["release from Viewer(1)"]);
}

#[tokio::test(start_paused = true)]
async fn a_closed_sink_removes_its_viewer_alone() {
    let rig = Rig::start(Setup::default());
    let (mut lost, _) = (rig.join(1, None).await, rig.join(2, None).await);
    rig.hear_sink(1, SinkEvent::Closed).await;
    assert_eq!(lost.read(), ["offer", "media lost"]);
    assert_eq!((rig.status().viewers, rig.status().ending), (1, None));
}

#[tokio::test(start_paused = true)]
async fn bad_input_gets_a_warning_and_a_strangers_is_ignored() {
    let rig = Rig::start(Setup::default());
    let mut player = rig.join(1, None).await;
    rig.log();
    for (peer, text) in
        [(1, r#"{"type":"jump"}"#), (1, r#"{"type":"key"}"#), (9, r#"{"type":"jump"}"#)]
    {
        rig.hear_sink(peer, SinkEvent::Input(text.into())).await;
    }
    assert_eq!(rig.log(), ["jump from Viewer(1)"]);
    assert_eq!(player.read(), ["offer", "warning"]);
}

#[tokio::test(start_paused = true)]
async fn a_newcomer_is_told_of_the_pointer_lock_and_the_lobby() {
    let rig = with_direct_path();
    rig.hear_source(SourceEvent::PointerLock(true)).await;
    rig.hear_source(SourceEvent::Lobby(Default::default())).await;
    assert_eq!(rig.join(1, None).await.read(), ["pointer-lock", "lobby"]);
}

#[tokio::test(start_paused = true)]
async fn viewers_of_an_external_source_wait_until_it_publishes() {
    let rig = Rig::start(Setup { is_external: true, ..Setup::default() });
    let mut player = rig.join(1, None).await;
    rig.send(1, json!({ "type": "input", "input": { "type": "jump" } })).await;
    assert!(matches!(rig.watch(2).await, Err(Error::NotPublished)));
    let publish = |answer| Command::Publish { peer: 3, offer: String::new(), answer };
    rig.stream.ask(publish).await.unwrap().unwrap();
    assert_eq!(player.read(), ["warning", "offer"]);
}
