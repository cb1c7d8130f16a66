use serde::Serialize;

/// What a renderer draws and sends.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Picture {
    pub width: u32,
    pub height: u32,
    pub fps: u32,
    /// As a browser's: below 1, more of the page fits.
    pub zoom: f64,
    /// In bits a second.
    pub max_bitrate: u64,
    /// When the machine or the network falls short: shrink the picture, rather than drop frames.
    pub may_shrink: bool,
}

impl Picture {
    /// What a warm renderer is ready for.
    pub const USUAL: Self = Self {
        width: 1280,
        height: 720,
        fps: 30,
        zoom: 1.0,
        max_bitrate: 3_041_280,
        may_shrink: false,
    };
}
