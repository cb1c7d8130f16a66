use super::rig::*;

#[test]
fn seats_and_the_line_keep_their_order_through_a_crash() {
    let mut rig = Rig::new(json!({ "maxPlayers": 2, "audience": true }));
    let [first, second, _, last] = rig.players();
    rig.restart(false);
    assert_eq!(rig.seats("playerId"), json!([id(first), id(second)]));
    let last = rig.connect(id(last));
    assert_eq!(rig.welcome(last)["audience"]["place"], 2);
}

#[test]
fn an_orderly_restart_keeps_the_backlog_and_the_screens_state() {
    let mut rig = Rig::new(json!({}));
    let ([phone], tv) = (rig.players(), rig.screen("tv"));
    rig.set_state(tv, "round 2");
    rig.drop_out(tv);
    rig.press(phone, "waiting");
    rig.restart(true);
    let tv = rig.screen("tv");
    assert_eq!(rig.welcome(tv)["state"], "round 2");
    assert_eq!(rig.read(tv, "input", "inputData"), json!(["waiting"]));
}

#[test]
fn a_grace_goes_on_running_through_an_orderly_restart() {
    let mut rig = Rig::new(json!({}));
    let ([dropped], by_rest) = (rig.players(), rig.join());
    rig.drop_out(dropped);
    rig.wait(GRACE - 1);
    rig.press_by_rest(by_rest, 1).unwrap();
    rig.restart(true);
    rig.wait(1);
    assert_eq!(rig.seats("playerId"), json!([by_rest]));
    assert_eq!(rig.seats("status"), json!(["joined"]));
}

#[test]
fn a_room_may_move_only_when_nobody_is_in_it_or_on_the_way() {
    let mut rig = Rig::new(json!({}));
    let [phone] = rig.players();
    assert!(!rig.room.is_deserted(rig.now));
    rig.drop_out(phone);
    rig.room.expect_socket(rig.now);
    assert!(!rig.room.is_deserted(rig.now));
    rig.wait(10);
    assert!(rig.room.is_deserted(rig.now));
}

#[test]
fn an_orderly_restart_tells_players_to_reconnect() {
    let mut rig = Rig::new(json!({}));
    let [player] = rig.players();
    rig.restart(true);
    assert_eq!(rig.closed(player), Some(Close::RESTARTING));
}
