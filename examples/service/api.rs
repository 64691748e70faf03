use axum::extract::{Path, State};
use axum::http::StatusCode;
use axum::routing::{get, post};
use axum::{Json, Router};
use domainkit::memory::MemoryResolver;
use domainkit::{Client, Host, Provider, Standing};
use serde_json::{Value, json};

use crate::store::Store;

#[derive(Clone)]
pub(crate) struct App {
    pub(crate) store: Store,
    pub(crate) client: Client,
    pub(crate) provider: Provider,
}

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

/// Several customers may claim one domain at once; each gets a token of their own.
async fn add(State(app): State<App>, Json(new): Json<NewDomain>) -> Result<Json<Value>, Refusal> {
    let host = Host::from_user_input(&new.domain).map_err(bad_input)?;
    let challenge = app.client.issue(&app.provider, host).map_err(bad_input)?;
    let id = app.store.add(&Standing::new(challenge)).await.map_err(internal)?;
    show(State(app), Path(id)).await
}

async fn show(State(app): State<App>, Path(id): Path<i64>) -> Result<Json<Value>, Refusal> {
    let found = app.store.get(id).await.map_err(internal)?;
    let (standing, report, events) =
        found.ok_or((StatusCode::NOT_FOUND, "no such domain".into()))?;
    Ok(Json(json!({
        "id": id,
        "domain": standing.challenge().host(),
        "status": standing.status(),
        "next_check": standing.next_check(),
        "instructions": app.client.policy().instructions(standing.challenge()).map_err(bad_input)?,
        // The report's evidence is for operators, and stays in the database.
        "hints": report.as_ref().map(|report| report.hints()),
        "events": events,
    })))
}

fn bad_input(error: impl ToString) -> Refusal {
    (StatusCode::BAD_REQUEST, error.to_string())
}

fn internal(error: anyhow::Error) -> Refusal {
    eprintln!("error: {error:#}");
    (StatusCode::INTERNAL_SERVER_ERROR, "internal error".into())
}
