//! A game that came through the portal, and where it stands in its review.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Error, Origin};
use crate::clock::Timestamp;
use crate::config::Email;
use crate::store::{Db, stored_as_text};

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
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Testing => "testing",
            Self::Submitted => "submitted",
            Self::Approved => "approved",
            Self::Rejected => "rejected",
        }
    }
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
    pub note: Option<String>,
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

    /// Creates the game with it. False if the id is in use, in any case, by anyone but this origin.
    pub async fn save(&self, db: &Db) -> sqlx::Result<bool> {
        let mut transaction = db.begin().await?;
        let created = sqlx::query(
            "INSERT INTO games (id, created_at) SELECT $1, $2
             WHERE NOT EXISTS (SELECT 1 FROM games WHERE LOWER(id) = LOWER($1)) ON CONFLICT DO NOTHING",
        );
        let created = created.bind(&self.game_id).bind(self.changed_at).execute(&mut *transaction);
        let save = match created.await?.rows_affected() {
            1 => {
                "INSERT INTO listings (game_id, origin, owner_id, contact, version, features, review, announced, note, changed_at)
                 VALUES ($1, $2, $3, $4, $5, $6, 'testing', 'testing', NULL, $7)"
            }
            _ => {
                "UPDATE listings SET owner_id = $3, contact = $4, version = $5, features = $6,
                                     changed_at = $7
                 WHERE game_id = $1 AND origin = $2"
            }
        };
        let saved = sqlx::query(save)
            .bind(&self.game_id)
            .bind(&self.origin)
            .bind(&self.owner_id)
            .bind(&self.contact)
            .bind(&self.version)
            .bind(&self.features)
            .bind(self.changed_at)
            .execute(&mut *transaction)
            .await?;
        transaction.commit().await.map(|()| saved.rows_affected() == 1)
    }

    /// A developer submits, and then the operator approves or rejects.
    pub async fn advance(
        db: &Db,
        game_id: &str,
        to: Review,
        note: Option<&str>,
    ) -> Result<(), Error> {
        let refuse = |message| Err(Error::WrongReviewState(message));
        let Some(Self { review: from, .. }) = Self::load(db, game_id).await? else {
            return refuse(format!("{game_id} did not come through the portal, so has no review"));
        };
        match (from, to) {
            _ if from == to => return Ok(()),
            (Review::Testing | Review::Rejected, Review::Submitted) => {}
            (Review::Submitted | Review::Rejected, Review::Approved) => {}
            (Review::Submitted | Review::Approved, Review::Rejected) => {}
            (Review::Testing, _) => return refuse(format!("{game_id} is not yet submitted")),
            _ => return refuse(format!("{game_id} is {} already", from.as_str())),
        }
        sqlx::query(
            "UPDATE listings SET review = $2, note = $3, changed_at = $4 WHERE game_id = $1",
        )
        .bind(game_id)
        .bind(to)
        .bind(note)
        .bind(Timestamp::now())
        .execute(db)
        .await?;
        Ok(())
    }

    /// An approval is of a name, so a game that takes another waits for a new one.
    pub async fn review_again(db: &Db, game_id: &str) -> sqlx::Result<()> {
        let update =
            "UPDATE listings SET review = 'submitted' WHERE game_id = $1 AND review = 'approved'";
        sqlx::query(update).bind(game_id).execute(db).await.map(drop)
    }

    /// The listings whose review has moved on since it was last told by mail. Each comes once.
    pub async fn take_unannounced(db: &Db) -> sqlx::Result<Vec<Self>> {
        let take = "UPDATE listings SET announced = review WHERE announced <> review RETURNING *";
        sqlx::query_as(take).fetch_all(db).await
    }
}
