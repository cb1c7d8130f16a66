//! What draws a stream: a page in Chromium, or an engine of the game's own.

mod chromium;
mod direct;
mod external;
mod feeds;
mod traits;

pub use chromium::{ChromiumSource, PageSpec};
pub use external::ExternalSource;
pub use traits::{DirectPath, Figures, Source, SourceEvent};
