//! A game that came through the portal, and where it stands in its review.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Error, Origin};
use crate::clock::Timestamp;
use crate::config::Email;
use crate::store::{Db, Transaction, stored_as_text};

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Review {
    Testing,
    Submitted,
    Approved,
    Rejected,
}

stored_as_text!(Review);

impl Review {
    /// Who brings a game to this state.
    pub fn author(self) -> Author {
        match self {
            Self::Testing | Self::Submitted => Author::Developer,
            Self::Approved | Self::Rejected => Author::Operator,
        }
    }

    pub fn as_str(self) -> &'static str {
        match self {
            Self::Testing => "testing",
            Self::Submitted => "submitted",
            Self::Approved => "approved",
            Self::Rejected => "rejected",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Author {
    Developer,
    Operator,
}

stored_as_text!(Author);

/// What a developer has proved of a game, by its association file.
pub struct Proof {
    pub game_id: String,
    pub name: String,
    pub origin: Origin,
    pub owner_id: String,
    pub contact: Email,
    pub version: String,
    /// JSON.
    pub features: String,
}

#[derive(sqlx::FromRow)]
pub struct Listing {
    pub game_id: String,
    /// The one that was proved.
    pub origin: Origin,
    pub owner_id: Option<String>,
    pub contact: Email,
    pub version: String,
    /// JSON.
    pub features: String,
    pub review: Review,
    /// Rises when anything that a reviewer sees changes.
    pub revision: i64,
    pub note: Option<String>,
    pub note_by: Option<Author>,
    pub changed_at: Timestamp,
}

impl Listing {
    pub async fn load(db: &Db, game_id: &str) -> sqlx::Result<Option<Self>> {
        let select = sqlx::query_as("SELECT * FROM listings WHERE game_id = $1");
        select.bind(game_id).fetch_optional(db).await
    }

    pub async fn ids_of(db: &Db, owner_id: &str) -> sqlx::Result<Vec<String>> {
        let select = "SELECT game_id FROM listings WHERE owner_id = $1 ORDER BY game_id";
        sqlx::query_scalar(select).bind(owner_id).fetch_all(db).await
    }

    /// Creates the game, or brings it up to date. False if another origin has the id, in any case.
    pub async fn save(transaction: &mut Transaction, proof: &Proof) -> sqlx::Result<bool> {
        let now = Timestamp::now();
        let created = sqlx::query(
            "INSERT INTO games (id, created_at) SELECT $1, $2
             WHERE NOT EXISTS (SELECT 1 FROM games WHERE LOWER(id) = LOWER($1)) ON CONFLICT DO NOTHING",
        );
        let created = created.bind(&proof.game_id).bind(now).execute(&mut **transaction).await?;
        let rename = "UPDATE games SET name = $2 WHERE id = $1 AND COALESCE(name, id) <> $2";
        let rename = sqlx::query(rename).bind(&proof.game_id).bind(&proof.name);
        let is_renamed = rename.execute(&mut **transaction).await?.rows_affected() == 1;
        let save = match created.rows_affected() {
            1 => sqlx::query(
                "INSERT INTO listings (game_id, origin, owner_id, contact, version, features, review, announced, changed_at, revision)
                 VALUES ($1, $2, $3, $4, $5, $6, 'testing', 'testing', $7,
                         (SELECT COALESCE(MAX(revision), 0) + 1 FROM deleted_listings WHERE game_id = $1))",
            ),
            // An approval is of a name, so a game that takes another waits for a new one.
            _ => sqlx::query(
                "UPDATE listings SET owner_id = $3, contact = $4, version = $5, features = $6, changed_at = $7,
                     review = CASE WHEN $8 = 1 AND review = 'approved' THEN 'submitted' ELSE review END,
                     revision = revision + CASE WHEN $8 = 0 AND owner_id = $3 AND contact = $4
                                                AND version = $5 AND features = $6 THEN 0 ELSE 1 END
                 WHERE game_id = $1 AND origin = $2",
            ),
        };
        let mut save = save
            .bind(&proof.game_id)
            .bind(&proof.origin)
            .bind(&proof.owner_id)
            .bind(&proof.contact)
            .bind(&proof.version)
            .bind(&proof.features)
            .bind(now);
        if created.rows_affected() == 0 {
            save = save.bind(i64::from(is_renamed));
        }
        Ok(save.execute(&mut **transaction).await?.rows_affected() == 1)
    }

    /// A developer submits, and then the operator approves or rejects the revision that they saw.
    pub async fn advance(
        db: &Db,
        game_id: &str,
        to: Review,
        note: Option<&str>,
        revision: Option<i64>,
    ) -> Result<(), Error> {
        let refuse = |message| Err(Error::WrongReviewState(message));
        loop {
            let Some(listing) = Self::load(db, game_id).await? else {
                return refuse(format!(
                    "{game_id} did not come through the portal, so has no review"
                ));
            };
            if let Some(seen) = revision.filter(|seen| *seen != listing.revision) {
                return Err(Error::ReviewOutdated { seen, current: listing.revision });
            }
            let is_same_note =
                listing.note.as_deref() == note && listing.note_by == Some(to.author());
            match (listing.review, to) {
                (from, _) if from == to && (note.is_none() || is_same_note) => return Ok(()),
                (from, _) if from == to => {}
                (Review::Testing | Review::Rejected, Review::Submitted) => {}
                (Review::Submitted | Review::Rejected, Review::Approved) => {}
                (Review::Submitted | Review::Approved, Review::Rejected) => {}
                (Review::Testing, _) => return refuse(format!("{game_id} is not yet submitted")),
                (from, _) => return refuse(format!("{game_id} is {} already", from.as_str())),
            }
            // No step leads to `testing`, so that marks this one as still to be announced.
            let update = sqlx::query(
                "UPDATE listings SET review = $2, note = $3, note_by = $4, changed_at = $5, announced = 'testing'
                 WHERE game_id = $1 AND review = $6 AND revision = $7",
            )
            .bind(game_id)
            .bind(to)
            .bind(note)
            .bind(note.map(|_| to.author()))
            .bind(Timestamp::now())
            .bind(listing.review)
            .bind(listing.revision);
            if update.execute(db).await?.rows_affected() == 1 {
                return Ok(());
            }
        }
    }

    pub async fn has_unannounced(db: &Db) -> sqlx::Result<bool> {
        let select = sqlx::query("SELECT game_id FROM listings WHERE announced <> review LIMIT 1");
        Ok(select.fetch_optional(db).await?.is_some())
    }

    /// The listings whose review has moved on since it was last told by mail. Each comes once.
    pub async fn take_unannounced(transaction: &mut Transaction) -> sqlx::Result<Vec<Self>> {
        let take = "UPDATE listings SET announced = review WHERE announced <> review RETURNING *";
        sqlx::query_as(take).fetch_all(&mut **transaction).await
    }
}
