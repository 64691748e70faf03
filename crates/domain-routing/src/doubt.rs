use domainkit_types::dns::{DnsFailure, Question, Security};

/// Why an outcome is inconclusive. It is for the operator, since it can hold a resolver's own
/// words.
///
/// ```
/// # use domain_routing::{CaaOutcome, Doubt, Query, Step};
/// # use domain_routing::types::Timestamp;
/// # use domain_routing::types::zone::Zone;
/// # let (now, issuers) = (Timestamp::UNIX_EPOCH, ["ca.example".parse()?]);
/// # let dns: Zone = "shop.example. CAA 0 issue ca.example".parse()?;
/// let query = Query::new("shop.example".parse()?, "shop.example".parse()?);
/// let mut step = query.with_require_secure(true).start_caa(&issuers, now);
/// # while let Step::Lookup(lookup) = step {
/// #     let questions = lookup.questions().iter();
/// #     let answers: Vec<_> = questions.map(|question| dns.answer(question)).collect();
/// #     step = lookup.resume(answers, now);
/// # }
/// # let Step::Done(caa) = step else { unreachable!() };
/// // The resolver has validated none of its answers.
/// assert_eq!(caa.outcome(), CaaOutcome::Inconclusive);
/// assert!(matches!(caa.doubt(), Some(Doubt::NotSecure { .. })));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Doubt {
    /// A lookup failed.
    #[error("{question}: {failure}")]
    #[non_exhaustive]
    Lookup {
        /// What was asked.
        question: Question,
        /// How it failed.
        failure: DnsFailure,
    },
    /// DNSSEC was demanded, and an answer is not secure.
    #[error("{question}: DNSSEC was demanded, and the answer is {security}")]
    #[non_exhaustive]
    NotSecure {
        /// What was asked.
        question: Question,
        /// The answer's status.
        security: Security,
    },
    /// An answer has over 2,048 records, or over 256 KiB of CAA data.
    #[error("{question}: the answer is too large")]
    #[non_exhaustive]
    TooLarge {
        /// What was asked.
        question: Question,
    },
    /// An answer has a malformed record, and no other that settles the matter.
    #[error("{question}: a record is malformed")]
    #[non_exhaustive]
    Malformed {
        /// What was asked.
        question: Question,
    },
    /// The name may have the addresses of one of your aliases, but none of those has any now.
    #[error("our own alias has no address to compare with")]
    AliasWithoutAddress,
    /// CAA records restrict who may issue, and you named no issuer to look for in them.
    #[error("we named no certificate authority of our own")]
    NoIssuer,
}
