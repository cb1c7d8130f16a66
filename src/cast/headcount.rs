//! Who is in a game's live sessions now. Only a room knows that, on whichever node it is.

use futures_util::future::join_all;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::frames::Presence;
use super::open_rooms::OpenRooms;
use super::sessions::Sessions;
use super::store::{self, Listed};
use crate::games::Tenant;
use crate::ids::SessionId;

const TOPIC: &str = "headcount";

#[derive(Default, Serialize, Deserialize, JsonSchema)]
struct Headcount {
    players: usize,
    screens: usize,
}

#[derive(Serialize, JsonSchema)]
pub struct LiveSession {
    #[serde(flatten)]
    stored: Listed,
    #[serde(flatten)]
    present: Headcount,
}

/// How many there are, and the newest of them.
pub async fn list_live(
    sessions: &Sessions,
    tenant: &Tenant,
    most: i64,
) -> sqlx::Result<(i64, Vec<LiveSession>)> {
    let (count, listed) = store::list_live(&sessions.db, tenant, most).await?;
    let rooms = &sessions.rooms;
    let counting = listed.into_iter().map(async |stored| {
        let present = match rooms.cluster.as_ref().zip(stored.node) {
            Some((cluster, home)) if home != cluster.id => {
                cluster.bus.ask(home, TOPIC, &stored.session_id).await.unwrap_or_default()
            }
            _ => count_here(rooms, stored.session_id).await,
        };
        LiveSession { stored, present }
    });
    Ok((count, join_all(counting).await))
}

/// Tells other nodes who is in the rooms of this one.
pub async fn answer_headcounts(sessions: &Sessions) {
    let rooms = sessions.rooms.clone();
    if let Some(cluster) = rooms.cluster.clone() {
        let answer = move |id| {
            let rooms = rooms.clone();
            async move { count_here(&rooms, id).await }
        };
        cluster.bus.answer(cluster.id, TOPIC, answer).await;
    }
}

/// A room that is not open has nobody in it.
async fn count_here(rooms: &OpenRooms, id: SessionId) -> Headcount {
    let counting = rooms.relay.visit(id, |room, _, _| {
        let seats = room.members.seats.players();
        let present = seats.iter().filter(|it| it.presence != Presence::Away);
        Headcount { players: present.count(), screens: room.members.screens.endpoints().count() }
    });
    counting.await.unwrap_or_default()
}
