use domainkit_types::dns::{Answer, DnsFailure, Name};

use crate::report::{
    Advice, Cause, Conclusion, Destination, ProblemOwner, Reason, Remote, Screen, ShownProblem,
    StatedReason, Verdict, Weighed, Weight,
};
use crate::value::http::Target;

/// The place answered, and what it has is not the proof.
pub(super) const NOTHING_THERE: [Reason; 3] =
    [Reason::Absent, Reason::Mismatch, Reason::WrongContentType];

/// Why a look found no proof, and what the customer can do about it.
#[derive(Clone, Debug)]
pub(crate) struct Problem {
    cause: Box<Cause>,
    advice: Vec<Weighed>,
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
        Some(Self::new(cause).with_advice([Advice::DnsBroken { name: format!("{name:#}") }]))
    }

    /// The service's own problem takes none, since there is nothing for the customer to mend.
    pub(crate) fn with_advice(
        mut self,
        advice: impl IntoIterator<Item = impl Into<Weighed>>,
    ) -> Self {
        if self.owner() != ProblemOwner::Service {
            self.advice.extend(advice.into_iter().map(Into::into));
        }
        self
    }

    /// Notes whether the token was there, which makes the advice so far the most telling.
    pub(crate) fn showing_token(mut self, is_shown: bool) -> Self {
        if is_shown {
            self.advice.iter_mut().for_each(|given| given.weight = Weight::TokenSeen);
        }
        self
    }

    /// Puts the advice so far before `not-published`.
    pub(crate) fn into_obstacle(mut self) -> Self {
        self.advice.iter_mut().for_each(|given| given.weight = given.weight.min(Weight::Obstacle));
        self
    }

    pub(crate) fn retain_advice(&mut self, is_kept: impl Fn(&Advice) -> bool) {
        self.advice.retain(|given| is_kept(&given.advice));
    }

    /// The failure of a lookup, if it could be the zone's as well as our own resolver's.
    pub(crate) fn unattributed_failure(&self) -> Option<&DnsFailure> {
        match self.cause() {
            Cause::Dns(failure) if self.owner() == ProblemOwner::Unknown => Some(failure),
            _ => None,
        }
    }

    pub(crate) fn after_redirect_to(self, url: &Target) -> Self {
        Self { redirected_to: Some(Remote::new(url)), ..self }
    }

    pub(crate) fn cause(&self) -> &Cause {
        &self.cause
    }

    pub(crate) fn advice(&self) -> &[Weighed] {
        &self.advice
    }

    pub(crate) fn shows_token(&self) -> bool {
        self.advice.iter().any(Weighed::shows_token)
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

    pub(crate) fn is_nothing_there(&self) -> bool {
        NOTHING_THERE.contains(&self.reason())
    }

    /// Whether a reading may go on to the next place. It may not where values could be that we
    /// cannot take, since a later place may still have a former holder's.
    pub(crate) fn is_absence(&self) -> bool {
        let is_web_page = |given: &Weighed| matches!(given.advice, Advice::WebPage);
        match (self.reason(), self.cause()) {
            (Reason::TooLarge | Reason::WrongContentType, _) => self.advice.iter().any(is_web_page),
            (Reason::Unsigned | Reason::Uncorroborated | Reason::RedirectLoop, _) => false,
            (_, Cause::Rival | Cause::Encoding(_) | Cause::Redirect(Destination::Token)) => false,
            _ => self.is_miss(),
        }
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
            hints: self.advice.iter().map(|given| given.advice.to_hint(screen)).collect(),
        }))
    }
}

impl From<Cause> for Problem {
    fn from(cause: Cause) -> Self {
        Self::new(cause)
    }
}
