use futures_util::FutureExt;

use super::rig::*;
use crate::cast::session::EndReason;
use crate::ids::PlayerId;

#[test]
fn the_first_player_hosts_only_if_the_room_says_so() {
    for first_player_hosts in [true, false] {
        let mut rig = Rig::new(json!({ "firstPlayerHosts": first_player_hosts }));
        rig.players::<2>();
        assert_eq!(rig.seats("host"), json!([first_player_hosts, false]));
    }
}

#[test]
fn the_role_and_the_code_pass_on_when_the_host_leaves() {
    let mut rig = Rig::new(json!({}));
    let [first, second] = rig.players();
    assert_eq!(rig.welcome(second)["room"]["joinCode"], Value::Null);
    rig.kick(id(first));
    assert_eq!(rig.host(), Some(id(second)));
    assert!(rig.read(second, "room", "joinCode")[0].is_string());
}

#[test]
fn a_hand_over_is_announced_for_both_players() {
    let mut rig = Rig::new(json!({}));
    let [_, second] = rig.players();
    let tv = rig.screen("tv");
    rig.amend(|rules| rules.host = Some(id(second)));
    assert_eq!(rig.read(tv, "player", "host"), json!([false, true]));
}

#[test]
fn handed_to_the_owner_the_role_is_no_players() {
    let mut rig = Rig::new(json!({}));
    rig.players::<2>();
    rig.amend(|rules| rules.host = Some(PlayerId::host()));
    assert_eq!(rig.host(), None);
}

#[test]
fn new_rules_reach_everyone_and_unchanged_ones_nobody() {
    let mut rig = Rig::new(json!({}));
    let [_, other] = rig.players();
    rig.amend(|rules| rules.locked = true);
    rig.amend(|rules| rules.locked = true);
    assert_eq!(rig.read(other, "room", "locked"), json!([true]));
}

#[test]
fn the_end_reaches_screens_players_the_audience_and_followers() {
    let mut rig = Rig::new(json!({ "maxPlayers": 1, "audience": true }));
    let ([player, guest], tv) = (rig.players(), rig.screen("tv"));
    let (_, following) = rig.room.follow(None).unwrap();
    rig.room.end(EndReason::Idle, &mut rig.wire);
    for peer in [player, guest, tv] {
        assert_eq!(rig.wire.closed[&peer.endpoint], Close::ENDED);
    }
    assert_eq!(
        &*following.next().now_or_never().flatten().unwrap(),
        r#"{"type":"ended","reason":"idle"}"#
    );
}

#[test]
fn a_former_host_stops_following_at_once() {
    let mut rig = Rig::new(json!({}));
    let [first, second] = rig.players();
    let (_, following) = rig.room.follow(Some(id(first))).unwrap();
    rig.amend(|rules| rules.host = Some(id(second)));
    assert_eq!(following.next().now_or_never(), Some(None));
}
