//! The customer's page: its routes, and what each does.
//!
//! A form that changes something ends in a redirect, so that a reload does not repeat it.

mod badge;
mod check_now;
mod claim_view;
mod html;
mod instructions;
mod last_check;
mod live_dns;
mod pointing;
mod standing;
mod time;

use std::sync::Arc;

use axum::extract::rejection::QueryRejection;
use axum::extract::{Form, Path, Query, State};
use axum::http::StatusCode;
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use axum::{Router, middleware};
use domainkit::Resolver;
use domainkit::routing::Target;
use domainkit_store::{Claim, Store};
use serde::{Deserialize, Serialize};

use self::check_now::Outcome;
use self::claim_view::ClaimView;
use self::html::{Failure, Template};
use self::live_dns::LiveDns;
use crate::app::{AddError, App};

const STYLE: &str = include_str!("page/assets/style.css");
const SCRIPT: &str = include_str!("page/assets/copy.js");

#[derive(Clone)]
struct Site {
    app: App,
    live_dns: Arc<LiveDns>,
}

pub(crate) fn routes(app: App, resolver: Arc<dyn Resolver>, target: Target) -> Router {
    let live_dns = Arc::new(LiveDns::new(app.store.client(), resolver, target));
    Router::new()
        .route("/", get(show_form).post(add))
        .route("/claims/{id}", get(show_claim))
        .route("/claims/{id}/check", post(check))
        .route("/style.css", get(([(CONTENT_TYPE, "text/css; charset=utf-8")], STYLE)))
        .route("/copy.js", get(([(CONTENT_TYPE, "text/javascript; charset=utf-8")], SCRIPT)))
        .fallback(async || Failure::NotFound)
        .layer(middleware::map_response(html::protect))
        .with_state(Site { app, live_dns })
}

#[derive(Deserialize)]
struct NewDomain {
    domain: String,
}

#[derive(Default, Serialize)]
struct FormView {
    typed: String,
    refusal: Option<String>,
}

async fn show_form() -> Response {
    Template::Add.render(FormView::default())
}

async fn add(State(site): State<Site>, Form(new): Form<NewDomain>) -> Response {
    match site.app.add(&new.domain).await {
        Ok(claim) => Redirect::to(&format!("/claims/{}", claim.id())).into_response(),
        Err(AddError::Refused(cause)) => {
            let form = Template::Add.render(FormView { typed: new.domain, refusal: Some(cause) });
            (StatusCode::UNPROCESSABLE_ENTITY, form).into_response()
        }
        Err(AddError::Ours(fault)) => Failure::Ours(fault).into_response(),
    }
}

async fn show_claim(
    State(site): State<Site>,
    Path(id): Path<String>,
    query: Result<Query<Outcome>, QueryRejection>,
) -> Result<Response, Failure> {
    let claim = find_claim(&site.app.store, &id).await?;
    // Only the redirect after "Check now" has a query. Any other is ignored.
    let outcome = query.ok().map(|Query(outcome)| outcome);
    let view = ClaimView::load(&site.app.store, &site.live_dns, &claim, outcome).await?;
    Ok(Template::Claim.render(view))
}

async fn check(State(site): State<Site>, Path(id): Path<String>) -> Result<Redirect, Failure> {
    let claim = find_claim(&site.app.store, &id).await?;
    let page = format!("/claims/{}", claim.id());
    // The store neither checks nor limits a claim that is lapsed or settled.
    if claim.standing().next_check().is_none() {
        return Ok(Redirect::to(&page));
    }
    let outcome = check_now::run(&site.app.store, claim.id()).await;
    if outcome.has_passed_the_limit() {
        site.live_dns.forget(claim.host());
    }
    Ok(Redirect::to(&format!("{page}?{}", outcome.to_query())))
}

/// With logins, this is where a claim of another account is not found either.
async fn find_claim(store: &Store, id: &str) -> Result<Claim, Failure> {
    let Ok(id) = id.parse() else { return Err(Failure::NotFound) };
    store.get(id).await?.ok_or(Failure::NotFound)
}
