//! A room's screens.

use super::peer::Peer;
use super::wire::Wire;
use crate::cast::endpoint::Endpoint;
use crate::cast::frames::{Close, Input, ScreenView};
use crate::ids::PlayerId;

pub const LINK_REVOKED: &str = "this TV's link was revoked; ask the host for the new one";
const MAX_SCREENS: usize = 16;

pub struct Screen {
    pub endpoint: Endpoint,
    pub view: ScreenView,
}

#[derive(Default)]
pub struct Screens(Vec<Screen>);

impl Screens {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Screen> {
        self.0.iter()
    }

    pub fn endpoints(&self) -> impl Iterator<Item = Endpoint> {
        self.0.iter().map(|screen| screen.endpoint)
    }

    pub fn views(&self) -> Vec<ScreenView> {
        self.0.iter().map(|it| it.view.clone()).collect()
    }

    /// It replaces any screen of the same id. With too many, it is refused and closed.
    pub fn attach(&mut self, peer: Peer, id: String, wire: &mut impl Wire) -> Option<ScreenView> {
        for older in self.0.extract_if(.., |it| it.view.screen_id == id) {
            wire.close(older.endpoint, Close::REPLACED);
        }
        if self.0.len() == MAX_SCREENS {
            let message = format!("a session has at most {MAX_SCREENS} screens; close one");
            wire.error(peer.endpoint, "too_many_screens", &message);
            wire.close(peer.endpoint, Close::TOO_MANY_SCREENS);
            return None;
        }
        let view = ScreenView { screen_id: id, reliable: peer.reliable };
        self.0.push(Screen { endpoint: peer.endpoint, view: view.clone() });
        Some(view)
    }

    pub fn detach(&mut self, endpoint: Endpoint) -> Option<ScreenView> {
        let index = self.0.iter().position(|it| it.endpoint == endpoint)?;
        Some(self.0.remove(index).view)
    }

    pub fn dismiss_all(
        &mut self,
        reason: &str,
        close: Close,
        wire: &mut impl Wire,
    ) -> Vec<ScreenView> {
        self.endpoints().for_each(|endpoint| wire.dismiss(endpoint, reason, close));
        self.0.drain(..).map(|screen| screen.view).collect()
    }

    /// The hot path: stamps an input, and writes it to each screen whose id it `is_for`.
    pub fn forward(
        &self,
        from: &PlayerId,
        input: Input,
        is_for: impl Fn(&str) -> bool,
        wire: &mut impl Wire,
    ) {
        let parts = input.stamped(from);
        for screen in &self.0 {
            if is_for(&screen.view.screen_id) {
                wire.write(screen.endpoint, &parts, || input.series(from));
            }
        }
    }
}
