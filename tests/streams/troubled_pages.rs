use crate::support::*;

async fn fails_with(viewer: &mut Socket, clue: &str) {
    let error = viewer.expect("error").await;
    assert!(text(&error["message"]).contains(clue), "{error}");
    assert_eq!(viewer.close_code().await, 4410);
}

#[tokio::test]
async fn a_page_that_does_not_load_gives_its_cause() {
    let studio = Studio::start(&["--page-timeout", "8s"]).await;
    // Bound, so that nothing else has the port, but not listening.
    let closed = tokio::net::TcpSocket::new_v4().unwrap();
    closed.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    for (url, clue) in [
        (studio.site.url("status", "404"), "answered 404"),
        (
            studio.site.url("to", &format!("http://{}", closed.local_addr().unwrap())),
            "connection refused",
        ),
        (studio.site.url("empty", "503"), "answered 503"),
        (studio.site.url("stall", ""), "no answer in 8s"),
    ] {
        let (path, mut viewer) = studio.stream(&url).await;
        fails_with(&mut viewer, clue).await;
        let report = studio.broker.get(&path).await;
        assert_eq!(report["endReason"], "failed");
        assert!(text(&report["errorMessage"]).contains(clue));
    }
}

#[tokio::test]
async fn a_stream_goes_on_through_dialogs_pop_ups_and_navigation() {
    let studio = Studio::start(&[]).await;
    let next =
        studio.site.script("tell('arrived'); onkeydown = (event) => tell('next ' + event.key)");
    let page = studio.site.script(&format!(
        "onbeforeunload = (event) => event.preventDefault();
         onkeydown = ({{ key }}) => {{
           if (key == 'd') alert(), tell('asked ' + confirm() + ' ' + prompt('', 'default'));
           if (key == 'n') location = '{next}';
           if (key == 'p') {{
             const popup = open('/');
             const watch = setInterval(() => popup.closed && (clearInterval(watch), tell('closed')), 20);
           }}
         }}"
    ));
    let (path, _viewer) = studio.stream(&page).await;
    for (key, told) in
        [("d", "asked true default"), ("p", "closed"), ("n", "arrived"), ("x", "next x")]
    {
        studio.press(&path, key).await;
        studio.site.hears(told).await;
    }
}

#[tokio::test]
async fn a_hung_page_ends_the_stream() {
    let studio = Studio::start(&["--page-timeout", "8s"]).await;
    let (_, mut viewer) =
        studio.stream(&studio.site.script("setTimeout(() => { for (;;); })")).await;
    fails_with(&mut viewer, "hung").await;
}

#[tokio::test]
async fn a_crashed_page_is_reloaded_but_not_for_ever() {
    let studio = Studio::start(&[]).await;
    let (_, mut viewer) = studio.stream(&studio.site.script("tell('loaded')")).await;
    for loads in 1..=3 {
        until("the page to load", async || (studio.site.told().len() == loads).then_some(())).await;
        processes::of_pages(&studio.broker)
            .into_iter()
            .for_each(|pid| processes::signal(pid, "KILL"));
    }
    fails_with(&mut viewer, "crashed 3 times").await;
}

#[tokio::test]
async fn the_games_data_reaches_only_its_own_origins() {
    let (studio, stranger) = (Studio::start(&[]).await, Site::start().await);
    let report = "tell(JSON.stringify(window.castbroker?.initialData));
                  addEventListener('castbroker:input', ({ detail }) => tell(detail.type));";
    let away = stranger.script(&format!("{report} onkeyup = () => tell('key')"));
    let page = studio.site.script(&format!("{report} onkeyup = () => (location = '{away}')"));
    let body = json!({ "renderUrl": page, "initialData": { "text": "</script>\u{2028}'" } });
    let created =
        studio.broker.call("POST", "/stream/session", &studio.broker.key, body).await.ok();
    let path = format!("/stream/session/{}", text(&created["sessionId"]));
    studio.site.hears("{\"text\":\"</script>\u{2028}'\"}").await;
    studio.press(&path, "a").await;
    stranger.hears("undefined").await;
    studio.press(&path, "a").await;
    studio.press(&path, "a").await;
    until("both keys", async || (stranger.told().len() >= 3).then_some(())).await;
    assert_eq!(stranger.told(), ["undefined", "key", "key"]);
}
