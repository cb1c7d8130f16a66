//! What a client asks of the picture, and what the limits make of it.

use std::str::FromStr;

use arrayvec::ArrayString;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::renderer::Picture;

const SHORTEST_SIDE: u32 = 16;
const LONGEST_SIDE: u32 = 3840;
const MOST_PIXELS: u32 = 3840 * 2160;
const MOST_FPS: u32 = 60;
/// To stay within the pixel rate, the frame rate gives way down to this, and then the size.
const LEAST_PLAYABLE_FPS: u32 = 15;
const BITRATES: std::ops::RangeInclusive<f64> = 100_000.0..=50_000_000.0;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct RenderOptions {
    pub resolution: Option<Resolution>,
    pub target_fps: Option<Fps>,
    pub quality: Option<Quality>,
    pub priority: Option<Priority>,
    pub zoom: Option<Zoom>,
    /// Counts only when a stream is created.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub region: Option<ArrayString<64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "String", into = "String")]
pub struct Resolution(u32, u32);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "f64")]
pub struct Fps(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "f64")]
pub struct Zoom(f64);

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Quality {
    Low,
    Medium,
    #[default]
    High,
    Ultra,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Priority {
    Latency,
    #[default]
    Quality,
}

impl FromStr for Resolution {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let side = |text: &str| text.parse().ok().filter(|side| *side > 0);
        match &*text.trim().to_ascii_lowercase() {
            "360p" => Ok(Self(640, 360)),
            "480p" => Ok(Self(854, 480)),
            "720p" => Ok(Self(1280, 720)),
            "1080p" => Ok(Self(1920, 1080)),
            "1440p" => Ok(Self(2560, 1440)),
            "4k" => Ok(Self(3840, 2160)),
            other => (other.split_once('x').and_then(|(w, h)| Some(Self(side(w)?, side(h)?))))
                .ok_or("expected 360p, 480p, 720p, 1080p, 1440p, 4k, or a size such as 1280x720"),
        }
    }
}

impl TryFrom<String> for Resolution {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Resolution> for String {
    fn from(Resolution(width, height): Resolution) -> Self {
        format!("{width}x{height}")
    }
}

impl TryFrom<f64> for Fps {
    type Error = &'static str;

    fn try_from(rate: f64) -> Result<Self, Self::Error> {
        (rate >= 1.0).then_some(Self(rate.round() as u32)).ok_or("expected at least 1")
    }
}

impl TryFrom<f64> for Zoom {
    type Error = &'static str;

    fn try_from(factor: f64) -> Result<Self, Self::Error> {
        (0.25..=4.0).contains(&factor).then_some(Self(factor)).ok_or("expected 0.25 to 4")
    }
}

impl RenderOptions {
    /// These options, with whatever `changes` names changed.
    pub fn with(&self, changes: &Self) -> Self {
        Self {
            resolution: changes.resolution.or(self.resolution),
            target_fps: changes.target_fps.or(self.target_fps),
            quality: changes.quality.or(self.quality),
            priority: changes.priority.or(self.priority),
            zoom: changes.zoom.or(self.zoom),
            region: self.region,
        }
    }

    pub fn picture(&self, pixel_rate: u64) -> Picture {
        let usual = Picture::USUAL;
        let Resolution(width, height) =
            self.resolution.unwrap_or(Resolution(usual.width, usual.height));
        let fps = self.target_fps.map_or(usual.fps, |Fps(fps)| fps.min(MOST_FPS));

        let most_pixels =
            (pixel_rate / u64::from(fps.min(LEAST_PLAYABLE_FPS))).min(MOST_PIXELS.into());
        let by_area = (most_pixels as f64 / (f64::from(width) * f64::from(height))).sqrt();
        let shrink = by_area.min(f64::from(LONGEST_SIDE) / f64::from(width.max(height))).min(1.0);
        // Encoders need even sides.
        let fit =
            |side: u32| ((f64::from(side) * shrink).round() as u32 / 2 * 2).max(SHORTEST_SIDE);
        let (width, height) = (fit(width), fit(height));
        let fps = u64::from(fps).min(pixel_rate / u64::from(width * height)).max(1) as u32;

        let bits_a_pixel = match self.quality.unwrap_or_default() {
            Quality::Low => 0.03,
            Quality::Medium => 0.06,
            Quality::High => 0.11,
            Quality::Ultra => 0.2,
        };
        let bitrate = f64::from(width * height) * f64::from(fps) * bits_a_pixel;
        let max_bitrate = bitrate.clamp(*BITRATES.start(), *BITRATES.end()).round() as u64;
        Picture {
            width,
            height,
            fps,
            zoom: self.zoom.map_or(usual.zoom, |Zoom(factor)| factor),
            max_bitrate,
            may_shrink: self.priority == Some(Priority::Latency),
        }
    }
}

/// The options as they are in force.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Applied {
    resolution: Resolution,
    target_fps: u32,
    quality: Quality,
    priority: Priority,
    zoom: f64,
    max_bitrate: u64,
}

impl Applied {
    pub fn new(options: &RenderOptions, picture: Picture) -> Self {
        Self {
            resolution: Resolution(picture.width, picture.height),
            target_fps: picture.fps,
            quality: options.quality.unwrap_or_default(),
            priority: options.priority.unwrap_or_default(),
            zoom: picture.zoom,
            max_bitrate: picture.max_bitrate,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(resolution: &str, fps: u32, megapixel_rate: u64) -> (u32, u32, u32) {
        let options = RenderOptions {
            resolution: Some(resolution.parse().unwrap()),
            target_fps: Some(Fps(fps)),
            ..RenderOptions::default()
        };
        let picture = options.picture(megapixel_rate * 1_000_000);
        (picture.width, picture.height, picture.fps)
    }

    #[test]
    fn the_defaults_are_what_a_warm_renderer_is_ready_for() {
        assert_eq!(RenderOptions::default().picture(u64::MAX), Picture::USUAL);
    }

    #[test]
    fn sizes_are_made_even_and_kept_in_bounds_with_their_shape() {
        assert_eq!(fitted("1279x719", 30, 1000), (1278, 718, 30));
        assert_eq!(fitted("7680x4320", 500, 1000), (3840, 2160, 60));
        assert_eq!(fitted("4000000000x1", 30, 1000), (3840, 16, 30));
    }

    #[test]
    fn over_the_pixel_rate_frames_give_way_before_size() {
        assert_eq!(fitted("1080p", 60, 63), (1920, 1080, 30));
        assert_eq!(fitted("4k", 60, 63), (2732, 1536, 15));
    }
}
