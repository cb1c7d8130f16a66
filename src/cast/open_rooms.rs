//! The rooms that are open on this node. It keeps them and the database in step.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use dashmap::DashMap;
use futures_util::{StreamExt, stream};
use serde_json::value::RawValue;
use tokio::sync::{Mutex, MutexGuard};

use super::error::{Error, Result};
use super::join_code::JoinCode;
use super::places::Place;
use super::relay::{Endpoints, Relay, Unsaved};
use super::room::{Room, RoomSettings};
use super::session::{EndReason, Phase, Session};
use super::{contents, store};
use crate::clock::Timestamp;
use crate::cluster::{Cluster, NodeId};
use crate::ids::{PlayerId, SessionId};
use crate::store::Db;

const PARKED_AT_ONCE: usize = 8;
const PARKING_TIMEOUT: Duration = Duration::from_secs(20);

pub struct OpenRooms {
    pub relay: Relay,
    pub cluster: Option<Arc<Cluster>>,
    db: Db,
    settings: Arc<RoomSettings>,
    /// The process is stopping, and opens no more rooms.
    is_leaving: AtomicBool,
    /// A room opens on first use, so a restart loads nothing.
    open: DashMap<SessionId, Arc<Session>>,
    /// Held while a room opens, changes or ends, so that it and the database see one order.
    locks: [Mutex<()>; 64],
}

impl OpenRooms {
    pub fn start(
        db: Db,
        (relay, mut unsaved): (Relay, Unsaved),
        settings: RoomSettings,
        cluster: Option<Arc<Cluster>>,
    ) -> Arc<Self> {
        let rooms = Arc::new(Self {
            relay,
            cluster,
            db,
            settings: Arc::new(settings),
            is_leaving: AtomicBool::new(false),
            open: DashMap::new(),
            locks: std::array::from_fn(|_| Mutex::new(())),
        });
        let saver = rooms.clone();
        tokio::spawn(async move {
            while let Some(id) = unsaved.recv().await {
                // A failure has been logged.
                let _ = saver.save_places(id).await;
            }
        });
        rooms
    }

    pub fn node(&self) -> Option<NodeId> {
        self.cluster.as_ref().map(|cluster| cluster.id)
    }

    pub fn is_leaving(&self) -> bool {
        self.is_leaving.load(Ordering::Relaxed)
    }

    pub fn is_open(&self, id: SessionId) -> bool {
        self.open.contains_key(&id)
    }

    /// The session as it is stored, wherever its room is.
    pub async fn peek(&self, id: SessionId) -> Result<Session> {
        store::load(&self.db, id).await?.ok_or(Error::NotFound)
    }

    /// The session, live or ended. If it is live, its room is now open here, or the error says where it is.
    pub async fn get(&self, id: SessionId) -> Result<Arc<Session>> {
        if let Some(session) = self.cached(id) {
            return Ok(session);
        }
        let _lock = self.lock(id).await;
        if let Some(session) = self.cached(id) {
            return Ok(session);
        }
        let stored = self.peek(id).await?;
        let is_live = matches!(stored.phase, Phase::Live(_));
        if is_live {
            self.claim(&stored).await?;
        }
        let session = Arc::new(Session { home: self.node(), ..stored });
        if is_live {
            let stored = contents::load_room(&self.db, id).await?;
            let room = Room::open(session.clone(), stored, self.settings.clone(), Timestamp::now());
            self.relay.open(id, room).await;
            self.open.insert(id, session.clone());
        }
        Ok(session)
    }

