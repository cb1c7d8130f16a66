use serde_json::value::RawValue;

use super::rig::*;
use crate::cast::room::routing::InputRefusal;
use crate::cast::room::{Delivery, Recipients, Role};

#[test]
fn input_reaches_every_screen_or_the_one_that_it_names() {
    let mut rig = Rig::new(json!({}));
    let ([phone, other], left, right) = (rig.players(), rig.screen("left"), rig.screen("right"));
    rig.press(phone, 1);
    rig.send(
        phone,
        json!({ "type": "input", "inputType": "press", "to": "right", "from": "host" }),
    );
    assert_eq!(rig.read(left, "input", "from"), json!([id(phone)]));
    assert_eq!(rig.read(right, "input", "from"), json!([id(phone), id(phone)]));
    assert_eq!(rig.read(other, "input", "from"), json!([]));
}

#[test]
fn input_waits_for_the_first_screen_and_says_how_long() {
    let mut rig = Rig::new(json!({}));
    let [phone] = rig.players();
    rig.press(phone, 1);
    rig.wait(2);
    assert_eq!(rig.press_by_rest(id(phone), 2), Ok(Delivery::Queued));
    let (first, second) = (rig.screen("first"), rig.screen("second"));
    assert_eq!(rig.read(first, "input", "age"), json!([2000, 0]));
    assert_eq!(rig.read(second, "input", "age"), json!([]));
}

#[test]
fn a_reliable_player_keeps_its_own_backlog() {
    let mut rig = Rig::new(json!({}));
    let player = rig.join();
    let phone = rig.hello(Role::Player(player), true, None);
    rig.press(phone, 1);
    let tv = rig.screen("tv");
    assert_eq!(rig.read(tv, "input", "inputData"), json!([]));
    assert_eq!(rig.read(phone, "screen", "status"), json!(["joined"]));
}

#[test]
fn a_full_backlog_refuses_and_says_so() {
    let mut rig = Rig::new(json!({}));
    let [phone] = rig.players();
    let large = "x".repeat(16_000);
    while rig.press_by_rest(id(phone), &*large) != Err(InputRefusal::BacklogFull) {}
    rig.press(phone, large);
    assert_eq!(rig.read(phone, "error", "code"), json!(["backlog_full"]));
}

#[test]
fn rest_input_is_refused_only_while_every_screen_is_congested() {
    let mut rig = Rig::new(json!({}));
    let (player, slow) = (rig.join(), rig.screen("slow"));
    rig.wire.congested.insert(slow.endpoint);
    assert_eq!(rig.press_by_rest(player, 1), Err(InputRefusal::ScreenStalled));
    rig.screen("fast");
    assert_eq!(rig.press_by_rest(player, 1), Ok(Delivery::Delivered));
    assert_eq!(rig.seats("status"), json!(["joined"]));
}

#[test]
fn a_stalled_screen_is_reported_to_those_who_cannot_repair_the_loss() {
    let mut rig = Rig::new(json!({}));
    let ([plain], player) = (rig.players(), rig.join());
    let (reliable, tv) =
        (rig.hello(Role::Player(player), true, None), rig.hello(Role::Screen, true, None));
    rig.room.handle_disconnect(tv, true, rig.now, &mut rig.wire);
    assert_eq!(rig.read(plain, "error", "code"), json!(["screen_stalled"]));
    assert_eq!(rig.read(reliable, "error", "code"), json!([]));
}

#[test]
fn each_role_may_send_only_its_own_frames() {
    let mut rig = Rig::new(json!({ "maxPlayers": 1, "audience": true }));
    let ([player, guest], tv) = (rig.players(), rig.screen("tv"));
    rig.press(guest, 1);
    rig.press(tv, 1);
    rig.set_state(player, 1);
    let errors = [guest, tv, player].map(|peer| rig.read(peer, "error", "code")[0].clone());
    assert_eq!(errors, ["in_audience", "forbidden", "forbidden"]);
}

#[test]
fn a_screens_message_goes_to_all_phones_or_to_one() {
    let mut rig = Rig::new(json!({ "maxPlayers": 1, "audience": true }));
    let ([player, guest], tv) = (rig.players(), rig.screen("tv"));
    for (to, data) in
        [(Value::Null, "all"), (json!(id(player)), "secret"), (json!("nobody"), "lost")]
    {
        rig.send(tv, json!({ "type": "message", "to": to, "data": data }));
    }
    assert_eq!(rig.read(player, "message", "data"), json!(["all", "secret"]));
    assert_eq!(rig.read(guest, "message", "data"), json!(["all"]));
    assert_eq!(rig.read(tv, "error", "code"), json!(["player_not_found"]));
}

#[test]
fn a_pushed_message_counts_its_recipients() {
    let mut rig = Rig::new(json!({}));
    let ([_, _], away, _) = (rig.players(), rig.join(), rig.screen("tv"));
    let targets =
        [Recipients::Everyone, Recipients::Players, Recipients::Screens, Recipients::One(away)];
    let counts = targets
        .map(|to| rig.room.handle_pushed_message(to, RawValue::NULL, rig.now, &mut rig.wire));
    assert_eq!(counts, [3, 2, 1, 0].map(Some));
}

#[test]
fn a_late_joiner_is_welcomed_with_the_runs_data_and_newest_state() {
    let mut rig = Rig::new(json!({}));
    let tv = rig.screen("tv");
    rig.set_state(tv, "old");
    rig.push_state("new");
    let [late] = rig.players();
    let welcome = rig.welcome(late);
    assert_eq!([&welcome["state"], &welcome["stateFrom"]], ["new", "host"]);
    assert_eq!(welcome["sessionData"], json!({ "round": 1 }));
}

#[test]
fn link_frames_pass_only_between_reliable_ends() {
    let mut rig = Rig::new(json!({}));
    let (player, plain_tv) = (rig.join(), rig.screen("plain"));
    let (phone, tv) =
        (rig.hello(Role::Player(player), true, None), rig.hello(Role::Screen, true, Some("tv")));
    for (from, to) in [(phone, "tv"), (phone, "plain"), (tv, player.as_str())] {
        rig.send(from, json!({ "type": "link", "to": to }));
    }
    let senders = [tv, plain_tv, phone].map(|peer| rig.read(peer, "link", "from"));
    assert_eq!(senders, [json!([player]), json!([]), json!(["tv"])]);
}
