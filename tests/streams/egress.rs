use tokio::net::UdpSocket;

use crate::support::*;

/// A cloud cast of the site by `play`, which exempts that origin and no other.
async fn play(url: &str) -> (Broker, Socket) {
    let mut command = castbroker();
    command.args(["play", url, "--resolution", "320x180", "--warm-renderers", "0"]);
    let broker = Broker::start_by(command).await;
    let receiver = broker.http.get(format!("{}/play", broker.url)).send().await.unwrap();
    let session = receiver.url().query_pairs().next().unwrap().1;
    let key = broker.create_key("castbroker-play", &[]);
    let access = broker
        .call("POST", &format!("/cast/session/{session}/stream"), &key, Value::Null)
        .await
        .ok();
    let viewer = Socket::open(text(&access["signalingUrl"])).await;
    (broker, viewer)
}

#[tokio::test]
async fn a_private_page_is_refused_up_front_in_any_spelling() {
    let broker = Broker::start(&[]).await;
    let site = Site::start().await;
    for host in ["127.0.0.1", "localhost", "game.localhost", "0x7f.1", "[::ffff:127.0.0.1]"] {
        let url = site.origin.replace("127.0.0.1", host);
        broker.run(&["games", "edit", "--game", "quiz", "--add-origin", &url]);
        let reply =
            broker.call("POST", "/stream/session", &broker.key, json!({ "renderUrl": url })).await;
        reply.fails(403, "private_address", "--allow-private-urls");
    }
    assert_eq!(site.request_count(), 0);
}

#[tokio::test]
async fn a_page_reaches_no_other_private_server_and_no_file() {
    let (site, private) = (Site::start().await, Site::start().await);
    let stun = UdpSocket::bind("127.0.0.1:0").await.unwrap();
    let file = tempfile::Builder::new().suffix(".js").tempfile().unwrap();
    std::fs::write(&file, "tell('read a file')").unwrap();
    let (other, bounce) = (&private.origin, site.url("to", &private.origin));
    let (stun_address, file) = (stun.local_addr().unwrap(), file.path().display());
    let page = site.script(&format!(
        "const element = (tag, src) => new Promise((done) => document.body.append(
           Object.assign(document.createElement(tag), {{ src, onload: done, onerror: done }})));
         const peer = new RTCPeerConnection({{ iceServers: [{{ urls: 'stun:{stun_address}' }}] }});
         peer.createDataChannel('');
         peer.setLocalDescription();
         Promise.allSettled([
           fetch('{other}', {{ mode: 'no-cors' }}),
           fetch('{other}'.replace('127.0.0.1', 'localhost'), {{ mode: 'no-cors' }}),
           fetch('{bounce}', {{ mode: 'no-cors' }}),
           element('img', '{other}'),
           element('iframe', '{other}'),
           element('script', 'file://{file}'),
           new Promise((done) => (new WebSocket('{other}'.replace('http', 'ws')).onclose = done)),
           new Promise((done) => peer.onicegatheringstatechange = () => peer.iceGatheringState == 'complete' && done()),
         ]).then(() => tell('done'))"
    ));
    let _playing = play(&page).await;
    site.hears("done").await;
    assert_eq!(site.told(), ["done"]);
    assert_eq!(private.request_count(), 0);
    assert!(stun.try_recv(&mut [0; 64]).is_err());
}

#[tokio::test]
async fn a_redirect_to_a_private_server_ends_the_stream_with_the_cause() {
    let (site, private) = (Site::start().await, Site::start().await);
    let (_broker, mut viewer) = play(&site.url("to", &private.origin)).await;
    let error = viewer.expect("error").await;
    assert!(text(&error["message"]).contains("127.0.0.1 is a private address"), "{error}");
    assert_eq!(private.request_count(), 0);
}

/// Answers the renderer's offer, naming `socket` as the viewer's address in both ways that there are.
async fn answer_from(viewer: &mut Socket, socket: &UdpSocket) {
    let candidate = format!(
        "candidate:1 1 udp 2000 127.0.0.1 {} typ host",
        socket.local_addr().unwrap().port()
    );
    let offer = viewer.expect("offer").await;
    let sdp =
        text(&offer["sdp"]["sdp"]).replace("actpass", "active").replace("sendonly", "recvonly");
    let sdp = sdp.replace("a=mid:0", &format!("a={candidate}\r\na=mid:0"));
    viewer.send(json!({ "type": "answer", "sdp": { "type": "answer", "sdp": sdp } })).await;
    viewer.send(json!({ "type": "ice-candidate", "candidate": { "candidate": candidate } })).await;
}

#[tokio::test]
async fn a_viewer_cannot_aim_the_renderer_at_a_private_address() {
    let studio = Studio::start(&[]).await;
    let [allowed, guarded] = [(); 2].map(|()| UdpSocket::bind("127.0.0.1:0"));
    let (allowed, guarded) = (allowed.await.unwrap(), guarded.await.unwrap());
    let (broker, mut viewer) = play(&studio.site.origin).await;
    answer_from(&mut viewer, &guarded).await;
    let detour = format!(" {} typ host", broker.url.rsplit(':').next().unwrap());
    while !viewer.expect("ice-candidate").await.to_string().contains(&detour) {}

    let (_, mut viewer) = studio.stream(&studio.site.origin).await;
    answer_from(&mut viewer, &allowed).await;
    tokio::time::timeout(PATIENCE, allowed.recv(&mut [0; 256])).await.unwrap().unwrap();
    assert!(guarded.try_recv(&mut [0; 256]).is_err());
}
