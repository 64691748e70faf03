//! The `verify-txt` method: a line in `/verify.txt`.

use domain_equivalence::{Equivalence, Rule};
use domainkit_types::{Host, text};
use verify_txt::Document;

use super::mistakes::{has_other_token, holds, unquoted, visible};
use super::{Medium, Rules, WebMethod, file};
use crate::method::{Instruction, Page, Probe, UsualName};
use crate::report::{Advice, Difference, Failure, Problem};
use crate::value::http::Wish;
use crate::value::{FormErrorKind, Policy, Proof};

pub(super) struct VerifyTxt;

impl Rules for VerifyTxt {
    fn medium(&self) -> Medium {
        Medium::Web(&Self)
    }

    fn usual_name(&self) -> Option<UsualName> {
        Some(UsualName::Domain)
    }

    fn check_name(&self, name: &str) -> Result<(), FormErrorKind> {
        self.check_value(name)
    }

    /// Sections 4.2.2 and 4.2.3: whitespace ends a field.
    fn check_value(&self, value: &str) -> Result<(), FormErrorKind> {
        value.chars().find(|c| c.is_whitespace()).map(FormErrorKind::Character).map_or(Ok(()), Err)
    }

    fn instruction(&self, probe: &Probe, proof: &Proof) -> Instruction {
        let (url, line) = (probe.address(), line(probe, proof));
        let text = format!(
            "Add a line to a plain text file on your site, creating the file if needed:\n  \
             URL:   {url}\n  Line:  {line}"
        );
        Instruction::new(probe, line, text)
    }
}

impl WebMethod for VerifyTxt {
    fn hosts(&self, rules: &Equivalence, claim: &Host) -> Vec<(Host, Rule)> {
        // Where proofs must be on the registrable domain, this would be a way around that.
        let is_barred = claim.domain().is_some_and(|claim| rules.covers(claim, claim).is_err());
        if is_barred { Vec::new() } else { vec![(claim.clone(), Rule::SameHost)] }
    }

    fn path(&self, _name: &str) -> String {
        verify_txt::PATH.into()
    }

    fn wish(&self, policy: &Policy) -> Wish {
        Wish::text(policy.max_verify_txt_len())
    }

    fn judge(&self, probe: &Probe, page: &Page) -> Result<(), Failure> {
        check_content_type(probe.policy(), page)
            .map_err(|failure| failure.showing_token(holds(page.start_of_body(), probe.token())))?;
        let text = file::decode(probe, page.whole_body()?)?;
        let listing = Document::parse(&text).map_err(Problem::Encoding)?;
        if has_proof(probe, &listing) {
            return Ok(());
        }
        let problem =
            Problem::Mismatch("the file has no line with this domain, provider and token");
        Err(Failure::new(problem).with_advice(diagnose(probe, &listing)))
    }
}

/// The file in a response, under the rules by which it would count as a proof.
pub(crate) fn read_listing<'a>(policy: &Policy, page: &'a Page) -> Result<Document<'a>, Failure> {
    check_content_type(policy, page)?;
    Ok(Document::parse(page.whole_body()?).map_err(Problem::Encoding)?)
}

/// Section 4.1 of the draft demands `text/plain`.
fn check_content_type(policy: &Policy, page: &Page) -> Result<(), Failure> {
    let other_type = page.other_type_than(&["text/plain"]);
    // Plain text may hold a pasted meta tag among its foreign lines; other types get no such trust.
    let is_html = if other_type.is_some() { page.is_html() } else { page.is_web_page() };
    if !is_html && (other_type.is_none() || policy.allows_any_content_type()) {
        return Ok(());
    }
    let misdeclared = other_type.filter(|_| !page.is_web_page());
    Err(Failure::new(Problem::WrongContentType("the answer is not a plain text file"))
        .with_advice(misdeclared.map(|found| Advice::content_type(found, "text/plain")))
        .with_advice(is_html.then(Advice::web_page)))
}

fn line(probe: &Probe, proof: &Proof) -> String {
    format!("{} {} {}", probe.claim(), proof.name(), proof.value())
}

fn has_proof(probe: &Probe, listing: &Document<'_>) -> bool {
    let is_listed =
        |proof: &Proof| listing.contains(probe.claim(), proof.name(), Some(proof.value()));
    probe.proofs().iter().any(is_listed)
}

fn diagnose(probe: &Probe, listing: &Document<'_>) -> Option<Advice> {
    let claim = probe.claim();
    let elsewhere =
        |proof: &Proof| Some(listing.search(proof.name(), Some(proof.value())).next()?.host());
    if let Some(other) = probe.proofs().iter().find_map(elsewhere) {
        return Some(Advice::other_domain(&other, claim));
    }
    if Document::parse(&unquoted(listing.as_bytes()))
        .is_ok_and(|listing| has_proof(probe, &listing))
    {
        return Some(Advice::quoted_value());
    }
    let lines = text::lines(listing.as_bytes()).map(|line| visible(&String::from_utf8_lossy(line)));
    if let Some(found) = lines.into_iter().find(|line| holds(line.as_bytes(), probe.token())) {
        let wanted = probe.proofs().iter().map(|proof| visible(&line(probe, proof)));
        return Some(Advice::inexact_value(Difference::between(
            &found,
            &wanted.collect::<Vec<_>>(),
        )));
    }
    let is_ours = |record: verify_txt::Record<'_>| {
        let has_shape = |proof: &Proof| {
            let is_token = |value: &str| {
                proof.is_bare() || has_other_token(std::slice::from_ref(proof), value.as_bytes())
            };
            record.provider() == proof.name() && record.value().is_some_and(is_token)
        };
        claim.matches(record.domain()) && probe.proofs().iter().any(has_shape)
    };
    listing.records().any(is_ours).then(Advice::other_token)
}