    /// Runs `visit` in the session's room, or fails because the session has ended.
    pub async fn visit<T: Send + 'static>(
        &self,
        session: &Session,
        visit: impl FnOnce(&mut Room, Timestamp, &mut Endpoints) -> T + Send + 'static,
    ) -> Result<T> {
        session.join_code()?;
        if let Some(answer) = self.relay.visit(session.id, visit).await {
            return Ok(answer);
        }
        // Whoever took the room away has finished by the time that they let the lock go.
        drop(self.lock(session.id).await);
        self.get(session.id).await?.join_code()?;
        Err(Error::Moved)
    }

    /// Changes a live session's rules or code: in the database first, and then in its room.
    pub async fn amend(
        &self,
        id: SessionId,
        change: impl FnOnce(&mut Session) -> Result<()>,
    ) -> Result<Arc<Session>> {
        let (_lock, current) = self.lock_live(id).await?;
        let mut session = Session::clone(&current);
        change(&mut session)?;
        while !store::amend(&self.db, &session, session.join_code()?).await? {
            session.phase = Phase::Live(JoinCode::random());
        }
        let session = Arc::new(session);
        self.open.insert(id, session.clone());
        let amended = session.clone();
        self.relay.visit(id, |room, _, wire| room.handle_amendment(amended, wire)).await;
        Ok(session)
    }

    pub async fn push_state(&self, id: SessionId, data: Box<RawValue>) -> Result<()> {
        let (_lock, session) = self.lock_live(id).await?;
        contents::save_state(&self.db, &session, &data).await?;
        self.relay.visit(id, |room, now, wire| room.handle_pushed_state(data, now, wire)).await;
        Ok(())
    }

    /// Takes a place in the room first, and then in the database.
    pub async fn take_place(
        &self,
        session: &Session,
        player: PlayerId,
        name: Option<String>,
    ) -> Result<Place> {
        let taking =
            self.visit(session, move |room, now, wire| room.admit(player, name, now, wire));
        let place = taking.await??;
        if let Err(failure) = self.save_places(session.id).await {
            self.free_place(session, player, "removed").await?;
            return Err(failure);
        }
        Ok(place)
    }

    pub async fn free_place(
        &self,
        session: &Session,
        player: PlayerId,
        reason: &'static str,
    ) -> Result<()> {
        self.visit(session, move |room, now, wire| room.remove(player, reason, now, wire)).await?;
        self.save_places(session.id).await
    }

    /// Returns the session as it was.
    pub async fn end(&self, id: SessionId, reason: EndReason) -> Result<Session> {
        let _lock = self.lock(id).await;
        let session = self.peek(id).await?;
        let activity = self.relay.visit(id, |room, _, _| room.activity).await;
        store::save_activity(&self.db, activity.map(|it| (id, it)).as_slice()).await?;
        store::end(&self.db, &session, reason).await?;
        self.open.remove(&id);
        self.relay.end(id, reason).await;
        Ok(session)
    }

    /// Closes a room if it `may_go`, and stores all of it for `successor`, or for whoever asks next.
    pub async fn park(
        &self,
        id: SessionId,
        successor: Option<NodeId>,
        may_go: impl FnOnce(&mut Room, Timestamp) -> bool + Send + 'static,
    ) -> Result<()> {
        let _lock = self.lock(id).await;
        let Some(mut room) = self.relay.take(id, may_go).await else {
            return Ok(());
        };
        let (_, session) =
            self.open.remove(&id).expect("a room and its entry change under one lock");
        let (places, activity, saved) = (room.take_unsaved(), room.poll_activity(), room.save());
        let parking = async {
            contents::save_places(&self.db, &session, &places).await?;
            store::save_activity(&self.db, activity.map(|it| (id, it)).as_slice()).await?;
            Ok(contents::park(&self.db, id, &saved, self.node(), successor).await?)
        };
        let outcome: Result<()> = parking.await;
        if outcome.is_err() && !self.is_leaving() {
            room.mark_unsaved(places.into_iter().map(|(player, _)| player));
            self.relay.open(id, room).await;
            self.open.insert(id, session);
        }
        outcome
    }

    pub async fn shut_down(&self) {
        self.is_leaving.store(true, Ordering::Relaxed);
        let parking = stream::iter(self.ids()).for_each_concurrent(PARKED_AT_ONCE, async |id| {
            // A failure has been logged, and the room is then taken over as if this node had died.
            let _ = self.park(id, None, |_, _| true).await;
        });
        let _ = tokio::time::timeout(PARKING_TIMEOUT, parking).await;
        self.relay.shut_down().await;
    }

    /// Closes the rooms that another node took or ended while this one was cut off.
    pub async fn close_lost(&self) -> Result<()> {
        let Some(node) = self.node() else {
            return Ok(());
        };
        let open = self.ids();
        let own: HashSet<_> = store::homed_at(&self.db, node).await?.into_iter().collect();
        for id in open.into_iter().filter(|id| !own.contains(id)) {
            let _lock = self.lock(id).await;
            let session = self.peek(id).await?;
            match session.phase {
                Phase::Live(_) if session.home == Some(node) => continue,
                Phase::Live(_) => drop(self.relay.take(id, |_, _| true).await),
                Phase::Ended(reason) => self.relay.end(id, reason).await,
            }
            self.open.remove(&id);
        }
        Ok(())
    }

    /// Makes this node the home of a live session, or says where its home is.
    async fn claim(&self, session: &Session) -> Result<()> {
        if self.is_leaving() {
            return Err(Error::Moved);
        }
        let Some(cluster) = self.cluster.as_ref().filter(|it| session.home != Some(it.id)) else {
            return Ok(());
        };
        if let Some(node) = session.home
            && !cluster.peers.is_gone(node).await?
        {
            return Err(Error::Elsewhere(node));
        }
        store::claim(&self.db, session, cluster.id).await?.then_some(()).ok_or(Error::Moved)
    }

    /// Stores the changes to a room's seats and audience. After a failure, the room asks again.
    async fn save_places(&self, id: SessionId) -> Result<()> {
        let _lock = self.lock(id).await;
        let places = self.relay.visit(id, |room, _, _| room.take_unsaved()).await;
        let Some((places, session)) = places.zip(self.cached(id)) else {
            return Ok(());
        };
        let saving = contents::save_places(&self.db, &session, &places).await;
        if saving.is_err() {
            let players = places.into_iter().map(|(player, _)| player);
            self.relay.visit(id, |room, _, _| room.mark_unsaved(players)).await;
        }
        saving
    }

    fn cached(&self, id: SessionId) -> Option<Arc<Session>> {
        self.open.get(&id).map(|session| session.clone())
    }

    fn ids(&self) -> Vec<SessionId> {
        self.open.iter().map(|entry| *entry.key()).collect()
    }

    async fn lock(&self, id: SessionId) -> MutexGuard<'_, ()> {
        self.locks[id.spread(self.locks.len())].lock().await
    }

    /// The session's lock, and the session as it stands once that is held.
    async fn lock_live(&self, id: SessionId) -> Result<(MutexGuard<'_, ()>, Arc<Session>)> {
        loop {
            self.get(id).await?.join_code()?;
            let lock = self.lock(id).await;
            if let Some(session) = self.cached(id) {
                return Ok((lock, session));
            }
        }
    }
}
