use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use rand::{Rng, SeedableRng};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpStream, UdpSocket};

use crate::support::*;

const ANIMATION: &str = "(function draw(time) {
  document.body.style.background = `hsl(${time / 9} 90% 50%)`;
  requestAnimationFrame(draw);
})(0)";

async fn native_stream(broker: &Broker) -> (String, Value) {
    let created = broker.call(
        "POST",
        "/stream/session",
        &broker.key,
        json!({ "renderer": "native", "initialData": [1] }),
    );
    let created = created.await.ok();
    (format!("/stream/session/{}", text(&created["sessionId"])), created)
}

#[tokio::test]
async fn watchers_share_one_encode_whose_bytes_count_and_which_stops_when_they_go() {
    let mut command = castbroker();
    command.args(["serve", "--max-viewers", "3"]).env("CASTBROKER_LOG", "debug");
    let studio = Studio::start_by(command).await;
    let broker = &studio.broker;
    let created = studio.try_stream(&broker.key, &studio.site.script(ANIMATION)).await.ok();
    let (path, whep) =
        (format!("/stream/session/{}", text(&created["sessionId"])), text(&created["whepUrl"]));
    let mut watchers = Vec::new();
    for _ in 0..3 {
        watchers.push(Watcher::connect(broker, whep).await);
    }
    Reply::to(broker.offer(whep, &watchers[0].offer)).await.fails(
        503,
        "too_many_viewers",
        "--max-viewers",
    );
    assert_eq!(Socket::open(text(&created["signalingUrl"])).await.close_code().await, 4429);
    for watcher in &watchers {
        watcher.gets_frames(30).await;
    }
    // Chromium counts them itself, once a second.
    let encoders =
        async || Some(broker.log().rsplit_once("now runs ")?.1.split_once(' ')?.0.to_owned());
    assert_eq!(until("a count of the encoders", encoders).await, "1");
    for watcher in watchers {
        watcher.leave(broker).await;
    }
    let report = until("the encoder to rest", async || {
        Some(broker.get(&path).await).filter(|it| it["effective"]["actualFps"] == 0.0)
    });
    let report = report.await;
    assert_eq!(report["viewers"], 0);
    assert!(report["usage"]["dataTransferred"].as_u64() > Some(10_000), "{report}");
    Watcher::connect(broker, whep).await.gets_frames(10).await;
}

