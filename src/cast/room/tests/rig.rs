//! Stands in for the relay, the clock and the database.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

use serde_json::value::{RawValue, to_raw_value};
pub use serde_json::{Value, json};

use crate::cast::endpoint::{Endpoint, RemoteId};
pub use crate::cast::frames::Close;
use crate::cast::frames::{ClientFrame, Input};
use crate::cast::join_code::JoinCode;
use crate::cast::places::{Place, Places};
use crate::cast::queue::Series;
use crate::cast::room::routing::InputRefusal;
use crate::cast::room::{
    Delivery, JoinRefusal, PHONES_A_TURN, Peer, Role, Room, RoomSettings, Rules, StoredRoom, Wire,
};
use crate::cast::run::RunSpec;
use crate::cast::session::{Activity, Options, Phase, Session};
use crate::clock::Timestamp;
use crate::games::{Environment, Tenant};
use crate::ids::{PlayerId, SessionId};

pub const GRACE: u64 = 60;

#[derive(Default)]
pub struct Recording {
    pub unread: HashMap<Endpoint, Vec<Value>>,
    pub closed: HashMap<Endpoint, Close>,
    pub congested: HashSet<Endpoint>,
}

impl Wire for Recording {
    fn write(&mut self, to: Endpoint, parts: &[&str], _: impl FnOnce() -> Option<Series>) {
        let frame = serde_json::from_str(&parts.concat()).unwrap();
        assert!(!self.closed.contains_key(&to), "{frame} was written after a close");
        self.unread.entry(to).or_default().push(frame);
    }

    fn close(&mut self, endpoint: Endpoint, close: Close) {
        assert_eq!(self.closed.insert(endpoint, close), None, "it was closed twice");
    }

    fn is_congested(&self, endpoint: Endpoint) -> bool {
        self.congested.contains(&endpoint)
    }
}

pub struct Rig {
    pub room: Room,
    pub wire: Recording,
    pub now: Timestamp,
    pub stored: HashMap<PlayerId, Place>,
    stored_session: Arc<Session>,
    pushed_state: Option<Box<RawValue>>,
    last_endpoint: u64,
}

pub fn id(peer: Peer) -> PlayerId {
    let (Role::Player(id) | Role::Audience(id)) = peer.role else { panic!("a screen has no id") };
    id
}

fn open(session: Arc<Session>, stored: StoredRoom, now: Timestamp) -> Room {
    let settings = RoomSettings {
        seat_grace: Duration::from_secs(GRACE),
        session_idle: Duration::from_secs(1800),
        socket_timeout: Duration::from_secs(15),
        inputs_per_second: 100,
        phones_a_turn: PHONES_A_TURN,
        reachable_since: None,
        ice_servers: Vec::new(),
    };
    Room::open(session, stored, Arc::new(settings), now)
}

impl Rig {
    /// `changes` are to the options, as a request names them.
    pub fn new(changes: Value) -> Self {
        let mut options = json!({
            "gameUrl": "https://game.test", "render": "local", "directPath": true,
            "maxPlayers": 4, "firstPlayerHosts": true,
        });
        options.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        let Options { room, run } = serde_json::from_value(options).unwrap();
        let now = Timestamp(1_000_000);
        let session = Session {
            id: SessionId::random(),
            tenant: Tenant { game_id: "quiz".into(), environment: Environment::Test },
            options: room,
            rules: Rules::default(),
            run: Arc::new(RunSpec {
                options: run,
                data: to_raw_value(&json!({ "round": 1 })).unwrap(),
            }),
            phase: Phase::Live(JoinCode::random()),
            created_at: now,
            expires_at: now + Duration::from_secs(86_400),
            activity: Activity { last_at: now, first_screen_at: None },
            home: None,
            fence: 0,
        };
        let stored_session = Arc::new(session);
        let room = open(stored_session.clone(), StoredRoom::default(), now);
        let (wire, stored, pushed_state, last_endpoint) = Default::default();
        Self { room, wire, now, stored, stored_session, pushed_state, last_endpoint }
    }

    pub fn try_join(&mut self) -> Result<PlayerId, JoinRefusal> {
        let id = PlayerId::random();
        self.room.admit(id, None, self.now, &mut self.wire).map(|_| id)
    }

    pub fn join(&mut self) -> PlayerId {
        self.try_join().unwrap()
    }

    pub fn hello(&mut self, role: Role, reliable: bool, screen_id: Option<&str>) -> Peer {
        self.last_endpoint += 1;
        let endpoint = Endpoint::Remote(RemoteId(self.last_endpoint));
        let peer = Peer { endpoint, role: self.room.settle(role), reliable };
        self.room.handle_hello(peer, screen_id.map(String::from), self.now, &mut self.wire);
        peer
    }

    pub fn connect(&mut self, id: PlayerId) -> Peer {
        self.hello(Role::Player(id), false, None)
    }

    pub fn players<const N: usize>(&mut self) -> [Peer; N] {
        std::array::from_fn(|_| {
            let id = self.join();
            self.connect(id)
        })
    }

