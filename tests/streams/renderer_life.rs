use crate::support::*;

async fn nothing_is_left(broker: &Broker) {
    let is_clean =
        async || processes::of_renderers(broker).is_empty() && processes::profiles(broker) == 0;
    until("every process and profile to go", async || is_clean().await.then_some(())).await;
}

#[tokio::test]
async fn fifty_streams_in_a_row_share_nothing_and_leave_nothing() {
    let scratch = tempfile::tempdir().unwrap();
    let mut command = castbroker();
    command.arg("serve").env("TMPDIR", scratch.path()).env("HOME", scratch.path());
    let studio = Studio::start_by(command).await;
    let page = studio.site.script(
        "tell(localStorage.length + document.cookie); localStorage.a = document.cookie = 'a=1'",
    );
    let mut settled = (0, 0);
    for count in 1..=50 {
        let (path, mut viewer) = studio.stream(&page).await;
        viewer.expect("offer").await;
        until("the page", async || (studio.site.told().len() == count).then_some(())).await;
        studio.delete(&path).await;
        assert_eq!(processes::profiles(&studio.broker), 0);
        if count == 10 {
            settled = (
                processes::memory(studio.broker.pid()),
                processes::open_files(studio.broker.pid()),
            );
        }
    }
    nothing_is_left(&studio.broker).await;
    assert_eq!(studio.site.told(), ["0"; 50]);
    assert_eq!(std::fs::read_dir(&scratch).unwrap().count(), 0);
    assert!(processes::memory(studio.broker.pid()) < settled.0 + 2048);
    assert!(processes::open_files(studio.broker.pid()) < settled.1 + 10);
}

#[tokio::test]
async fn a_killed_broker_leaves_nothing_and_keeps_what_was_metered() {
    let mut studio = Studio::start(&[]).await;
    let (path, _viewer) = studio.stream(&studio.site.script("")).await;
    let metered = until("usage to be stored", async || {
        Some(studio.broker.get("/stream/usage").await["usage"].take())
            .filter(|it| it["cpuTime"] != 0.0)
    });
    let metered = metered.await;
    assert!(processes::of_renderers(&studio.broker).len() > 3);
    studio.broker.kill();
    nothing_is_left(&studio.broker).await;

    studio.broker.resume().await;
    let report = studio.broker.get(&path).await;
    assert_eq!(report["endReason"], "interrupted");
    assert!(report["usage"]["duration"].as_f64() >= metered["duration"].as_f64());
    assert!(studio.broker.run(&["games", "usage"]).contains("quiz"));
}

#[tokio::test]
async fn a_stream_ends_when_its_viewer_never_comes_or_goes_and_at_its_lifetime() {
    let studio =
        Studio::start(&["--stream-abandon", "2s", "--stream-lifetime", "25s", "--renderers", "3"])
            .await;
    let page = studio.site.script("");
    let (_, mut faithful) = studio.stream(&page).await;
    let never = studio.try_stream(&studio.broker.key, &page).await.ok();
    let (left, mut viewer) = studio.stream(&page).await;
    viewer.expect("offer").await;
    drop(viewer);
    for path in [format!("/stream/session/{}", text(&never["sessionId"])), left] {
        let reason =
            until("the end", async || studio.broker.get(&path).await.get("endReason").cloned());
        assert_eq!(reason.await, "abandoned");
    }
    assert_eq!(faithful.expect("ended").await["reason"], "expired");
    nothing_is_left(&studio.broker).await;
}

#[tokio::test]
async fn a_warm_renderer_is_used_and_a_stop_removes_it() {
    let mut studio = Studio::start(&["--warm-renderers", "1"]).await;
    let warmed =
        async |times| (studio.broker.log().matches("is warm").count() == times).then_some(());
    until("a warm renderer", async || warmed(1).await).await;
    let (_, mut viewer) = studio.stream(&studio.site.script("")).await;
    viewer.expect("offer").await;
    until("its replacement", async || warmed(2).await).await;
    assert_eq!(processes::profiles(&studio.broker), 2);

    studio.broker.signal("TERM");
    assert_eq!(studio.broker.exit_code().await, Some(0));
    assert_eq!(viewer.expect("error").await["code"], "interrupted");
    assert_eq!(processes::profiles(&studio.broker), 0);
}

#[tokio::test]
async fn without_a_working_chromium_casting_works_and_a_stream_says_why() {
    let mut command = castbroker();
    command.arg("serve").env("PATH", "/nowhere");
    let studio = Studio::start_by(command).await;
    studio.try_stream(&studio.broker.key, &studio.site.origin).await.fails(
        503,
        "chromium_missing",
        "apt install chromium",
    );
    studio.broker.session(json!({})).await.screen().await;
    drop(studio);

    let studio = Studio::start(&["--chromium", "/bin/false"]).await;
    let error = studio.stream(&studio.site.origin).await.1.expect("error").await;
    assert!(text(&error["message"]).contains("castbroker doctor"), "{error}");
    nothing_is_left(&studio.broker).await;
}
