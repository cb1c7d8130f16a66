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
}

enum State {
    /// It came by REST, and is in the database.
    Pushed(Box<RawValue>),
    FromScreen(Box<RawValue>),
}

/// The part of a run that is otherwise in memory alone.
#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SavedRun {
    state: Option<String>,
    backlog: SavedBacklog,
}

impl Run {
    pub fn new(spec: Arc<RunSpec>, pushed: Option<Box<RawValue>>, saved: SavedRun) -> Self {
        let from_screen = saved.state.and_then(|json| RawValue::from_string(json).ok());
        let state = from_screen.map(State::FromScreen).or(pushed.map(State::Pushed));
        Self { spec, backlog: Backlog::restore(saved.backlog), state }
    }

    pub fn save(&self) -> SavedRun {
        let state = self.state().filter(|_| !self.is_state_pushed());
        SavedRun { state: state.map(|it| it.get().into()), backlog: self.backlog.save() }
    }

    pub fn state(&self) -> Option<&RawValue> {
        self.state.as_ref().map(|(State::Pushed(data) | State::FromScreen(data))| &**data)
    }

    pub fn is_state_pushed(&self) -> bool {
        matches!(self.state, Some(State::Pushed(_)))
    }

    pub fn set_pushed_state(&mut self, data: Box<RawValue>) {
        self.state = Some(State::Pushed(data));
    }

    pub fn set_screen_state(&mut self, data: Box<RawValue>) {
        self.state = Some(State::FromScreen(data));
    }
}
