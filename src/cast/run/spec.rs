//! Which game a run plays, and how it is shown.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use url::Url;

use crate::input::Controls;
use crate::stream::RenderOptions;

#[derive(Debug)]
pub struct RunSpec {
    pub options: RunOptions,
    /// The game's own `sessionData`.
    pub data: Box<RawValue>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct RunOptions {
    pub game_url: Url,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub controller_url: Option<Url>,
    pub direct_path: bool,
    #[serde(flatten)]
    pub rendering: Rendering,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "render", rename_all = "lowercase", rename_all_fields = "camelCase")]
pub enum Rendering {
    #[default]
    Local,
    Cloud {
        render_options: RenderOptions,
        controls: Option<Controls>,
    },
}

impl RunSpec {
    pub fn is_cloud_rendered(&self) -> bool {
        self.options.rendering != Rendering::Local
    }
}
