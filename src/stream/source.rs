//! What draws a stream: a page in Chromium, or a native engine.

use std::time::Instant;

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use serde_json::Value;
use serde_json::value::RawValue;

use super::engine::Engine;
use crate::renderer::{Event, Input, Measures, Order, Picture, Renderer, Sender};

pub enum Source {
    Page(Box<Renderer>),
    Engine(Engine),
}

impl Source {
    pub async fn next_event(&mut self) -> anyhow::Result<Event> {
        match self {
            Self::Page(renderer) => renderer.next_event().await,
            Self::Engine(_) => std::future::pending().await,
        }
    }

    pub fn handle_tick(&mut self, now: Instant) -> anyhow::Result<()> {
        match self {
            Self::Page(renderer) => renderer.handle_tick(now),
            Self::Engine(_) => Ok(()),
        }
    }

    /// False if nothing is there to take it.
    pub fn handle_input(&mut self, from: Sender, input: Input, scale: f64) -> bool {
        match self {
            Self::Page(renderer) => renderer.handle_input(from, input, scale),
            Self::Engine(engine) => return engine.handle_input(from, &input),
        }
        true
    }

    pub async fn update(
        &mut self,
        picture: Picture,
        scene: Option<Box<RawValue>>,
    ) -> anyhow::Result<()> {
        match self {
            Self::Page(renderer) => {
                renderer.set_picture(picture).await?;
                scene.into_iter().for_each(|scene| renderer.set_scene(&scene));
            }
            Self::Engine(engine) => {
                engine.set_picture(picture);
                scene.into_iter().for_each(|scene| engine.set_scene(scene));
            }
        }
        Ok(())
    }

    /// An engine has no peer connection that the broker commands.
    pub fn order(&self, order: &Order) {
        if let Self::Page(renderer) = self {
            renderer.order(order);
        }
    }

    pub fn measure(&self) -> BoxFuture<'static, Option<(Measures, Value)>> {
        match self {
            Self::Page(renderer) => renderer.measure().boxed(),
            Self::Engine(_) => std::future::ready(None).boxed(),
        }
    }
}