#[tokio::test]
async fn whep_answers_each_request_as_its_draft_says() {
    let studio = Studio::start(&["--turn-url", "turn:turn.test", "--turn-secret", "hunter2"]).await;
    let broker = &studio.broker;
    let created = studio.try_stream(&broker.key, &studio.site.origin).await.ok();
    let (whep, offer) = (text(&created["whepUrl"]), Watcher::unconnected().await.offer);
    let preflight = Reply::to(broker.http.request(reqwest::Method::OPTIONS, whep)).await.headers;
    assert_eq!(preflight["accept-post"], "application/sdp");
    assert_eq!(preflight["access-control-allow-origin"], "*");
    Reply::to(broker.http.post(whep).json(&offer)).await.fails(
        415,
        "unsupported_media_type",
        "application/sdp",
    );
    Reply::to(broker.offer(whep, "hello")).await.fails(400, "invalid_body", "SDP");
    Reply::to(broker.offer(whep, &offer.replace("VP8", "VP7").replace("H264", "H263")))
        .await
        .fails(422, "invalid_sdp", "VP8");
    Reply::to(broker.offer(&whep.replace("/whep", "/whip"), &offer)).await.fails(
        401,
        "invalid_auth",
        "whipUrl",
    );
    let as_player = whep.replace("http", "ws").replace("/whep", "/signaling");
    assert_eq!(Socket::open(&as_player).await.close_code().await, 4401);

    let Reply { status: 201, headers, .. } = Reply::to(broker.offer(whep, &offer)).await else {
        panic!("refused")
    };
    let links: Vec<_> = headers.get_all("link").iter().map(|it| it.to_str().unwrap()).collect();
    assert_eq!(links.len(), 1, "Chromium takes no media from a STUN server's address");
    assert!(
        links[0].starts_with(r#"<turn:turn.test>; rel="ice-server"; username="#)
            && !links[0].contains("hunter2")
    );
    let [resource, tag] = ["location", "etag"].map(|name| headers[name].to_str().unwrap());
    let patch = |tag| {
        let request =
            broker.http.patch(resource).header("content-type", "application/trickle-ice-sdpfrag");
        Reply::to(request.header("if-match", tag).body("a=mid:0\r\na=end-of-candidates\r\n"))
    };
    assert_eq!(patch(tag).await.status, 204);
    patch("\"other\"").await.fails(412, "precondition_failed", "ETag");
    patch("*").await.fails(422, "invalid_sdp", "restart");
    assert_eq!(Reply::to(broker.http.delete(resource)).await.status, 200);
    patch(tag).await.fails(404, "not_found", "over");

    for _ in 0..64 {
        assert_eq!(Reply::to(broker.offer(whep, &offer)).await.status, 201);
    }
    let refusal = until("half-open connections to be capped", async || {
        Some(Reply::to(broker.offer(whep, &offer)).await).filter(|it| it.status != 201)
    });
    refusal.await.fails(503, "too_many_viewers", "still connecting");
    studio.delete(&format!("/stream/session/{}", text(&created["sessionId"]))).await;
    Reply::to(broker.offer(whep, &offer)).await.fails(410, "session_ended", "terminated");
}

#[tokio::test]
async fn an_engine_gets_its_data_and_its_viewers_input() {
    let broker = Broker::start(&["--renderers", "0"]).await;
    let (path, created) = native_stream(&broker).await;
    let early = broker
        .offer(text(&created["whepUrl"]), &Watcher::unconnected().await.offer)
        .send()
        .await
        .unwrap();
    assert!(early.status() == 409 && early.headers().contains_key("retry-after"));

    let mut engine = Socket::open(text(&created["inputUrl"])).await;
    assert_eq!(engine.next().await, json!({ "type": "welcome", "initialData": [1] }));
    assert_eq!(engine.next().await["width"], 1280);
    broker
        .call(
            "PATCH",
            &path,
            &broker.key,
            json!({ "renderOptions": { "targetFps": 15 }, "sceneData": "night" }),
        )
        .await
        .ok();
    assert_eq!(engine.next().await["fps"], 15);
    assert_eq!(engine.next().await["data"], "night");

    let mut viewer = Socket::open(text(&created["signalingUrl"])).await;
    let input = json!({ "type": "key", "data": { "action": "down", "code": "KeyW" } });
    viewer.send(json!({ "type": "input", "input": input })).await;
    let pressed = engine.next().await;
    assert_eq!(pressed["input"], input);
    drop(viewer);
    assert_eq!(
        engine.next().await,
        json!({ "type": "input", "from": pressed["from"], "input": { "type": "release" } })
    );
}

#[tokio::test]
async fn the_example_engine_publishes_by_whip() {
    let broker = Broker::start(&["--renderers", "0"]).await;
    let example =
        std::path::Path::new(castbroker().get_program()).with_file_name("examples/native-renderer");
    let mut command = Command::new(example);
    command.arg(&broker.url).env_clear().env("CASTBROKER_KEY", &broker.key).stdout(Stdio::piped());
    let mut engine = command.spawn().expect("build it with `cargo build --examples`");
    let mut lines = BufReader::new(engine.stdout.take().unwrap()).lines();
    let mut link = || lines.next().unwrap().unwrap().split_whitespace().last().unwrap().to_owned();
    let (play, watch) = (link(), link());
    Watcher::connect(&broker, &watch).await.gets_frames(20).await;
    assert!(text(&Socket::open(&play).await.expect("offer").await["sdp"]["sdp"]).contains("H264"));
    drop(broker);
    engine.wait().unwrap();
}

#[tokio::test]
async fn the_port_answers_stun_and_stray_packets_cost_nothing() {
    let broker = Broker::alone(&[]).await;
    let address = broker.url.trim_start_matches("http://");
    let request = |attributes: &[u8]| {
        [
            &[0, 1, 0, attributes.len() as u8, 0x21, 0x12, 0xA4, 0x42][..],
            b"transaction!",
            attributes,
        ]
        .concat()
    };
    let mut noise = rand::rngs::StdRng::seed_from_u64(8489);
    let mut before = 0;
    for round in 0..2000 {
        let socket = UdpSocket::bind("127.0.0.1:0").await.unwrap();
        socket.connect(address).await.unwrap();
        let mut junk = vec![0; noise.next_u32() as usize % 200];
        noise.fill_bytes(&mut junk);
        for stray in [junk.clone(), request(&junk), request(b"\0\x06\0\x04no:1")] {
            socket.send(&stray).await.unwrap();
        }
        socket.send(&request(&[])).await.unwrap();
        let mut answer = [0; 64];
        tokio::time::timeout(PATIENCE, socket.recv(&mut answer)).await.unwrap().unwrap();
        assert_eq!(
            u16::from_be_bytes([answer[26], answer[27]]) ^ 0x2112,
            socket.local_addr().unwrap().port()
        );
        if round == 100 {
            before = processes::memory(broker.pid());
        }
    }
    assert!(processes::memory(broker.pid()) < before + 256);

    let mut stranger = TcpStream::connect(address).await.unwrap();
    stranger.write_all(b"\0\x05hello").await.unwrap();
    assert_eq!(stranger.read(&mut [0; 8]).await.unwrap(), 0);
}

#[tokio::test]
async fn players_are_given_the_brokers_own_stun_once_others_can_reach_it() {
    let broker = Broker::alone(&["--public-address", "203.0.113.10"]).await;
    let stun = broker.url.replace("http://127.0.0.1", "stun:203.0.113.10");
    let welcome = broker.session(json!({})).await.screen().await.welcome;
    assert_eq!(welcome["iceServers"], json!([{ "urls": [stun] }]));
}
