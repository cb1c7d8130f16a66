use super::rig::*;

#[tokio::test(start_paused = true)]
async fn a_stream_is_initializing_then_ready_then_streaming() {
    let rig = Rig::start(Setup { start_seconds: 2, ..Setup::default() });
    let mut early = rig.join(1, None).await;
    assert_eq!((rig.status().name(), early.read().len()), ("initializing", 0));
    pass(2).await;
    assert_eq!(rig.status().name(), "ready");
    assert_eq!(early.read(), ["offer"]);
    rig.hear_sink(1, SinkEvent::Connected(true)).await;
    assert_eq!(rig.status().name(), "streaming");
}

#[tokio::test(start_paused = true)]
async fn the_wait_for_a_first_viewer_counts_from_being_ready() {
    let rig = Rig::start(Setup { start_seconds: 20, ..Setup::default() });
    assert_eq!(rig.stream.ending().await, Ending::Abandoned);
    assert_eq!(rig.status().usage.render_ms as u64, (20 + ABANDON) * 1000);
}

#[tokio::test(start_paused = true)]
async fn a_stream_is_abandoned_a_while_after_its_last_viewer_leaves() {
    let rig = Rig::start(Setup::default());
    rig.join(1, None).await;
    pass(10 * ABANDON).await;
    rig.command(Command::Leave(1)).await;
    pass(ABANDON - 1).await;
    assert_eq!(rig.status().ending, None);
    pass(2).await;
    assert_eq!(rig.status().ending, Some(Ending::Abandoned));
}

#[tokio::test(start_paused = true)]
async fn a_watched_stream_ends_at_its_lifetime() {
    let rig = Rig::start(Setup::default());
    rig.join(1, None).await;
    assert_eq!(rig.stream.ending().await, Ending::Expired);
    assert_eq!(rig.status().usage.render_ms as u64, LIFETIME * 1000);
}

#[tokio::test(start_paused = true)]
async fn the_usage_sink_ends_a_stream_that_is_over_budget() {
    let rig = Rig::start(Setup { budget_seconds: Some(12), ..Setup::default() });
    assert_eq!(rig.stream.ending().await, Ending::OverBudget);
    assert_eq!(rig.status().usage.render_ms, 15_000);
}

#[tokio::test(start_paused = true)]
async fn a_source_that_is_still_starting_is_stopped_and_its_cost_counted() {
    let rig = Rig::start(Setup { start_seconds: 60, ..Setup::default() });
    pass(1).await;
    rig.stream.end(Ending::Terminated).await;
    assert_eq!(rig.log(), ["stop"]);
    assert_eq!(rig.status().usage.cpu_ms, 7000);
}

#[tokio::test(start_paused = true)]
async fn a_sources_failure_ends_the_stream_and_later_requests_learn_the_cause() {
    let rig = Rig::start(Setup::default());
    rig.source.send(Err(anyhow::anyhow!("the page hung"))).unwrap();
    assert_eq!(rig.stream.ending().await, Ending::Failed("the page hung".into()));
    assert!(matches!(rig.watch(1).await, Err(Error::Ended(cause)) if cause == "the page hung"));
}

#[tokio::test(start_paused = true)]
async fn an_update_keeps_earlier_options_and_stays_within_the_pixel_rate() {
    let rig = Rig::start(Setup::default());
    for options in [json!({ "targetFps": 60 }), json!({ "resolution": "1080p" })] {
        let options = serde_json::from_value(options).unwrap();
        rig.stream.ask(|done| Command::Update { options, scene: None, done }).await.unwrap();
    }
    assert_eq!(rig.log(), ["1280x720 at 60", "1920x1080 at 30"]);
    assert_eq!(json!(rig.status().applied)["resolution"], "1920x1080");
}

#[tokio::test(start_paused = true)]
async fn a_panic_ends_the_stream_as_failed() {
    let rig = Rig::start(Setup { panics: true, ..Setup::default() });
    assert_eq!(rig.stream.ending().await.reason(), "failed");
}

#[tokio::test(start_paused = true)]
async fn a_viewer_who_cannot_be_connected_ends_nothing() {
    let rig = Rig::start(Setup::default());
    rig.join(1, None).await;
    rig.join(UNREACHABLE, None).await;
    assert_eq!((rig.status().ending, rig.status().viewers), (None, 1));
}
