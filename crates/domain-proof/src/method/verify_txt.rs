//! The `verify-txt` method: a line in `/verify.txt`.

use domainkit_types::Host;
use verify_txt::Document;

use super::mistakes::{mismatch, unquoted};
use super::{Rules, WebMethod};
use crate::http::Target;
use crate::place::{Place, Site};
use crate::report::Failure;
use crate::web::Page;
use crate::{Challenge, Equivalence, Hint, Instruction, Policy, Reason, Rule};

#[derive(Debug)]
pub(super) struct VerifyTxt;

impl Rules for VerifyTxt {
    fn name(&self) -> &'static str {
        "verify-txt"
    }

    fn sites(&self, rules: &Equivalence, challenge: &Challenge) -> Vec<(Site, Rule)> {
        // Where proofs must be on the registrable domain, this would be a way around that.
        if let Host::Domain(claim) = challenge.host()
            && rules.covers(claim, claim).is_err()
        {
            return Vec::new();
        }
        let target = Target::https(challenge.host().clone(), verify_txt::PATH.into());
        vec![(Site::Web { judge: &Self, target }, Rule::SameHost)]
    }

    fn instruction(&self, _: &Policy, challenge: &Challenge, place: &Place) -> Instruction {
        let line = format!(
            "{} {} {}",
            challenge.host(),
            challenge.provider().domain(),
            challenge.token().as_str()
        );
        let text = format!(
            "Add a line to a plain text file on your site, creating the file if needed:\n  \
             URL:   {}\n  Line:  {line}",
            place.location()
        );
        Instruction::new(place, line, text)
    }
}

impl WebMethod for VerifyTxt {
    fn max_len(&self, policy: &Policy) -> usize {
        policy.0.max_verify_txt_len
    }

    fn judge(&self, policy: &Policy, challenge: &Challenge, page: &Page) -> Result<(), Failure> {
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
        } else if Document::parse(&without_quotes)
            .is_ok_and(|it| it.contains(host, provider, token))
        {
            Some(Hint::quoted_value())
        } else {
            let mut values = file.records().filter(|record| record.value().is_some());
            let is_ours = values.any(|it| it.provider() == provider && host.matches(it.domain()));
            is_ours.then(Hint::other_token)
        };
        Err(mismatch("the file has no line with this domain, provider and token").with_hints(hint))
    }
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
