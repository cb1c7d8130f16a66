//! Creating and ending sessions, and the ways into them.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::BoxFuture;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::cloud::Cloud;
use super::error::{Error, Result};
use super::frames::Close;
use super::guesses::GuessGuard;
use super::join_code::JoinCode;
use super::open_rooms::OpenRooms;
use super::pairing::{Pairings, Shown};
use super::relay::Relay;
use super::room::{JoinRefusal, PHONES_A_TURN, RoomSettings, WRONG_PASSWORDS};
use super::run::RunSpec;
use super::session::{Activity, EndReason, NewSession, Phase, Session};
use super::{homes, store};
use crate::auth::{Grant, Signer};
use crate::clock::Timestamp;
use crate::cluster::Cluster;
use crate::config::{IceServer, Settings};
use crate::games::tallies::Tally;
use crate::games::{Game, Tenant};
use crate::http::{BaseUrl, Client};
use crate::ids::SessionId;
use crate::notifier::Notifier;
use crate::rate::{Limiter, Rate};
use crate::store::{Db, RETENTION};
use crate::stream::{self, Casts, Placed};

/// For one address at one session.
const SEAT_CLAIMS: Rate = Rate::new(Duration::from_secs(3), 60);

/// What a code that someone typed turns out to be.
pub(super) enum TypedCode {
    Join(Arc<Session>),
    Pairing,
}

pub struct Sessions {
    pub pairings: Pairings,
    pub(super) db: Db,
    pub(super) rooms: Arc<OpenRooms>,
    pub(super) guesses: Arc<GuessGuard>,
    pub(super) cloud: Cloud,
    pub(super) settings: Arc<Settings>,
    pub(super) signer: Signer,
    pub(super) seat_claims: Limiter<(Client, SessionId)>,
    password_guesses: Limiter<(Client, SessionId)>,
}

impl Sessions {
    pub async fn start(
        db: Db,
        signer: Signer,
        settings: Arc<Settings>,
        ice_servers: Vec<IceServer>,
        cloud: Cloud,
        notifier: Arc<Notifier>,
        cluster: Option<Arc<Cluster>>,
    ) -> std::io::Result<Arc<Self>> {
        let relay = Relay::start(&settings, &db, &signer, &cluster).await?;
        let room_settings = RoomSettings {
            seat_grace: settings.seat_grace,
            session_idle: settings.session_idle,
            socket_timeout: settings.socket_timeout,
            inputs_per_second: settings.inputs_per_second,
            phones_a_turn: PHONES_A_TURN,
            ice_servers,
            reachable_since: cluster.is_none().then(Timestamp::now),
        };
        let rooms = OpenRooms::start(db.clone(), relay, room_settings, cluster.clone());
        homes::answer_other_nodes(rooms.clone(), settings.cluster.node_url.is_some()).await;
        Ok(Arc::new(Self {
            pairings: Pairings::new(db.clone(), notifier),
            db,
            rooms,
            guesses: GuessGuard::start(cluster).await,
            seat_claims: Limiter::new(SEAT_CLAIMS),
            password_guesses: Limiter::new(WRONG_PASSWORDS),
            cloud,
            settings,
            signer,
        }))
    }

    pub async fn create(&self, game: &Game, new: NewSession) -> Result<Session> {
        let NewSession { tenant, options, rules, data } = new;
        let now = Timestamp::now();
        let mut session = Session {
            id: SessionId::random(),
            tenant,
            options: options.room,
            rules,
            run: Arc::new(RunSpec { options: options.run, data }),
            phase: Phase::Live(JoinCode::random()),
            created_at: now,
            expires_at: now + self.settings.session_lifetime,
            activity: Activity { last_at: now, first_screen_at: None },
            // Its socketUrl names this node.
            home: self.rooms.node().filter(|_| self.settings.cluster.node_url.is_some()),
            fence: 0,
        };
        let limit = game.max_sessions(session.tenant.environment);
        if !store::insert(&self.db, &mut session, limit).await? {
            return Err(Error::TooManySessions(limit));
        }
        Tally::Sessions.add(&session.tenant, 1);
        Ok(session)
    }

    pub async fn newest_live(&self, tenant: &Tenant) -> Result<Option<Arc<Session>>> {
        match store::newest_live(&self.db, tenant).await? {
            Some(id) => self.rooms.get(id).await.map(Some),
            None => Ok(None),
        }
    }

    pub async fn end(&self, id: SessionId, reason: EndReason) -> Result<()> {
        let session = self.rooms.end(id, reason).await?;
        self.cloud.end(&session).await;
        Ok(())
    }

    /// Shuts out every TV that has the session's link, and returns the session with its new one.
    pub(super) async fn revoke_screens(&self, id: SessionId) -> Result<Arc<Session>> {
        self.pairings.forget_session(id).await?;
        let revoking = self.rooms.amend(id, |session| {
            session.rules.screen_epoch = session.rules.screen_epoch.wrapping_add(1);
            Ok(())
        });
        let session = revoking.await?;
        self.cloud.end(&session).await;
        Ok(session)
    }

