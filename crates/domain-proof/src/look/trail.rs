use std::net::IpAddr;

use domain_equivalence::Rule;
use domainkit_types::dns::{Answer, Question, Security, ServerReply};

use crate::method::Proof;
use crate::report::{Attempt, Conclusion, Evidence, Problem, Ranked, Screen};
use crate::value::http::{FetchError, Request, Response};
use crate::value::{PlaceId, Token};

/// What a look has seen so far. It is the only way to an [`Attempt`], and all that it takes in
/// passes its screen.
#[derive(Debug)]
pub(crate) struct Trail {
    screen: Screen,
    evidence: Vec<Evidence>,
    weakest: Option<Security>,
    has_assumed_insecurity: bool,
}

impl Trail {
    pub(crate) fn new(token: Option<&Token>) -> Self {
        Self {
            screen: Screen::new(token),
            evidence: Vec::with_capacity(1),
            weakest: None,
            has_assumed_insecurity: false,
        }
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

    pub(super) fn has_assumed_insecurity(&self) -> bool {
        self.has_assumed_insecurity
    }

    pub(crate) fn note_lookup(&mut self, question: &Question, answer: &Answer) {
        self.has_assumed_insecurity |= answer.is_insecurity_assumed();
        self.note_answer(question, answer, self.outcome_of(answer));
    }

    pub(crate) fn note_server(&mut self, server: IpAddr, question: &Question, reply: &ServerReply) {
        match reply {
            ServerReply::Answer(answer) => {
                self.note_answer(
                    question,
                    answer,
                    format!("{} at {server}", self.outcome_of(answer)),
                );
            }
            ServerReply::Referral { zone, .. } => {
                let outcome = format!("a referral to {} at {server}", self.screen.name(zone));
                self.note_answer(question, &Answer::no_data(), outcome);
            }
            ServerReply::LocalFailure(failure) => {
                let answer = ServerReply::Answer(Answer::failure(failure.clone()));
                self.note_server(server, question, &answer);
            }
            _ => {}
        }
    }

    fn outcome_of(&self, answer: &Answer) -> String {
        let mut outcome = self.screen.evidence(&format!("{:#}", answer.outcome()));
        let cause = answer.cause().filter(|cause| !outcome.contains(cause));
        outcome.extend(cause.map(|cause| format!(": {}", self.screen.evidence(cause))));
        outcome
    }

    fn note_answer(&mut self, question: &Question, answer: &Answer, outcome: String) {
        self.evidence.push(Evidence::Lookup {
            question: Question::new(self.screen.name(question.name()), question.record_type()),
            aliases: answer.aliases().iter().map(|alias| self.screen.name(alias)).collect(),
            security: answer.security(),
            outcome,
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
                let error = self.screen.evidence(&format!("{error:#}"));
                Evidence::NoResponse { url, addresses, error }
            }
        });
    }

    pub(crate) fn security(&self) -> Security {
        self.weakest.unwrap_or_default()
    }

    pub(crate) fn into_evidence(self) -> Vec<Evidence> {
        self.evidence
    }

    pub(crate) fn into_attempt(
        self,
        place: PlaceId,
        rule: Rule,
        result: Result<Proof, Problem>,
    ) -> Ranked {
        let conclusion = match &result {
            Ok(Proof { .. }) => Conclusion::Proof,
            Err(problem) => problem.to_conclusion(&self.screen),
        };
        let attempt = Attempt::new(place, rule, conclusion, self.security(), self.evidence);
        Ranked::new(attempt, result.as_ref().err())
    }
}
