//! What a run gathers while it is played: its state and its backlog.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::backlog::{Backlog, SavedBacklog};
use super::spec::RunSpec;

pub struct Run {
    pub spec: Arc<RunSpec>,
    pub backlog: Backlog,
    state: Option<State>,
    /// The database has a pushed state, which may be older than `state`.
    has_stored_state: bool,
}

enum State {
    /// It came by REST, and is in the database.
    Pushed(Box<RawValue>),
    FromScreen(ScreenState),
}

pub struct ScreenState {
    pub data: Box<RawValue>,
    /// The screen's own mark, by which phones order the states that reach them by two paths.
    pub stamp: Option<String>,
}

/// The part of a run that is otherwise in memory alone.
#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedRun {
    state: Option<String>,
    stamp: Option<String>,
    backlog: SavedBacklog,
}

impl Run {
    pub fn new(spec: Arc<RunSpec>, pushed: Option<Box<RawValue>>, saved: SavedRun) -> Self {
        let from_screen = saved.state.and_then(|json| RawValue::from_string(json).ok());
        let from_screen = from_screen.map(|data| ScreenState { data, stamp: saved.stamp });
        let has_stored_state = pushed.is_some();
        let state = from_screen.map(State::FromScreen).or(pushed.map(State::Pushed));
        Self { spec, backlog: Backlog::restore(saved.backlog), state, has_stored_state }
    }

    pub fn save(&self) -> SavedRun {
        let state = self.state().filter(|_| !self.is_state_pushed());
        SavedRun {
            state: state.map(|it| it.get().into()),
            stamp: self.stamp().map(String::from),
            backlog: self.backlog.save(),
        }
    }

    pub fn state(&self) -> Option<&RawValue> {
        self.state
            .as_ref()
            .map(|(State::Pushed(data) | State::FromScreen(ScreenState { data, .. }))| &**data)
    }

    pub fn stamp(&self) -> Option<&str> {
        match &self.state {
            Some(State::FromScreen(state)) => state.stamp.as_deref(),
            _ => None,
        }
    }

    pub fn is_state_pushed(&self) -> bool {
        matches!(self.state, Some(State::Pushed(_)))
    }

    pub fn set_pushed_state(&mut self, data: Box<RawValue>) {
        (self.state, self.has_stored_state) = (Some(State::Pushed(data)), true);
    }

    pub fn set_screen_state(&mut self, state: ScreenState) {
        if !(self.has_stored_state && self.is_pushed_state(&state.data)) {
            self.state = Some(State::FromScreen(state));
        }
    }

    /// A screen that only repeats the pushed state leaves it stored.
    pub fn would_replace_stored_state(&self, data: &RawValue) -> bool {
        self.has_stored_state && self.is_state_pushed() && !self.is_pushed_state(data)
    }

    pub fn is_stored_state_stale(&self) -> bool {
        self.has_stored_state && !self.is_state_pushed()
    }

    pub fn note_stored_state_dropped(&mut self) {
        self.has_stored_state = false;
    }

    fn is_pushed_state(&self, data: &RawValue) -> bool {
        matches!(&self.state, Some(State::Pushed(pushed)) if pushed.get() == data.get())
    }
}
