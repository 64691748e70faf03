use std::net::IpAddr;

use domain_equivalence::Rule;
use domainkit_types::dns::{Answer, Question, Security};

use crate::report::{Attempt, Conclusion, Evidence, Problem, Screen};
use crate::value::http::{FetchError, Request, Response};
use crate::value::{PlaceId, Token};

/// What a probe has seen so far. It is the only way to an [`Attempt`], and all that it takes in
/// passes its screen.
#[derive(Debug)]
pub(crate) struct Trail {
    screen: Screen,
    evidence: Vec<Evidence>,
    weakest: Option<Security>,
}

impl Trail {
    pub(crate) fn new(token: Option<&Token>) -> Self {
        Self { screen: Screen::new(token), evidence: Vec::with_capacity(1), weakest: None }
    }

    pub(crate) fn token(&self) -> Option<&Token> {
        self.screen.token()
    }

    pub(crate) fn rely_on(&mut self, security: Security) {
        self.weakest = Some(self.weakest.map_or(security, |weakest| weakest.min(security)));
    }

    /// For an answer that takes the place of the earlier ones.
    pub(crate) fn rely_only_on(&mut self, security: Security) {
        self.weakest = Some(security);
    }

    pub(crate) fn note_lookup(&mut self, question: &Question, answer: &Answer) {
        self.note_answer(question, answer, &answer.outcome().to_string());
    }

    pub(crate) fn note_server(&mut self, server: IpAddr, question: &Question, answer: &Answer) {
        self.note_answer(question, answer, &format!("{} at {server}", answer.outcome()));
    }

    fn note_answer(&mut self, question: &Question, answer: &Answer, outcome: &str) {
        self.evidence.push(Evidence::Lookup {
            question: Question::new(self.screen.name(question.name()), question.record_type()),
            aliases: answer.aliases().iter().map(|alias| self.screen.name(alias)).collect(),
            security: answer.security(),
            outcome: self.screen.redact(outcome).into_owned(),
        });
    }

    pub(crate) fn note_refused(&mut self, addresses: Vec<IpAddr>) {
        self.evidence.push(Evidence::Refused { addresses });
    }

    pub(crate) fn note_request(
        &mut self,
        request: &Request,
        result: &Result<Response, FetchError>,
    ) {
        let url = self.screen.evidence(&request.url());
        let addresses = request.addresses().to_vec();
        self.evidence.push(match result {
            Ok(response) => {
                let addresses = response.peer().map_or(addresses, |peer| vec![peer]);
                Evidence::Response { url, addresses, status: response.status() }
            }
            Err(error) => {
                let error = self.screen.redact(&error.to_string()).into_owned();
                Evidence::NoResponse { url, addresses, error }
            }
        });
    }

    pub(crate) fn into_evidence(self) -> Vec<Evidence> {
        self.evidence
    }

    pub(crate) fn into_attempt(
        self,
        place_id: PlaceId,
        rule: Rule,
        problem: Option<&Problem>,
    ) -> Attempt {
        let Self { screen, evidence, weakest } = self;
        let outcome =
            problem.map_or(Conclusion::Verified, |problem| problem.to_conclusion(&screen));
        Attempt::new(place_id, rule, outcome, weakest.unwrap_or_default(), evidence)
    }
}
