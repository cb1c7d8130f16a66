//! A phone that has lost its token asks for its seat back, and someone in the room decides.

use std::time::Duration;

use super::members::Members;
use super::wire::Wire;
use crate::cast::endpoint::Endpoint;
use crate::cast::frames::{BrokerFrame, ClaimView, Presence};
use crate::clock::Timestamp;
use crate::ids::PlayerId;
use crate::random;

const MAX_CLAIMS: usize = 8;
const LIFETIME: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Waiting,
    Granted,
    Declined,
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum ClaimRefusal {
    #[error("no seat has this playerId; it may have lapsed, so join afresh")]
    NoSeat,
    #[error("that seat's player is here; join afresh")]
    Present,
    #[error("no other player is connected to confirm who you are; join afresh")]
    NobodyToAsk,
    #[error("{MAX_CLAIMS} claims wait for an answer already; try again shortly")]
    TooMany,
    #[error("no claim that waits for you has this id")]
    Unknown,
}

struct Claim {
    id: String,
    player: PlayerId,
    since: Timestamp,
    is_granted: bool,
}

#[derive(Default)]
pub struct Claims {
    claims: Vec<Claim>,
    /// Who was last asked, and about what.
    asked: Option<(Endpoint, Vec<ClaimView>)>,
}

impl Claims {
    /// Returns the claim's id. It replaces any other claim on the seat.
    pub fn open(
        &mut self,
        player: PlayerId,
        members: &Members,
        now: Timestamp,
        wire: &mut impl Wire,
    ) -> Result<String, ClaimRefusal> {
        if members.seats.player(player).ok_or(ClaimRefusal::NoSeat)?.presence != Presence::Away {
            return Err(ClaimRefusal::Present);
        }
        decider(members).ok_or(ClaimRefusal::NobodyToAsk)?;
        self.claims.retain(|it| it.player != player);
        if self.claims.len() == MAX_CLAIMS {
            return Err(ClaimRefusal::TooMany);
        }
        let id = random::alphanumeric(24);
        self.claims.push(Claim { id: id.clone(), player, since: now, is_granted: false });
        self.review(members, now, wire);
        Ok(id)
    }

    pub fn verdict(&self, id: &str, player: PlayerId) -> Verdict {
        match self.claims.iter().find(|it| it.id == id && it.player == player) {
            Some(claim) if claim.is_granted => Verdict::Granted,
            Some(_) => Verdict::Waiting,
            None => Verdict::Declined,
        }
    }

    /// The owner may answer too.
    pub fn answer(
        &mut self,
        (id, allow): (&str, bool),
        by: PlayerId,
        members: &Members,
        now: Timestamp,
        wire: &mut impl Wire,
    ) -> Result<(), ClaimRefusal> {
        let may_answer = by == PlayerId::host() || decider(members).is_some_and(|it| it.0 == by);
        let index = self.claims.iter().position(|it| it.id == id).filter(|_| may_answer);
        let index = index.ok_or(ClaimRefusal::Unknown)?;
        match &mut self.claims[index] {
            claim if allow => (claim.is_granted, claim.since) = (true, now),
            _ => drop(self.claims.remove(index)),
        }
        self.review(members, now, wire);
        Ok(())
    }

    /// Drops the claims that are over, and tells whoever decides now of the rest.
    pub fn review(&mut self, members: &Members, now: Timestamp, wire: &mut impl Wire) {
        if self.claims.is_empty() && self.asked.is_none() {
            return;
        }
        let away = |id| members.seats.player(id).filter(|it| it.presence == Presence::Away);
        self.claims.retain(|it| now.since(it.since) < LIFETIME && away(it.player).is_some());
        let waiting = self.claims.iter().filter(|it| !it.is_granted).filter_map(|claim| {
            let name = away(claim.player)?.seat.name.clone();
            Some(ClaimView { claim_id: claim.id.clone(), player_id: claim.player, name })
        });
        let waiting: Vec<_> = waiting.collect();
        let asking = decider(members).filter(|_| !waiting.is_empty()).map(|it| (it.1, waiting));
        if asking == self.asked {
            return;
        }
        if let Some((former, _)) = self.asked.take()
            && asking.as_ref().is_none_or(|(endpoint, _)| *endpoint != former)
            && members.phones().any(|it| it == former)
        {
            wire.send(former, &BrokerFrame::Claims { claims: &[] });
        }
        if let Some((endpoint, claims)) = &asking {
            wire.send(*endpoint, &BrokerFrame::Claims { claims });
        }
        self.asked = asking;
    }
}

/// The host, or another player if the host is away, as when the lost seat is the host's own.
fn decider(members: &Members) -> Option<(PlayerId, Endpoint)> {
    let host = members.host().and_then(|id| members.seats.player(id));
    host.into_iter()
        .chain(members.seats.players())
        .find_map(|it| Some((it.id(), it.peer?.endpoint)))
}