    /// The live session that has this code, if the client may learn that.
    pub(super) async fn find_by_code(&self, typed: &str, client: Client) -> Result<Arc<Session>> {
        match self.look_up_code(typed, client).await? {
            TypedCode::Join(session) => Ok(session),
            TypedCode::Pairing => Err(Error::UnknownCode),
        }
    }

    pub(super) async fn look_up_code(&self, typed: &str, client: Client) -> Result<TypedCode> {
        let code = JoinCode::parse(typed);
        let found = match &code {
            Some(code) => self.owner_of(code).await?,
            None => None,
        };
        self.guesses
            .judge(client, code.as_ref(), found.is_some())
            .map_err(|wait| Error::TooManyGuesses { what: "codes came from this address", wait })?;
        Ok(match found.ok_or(Error::UnknownCode)? {
            Shown::ForSession(id) => TypedCode::Join(self.rooms.get(id).await?),
            Shown::Waiting => TypedCode::Pairing,
        })
    }

    async fn owner_of(&self, code: &JoinCode) -> Result<Option<Shown>> {
        if let Some(id) = store::find_by_code(&self.db, code).await? {
            return Ok(Some(Shown::ForSession(id)));
        }
        let shown = self.pairings.find(code).await?;
        let Some(Shown::ForSession(id)) = shown else {
            return Ok(shown);
        };
        // A pairing code stands in for the join code only while that is no secret.
        let is_open =
            |it: Session| it.join_code().is_ok() && !it.rules.code_hidden && !it.rules.needs_code;
        let is_open = store::load(&self.db, id).await?.is_some_and(is_open);
        Ok(is_open.then_some(Shown::ForSession(id)))
    }

    /// Whether someone who knows the code has typed the password, if there is one.
    pub(super) fn check_password(
        &self,
        session: &Session,
        client: Client,
        typed: Option<&str>,
    ) -> Result<()> {
        let Some(password) = &session.rules.password else {
            return Ok(());
        };
        let typed = typed.filter(|it| !it.trim().is_empty()).ok_or(JoinRefusal::PasswordMissing)?;
        let (guesser, what) = ((client, session.id), "passwords came from this address");
        self.password_guesses
            .try_take(&guesser)
            .map_err(|wait| Error::TooManyGuesses { what, wait })?;
        if !password.matches(typed) {
            return Err(JoinRefusal::WrongPassword.into());
        }
        self.password_guesses.give_back(&guesser);
        Ok(())
    }

    /// The stream that a cloud-rendered session's TV plays.
    pub(super) async fn stream(&self, session: &Session) -> Result<Placed> {
        session.join_code()?;
        let game = Game::load(&self.db, &session.tenant.game_id).await?;
        let token = self.token(session, session.screen_grant());
        let placed = self.cloud.stream(&game, session, token).await?;
        // Whoever ended the session meanwhile found no stream to end.
        if let Err(ended) = self.rooms.peek(session.id).await?.join_code() {
            self.cloud.end(session).await;
            return Err(ended.into());
        }
        Ok(placed)
    }

    /// A token outlasts its session, so that its holder learns why the session ended.
    pub(super) fn token(&self, session: &Session, grant: Grant) -> String {
        self.signer.sign(grant, session.expires_at + RETENTION)
    }

    /// Steers to this node if it has its own URL, and names the way in for when it is gone.
    pub(super) fn socket_url(&self, session: &Session, base: &BaseUrl) -> String {
        let path = session.socket_path();
        match &self.settings.cluster.node_url {
            Some(own) => format!(
                "{}?fallback={}",
                own.socket(&path),
                utf8_percent_encode(&base.socket(&path), NON_ALPHANUMERIC)
            ),
            None => base.socket(&path),
        }
    }

    /// Deletes the sessions that ended long ago, and the pairings whose TVs have gone.
    pub async fn purge(&self) -> sqlx::Result<()> {
        self.pairings.purge().await?;
        store::purge(&self.db, Timestamp::now() - RETENTION).await
    }

    /// A socket's token is checked at `hello`, so everyone is made to say it again.
    pub async fn recheck_tokens(&self) {
        self.rooms.relay.disconnect_all(Close::NEW_SECRET).await;
    }

    /// Returns how many rooms could not be stored.
    pub async fn shut_down(&self) -> usize {
        self.rooms.shut_down().await
    }
}

impl Casts for Sessions {
    fn check_live(&self, id: SessionId) -> BoxFuture<'_, Result<(), stream::Error>> {
        Box::pin(async move {
            match store::load(&self.db, id).await?.ok_or(stream::Error::NotFound)?.phase {
                Phase::Live(_) => Ok(()),
                Phase::Ended(reason) => Err(stream::Error::Ended(reason.as_str().into())),
            }
        })
    }
}
