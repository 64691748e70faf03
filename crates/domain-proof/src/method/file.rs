//! The `http-file` method: a file at a path of the provider's choice.

use domainkit_types::text;

use super::mistakes::{has_other_token, holds, near_miss};
use super::sieve::Sieve;
use super::{Medium, Rules, WebMethod};
use crate::method::{Found, Instruction, Page, Place};
use crate::report::{Advice, Cause, Problem};
use crate::value::http::{Accept, Path};
use crate::value::{Expected, FormErrorKind, FormKey, Policy};

pub(super) struct HttpFile;

impl Rules for HttpFile {
    fn medium(&self) -> Medium {
        Medium::Web(&Self)
    }

    fn name_key(&self) -> FormKey {
        FormKey::Path
    }

    fn has_name_in_url(&self) -> bool {
        true
    }

    fn check_name(&self, path: &str) -> Result<(), FormErrorKind> {
        Path::check(path)
    }

    fn instruction(&self, place: &Place, expected: &Expected) -> Instruction {
        let (url, content) = (place.full_location(), expected.value());
        let text =
            format!("Publish a text file on your site:\n  URL:      {url}\n  Content:  {content}");
        Instruction::new(place, content.into(), text)
    }
}

impl WebMethod for HttpFile {
    fn path(&self, name: &str) -> String {
        name.into()
    }

    fn accept(&self, policy: &Policy) -> Accept {
        Accept::text(policy.max_appspecific_len())
    }

    fn judge(&self, place: &Place, page: &Page) -> Result<Found, Problem> {
        let body = decode(place, page.whole_body()?)?;
        let lines = text::lines(&body).map(trimmed);
        let whole = trimmed(&body);
        let mut sieve = Sieve::new(place);
        // Any content type will do for a body that is just the value, unless that is markup or prose.
        let signs = signs_of_page(whole);
        let has_no_others =
            |(expected, _): &(&Expected, _)| signs == signs_of_page(expected.value().as_bytes());
        sieve.offer(place.each_form_with(whole).filter(has_no_others));
        // A page can show a stranger's text on a line of its own.
        let is_html = !sieve.is_decided() && page.is_html();
        if !is_html {
            for line in lines.clone() {
                sieve.offer(place.each_form_with(line));
            }
        }
        if let Some(found) = sieve.finish() {
            return found;
        } else if is_html {
            let cause = Cause::Mismatch("a web page came back, not the file");
            let problem = Problem::new(cause).with_advice([Advice::WebPage]);
            return Err(problem.showing_token(holds(&body, place.token())));
        }
        let is_other_token = |line| has_other_token(place.expectations(), line);
        let advice = near_miss(
            place.token(),
            place.expectations(),
            lines.clone().filter(|line| !line.is_empty()),
        )
        .or_else(|| lines.clone().any(is_other_token).then_some(Advice::OtherToken));
        Err(Problem::new(Cause::Mismatch("the file does not have the right content"))
            .with_advice(advice))
    }
}

/// The text of a file, however it was saved.
pub(super) fn decode<'a>(
    place: &Place,
    body: &'a [u8],
) -> Result<std::borrow::Cow<'a, [u8]>, Problem> {
    text::decode(body).map(|(text, _)| text).map_err(|error| {
        let narrowed: Vec<_> = body.iter().copied().filter(|&byte| byte != 0).collect();
        let advice = holds(&narrowed, place.token()).then_some(Advice::SavedAsUnicode);
        Problem::new(Cause::Encoding(error)).with_advice(advice)
    })
}

fn trimmed(text: &[u8]) -> &[u8] {
    str::from_utf8(text).map_or(text, |text| text.trim().as_bytes())
}

fn signs_of_page(text: &[u8]) -> usize {
    memchr::memchr2_iter(b'<', b' ', text).count()
}
