use std::process::Command;

use crate::support::*;

/// Runs the broker as user 1000 of a user namespace, after `setup` has run as root of its parent.
async fn as_ordinary_user(setup: &str) -> Studio {
    let script = format!(r#"{setup} && exec unshare --map-user=1000 --map-group=1000 "$0" serve"#);
    let mut command = Command::new("unshare");
    command.args(["--map-root-user", "sh", "-c", &script]).arg(castbroker().get_program());
    Studio::start_by(command).await
}

#[tokio::test]
async fn an_ordinary_users_pages_are_sandboxed() {
    let studio = as_ordinary_user("true").await;
    let (_, mut viewer) = studio.stream(&studio.site.script("tell('running')")).await;
    viewer.expect("offer").await;
    studio.site.hears("running").await;
    let depth = |pid| processes::status(pid, "NSpid").split('\t').count();
    let pages = processes::of_pages(&studio.broker);
    assert!(!pages.is_empty());
    for page in pages {
        assert!(depth(page) > depth(studio.broker.pid()), "it has no PID namespace of its own");
        assert_eq!(processes::status(page, "Seccomp"), "2");
    }
    assert!(!studio.broker.log().contains("SANDBOX"));
}

#[tokio::test]
async fn where_there_can_be_no_sandbox_the_stream_fails_with_the_cure() {
    let studio = as_ordinary_user("echo 1 > /proc/sys/user/max_user_namespaces").await;
    let error = studio.stream(&studio.site.script("tell('running')")).await.1.expect("error").await;
    assert!(text(&error["message"]).contains("user namespaces"), "{error}");
    assert_eq!(studio.site.request_count(), 0);
}

#[tokio::test]
async fn going_without_it_is_said_loudly() {
    assert!(Broker::start(&["--no-sandbox"]).await.log().contains("WITHOUT CHROMIUM'S SANDBOX"));
}
