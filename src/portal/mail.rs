//! What the portal says by mail.

use super::Portal;
use crate::games::{Listing, Review};

impl Portal {
    /// Apart from the request, as `castbroker games approve` has no mail server.
    pub async fn announce_reviews(&self) -> sqlx::Result<()> {
        for Listing { game_id, origin, contact, review, note, .. } in
            Listing::take_unannounced(&self.db).await?
        {
            let (readers, news, next) = match review {
                Review::Testing => continue,
                Review::Submitted => (
                    &self.settings.accounts.operators[..],
                    "awaits your review",
                    "Answer in the portal, or with `castbroker games approve` or `reject`.",
                ),
                Review::Approved => {
                    (&[contact][..], "is certified", "You can now create live keys in the portal.")
                }
                Review::Rejected => {
                    (&[contact][..], "was not approved", "You can submit it again in the portal.")
                }
            };
            tracing::info!("the game {game_id} {news}");
            let note = note.map_or(String::new(), |note| format!("{note}\n\n"));
            let text = format!("{game_id}, at {origin}, {news}.\n\n{note}{next}\n");
            for reader in readers {
                // A failure has been logged, and the portal shows the same news.
                let _ = self.mailer.send(reader, &format!("{game_id} {news}"), text.clone()).await;
            }
        }
        Ok(())
    }
}