    pub fn screen(&mut self, name: &str) -> Peer {
        self.hello(Role::Screen, false, Some(name))
    }

    pub fn drop_out(&mut self, peer: Peer) {
        self.wire.closed.insert(peer.endpoint, Close::SILENT);
        self.room.handle_disconnect(peer, false, self.now, &mut self.wire);
    }

    pub fn kick(&mut self, id: PlayerId) {
        self.room.remove(id, "removed", self.now, &mut self.wire);
    }

    pub fn send(&mut self, from: Peer, frame: Value) {
        let text = frame.to_string();
        self.room.handle_frame(&from, ClientFrame::parse(&text).unwrap(), self.now, &mut self.wire);
    }

    pub fn press(&mut self, from: Peer, data: impl Into<Value>) {
        self.send(from, json!({ "type": "input", "inputType": "press", "inputData": data.into() }));
    }

    pub fn press_by_rest(
        &mut self,
        from: PlayerId,
        data: impl Into<Value>,
    ) -> Result<Delivery, InputRefusal> {
        let data = &data.into().to_string();
        let input =
            Input { input_type: r#""press""#, data, seq: None, delivery: None, latest: false };
        self.room.handle_rest_input(from, input, self.now, &mut self.wire)
    }

    pub fn set_state(&mut self, screen: Peer, data: impl Into<Value>) {
        self.send(screen, json!({ "type": "state", "data": data.into() }));
    }

    pub fn push_state(&mut self, data: impl Into<Value>) {
        let data = to_raw_value(&data.into()).unwrap();
        self.pushed_state = Some(data.clone());
        self.room.handle_pushed_state(data, self.now, &mut self.wire);
    }

    pub fn amend(&mut self, change: impl FnOnce(&mut Rules)) {
        let mut session = Session::clone(&self.room.members.session);
        change(&mut session.rules);
        self.stored_session = Arc::new(session);
        self.room.handle_amendment(self.stored_session.clone(), self.now, &mut self.wire);
    }

    pub fn wait(&mut self, seconds: u64) {
        self.now = self.now + Duration::from_secs(seconds);
        self.room.handle_time(self.now, &mut self.wire);
    }

    /// Stores what the room asks to have stored.
    pub fn save(&mut self) {
        let changes = self.room.take_changes();
        for (id, place) in changes.places {
            match place {
                Some(place) => self.stored.insert(id, place),
                None => self.stored.remove(&id),
            };
        }
        if changes.has_new_rules {
            self.stored_session = changes.session;
        }
        if changes.drops_pushed_state {
            self.pushed_state = None;
            self.room.handle_pushed_state_dropped(&mut self.wire);
        }
    }

    /// Without `is_orderly`, all that is kept in memory alone is lost.
    pub fn restart(&mut self, is_orderly: bool) {
        self.save();
        if !is_orderly {
            return self.crash();
        }
        self.room.vacate(&mut self.wire);
        self.save();
        self.reopen(json!(self.room.save()));
    }

    /// Also loses what the room has yet to store.
    pub fn crash(&mut self) {
        self.wire.closed.extend(self.room.members.everyone().map(|it| (it, Close::SILENT)));
        self.reopen(json!({}));
    }

    fn reopen(&mut self, saved: Value) {
        let mut places = Places::default();
        for place in self.stored.values().cloned() {
            match place {
                Place::Seat(seat) => places.seats.push(seat),
                Place::Audience(guest) => places.audience.push(guest),
            }
        }
        places.seats.sort_by_key(|it| it.arrival);
        places.audience.sort_by_key(|it| it.arrival);
        let saved = serde_json::from_value(saved).unwrap();
        let stored = StoredRoom { places, pushed_state: self.pushed_state.clone(), saved };
        let phones_a_turn = self.room.members.phones_a_turn;
        self.room = open(self.stored_session.clone(), stored, self.now);
        self.room.members.phones_a_turn = phones_a_turn;
        self.room.handle_time(self.now, &mut self.wire);
        self.room.handle_amendment(self.room.members.session.clone(), self.now, &mut self.wire);
    }

    /// One field of each unread frame of a type. It marks all frames as read.
    pub fn read(&mut self, peer: Peer, kind: &str, field: &str) -> Value {
        let frames = self.wire.unread.remove(&peer.endpoint).unwrap_or_default();
        frames.into_iter().filter(|it| it["type"] == kind).map(|it| it[field].clone()).collect()
    }

    pub fn welcome(&mut self, peer: Peer) -> Value {
        self.wire.unread.get_mut(&peer.endpoint).unwrap().remove(0)
    }

    pub fn closed(&self, peer: Peer) -> Option<Close> {
        self.wire.closed.get(&peer.endpoint).copied()
    }

    /// One field of each seat, oldest first.
    pub fn seats(&self, field: &str) -> Value {
        self.room.members.player_views().iter().map(|it| json!(it)[field].clone()).collect()
    }

    pub fn host(&self) -> Option<PlayerId> {
        self.room.members.host()
    }
}
