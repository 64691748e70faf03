//! Turns views into responses. All HTML comes from the templates, which escape every value.

use std::sync::LazyLock;

use axum::http::header::{
    CACHE_CONTROL, CONTENT_SECURITY_POLICY, REFERRER_POLICY, X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{Html, IntoResponse, Response};
use minijinja::value::Serde;
use minijinja::{AutoEscape, Environment, UndefinedBehavior};
use serde::Serialize;

/// No inline script or style runs, so markup that did slip in could do little.
const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; \
    form-action 'self'; base-uri 'none'; frame-ancestors 'none'";

const SOURCES: [(&str, &str); 6] = [
    ("layout.html", include_str!("templates/layout.html")),
    ("parts.html", include_str!("templates/parts.html")),
    ("add.html", include_str!("templates/add.html")),
    ("claim.html", include_str!("templates/claim.html")),
    ("not_found.html", include_str!("templates/not_found.html")),
    ("our_fault.html", include_str!("templates/our_fault.html")),
];

static TEMPLATES: LazyLock<Environment> = LazyLock::new(|| {
    let mut templates = Environment::new();
    // By default that would depend on the ending of a template's name.
    templates.set_auto_escape_callback(|_name| AutoEscape::Html);
    templates.set_undefined_behavior(UndefinedBehavior::Strict);
    templates.set_loader(|wanted| {
        let found = SOURCES.iter().find(|(name, _source)| *name == wanted);
        Ok(found.map(|(_name, source)| source.to_string()))
    });
    templates
});

#[derive(Clone, Copy)]
pub(super) enum Template {
    Add,
    Claim,
    NotFound,
    OurFault,
}

impl Template {
    pub(super) fn render(self, view: impl Serialize) -> Response {
        let name = match self {
            Self::Add => "add.html",
            Self::Claim => "claim.html",
            Self::NotFound => "not_found.html",
            Self::OurFault => "our_fault.html",
        };
        match TEMPLATES.get_template(name).and_then(|template| template.render(Serde(view))) {
            Ok(html) => Html(html).into_response(),
            Err(error) => {
                tracing::error!(%error, "a template failed");
                (StatusCode::INTERNAL_SERVER_ERROR, "Something went wrong on our side.")
                    .into_response()
            }
        }
    }
}

/// Why there is no page to show.
pub(super) enum Failure {
    NotFound,
    /// The cause is for the log alone.
    Ours(anyhow::Error),
}

impl From<domainkit_store::Error> for Failure {
    fn from(error: domainkit_store::Error) -> Self {
        Self::Ours(error.into())
    }
}

impl IntoResponse for Failure {
    fn into_response(self) -> Response {
        let (status, template) = match self {
            Self::NotFound => (StatusCode::NOT_FOUND, Template::NotFound),
            Self::Ours(error) => {
                tracing::error!(%error, "a request failed");
                (StatusCode::INTERNAL_SERVER_ERROR, Template::OurFault)
            }
        };
        (status, template.render(())).into_response()
    }
}

pub(super) async fn protect(mut response: Response) -> Response {
    for (name, value) in [
        (CONTENT_SECURITY_POLICY, POLICY),
        (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        // With `no-referrer`, our own forms would come with `Origin: null` and be refused.
        (REFERRER_POLICY, "same-origin"),
        // A claim's page holds its token.
        (CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
