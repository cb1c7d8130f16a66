//! What a stream is asked to show, and for whom.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use url::Url;

use super::options::{Applied, RenderOptions};
use crate::clock::Timestamp;
use crate::games::{Origin, Tenant};
use crate::ids::SessionId;
use crate::input::Controls;
use crate::renderer::ScreenAccess;

/// The most `initialData` or `sceneData`.
pub const MAX_DATA_BYTES: usize = 256 * 1024;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Owner {
    pub tenant: Tenant,
    /// The id of the token or the user that created the stream. `None` for a key.
    pub creator: Option<String>,
}

/// A stream, on whichever machine it runs.
#[derive(Clone, Copy, Serialize, Deserialize, sqlx::FromRow)]
pub struct Placed {
    pub id: SessionId,
    pub created_at: Timestamp,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct NewStream {
    pub tenant: Tenant,
    pub creator: Option<String>,
    pub options: RenderOptions,
    pub initial_data: Option<Box<RawValue>>,
    pub content: Content,
}

#[derive(Clone, Serialize, Deserialize)]
pub enum Content {
    Page(Url),
    /// A page whose renderer is a cast session's screen.
    Cast {
        id: SessionId,
        url: Url,
        screen: ScreenAccess,
        controls: Option<Controls>,
    },
    Engine,
}

impl NewStream {
    pub fn owner(&self) -> Owner {
        Owner { tenant: self.tenant.clone(), creator: self.creator.clone() }
    }

    pub fn cast(&self) -> Option<SessionId> {
        match self.content {
            Content::Cast { id, .. } => Some(id),
            Content::Page(_) | Content::Engine => None,
        }
    }
}

/// A stream that has been admitted, with all that a machine needs to run it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Launch {
    pub placed: Placed,
    pub origins: Vec<Origin>,
    pub new: NewStream,
}

#[derive(Serialize, Deserialize)]
pub struct Launched {
    pub placed: Placed,
    pub region: String,
    pub expected_start_ms: u64,
    pub applied: Applied,
}
