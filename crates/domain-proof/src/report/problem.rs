use domainkit_types::dns::{Answer, DnsFailure, Name};

use crate::report::{
    Advice, Cause, Conclusion, ProblemOwner, Reason, Remote, Screen, ShownProblem, StatedReason,
    Verdict,
};

/// Why a look found no proof, and what the customer can do about it.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    cause: Box<Cause>,
    advice: Vec<Advice>,
    /// The URL at which it happened, if a redirect led there.
    redirected_to: Option<Remote>,
}

impl Problem {
    pub(crate) fn new(cause: Cause) -> Self {
        Self { cause: Box::new(cause), advice: Vec::new(), redirected_to: None }
    }

    /// The failure in the recursive server's answer about `name`, if it has one.
    pub(crate) fn in_answer(name: &Name, answer: &Answer) -> Option<Self> {
        let cause = match answer.failed()? {
            DnsFailure::Proxy(_) => Cause::Proxy,
            DnsFailure::TooManyQuestions => Cause::TooManyRequests,
            // Its words are in the evidence, where the token has been struck from them.
            DnsFailure::Other(_) => Cause::Dns(DnsFailure::Other(String::new())),
            failure => Cause::Dns(failure.clone()),
        };
        Some(Self::new(cause).with_advice([Advice::dns_broken(name)]))
    }

    /// The service's own problem takes none, since there is nothing for the customer to mend.
    pub(crate) fn with_advice(mut self, advice: impl IntoIterator<Item = Advice>) -> Self {
        if self.owner() != ProblemOwner::Service {
            self.advice.extend(advice);
        }
        self
    }

    /// Notes whether the token was there, which makes the advice so far the most telling.
    pub(crate) fn showing_token(mut self, is_shown: bool) -> Self {
        self.advice =
            self.advice.into_iter().map(|advice| advice.showing_token(is_shown)).collect();
        self
    }

    pub(crate) fn after_redirect_to(self, url: Remote) -> Self {
        Self { redirected_to: Some(url.clone()), ..self }
            .with_advice([Advice::redirected(Some(url))])
    }

    pub(crate) fn cause(&self) -> &Cause {
        &self.cause
    }

    pub(crate) fn advice(&self) -> &[Advice] {
        &self.advice
    }

    pub(crate) fn shows_token(&self) -> bool {
        self.advice.iter().any(Advice::shows_token)
    }

    pub(crate) fn reason(&self) -> Reason {
        self.cause.classify().0
    }

    pub(crate) fn owner(&self) -> ProblemOwner {
        self.cause.classify().1
    }

    /// Whether the place definitely has no proof.
    pub(crate) fn is_miss(&self) -> bool {
        self.reason().verdict() == Verdict::NotVerified
    }

    pub(crate) fn to_conclusion(&self, screen: &Screen) -> Conclusion {
        let mut message = self.cause.english(screen);
        if let Some(url) = &self.redirected_to {
            message += &format!(" (after a redirect to {})", screen.value(url));
        }
        Conclusion::Problem(Box::new(ShownProblem {
            reason: StatedReason::Known(self.reason()),
            owner: self.owner(),
            message: screen.sentence(message),
            hints: self.advice.iter().map(|advice| advice.to_hint(screen)).collect(),
        }))
    }
}

impl From<Cause> for Problem {
    fn from(cause: Cause) -> Self {
        Self::new(cause)
    }
}
