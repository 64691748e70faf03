//! The `http-file` method: a file at a path of the provider's choice.

use domainkit_types::text;

use super::mistakes::{has_other_token, holds, near_miss};
use super::{Medium, Rules, WebMethod};
use crate::method::{Instruction, Page, Place, Proof};
use crate::report::{Advice, Cause, Problem};
use crate::value::http::Accept;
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

    /// The path must reach the server as it is written, so nothing in it may need normalising.
    fn check_name(&self, path: &str) -> Result<(), FormErrorKind> {
        let is_allowed = |c: &char| c.is_ascii_alphanumeric() || "-._~!$&()*+,;=:@/?%".contains(*c);
        if let Some(odd) = path.chars().find(|c| !is_allowed(c)) {
            return Err(FormErrorKind::Character(odd));
        }
        let is_escape =
            |after: &str| after.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
        let is_dots = |segment: &str| {
            matches!(&*segment.to_ascii_lowercase().replace("%2e", "."), "." | "..")
        };
        let is_plain = path.starts_with('/')
            && !path.starts_with("//")
            && path.split('%').skip(1).all(is_escape)
            && !path.split('?').take(1).flat_map(|path| path.split('/')).any(is_dots);
        if is_plain { Ok(()) } else { Err(FormErrorKind::Path) }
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

    fn judge(&self, place: &Place, page: &Page) -> Result<Proof, Problem> {
        let body = decode(place, page.whole_body()?)?;
        let proves =
            |text: &[u8]| place.expectations().iter().any(|expected| expected.has_value(text));
        if proves(trimmed(&body)) {
            return Ok(Proof(()));
        }
        // A page can show a stranger's text on a line of its own.
        if page.is_html() {
            let cause = Cause::Mismatch("a web page came back, not the file");
            let problem = Problem::new(cause).with_advice([Advice::WebPage]);
            return Err(problem.showing_token(holds(&body, place.token())));
        }
        let lines = text::lines(&body).map(trimmed);
        if lines.clone().any(proves) {
            return Ok(Proof(()));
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
