//! Creating and ending sessions, and the ways into them.

use std::sync::Arc;

use futures_util::future::BoxFuture;
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::cloud::Cloud;
use super::error::{Error, Result};
use super::guesses::GuessGuard;
use super::join_code::JoinCode;
use super::open_rooms::OpenRooms;
use super::pairing::Pairings;
use super::relay::Relay;
use super::room::{JoinRefusal, RoomSettings, WRONG_PASSWORDS};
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
use crate::rate::Limiter;
use crate::store::{Db, RETENTION};
use crate::stream::{self, Casts, Placed};

pub struct Sessions {
    pub pairings: Pairings,
    pub(super) db: Db,
    pub(super) rooms: Arc<OpenRooms>,
    pub(super) guesses: Arc<GuessGuard>,
    pub(super) cloud: Cloud,
    pub(super) settings: Arc<Settings>,
    pub(super) signer: Signer,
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
        let relay = Relay::start(&settings, &signer, &cluster).await?;
        let Settings { seat_grace, session_idle, inputs_per_second, .. } = *settings;
        let room_settings =
            RoomSettings { seat_grace, session_idle, inputs_per_second, ice_servers };
        let rooms = OpenRooms::start(db.clone(), relay, room_settings, cluster.clone());
        homes::answer_other_nodes(rooms.clone(), settings.cluster.node_url.is_some()).await;
        Ok(Arc::new(Self {
            pairings: Pairings::new(db.clone(), notifier),
            db,
            rooms,
            guesses: GuessGuard::start(cluster).await,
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

    /// Whether someone who knows the code may join, having typed this password.
    pub(super) fn check_rules(
        &self,
        session: &Session,
        client: Client,
        typed: Option<&str>,
    ) -> Result<()> {
        session.rules.check_unlocked()?;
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
        let token = self.token(session, Grant::Screen { session: session.id });
        self.cloud.stream(&game, session, token).await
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

    pub async fn shut_down(&self) {
        self.rooms.shut_down().await;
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
