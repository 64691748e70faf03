//! The `appspecific` method: a file under `/.well-known/appspecific/`.

use domainkit_types::text;

use super::mistakes::{self, mismatch, unquoted};
use super::{Rules, WebMethod};
use crate::http::Target;
use crate::place::{self, Place, Site};
use crate::report::Failure;
use crate::web::Page;
use crate::{Challenge, Equivalence, Hint, Instruction, Policy, Rule, Token};

#[derive(Debug)]
pub(crate) struct Appspecific;

impl Rules for Appspecific {
    fn name(&self) -> &'static str {
        "appspecific"
    }

    fn sites(&self, rules: &Equivalence, challenge: &Challenge) -> Vec<(Site, Rule)> {
        let Some(claim) = challenge.host().domain() else { return Vec::new() };
        let sites = place::hosts(rules, claim).into_iter().map(|(domain, rule)| {
            let target = Target::https(domain.into(), challenge.provider().file_name().path());
            (Site::Web { judge: &Self, target }, rule)
        });
        sites.collect()
    }

    fn instruction(&self, _: &Policy, challenge: &Challenge, place: &Place) -> Instruction {
        let content = challenge.token().as_str();
        let text = format!(
            "Publish a text file on your site:\n  URL:      {}\n  Content:  {content}",
            place.location()
        );
        Instruction::new(place, content.into(), text)
    }
}

impl WebMethod for Appspecific {
    fn max_len(&self, policy: &Policy) -> usize {
        policy.0.max_appspecific_len
    }

    fn judge(&self, _: &Policy, challenge: &Challenge, page: &Page) -> Result<(), Failure> {
        let token = challenge.token();
        let (body, _) = text::decode(page.whole_body()?).map_err(mismatch)?;
        if trimmed(&body).is_some_and(|whole| token.is(whole.as_bytes())) {
            return Ok(());
        }
        // A page can show a stranger's text on a line of its own.
        if page.is_html() {
            return Err(
                mismatch("a web page came back, not the token").with_hints([Hint::web_page()])
            );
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
}

fn has_line(body: &[u8], token: &Token) -> bool {
    text::lines(body).filter_map(trimmed).any(|line| token.is(line.as_bytes()))
}

fn trimmed(text: &[u8]) -> Option<&str> {
    str::from_utf8(text).ok().map(str::trim)
}
