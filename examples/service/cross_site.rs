//! Keeps another site from submitting a form to us through a customer's browser.

use axum::extract::Request;
use axum::http::header::{HOST, ORIGIN};
use axum::http::{HeaderMap, StatusCode};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

pub(crate) async fn refuse(request: Request, next: Next) -> Response {
    if !request.method().is_safe() && is_from_another_site(request.headers()) {
        let why = "This form came from another site, so we did nothing with it.";
        return (StatusCode::FORBIDDEN, why).into_response();
    }
    next.run(request).await
}

/// A page cannot forge either header. A request with neither is no browser's, so it has no
/// customer's cookies to misuse.
fn is_from_another_site(headers: &HeaderMap) -> bool {
    if let Some(site) = headers.get("sec-fetch-site") {
        // `same-site` is not enough: a neighbouring subdomain may be a customer's.
        return site != "same-origin" && site != "none";
    }
    // Over plain HTTP, browsers send only this one.
    let Some(origin) = headers.get(ORIGIN) else { return false };
    match (origin.to_str().ok().and_then(|url| url.split_once("://")), headers.get(HOST)) {
        (Some((_scheme, sender)), Some(our_host)) => our_host != sender,
        _ => true,
    }
}
