//! Changes to a game that its developer and the operators are told of by mail.

use std::time::Duration;

use super::letters::{LANE, Letter};
use crate::config::Email;
use crate::games::{Game, Listing, Proof, Review};
use crate::outbox::Outbox;
use crate::store::{Db, Transaction};

/// So that the test key has usually been mailed by the time that its developer is told so.
const KEY_MAIL_WAIT: Duration = Duration::from_secs(3);

/// Apart from the request, as `castbroker games approve` does not know the operators.
pub async fn announce_reviews(db: &Db, operators: &[Email]) -> sqlx::Result<()> {
    if !Listing::has_unannounced(db).await? {
        return Ok(());
    }
    let mut transaction = db.begin().await?;
    for listing in Listing::take_unannounced(&mut transaction).await? {
        let Listing { game_id, origin, contact, review, revision, note, note_by, .. } = listing;
        let answer = format!(
            "Answer in the portal, or with `castbroker games approve` or `reject`\nand `--game {game_id} --revision {revision}`."
        );
        let (readers, news, next) = match review {
            Review::Testing => continue,
            Review::Submitted => (operators, "awaits your review", answer.as_str()),
            Review::Approved => {
                (&[contact][..], "is certified", "You can now create live keys in the portal.")
            }
            Review::Rejected => {
                (&[contact][..], "was not approved", "You can submit it again in the portal.")
            }
        };
        tracing::info!("the game {game_id} {news}");
        let note = note.filter(|_| note_by == Some(review.author()));
        let note = note.map_or(String::new(), |note| format!("{note}\n\n"));
        let text = format!("{game_id}, at {origin}, {news}.\n\n{note}{next}\n");
        tell(&mut transaction, readers, format!("{game_id} {news}"), text).await?;
    }
    commit(transaction).await
}

/// Stores what a developer has proved, along with its mail. False if another game has its id.
pub async fn save_proof(
    db: &Db,
    proof: &Proof,
    owner: &Email,
    operators: &[Email],
    portal_url: String,
) -> sqlx::Result<bool> {
    let Proof { game_id, origin, contact, .. } = proof;
    let former = match Listing::load(db, game_id).await? {
        Some(listing) => Some((Game::load(db, game_id).await?, listing)),
        None => None,
    };
    let mut transaction = db.begin().await?;
    if !Listing::save(&mut transaction, proof).await? {
        return Ok(false);
    }
    if let Some((game, listing)) = former {
        let readers = [operators, &[contact.clone(), listing.contact]].concat();
        if game.name() != proof.name {
            tell_of_name(&mut transaction, &readers, &game, &proof.name).await?;
        }
        if listing.owner_id.as_ref() != Some(&proof.owner_id) {
            let owner = owner.as_str();
            let text = format!("{game_id} has a new owner, {owner}, who has proved {origin}.\n");
            tell(&mut transaction, &readers, format!("{game_id} has a new owner"), text).await?;
        }
    }
    let letter = Letter::TestKey { game_id: game_id.clone(), portal_url };
    let id = letter.queue(&mut transaction, contact).await?;
    commit(transaction).await?;
    Outbox::await_first_attempt(db, LANE, &id, KEY_MAIL_WAIT).await;
    Ok(true)
}

/// The operator's own change, of which the developer is told.
pub async fn rename(db: &Db, game: &Game, name: &str) -> sqlx::Result<()> {
    if game.name() == name {
        return Ok(());
    }
    let contact = Listing::load(db, &game.id).await?.map(|listing| listing.contact);
    let mut transaction = db.begin().await?;
    game.rename(&mut transaction, name).await?;
    tell_of_name(&mut transaction, contact.as_slice(), game, name).await?;
    commit(transaction).await
}

async fn tell_of_name(
    transaction: &mut Transaction,
    readers: &[Email],
    game: &Game,
    name: &str,
) -> sqlx::Result<()> {
    let text = format!("{} was called {}.\nIt is now called {name}.\n", game.id, game.name());
    tell(transaction, readers, format!("{} has a new name", game.id), text).await
}

async fn tell(
    transaction: &mut Transaction,
    readers: &[Email],
    subject: String,
    text: String,
) -> sqlx::Result<()> {
    let letter = Letter::Text { subject, text };
    for (index, reader) in readers.iter().enumerate() {
        if !readers[..index].contains(reader) {
            letter.queue(transaction, reader).await?;
        }
    }
    Ok(())
}

async fn commit(transaction: Transaction) -> sqlx::Result<()> {
    transaction.commit().await.map(|()| LANE.wake())
}
