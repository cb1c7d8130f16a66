//! Keeps a room from ending up with nobody who can run it.

use super::rules::Rules;
use super::seats::{Player, Seats};
use crate::cast::frames::Presence;
use crate::cast::session::Session;
use crate::ids::PlayerId;

/// The session's rules, once a host without a seat is replaced, and an empty room at home opened.
pub fn mended_rules(session: &Session, seats: &Seats) -> Rules {
    let (mut rules, is_at_home) = (session.rules.clone(), session.tenant.is_at_home());
    let has_no_host = match rules.host {
        Some(id) if id == PlayerId::host() => is_at_home,
        Some(id) => seats.player(id).is_none(),
        None => false,
    };
    if has_no_host {
        let successor = seats.most_present().filter(|_| session.options.first_player_hosts);
        rules.host = successor.map(Player::id);
    }
    if is_at_home && seats.players().is_empty() {
        rules.open_up();
    }
    rules
}

/// Whether a seated host may hand the role to `next`. A host who has only joined by REST
/// loses nothing by handing it to another such player.
pub fn may_take_over(next: &Player, host: Option<&Player>) -> bool {
    next.presence == Presence::Joined || (next.is_new && host.is_some_and(|host| host.is_new))
}
