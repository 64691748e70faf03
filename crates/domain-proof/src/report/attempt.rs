use std::fmt;

use domain_equivalence::Rule;
use domainkit_types::dns::Security;

use crate::report::{Evidence, Hint, ProblemOwner, Reason, Shown, Verdict};
use crate::value::{Method, PlaceId};

/// What was found at one place.
///
/// ```
/// # use domain_proof::{Challenge, Check, Method, Policy, ProblemOwner, Provider, Reason, Step};
/// # use domain_proof::types::Timestamp;
/// # use domain_proof::types::zone::Zone;
/// # let now = Timestamp::UNIX_EPOCH;
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
/// let dns: Zone = "_widgets-challenge.shop.example. TXT another-token".parse()?;
/// # let policy = Policy::new().with_methods([Method::DnsTxt]);
/// # let (mut check, mut steps) = Check::start(&policy, &challenge, now);
/// # let mut step = steps.remove(0);
/// # while let Step::Lookup(lookup) = step {
/// #     let questions = lookup.questions().iter();
/// #     let answers: Vec<_> = questions.map(|question| dns.answer(question)).collect();
/// #     step = lookup.resume(answers, now);
/// # }
/// # if let Step::Done(finished) = step { check.record(finished) }
/// # let report = check.finish();
/// // A check against those records does not find the token `k7qm`.
/// let attempt = report.deciding_attempt().unwrap();
/// assert_eq!(attempt.location(), "_widgets-challenge.shop.example");
/// assert_eq!(attempt.reason(), Some(Reason::Mismatch));
/// assert_eq!(attempt.owner(), Some(ProblemOwner::Domain));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attempt {
    place_id: PlaceId,
    rule: Rule,
    conclusion: Conclusion,
    security: Security,
    evidence: Vec<Evidence>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Conclusion {
    Proof,
    /// Boxed, since an attempt is the error of a retrieval.
    Problem(Box<ShownProblem>),
}

/// A problem that has passed the screen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ShownProblem {
    pub(crate) reason: StatedReason,
    pub(crate) owner: ProblemOwner,
    pub(crate) message: Shown,
    pub(crate) hints: Vec<Hint>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum StatedReason {
    Known(Reason),
    /// One that a later release stored, with its name and its verdict.
    #[cfg_attr(not(feature = "serde"), expect(dead_code, reason = "only stored forms have one"))]
    Later(Box<str>, Verdict),
}

impl Attempt {
    pub(crate) fn new(
        place_id: PlaceId,
        rule: Rule,
        conclusion: Conclusion,
        security: Security,
        evidence: Vec<Evidence>,
    ) -> Self {
        Self { place_id, rule, conclusion, security, evidence }
    }

    pub(super) fn with_conclusion(self, conclusion: Conclusion) -> Self {
        Self { conclusion, ..self }
    }

    pub(super) fn weaken_to(&mut self, security: Security) {
        self.security = self.security.min(security);
    }

    pub(crate) fn place_id(&self) -> &PlaceId {
        &self.place_id
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.place_id.method
    }

    /// The URL or record name at which the attempt began. A token in it is shown as `{token}`.
    pub fn location(&self) -> &str {
        &self.place_id.location
    }

    /// The rule by which this place stands for the claim.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    fn problem(&self) -> Option<&ShownProblem> {
        match &self.conclusion {
            Conclusion::Proof => None,
            Conclusion::Problem(problem) => Some(problem),
        }
    }

    /// The verdict of this attempt alone.
    pub fn verdict(&self) -> Verdict {
        self.problem().map_or(Verdict::Verified, |problem| match problem.reason {
            StatedReason::Known(reason) => reason.verdict(),
            StatedReason::Later(_, verdict) => verdict,
        })
    }

    /// Why it did not verify. Match on this, and log [`reason_name`](Self::reason_name).
    pub fn reason(&self) -> Option<Reason> {
        self.problem().map(|problem| match problem.reason {
            StatedReason::Known(reason) => reason,
            StatedReason::Later(..) => Reason::Unrecognized,
        })
    }

    /// The reason as text. For [`Reason::Unrecognized`] it is the name that was stored.
    ///
    /// Pick it for a log or a metric, and [`reason`](Self::reason) to match on.
    pub fn reason_name(&self) -> Option<&str> {
        self.problem().map(|problem| match &problem.reason {
            StatedReason::Known(reason) => reason.as_str(),
            StatedReason::Later(name, _) => name,
        })
    }

    /// Whose problem it is that it did not verify. Alert on [`ProblemOwner::Service`].
    pub fn owner(&self) -> Option<ProblemOwner> {
        self.problem().map(|problem| problem.owner)
    }

    /// What happened, in words that are safe to show the customer.
    pub fn message(&self) -> &str {
        self.problem().map_or("the proof is there", |problem| problem.message.as_str())
    }

    /// What to fix at this place. For one list to show the customer, use
    /// [`Report::hints`](crate::Report::hints).
    pub fn hints(&self) -> &[Hint] {
        self.problem().map_or(&[], |problem| &problem.hints)
    }

    /// For a proof: whether only the zone's own servers showed it. A record that the recursive server
    /// shows has that one lookup as its evidence, in every stored form.
    pub(crate) fn is_from_zone_servers(&self) -> bool {
        self.method().is_dns() && self.evidence.len() > 1
    }

    /// The weakest DNSSEC status of the answers that the attempt relied on.
    pub fn security(&self) -> Security {
        self.security
    }

    /// Each lookup and request. It may hold internal addresses: keep it from the customer.
    pub fn evidence(&self) -> &[Evidence] {
        &self.evidence
    }
}

/// The location and the message.
impl fmt::Display for Attempt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.location(), self.message())
    }
}
