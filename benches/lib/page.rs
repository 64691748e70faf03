//! A check of one page, answered from memory.

use std::time::Duration;

use domainkit::dns::{Answer, RecordType};
use domainkit::http::Response;
use domainkit::proof::{Check, Step};
use domainkit::{Challenge, Form, Policy, Provider};

use crate::inputs::TOKEN;

/// The name of the tag.
pub const META_NAME: &str = "widgets-verification";

/// A challenge with one form on the web. By default that is the tag, with [`TOKEN`].
#[derive(Debug)]
pub struct PageCheck {
    policy: Policy,
    challenge: Challenge,
    content_type: &'static str,
}

impl Default for PageCheck {
    #[expect(clippy::unwrap_used, reason = "the inputs are constants")]
    fn default() -> Self {
        let form = Form::html_meta(META_NAME, "{token}").unwrap();
        Self::new(form, TOKEN, "text/html").unwrap()
    }
}

impl PageCheck {
    /// Pages are served as `content_type`.
    ///
    /// # Errors
    /// The token is not one.
    pub fn new(
        form: Form,
        token: &str,
        content_type: &'static str,
    ) -> Result<Self, Box<dyn std::error::Error>> {
        let provider = Provider::new("widgets.example".parse()?)?.with_forms([form])?;
        let challenge =
            Challenge::new(provider, "shop.example".parse()?, token.parse()?, domainkit::now());
        Ok(Self { policy: Policy::new(), challenge, content_type })
    }

    /// Whether the check ends as verified when this is the page.
    pub fn verifies(&self, page: &str) -> bool {
        let now = domainkit::now();
        let (mut check, mut steps) = Check::start(&self.policy, &self.challenge, now);
        while let Some(step) = steps.pop() {
            match step {
                Step::Lookup(lookup) => {
                    let types = lookup.questions().iter().map(|question| question.record_type());
                    let answers: Vec<_> = types.map(address).collect();
                    steps.push(lookup.resume(answers, now));
                }
                Step::Fetch(fetch) => {
                    let response =
                        Response::new(200).with_header("content-type", self.content_type);
                    steps.push(fetch.resume(Ok(response.with_body(page)), now));
                }
                Step::Done(finished) => check.record(finished),
            }
        }
        check.finish().proof().is_some()
    }
}

/// The guard wants a public address. Nothing connects to it.
fn address(record_type: RecordType) -> Answer {
    let rdata = (record_type == RecordType::A).then(|| vec![93, 184, 216, 34]);
    Answer::records(rdata, Duration::from_secs(300))
}
