use std::fmt;

/// Whose problem it is that an attempt did not verify.
///
/// ```
/// # use domain_proof::{Challenge, Coordinator, Policy, ProblemOwner, Provider, Verdict};
/// # use domain_proof::types::Timestamp;
/// # use domain_proof::task::{Action, Reply};
/// # let now = Timestamp::UNIX_EPOCH;
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
/// // This driver has a fault of its own, and can do none of its tasks.
/// let mut coordinator = Coordinator::verify(&Policy::new(), &challenge, None, now);
/// while let Action::Start(task) = coordinator.next_action(now) {
///     coordinator.accept(&task, Reply::Unable);
/// }
/// let report = coordinator.finish();
/// assert_eq!(report.attempts()[0].owner(), Some(ProblemOwner::Service));
/// assert_eq!(report.verdict(), Verdict::Inconclusive);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[expect(clippy::exhaustive_enums, reason = "theirs, ours and unknown are all there is")]
pub enum ProblemOwner {
    /// The customer's: a record, a server or a certificate. Only this can be a miss.
    Domain,
    /// Yours: your settings, resolver, proxy, limits or vantage points. The attempt is inconclusive
    /// and has no hint, and the report starts no grace period.
    Service,
    /// It could be either, as with a timeout. The attempt is inconclusive.
    Unknown,
}

impl fmt::Display for ProblemOwner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Domain => "domain",
            Self::Service => "service",
            Self::Unknown => "unknown",
        })
    }
}
