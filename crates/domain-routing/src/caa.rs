//! Whether a certificate may be issued, by [RFC 8659](https://www.rfc-editor.org/rfc/rfc8659).

mod climb;
mod grant;
mod set;

use alloc::vec::Vec;
use core::fmt;

use domainkit_types::dns::{Name, Security};
use domainkit_types::{Domain, Timestamp};

use crate::{Doubt, Query, Record, Step};
pub use grant::Grant;

/// What a name's CAA records say about your certificate authorities.
///
/// If the [`outcome`](Self::outcome) is that none of them may issue, show the customer what to
/// [`publish`](Self::publish).
///
/// ```
/// # use domain_routing::{CaaOutcome, Query, Step};
/// # use domain_routing::types::Timestamp;
/// # use domain_routing::types::zone::Zone;
/// # let now = Timestamp::UNIX_EPOCH;
/// let dns: Zone = "shop.example. CAA 0 issue other-ca.example".parse()?;
/// let query = Query::new("www.shop.example".parse()?, "shop.example".parse()?);
/// let mut step = query.start_caa(&["ca.example".parse()?], now);
/// # while let Step::Lookup(lookup) = step {
/// #     let questions = lookup.questions().iter();
/// #     let answers: Vec<_> = questions.map(|question| dns.answer(question)).collect();
/// #     step = lookup.resume(answers, now);
/// # }
/// # let Step::Done(caa) = step else { unreachable!() };
/// // The last step has the result.
/// assert_eq!(caa.outcome(), CaaOutcome::Forbidden);
/// assert_eq!(caa.publish()[0].to_string(), r#"shop.example. IN CAA 0 issue "ca.example""#);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Caa {
    name: Name,
    outcome: Result<CaaOutcome, Doubt>,
    at: Option<Name>,
    issuers: Vec<Domain>,
    grants: Vec<Grant>,
    has_unknown_critical_tag: bool,
    publish: Vec<Record>,
    security: Security,
}

/// Whether a certificate may be issued. As text it is in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(clippy::exhaustive_enums, reason = "yes, no and unknown are all there is")]
pub enum CaaOutcome {
    /// No record restricts who may issue it, or one names an issuer of yours.
    Allowed,
    /// None of them may.
    Forbidden,
    /// We could not tell, and [`Caa::doubt`] says why. An authority may refuse for that alone.
    Inconclusive,
}

impl Query {
    /// Starts to find out whether one of `issuers` may issue a certificate for the name, which is a
    /// wildcard if its first label is `*`. An issuer is the domain by which an authority goes in CAA
    /// records, such as `letsencrypt.org`.
    ///
    /// It asks about the name and all its parents in one round. Further rounds follow aliases, and
    /// check that a record it would advise does not hide the name from a wildcard.
    pub fn start_caa(&self, issuers: &[Domain], now: Timestamp) -> Step<Caa> {
        climb::start(self.clone(), issuers.into(), self.budget(now))
    }
}

impl Caa {
    /// The name that was asked about.
    pub fn name(&self) -> &Name {
        &self.name
    }

    /// Whether a certificate may be issued.
    pub fn outcome(&self) -> CaaOutcome {
        *self.outcome.as_ref().unwrap_or(&CaaOutcome::Inconclusive)
    }

    /// Why the outcome is inconclusive.
    pub fn doubt(&self) -> Option<&Doubt> {
        self.outcome.as_ref().err()
    }

    /// The name or parent whose records decided, if any has some. It may be an alias.
    pub fn at(&self) -> Option<&Name> {
        self.at.as_ref()
    }

    /// Those of your issuers that are allowed, in your order.
    ///
    /// Choose your authority from these. The [`grants`](Self::grants) have the records themselves.
    pub fn issuers(&self) -> &[Domain] {
        &self.issuers
    }

    /// The records that name an issuer for this kind of certificate, whether yours or not. Their
    /// parameters can narrow what is allowed, and are yours to judge.
    ///
    /// To learn only which of yours are allowed, use [`issuers`](Self::issuers).
    pub fn grants(&self) -> &[Grant] {
        &self.grants
    }

    /// Whether a record has an unknown tag that is marked as critical. That forbids every issuer,
    /// whatever record is added.
    pub fn has_unknown_critical_tag(&self) -> bool {
        self.has_unknown_critical_tag
    }

    /// If it is forbidden: the record that would allow your first issuer, beside those that decided.
    /// There is none if those are outside the customer's zone or are a wildcard's, or if one has an
    /// unknown critical tag.
    pub fn publish(&self) -> &[Record] {
        &self.publish
    }

    /// The weakest DNSSEC status of the answers up to the one that decided.
    pub fn security(&self) -> Security {
        self.security
    }
}

impl fmt::Display for CaaOutcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Allowed => "allowed",
            Self::Forbidden => "forbidden",
            Self::Inconclusive => "inconclusive",
        })
    }
}
