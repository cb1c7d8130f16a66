//! Drives a room with random events, and checks after each one what must always hold.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::time::Duration;

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::rig::*;
use crate::cast::places::Place;
use crate::cast::room::{Peer, Role};
use crate::clock::Timestamp;
use crate::ids::PlayerId;

const SEEDS: u64 = 150;
const STEPS: usize = 200;
const SEATS: usize = 3;
const GRACE_TIME: Duration = Duration::from_secs(GRACE);

/// What a client believes, from its frames alone.
struct Client {
    peer: Peer,
    players: BTreeMap<String, Value>,
}

struct Model {
    rig: Rig,
    random: StdRng,
    clients: Vec<Client>,
    /// Everyone who has a token, whether or not their place is left.
    tokens: Vec<PlayerId>,
    /// The presses that the screen has yet to get.
    owed: VecDeque<u64>,
    last_number: u64,
    last_signs: HashMap<PlayerId, Timestamp>,
    /// Since when players have been connected, with no sign of the host.
    unhosted_since: Option<Timestamp>,
    /// The newest state that each player has been sent. Later states have higher numbers.
    states_seen: HashMap<PlayerId, u64>,
}

impl Model {
    fn step(&mut self) -> &'static str {
        let someone = self.tokens.choose(&mut self.random).copied();
        let placed = someone.and_then(|id| self.rig.room.members.place_of(id));
        let seated = someone.filter(|_| matches!(placed, Some(Place::Seat(_))));
        let peer = self.clients.choose(&mut self.random).map(|it| it.peer);
        let screen = self.clients.iter().map(|it| it.peer).find(|it| it.role == Role::Screen);
        self.last_number += 1;
        let (rig, number) = (&mut self.rig, self.last_number);
        match (self.random.random_range(0..26), someone, seated, peer) {
            (0..=2, ..) => {
                self.tokens.extend(rig.try_join());
                "a join"
            }
            (3..=7, Some(id), ..) => {
                let peer = rig.connect(id);
                self.clients.push(Client { peer, players: BTreeMap::new() });
                "a connection"
            }
            (8, ..) => {
                let peer = rig.screen("tv");
                self.clients.push(Client { peer, players: BTreeMap::new() });
                "a screen"
            }
            (9..=10, _, _, Some(peer)) => {
                rig.drop_out(peer);
                "a drop"
            }
            (11, Some(id), ..) => {
                rig.kick(id);
                "a kick"
            }
            (12, _, _, Some(Peer { role: Role::Player(id), .. })) => {
                rig.amend(|rules| rules.host = Some(id));
                "a hand-over"
            }
            (13, _, Some(id), _) => {
                self.owed.extend(rig.press_by_rest(id, number).map(|_| number));
                self.last_signs.insert(id, rig.now);
                "a press by REST"
            }
            (14..=15, _, _, Some(peer @ Peer { role: Role::Player(_), .. })) => {
                rig.press(peer, number);
                self.owed.push_back(number);
                "a press"
            }
            (16, ..) if number % 2 == 0 => {
                rig.restart(true);
                "a restart"
            }
            (16, ..) => {
                rig.restart(false);
                self.owed.clear();
                "a crash"
            }
            (17, ..) => {
                rig.push_state(number);
                "a pushed state"
            }
            (18, ..) if let Some(screen) = screen => {
                rig.set_state(screen, number);
                "a screen's state"
            }
            (19, ..) if let Some(screen) = screen => {
                rig.set_state(screen, number);
                rig.crash();
                self.owed.clear();
                "a screen's state, and a crash before the next write"
            }
            (20..=22, ..) => {
                rig.room.handle_turn(rig.now, &mut rig.wire);
                "a turn"
            }
            _ => {
                rig.wait(self.random.random_range(1..GRACE));
                "time"
            }
        }
    }

    fn read_frames(&mut self) -> Result<(), String> {
        let host = self.rig.host();
        for Client { peer, players } in &mut self.clients {
            for mut frame in self.rig.wire.unread.remove(&peer.endpoint).unwrap_or_default() {
                let has_code = !frame["joinCode"].is_null() || !frame["room"]["joinCode"].is_null();
                let may_have_code = peer.role == Role::Screen || Some(id(*peer)) == host;
                check(!has_code || may_have_code, "only screens and the host are told the code")?;
                let kind = frame.as_object_mut().unwrap().remove("type").unwrap();
                let state = frame[if kind == "state" { "data" } else { "state" }].as_u64();
                if let Some(state) = state.filter(|_| peer.role != Role::Screen) {
                    let seen = self.states_seen.insert(id(*peer), state);
                    check(seen <= Some(state), "nobody is sent state older than they have seen")?;
                }
                let listed = match kind.as_str().unwrap() {
                    "welcome" => frame["players"].as_array().unwrap().clone(),
                    "player" => vec![frame],
                    "input" => {
                        let is_next = frame["inputData"].as_u64() == self.owed.pop_front();
                        check(is_next, "presses arrive once, in order")?;
                        continue;
                    }
                    _ => continue,
                };
                players.extend(listed.into_iter().map(|it| (it["playerId"].to_string(), it)));
                players.retain(|_, it| it["status"] != "left");
            }
        }
        let phones = self.clients.iter().filter(|it| it.peer.role != Role::Screen);
        let admitted = phones.filter(|it| self.rig.closed(it.peer) != Some(Close::SEAT_GONE));
        self.last_signs.extend(admitted.map(|it| (id(it.peer), self.rig.now)));
        self.clients.retain(|client| self.rig.closed(client.peer).is_none());
        Ok(())
    }

    fn check_grace(&mut self) -> Result<(), String> {
        let (now, seats) = (self.rig.now, self.rig.room.members.seats.players());
        for player in seats {
            let last_sign = *self.last_signs.entry(player.id()).or_insert(now);
            check(
                now.since(last_sign) < GRACE_TIME,
                "no seat outlives its grace without a sign of life",
            )?;
        }
        let is_connected = |id| self.clients.iter().any(|it| it.peer.role == Role::Player(id));
        let is_waiting = seats.iter().any(|it| is_connected(it.id()))
            && !self.rig.host().is_some_and(is_connected);
        let hosts_sign = self.rig.host().map(|host| self.last_signs[&host]);
        self.unhosted_since = is_waiting.then(|| self.unhosted_since.unwrap_or(now));
        let since = self.unhosted_since.max(hosts_sign).filter(|_| is_waiting);
        check(
            since.is_none_or(|since| now.since(since) < GRACE_TIME),
            "someone connected can run the room within one grace",
        )
    }

    fn check_invariants(&mut self) -> Result<(), String> {
        self.rig.save();
        self.read_frames()?;
        self.check_grace()?;
        let members = &self.rig.room.members;
        let truth: Vec<_> = members.player_views().iter().map(|it| json!(it)).collect();
        let slots: HashSet<_> =
            truth.iter().map(|it| it["slot"].as_u64().unwrap() as usize).collect();
        check(
            slots.len() == truth.len() && slots.iter().all(|it| *it < SEATS),
            "each seat has a slot of its own",
        )?;
        let hosts = truth.iter().filter(|it| it["host"] == true).count();
        check(hosts == truth.len().min(1), "one seat hosts")?;
        let is_stored = |id: &PlayerId| self.rig.stored.get(id) == members.place_of(*id).as_ref();
        check(self.tokens.iter().all(is_stored), "the stored places are the room's")?;
        let has_waiting = members.audience.first_present().is_some();
        check(!has_waiting || truth.len() == SEATS, "nobody waits while a seat is free")?;
        check(
            self.owed.is_empty() || members.screens.is_empty(),
            "no press waits while there is a screen",
        )?;
        let open: HashSet<_> = self.clients.iter().map(|it| it.peer.endpoint).collect();
        check(
            open == HashSet::from_iter(members.everyone()),
            "the room's endpoints are the open ones",
        )?;
        // A busy room has yet to tell some phones.
        for Client { players, .. } in self.clients.iter().filter(|_| !self.rig.room.is_busy()) {
            check(players.values().all(|it| truth.contains(it)), "what a client believes is true")?;
            let mut present = truth.iter().filter(|it| it["status"] == "joined");
            check(
                present.all(|it| players.contains_key(&it["playerId"].to_string())),
                "a client knows who is present",
            )?;
        }
        Ok(())
    }
}

fn check(holds: bool, invariant: &str) -> Result<(), String> {
    holds.then_some(()).ok_or_else(|| invariant.into())
}

#[test]
fn the_invariants_hold_after_any_order_of_events() {
    for seed in 0..SEEDS {
        let mut model = Model {
            rig: Rig::new(json!({ "maxPlayers": SEATS, "audience": seed % 2 == 0 })),
            random: StdRng::seed_from_u64(seed),
            clients: Vec::new(),
            tokens: Vec::new(),
            owed: VecDeque::new(),
            last_number: 0,
            last_signs: HashMap::new(),
            unhosted_since: None,
            states_seen: HashMap::new(),
        };
        model.rig.room.members.phones_a_turn = [1, 2, 32][seed as usize % 3];
        let mut history = Vec::new();
        for _ in 0..STEPS {
            history.push(model.step());
            if let Err(invariant) = model.check_invariants() {
                panic!("with seed {seed}, it is not so that {invariant}, after {history:?}");
            }
            // Recent tokens are the likeliest to have a place.
            if model.tokens.len() > 8 {
                model.tokens.remove(0);
            }
        }
    }
}
