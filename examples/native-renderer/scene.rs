//! The game: a square that the arrow keys move.

use serde_json::Value;

pub const WIDTH: usize = 640;
pub const HEIGHT: usize = 360;
const SIDE: usize = 80;
const SPEED: isize = 6;
const NIGHT: [u8; 3] = [14, 19, 36];
const GOLD: [u8; 3] = [255, 210, 63];

#[derive(Default)]
pub struct Scene {
    place: (usize, usize),
    heading: (isize, isize),
}

impl Scene {
    pub fn handle(&mut self, input: &Value) {
        let speed = if input["data"]["action"] == "down" { SPEED } else { 0 };
        match (input["type"].as_str(), input["data"]["code"].as_str()) {
            (Some("key"), Some("ArrowLeft")) => self.heading.0 = -speed,
            (Some("key"), Some("ArrowRight")) => self.heading.0 = speed,
            (Some("key"), Some("ArrowUp")) => self.heading.1 = -speed,
            (Some("key"), Some("ArrowDown")) => self.heading.1 = speed,
            (Some("release"), _) => self.heading = (0, 0),
            _ => {}
        }
    }

    /// Moves on by one frame, and returns its pixels as RGB.
    pub fn draw_next(&mut self) -> Vec<u8> {
        let left = self.place.0.saturating_add_signed(self.heading.0).min(WIDTH - SIDE);
        let top = self.place.1.saturating_add_signed(self.heading.1).min(HEIGHT - SIDE);
        self.place = (left, top);
        let mut pixels = vec![NIGHT; WIDTH * HEIGHT];
        for row in pixels.chunks_mut(WIDTH).skip(top).take(SIDE) {
            row[left..left + SIDE].fill(GOLD);
        }
        pixels.into_flattened()
    }
}
