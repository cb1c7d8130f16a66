use std::os::fd::OwnedFd;

use rustix::process::{Pid, PidfdFlags, PidfdGetfdFlags, pidfd_getfd, pidfd_open};
use socket2::SockRef;

use crate::support::*;

#[tokio::test]
async fn a_newer_socket_takes_the_seat_and_the_older_one_does_not_evict_it() {
    let broker = Broker::alone(&[]).await;
    let session = broker.session(json!({})).await;
    let (_, token) = broker.join(&session).await;
    let mut screen = session.screen().await;
    let (mut older, mut newer) = (session.attach(&token).await, session.attach(&token).await);
    assert_eq!(older.close_code().await, 4409);
    let open = processes::open_files(broker.pid());
    drop(older);
    until("the older socket to go", async || {
        (processes::open_files(broker.pid()) < open).then_some(())
    })
    .await;

    newer.press(1).await;
    newer.drain().await;
    let frames = screen.drain().await;
    assert!(frames.iter().all(|frame| frame["status"] != "away"), "{frames:?}");
    assert_eq!(frames.last().unwrap()["from"], newer.id());
}

#[tokio::test]
async fn a_socket_that_answers_pings_stays_and_one_that_does_not_is_away() {
    let broker = Broker::start(&["--ping-interval", "200ms", "--socket-timeout", "3s"]).await;
    let session = broker.session(json!({})).await;
    let mut screen = session.screen().await;
    let mut silent = broker.player(&session).await;
    assert_eq!(screen.expect("player").await["status"], "joined");
    assert_eq!(screen.expect("player").await["status"], "away");
    assert_eq!(screen.drain().await, [] as [Value; 0]);
    assert!(silent.message().await.is_text());
}

#[test]
fn the_default_pings_come_well_inside_a_proxys_idle_cut() {
    let help = stdout_of(castbroker().args(["serve", "--help"]));
    let default = help.split_once("--ping-interval").unwrap().1.split_once("[default: ").unwrap().1;
    assert!(humantime::parse_duration(default.split_once(']').unwrap().0).unwrap().as_secs() <= 25);
}

#[tokio::test]
async fn a_socket_that_never_says_hello_is_closed() {
    let broker = Broker::start(&[]).await;
    let mut socket = Socket::open(&broker.session(json!({})).await.socket_url).await;
    assert_eq!(socket.next().await["code"], "hello_timeout");
    assert_eq!(socket.close_code().await, 4000);
}

#[tokio::test]
async fn every_connection_has_tcp_nodelay() {
    let broker = Broker::start(&[]).await;
    let session = broker.session(json!({})).await;
    let _open = (session.screen().await, broker.player(&session).await);
    let process =
        pidfd_open(Pid::from_raw(broker.pid() as i32).unwrap(), PidfdFlags::empty()).unwrap();
    let files =
        (0..256).filter_map(|file| pidfd_getfd(&process, file, PidfdGetfdFlags::empty()).ok());
    let is_tcp = |file: &OwnedFd| SockRef::from(file).peer_addr().is_ok_and(|it| it.is_ipv4());
    let flags: Vec<_> =
        files.filter(is_tcp).map(|it| SockRef::from(&it).tcp_nodelay().unwrap()).collect();
    assert!(flags.len() >= 2 && flags.iter().all(|&is_set| is_set), "{flags:?}");
}

#[tokio::test]
async fn sockets_are_capped_and_a_dropped_upgrade_is_named() {
    let broker = Broker::alone(&["--max-sockets", "1"]).await;
    let session = broker.session(json!({})).await;
    let path = format!("{}/socket", session.path);
    broker.call("GET", &path, "", Value::Null).await.fails(426, "upgrade_required", "proxy");
    let _only = session.screen().await;
    let refusal = tokio_tungstenite::connect_async(&session.socket_url).await.unwrap_err();
    assert!(refusal.to_string().contains("503"), "{refusal}");
}
