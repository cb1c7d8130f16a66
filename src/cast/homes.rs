//! Finds a new socket's room. In a cluster, a room that nobody uses moves to the socket's node.

use std::sync::Arc;

use super::error::{Error, Result};
use super::open_rooms::OpenRooms;
use super::relay::Destination;
use super::room::Room;
use super::session::Phase;
use crate::cluster::NodeId;
use crate::ids::SessionId;

/// A node asks a room's home to hand the room over. The answer is whether it stays.
const TOPIC: &str = "hand-over";
const MOST_TRIES: usize = 6;

pub async fn destination(rooms: &OpenRooms, id: SessionId) -> Result<Destination> {
    for _ in 0..MOST_TRIES {
        match try_destination(rooms, id).await {
            Err(Error::Moved | Error::Elsewhere(_)) => tokio::task::yield_now().await,
            // A browser cannot read a refused handshake, so even an unknown session gets its socket.
            Err(Error::NotFound) => return Ok(Destination::Unknown),
            settled => return settled,
        }
    }
    Err(Error::Moved)
}

async fn try_destination(rooms: &OpenRooms, id: SessionId) -> Result<Destination> {
    let session = match (rooms.get(id).await, &rooms.cluster) {
        (Err(Error::Elsewhere(home)), Some(cluster)) => {
            let stays = cluster.bus.ask(home, TOPIC, &(id, cluster.id)).await == Ok(true);
            if stays && cluster.peers.is_heard(home) {
                return Ok(Destination::Away(id, home));
            }
            cluster.peers.suspect(home).await;
            return Err(Error::Moved);
        }
        (found, _) => found?,
    };
    if let Phase::Ended(reason) = session.phase {
        return Ok(Destination::Ended(id, reason));
    }
    if rooms.cluster.is_some() {
        rooms.visit(&session, |room, now, _| room.expect_socket(now)).await?;
    }
    Ok(Destination::Room(id))
}

/// With `has_own_url`, players have been given this node's own URL and will come here.
pub async fn answer_other_nodes(rooms: Arc<OpenRooms>, has_own_url: bool) {
    if let Some(cluster) = rooms.cluster.clone() {
        let answer = move |(id, asker)| {
            let rooms = rooms.clone();
            async move { hand_over(&rooms, id, asker, has_own_url).await.is_ok() && rooms.is_open(id) }
        };
        cluster.bus.answer(cluster.id, TOPIC, answer).await;
    }
}

async fn hand_over(rooms: &OpenRooms, id: SessionId, to: NodeId, has_own_url: bool) -> Result<()> {
    rooms.get(id).await?.join_code()?;
    let is_leaving = rooms.is_leaving();
    let may_go = move |room: &mut Room, now| {
        let is_awaited = has_own_url && !room.members.seats.players().is_empty();
        let may_go = is_leaving || (room.is_deserted(now) && !is_awaited);
        room.expect_socket(now);
        may_go
    };
    rooms.park(id, Some(to), may_go).await
}
