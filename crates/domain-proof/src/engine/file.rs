//! Judges a page by the `appspecific` or the `verify-txt` method.

use domainkit_types::text;
use verify_txt::Document;

use super::mistakes::{self, unquoted};
use super::page::Page;
use crate::report::Failure;
use crate::{Challenge, Hint, Policy, Reason, Token};

pub(super) type Judge = fn(&Policy, &Challenge, &Page) -> Result<(), Failure>;

pub(super) fn appspecific(_: &Policy, challenge: &Challenge, page: &Page) -> Result<(), Failure> {
    let token = challenge.token();
    let (body, _) = text::decode(page.whole_body()?).map_err(mismatch)?;
    if trimmed(&body).is_some_and(|whole| token.is(whole.as_bytes())) {
        return Ok(());
    }
    // A page can show a stranger's text on a line of its own.
    if page.is_html() {
        return Err(mismatch("a web page came back, not the token").with_hints([Hint::web_page()]));
    }
    if has_line(&body, token) {
        return Ok(());
    }
    let is_token = |line: &str| mistakes::looks_like_token(line.as_bytes());
    let hint = match has_line(unquoted(&body).as_bytes(), token) {
        true => Some(Hint::quoted_value()),
        false => text::lines(&body).filter_map(trimmed).any(is_token).then(Hint::other_token),
    };
    Err(mismatch("the file does not hold the token").with_hints(hint))
}

fn has_line(body: &[u8], token: &Token) -> bool {
    text::lines(body).filter_map(trimmed).any(|line| token.is(line.as_bytes()))
}

fn trimmed(text: &[u8]) -> Option<&str> {
    str::from_utf8(text).ok().map(str::trim)
}

pub(super) fn verify_txt(
    policy: &Policy,
    challenge: &Challenge,
    page: &Page,
) -> Result<(), Failure> {
    check_content_type(policy, page)?;
    let file = Document::parse(page.whole_body()?).map_err(mismatch)?;
    let (host, provider) = (challenge.host(), challenge.provider().domain().as_str());
    let token = Some(challenge.token().as_str());
    if file.contains(host, provider, token) {
        return Ok(());
    }
    let without_quotes = unquoted(file.as_bytes());
    let hint = if let Some(record) = file.search(provider, token).next() {
        Some(Hint::other_domain(record.host(), host))
    } else if Document::parse(&without_quotes).is_ok_and(|it| it.contains(host, provider, token)) {
        Some(Hint::quoted_value())
    } else {
        let mut values = file.records().filter(|record| record.value().is_some());
        let is_ours = values.any(|it| it.provider() == provider && host.matches(it.domain()));
        is_ours.then(Hint::other_token)
    };
    Err(mismatch("the file has no line with this domain, provider and token").with_hints(hint))
}

/// Section 4.1 of the draft demands `text/plain`.
fn check_content_type(policy: &Policy, page: &Page) -> Result<(), Failure> {
    let other_type = match page.media_types.iter().find(|it| *it != "text/plain") {
        Some(other) => Some(format!("the content type {other}")),
        None => page.media_types.is_empty().then(|| "no content type".into()),
    };
    // Plain text may hold a pasted meta tag among its foreign lines; other types get no such trust.
    let is_html = if other_type.is_some() { page.is_html() } else { page.is_web_page() };
    if !is_html && (other_type.is_none() || policy.0.allow_any_content_type) {
        return Ok(());
    }
    let misdeclared = other_type.filter(|_| !page.is_web_page());
    Err(Failure::new(Reason::WrongContentType, "the answer is not a plain text file")
        .with_hints(misdeclared.as_deref().map(Hint::content_type))
        .with_hints(is_html.then(Hint::web_page)))
}

fn mismatch(message: impl std::fmt::Display) -> Failure {
    Failure::new(Reason::Mismatch, message)
}
