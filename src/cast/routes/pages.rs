//! The TV's page, the join page and the built-in gamepad.

use axum::extract::Query;
use axum::http::header;
use axum::response::{IntoResponse, Redirect};
use axum::routing::get;
use axum::{Extension, Router};
use qrcode::QrCode;
use qrcode::render::svg;
use serde::Deserialize;

use crate::cast::join_code::JoinCode;
use crate::http::{ApiError, ApiResult, BaseUrl, assets};

pub fn routes() -> Router {
    let home = async |Extension(base): Extension<BaseUrl>| Redirect::to(&base.page("/join"));
    Router::new()
        .route("/", get(home))
        .route("/cast", assets::page("cast.html"))
        .route("/join", assets::page("join.html"))
        .route("/join/qr.svg", get(qr_code))
        .route("/watch", assets::page("watch.html"))
        .route("/gamepad", assets::page("gamepad.html"))
}

pub fn join_url(base: &BaseUrl, code: &JoinCode) -> String {
    base.page(&format!("/join?code={}", code.as_str()))
}

#[derive(Deserialize)]
struct Asked {
    code: String,
}

/// Draws any well-formed code, so that it tells nobody which codes are in use.
async fn qr_code(
    Extension(base): Extension<BaseUrl>,
    Query(asked): Query<Asked>,
) -> ApiResult<impl IntoResponse> {
    let code =
        JoinCode::parse(&asked.code).and_then(|code| QrCode::new(join_url(&base, &code)).ok());
    let code = code.ok_or_else(|| ApiError::invalid_body("code is not a join code"))?;
    let image = code.render::<svg::Color>().build();
    Ok(([(header::CONTENT_TYPE, "image/svg+xml")], image))
}
