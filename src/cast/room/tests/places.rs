use super::rig::*;
use crate::cast::room::{JoinRefusal, Role};
use crate::ids::PlayerId;

#[test]
fn a_newcomer_takes_the_lowest_free_slot() {
    let mut rig = Rig::new(json!({}));
    let [_, second, _] = rig.players();
    rig.kick(id(second));
    rig.join();
    assert_eq!(rig.seats("slot"), json!([0, 2, 1]));
    assert_eq!(rig.seats("name"), json!(["Player 1", "Player 3", "Player 2"]));
}

#[test]
fn a_full_room_with_no_audience_refuses() {
    let mut rig = Rig::new(json!({ "maxPlayers": 1 }));
    rig.join();
    assert_eq!(rig.try_join(), Err(JoinRefusal::Full(1)));
}

#[test]
fn a_full_room_gives_a_newcomer_a_seat_whose_grace_has_just_run_out() {
    let mut rig = Rig::new(json!({ "maxPlayers": 2 }));
    let [first, second] = rig.players();
    rig.drop_out(second);
    rig.wait(1);
    rig.drop_out(first);
    // The room is not told the time, so only the join can free a seat.
    rig.now.0 += (GRACE as i64 - 1) * 1000;
    let newcomer = rig.join();
    assert_eq!(rig.seats("playerId"), json!([id(first), newcomer]));
}

#[test]
fn a_seat_is_announced_when_it_connects_drops_and_lapses() {
    let mut rig = Rig::new(json!({ "firstPlayerHosts": false }));
    let tv = rig.screen("tv");
    let [phone] = rig.players();
    rig.drop_out(phone);
    rig.wait(GRACE - 1);
    assert_eq!(rig.read(tv, "player", "status"), json!(["joined", "away"]));
    rig.wait(1);
    assert_eq!(rig.read(tv, "player", "status"), json!(["left"]));
    let late = rig.connect(id(phone));
    assert_eq!(rig.closed(late), Some(Close::SEAT_GONE));
}

#[test]
fn coming_back_within_the_grace_keeps_the_seat() {
    let mut rig = Rig::new(json!({ "seatGrace": 5 }));
    let [phone] = rig.players();
    rig.drop_out(phone);
    rig.wait(4);
    rig.connect(id(phone));
    rig.wait(600);
    assert_eq!(rig.seats("status"), json!(["joined"]));
}

#[test]
fn a_newer_connection_replaces_the_older_whose_end_then_changes_nothing() {
    let mut rig = Rig::new(json!({}));
    let [older] = rig.players();
    rig.connect(id(older));
    assert_eq!(rig.closed(older), Some(Close::REPLACED));
    rig.drop_out(older);
    assert_eq!(rig.seats("status"), json!(["joined"]));
}

#[test]
fn leaving_and_being_removed_each_say_why() {
    let mut rig = Rig::new(json!({}));
    let [leaver, kicked] = rig.players();
    rig.send(leaver, json!({ "type": "leave" }));
    rig.kick(id(kicked));
    assert_eq!(rig.read(leaver, "ended", "reason"), json!(["left"]));
    assert_eq!(rig.read(kicked, "ended", "reason"), json!(["removed"]));
    assert_eq!(rig.seats("slot"), json!([]));
}

#[test]
fn a_free_seat_goes_to_the_first_in_line_who_is_there() {
    let mut rig = Rig::new(json!({ "maxPlayers": 1, "audience": true }));
    let [seated, absent, next, last] = rig.players();
    rig.drop_out(absent);
    rig.kick(id(seated));
    assert_eq!(rig.closed(next), Some(Close::SEATED));
    assert_eq!(rig.seats("playerId"), json!([id(next)]));
    assert_eq!(rig.read(last, "audience", "place"), json!([2]));
}

#[test]
fn an_absent_guest_loses_their_place_in_line_after_the_grace() {
    let mut rig = Rig::new(json!({ "maxPlayers": 1, "audience": true }));
    let [_, absent, behind] = rig.players();
    rig.drop_out(absent);
    rig.wait(GRACE);
    assert_eq!(rig.read(behind, "audience", "place"), json!([1]));
    assert_eq!(rig.room.members.place_of(id(absent)), None);
}

#[test]
fn a_lock_bars_a_new_user_but_not_one_who_has_a_seat() {
    let mut rig = Rig::new(json!({}));
    let seated = rig.join();
    rig.amend(|rules| rules.locked = true);
    let mut admit = |id| rig.room.admit_user(id, rig.now, &mut rig.wire);
    assert_eq!([admit(seated), admit(PlayerId::random())], [Ok(()), Err(JoinRefusal::Locked)]);
}

#[test]
fn a_screen_replaces_its_namesake_and_a_seventeenth_is_refused() {
    let mut rig = Rig::new(json!({}));
    let screens: Vec<_> = (0..17).map(|number| rig.screen(&number.to_string())).collect();
    assert_eq!(rig.closed(screens[16]), Some(Close::TOO_MANY_SCREENS));
    let again = rig.hello(Role::Screen, true, Some("0"));
    assert_eq!([rig.closed(screens[0]), rig.closed(again)], [Some(Close::REPLACED), None]);
}
