//! The rooms that are open on this node. It keeps them and the database in step.

use std::collections::HashSet;
use std::future::ready;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use dashmap::DashMap;
use futures_util::{StreamExt, stream};
use serde_json::value::RawValue;
use tokio::sync::{Mutex, MutexGuard};

use super::error::{Error, Result};
use super::frames::Close;
use super::join_code::JoinCode;
use super::places::Place;
use super::relay::{Endpoints, Relay, Unsaved};
use super::room::{Room, RoomSettings};
use super::session::{EndReason, Phase, Session};
use super::{contents, store};
use crate::clock::Timestamp;
use crate::cluster::{Cluster, NodeId, Unreachable};
use crate::ids::{PlayerId, SessionId};
use crate::store::Db;
use crate::supervise;

const SAVED_AT_ONCE: usize = 8;
const PARKING_TIMEOUT: Duration = Duration::from_secs(20);

pub struct OpenRooms {
    pub relay: Relay,
    pub cluster: Option<Arc<Cluster>>,
    db: Db,
    settings: Arc<RoomSettings>,
    /// The process is stopping, and opens no more rooms.
    is_leaving: AtomicBool,
    /// Other nodes may have taken its rooms, so it serves none until it knows.
    is_fenced: AtomicBool,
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
            is_fenced: AtomicBool::new(false),
            open: DashMap::new(),
            locks: std::array::from_fn(|_| Mutex::new(())),
        });
        let saver = rooms.clone();
        supervise::spawn("storing rooms", async move {
            // A failure has been logged.
            let save = async |id| drop(saver.save(id).await);
            let asks = stream::poll_fn(|context| unsaved.poll_recv(context));
            asks.for_each_concurrent(SAVED_AT_ONCE, save).await;
        });
        supervise::spawn("fencing rooms", rooms.clone().close_while_cut_off());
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
        if self.is_fenced.load(Ordering::Relaxed) {
            return Err(Unreachable::CutOff.into());
        }
        if let Some(session) = self.cached(id) {
            return Ok(session);
        }
        let _lock = self.lock(id).await;
        if let Some(session) = self.cached(id) {
            return Ok(session);
        }
        let stored = self.peek(id).await?;
        if let Phase::Ended(_) = stored.phase {
            return Ok(Arc::new(stored));
        }
        let session = Arc::new(self.claim(stored).await?);
        let stored = contents::load_room(&self.db, id).await?;
        self.relay
            .open(id, Room::open(session, stored, self.settings.clone(), Timestamp::now()))
            .await;
        // Seats may have lapsed while it was closed, and taken its lock with them.
        let catching_up = self.relay.visit(id, |room, now, wire| {
            room.handle_time(now, wire);
            room.handle_amendment(room.members.session.clone(), now, wire);
            room.members.session.clone()
        });
        let session = catching_up.await.ok_or(Error::Moved)?;
        self.open.insert(id, session.clone());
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
        let (_lock, _) = self.lock_live(id).await?;
        // The room may have mended its own rules since they were stored.
        let current = self.relay.visit(id, |room, _, _| Session::clone(&room.members.session));
        let mut session = current.await.ok_or(Error::Moved)?;
        change(&mut session)?;
        while !store::amend(&self.db, &session, session.join_code()?).await? {
            session.phase = Phase::Live(JoinCode::random());
        }
        let session = Arc::new(session);
        self.open.insert(id, session.clone());
        let amended = session.clone();
        self.relay.visit(id, |room, now, wire| room.handle_amendment(amended, now, wire)).await;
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
        if let Err(failure) = self.save(session.id).await {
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
        self.save(session.id).await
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
        let (changes, activity, saved) = (room.take_changes(), room.poll_activity(), room.save());
        let parking = async {
            contents::save(&self.db, &changes).await?;
            store::save_activity(&self.db, activity.map(|it| (id, it)).as_slice()).await?;
            Ok(contents::park(&self.db, &session, &saved, successor).await?)
        };
        let outcome: Result<()> = parking.await;
        if outcome.is_err() && !self.is_leaving() {
            room.unsaved.restore(changes);
            self.relay.open(id, room).await;
            self.open.insert(id, session);
        }
        outcome
    }

    /// Returns how many rooms could not be stored. They open again as they would after a crash.
    pub async fn shut_down(&self) -> usize {
        self.is_leaving.store(true, Ordering::Relaxed);
        let ids = self.ids();
        let park = async |id| self.park(id, None, |_, _| true).await;
        let parking = stream::iter(ids.clone()).map(park).buffer_unordered(SAVED_AT_ONCE);
        // A room that has moved is another node's to store.
        let parked = parking.filter(|outcome| ready(matches!(outcome, Ok(()) | Err(Error::Moved))));
        let parked = parked.take_until(tokio::time::sleep(PARKING_TIMEOUT)).count().await;
        self.relay.shut_down().await;
        ids.len() - parked
    }

    /// Closes the rooms that were taken, ended or deleted without this process.
    pub async fn close_lost(&self) -> Result<()> {
        let open: Vec<_> = self.open.iter().map(|it| (it.id, it.fence)).collect();
        if open.is_empty() {
            return Ok(());
        }
        let own: HashSet<_> = store::homed_at(&self.db, self.node()).await?.into_iter().collect();
        for (id, _) in open.into_iter().filter(|room| !own.contains(room)) {
            let _lock = self.lock(id).await;
            let Some(open) = self.cached(id) else {
                continue;
            };
            match store::load(&self.db, id).await?.map(|it| (it.phase, it.fence)) {
                Some((Phase::Live(_), fence)) if fence == open.fence => continue,
                Some((Phase::Live(_), _)) => drop(self.relay.take(id, |_, _| true).await),
                Some((Phase::Ended(reason), _)) => self.relay.end(id, reason).await,
                None => self.relay.end(id, EndReason::Terminated).await,
            }
            self.open.remove(&id);
        }
        Ok(())
    }

    /// A node that can reach neither PostgreSQL nor NATS stops serving before its rooms can be taken.
    async fn close_while_cut_off(self: Arc<Self>) {
        let Some(mut is_cut_off) = self.cluster.as_ref().map(|it| it.is_cut_off.clone()) else {
            return;
        };
        while is_cut_off.wait_for(|it| *it).await.is_ok() {
            self.is_fenced.store(true, Ordering::Relaxed);
            self.relay.disconnect_all(Close::CUT_OFF).await;
            while is_cut_off.wait_for(|it| !it).await.is_ok() && self.close_lost().await.is_err() {
                tokio::time::sleep(Duration::from_millis(250)).await;
            }
            self.is_fenced.store(false, Ordering::Relaxed);
        }
    }

    /// Makes this node the home of a live session, or says where its home is.
    async fn claim(&self, session: Session) -> Result<Session> {
        if self.is_leaving() {
            return Err(Error::Moved);
        }
        let Some(cluster) = self.cluster.as_ref().filter(|it| session.home != Some(it.id)) else {
            return Ok(session);
        };
        if let Some(node) = session.home
            && !cluster.is_gone(node).await?
        {
            return Err(Error::Elsewhere(node));
        }
        store::claim(&self.db, &session, cluster.id).await?.then_some(()).ok_or(Error::Moved)?;
        Ok(Session { home: Some(cluster.id), fence: session.fence + 1, ..session })
    }

    /// Stores what a room has changed. After a failure, the room asks again.
    async fn save(&self, id: SessionId) -> Result<()> {
        let _lock = self.lock(id).await;
        let Some(changes) = self.relay.visit(id, |room, _, _| room.take_changes()).await else {
            return Ok(());
        };
        self.open.insert(id, changes.session.clone());
        let outcome = contents::save(&self.db, &changes).await;
        if outcome.is_err() {
            self.relay.visit(id, |room, _, _| room.unsaved.restore(changes)).await;
        } else if changes.drops_pushed_state {
            self.relay.visit(id, |room, _, wire| room.handle_pushed_state_dropped(wire)).await;
        }
        outcome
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
