//! The JSON routes.

use std::fmt::Display;

use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::routing::{get, post};
use axum::{Json, Router};
use domainkit::memory::MemoryResolver;
use domainkit_store::ClaimId;
use serde_json::{Value, json};

use crate::app::{AddError, App};

type Refusal = (StatusCode, String);

pub(crate) fn routes(app: App, demo: Option<MemoryResolver>) -> Router {
    let routes = Router::new().route("/domains", post(add)).route("/domains/{id}", get(show));
    let Some(demo) = demo else { return routes.with_state(app) };
    let publish = async move |zone_text: String| demo.publish(&zone_text).map_err(bad_input);
    routes.route("/demo/records", post(publish)).with_state(app)
}

#[derive(serde::Deserialize)]
struct NewDomain {
    domain: String,
}

async fn add(State(app): State<App>, Json(new): Json<NewDomain>) -> Result<Json<Value>, Refusal> {
    let claim = app.add(&new.domain).await.map_err(|error| match error {
        AddError::Refused(cause) => bad_input(cause),
        AddError::Ours(fault) => internal(fault),
    })?;
    show(State(app), Path(claim.id().get())).await
}

async fn show(State(app): State<App>, Path(id): Path<i64>) -> Result<Json<Value>, Refusal> {
    let found = app.store.get(ClaimId::new(id)).await.map_err(internal)?;
    let claim = found.ok_or((StatusCode::NOT_FOUND, "no such domain".into()))?;
    let history = app.store.history(claim.id()).await.map_err(internal)?;
    let standing = claim.standing();
    let instructions = app.store.client().policy().instructions(standing.challenge());
    Ok(Json(json!({
        "id": id,
        "domain": claim.host(),
        "status": standing.status(),
        "next_check": standing.next_check(),
        "instructions": instructions.map_err(bad_input)?,
        // The report's evidence is for operators, and stays in the database.
        "hints": claim.report().map(|report| report.hints()),
        "events": history.iter().map(|past| past.event()).collect::<Vec<_>>(),
    })))
}

fn bad_input(error: impl ToString) -> Refusal {
    (StatusCode::BAD_REQUEST, error.to_string())
}

fn internal(error: impl Display) -> Refusal {
    tracing::error!(%error, "a request failed");
    (StatusCode::INTERNAL_SERVER_ERROR, "internal error".into())
}
