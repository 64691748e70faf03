//! A check for a meta tag, answered from memory.

use std::time::Duration;

use domainkit::dns::{Answer, RecordType};
use domainkit::http::Response;
use domainkit::proof::{Check, Step};
use domainkit::{Challenge, Form, Policy, Provider};

use crate::inputs::TOKEN;

/// The name of the tag.
pub const META_NAME: &str = "widgets-verification";

/// A challenge whose only form is the tag, with [`TOKEN`].
#[derive(Debug)]
pub struct PageCheck {
    policy: Policy,
    challenge: Challenge,
}

impl Default for PageCheck {
    #[expect(clippy::unwrap_used, reason = "the inputs are constants")]
    fn default() -> Self {
        let form = Form::html_meta(META_NAME, "{token}").unwrap();
        let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
        let provider = provider.with_forms([form]).unwrap();
        let host = "shop.example".parse().unwrap();
        let challenge = Challenge::new(provider, host, TOKEN.parse().unwrap(), domainkit::now());
        Self { policy: Policy::new(), challenge }
    }
}

impl PageCheck {
    /// Whether the check ends as verified when this is the home page.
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
                    let response = Response::new(200).with_header("content-type", "text/html");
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
