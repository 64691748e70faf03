//! The `verify-txt` method: a line in `/verify.txt`.

use domain_equivalence::{Equivalence, Rule};
use domainkit_types::{Host, text};
use verify_txt::{Document, Record};

use super::mistakes::{difference, has_other_token, holds, unquoted, visible};
use super::sieve::Sieve;
use super::{Medium, Rules, WebMethod, file};
use crate::method::{Found, Instruction, Page, Place, UsualName};
use crate::report::{Advice, Cause, Problem};
use crate::value::http::Accept;
use crate::value::{Expected, FormErrorKind, Policy};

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

    fn instruction(&self, place: &Place, expected: &Expected) -> Instruction {
        let (url, line) = (place.full_location(), line(place, expected));
        let text = format!(
            "Add a line to a plain text file on your site, creating the file if needed:\n  \
             URL:   {url}\n  Line:  {line}"
        );
        Instruction::new(place, line, text)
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

    fn accept(&self, policy: &Policy) -> Accept {
        Accept::text(policy.max_verify_txt_len())
    }

    fn judge(&self, place: &Place, page: &Page) -> Result<Found, Problem> {
        check_content_type(place.policy(), page)
            .map_err(|problem| problem.showing_token(holds(page.start_of_body(), place.token())))?;
        let text = file::decode(place, page.whole_body()?)?;
        let listing = Document::parse(&text).map_err(Cause::Encoding)?;
        let mut sieve = Sieve::new(place);
        for record in
            candidates(place, &listing).filter(|record| place.claim().matches(record.domain()))
        {
            let readings = place.each_form_with(record.value().unwrap_or_default().as_bytes());
            sieve.offer(readings.filter(|(expected, _)| expected.name() == record.provider()));
            if sieve.is_decided() {
                break;
            }
        }
        if let Some(found) = sieve.finish() {
            return found;
        }
        let cause = Cause::Mismatch("the file has no line with this domain, provider and token");
        Err(Problem::new(cause).with_advice(diagnose(place, &listing)))
    }
}

/// The file in a response, under the rules by which it would count as a proof.
pub(crate) fn read_listing<'a>(policy: &Policy, page: &'a Page) -> Result<Document<'a>, Problem> {
    check_content_type(policy, page)?;
    Ok(Document::parse(page.whole_body()?).map_err(Cause::Encoding)?)
}

/// Section 4.1 of the draft demands `text/plain`.
fn check_content_type(policy: &Policy, page: &Page) -> Result<(), Problem> {
    let other_type = page.advice_on_type(&["text/plain"]);
    // Plain text may hold a pasted meta tag among its foreign lines; other types get no such trust.
    let is_html = if other_type.is_some() { page.is_html() } else { page.is_web_page() };
    if !is_html && (other_type.is_none() || policy.allows_any_content_type()) {
        return Ok(());
    }
    let misdeclared = other_type.filter(|_| !page.is_web_page());
    Err(Problem::new(Cause::WrongContentType("the answer is not a plain text file"))
        .with_advice(misdeclared)
        .with_advice(is_html.then_some(Advice::WebPage)))
}

fn line(place: &Place, expected: &Expected) -> String {
    format!("{} {} {}", place.claim(), expected.name(), expected.value())
}

/// A search for the token parses only the lines that have it.
fn candidates<'a>(
    place: &'a Place,
    listing: &'a Document<'_>,
) -> Box<dyn Iterator<Item = Record<'a>> + 'a> {
    if place.aim().reads() {
        return Box::new(listing.records());
    }
    let search = |expected: &'a Expected| listing.search(expected.name(), Some(expected.value()));
    Box::new(place.expectations().iter().flat_map(search))
}

fn has_proof(place: &Place, listing: &Document<'_>) -> bool {
    let is_listed = |expected: &Expected| {
        listing.contains(place.claim(), expected.name(), Some(expected.value()))
    };
    place.expectations().iter().any(is_listed)
}

fn diagnose(place: &Place, listing: &Document<'_>) -> Option<Advice> {
    let claim = place.claim();
    let elsewhere = |expected: &Expected| {
        Some(listing.search(expected.name(), Some(expected.value())).next()?.host())
    };
    if let Some(other) = place.expectations().iter().find_map(elsewhere) {
        return Some(Advice::OtherDomain { found: other, wanted: claim.clone() });
    }
    if Document::parse(&unquoted(listing.as_bytes()))
        .is_ok_and(|listing| has_proof(place, &listing))
    {
        return Some(Advice::QuotedValue);
    }
    let lines = text::lines(listing.as_bytes()).map(|line| visible(&String::from_utf8_lossy(line)));
    if let Some(found) = lines.into_iter().find(|line| holds(line.as_bytes(), place.token())) {
        let wanted = place.expectations().iter().map(|expected| visible(&line(place, expected)));
        return Some(difference(&found, &wanted.collect::<Vec<_>>()));
    }
    let is_ours = |record: Record<'_>| {
        let has_shape = |expected: &Expected| {
            let is_token = |value: &str| {
                expected.is_bare()
                    || has_other_token(std::slice::from_ref(expected), value.as_bytes())
            };
            record.provider() == expected.name() && record.value().is_some_and(is_token)
        };
        claim.matches(record.domain()) && place.expectations().iter().any(has_shape)
    };
    listing.records().any(is_ours).then_some(Advice::OtherToken)
}
