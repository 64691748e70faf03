use alloc::vec::Vec;
use core::time::Duration;

use domainkit_types::dns::{Answer, Budget, Name, Question, Security};
use domainkit_types::{Domain, Timestamp};

use crate::{CustomerName, Doubt};

/// Far more than any real name has of one type.
pub(crate) const MAX_RECORDS: usize = 2048;

/// A customer's name, and the limits for asking about it. Go on with
/// [`start_routing`](Self::start_routing) or [`start_caa`](Self::start_caa). The crate's front page
/// has an example.
#[derive(Clone, Debug)]
pub struct Query {
    pub(crate) name: Name,
    pub(crate) zone: Name,
    require_secure: bool,
    timeout: Duration,
    pub(crate) max_aliases: usize,
    max_requests: usize,
}

impl Query {
    /// `zone` is the name's registrable domain, where the customer adds records and where there can
    /// be no alias. If the name is not within it, its own domain is taken for the zone.
    pub fn new(name: CustomerName, zone: Domain) -> Self {
        let zone = if name.domain().is_within(&zone) { &zone } else { name.domain() };
        Self {
            zone: zone.to_name(),
            name: name.into(),
            require_secure: false,
            timeout: Duration::from_secs(15),
            max_aliases: 8,
            max_requests: 512,
        }
    }

    /// Makes the outcome inconclusive unless DNSSEC has validated every answer that it rests on.
    #[must_use]
    pub fn with_require_secure(self, require_secure: bool) -> Self {
        Self { require_secure, ..self }
    }

    /// Sets the deadline. The default is 15 s.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Sets the aliases followed for one question. The default is 8.
    #[must_use]
    pub fn with_max_aliases(self, max_aliases: usize) -> Self {
        Self { max_aliases, ..self }
    }

    /// Sets the questions asked in all. The default is 512.
    #[must_use]
    pub fn with_max_requests(self, max_requests: usize) -> Self {
        Self { max_requests, ..self }
    }

    /// Whether the name's first label is `*`.
    pub(crate) fn is_wildcard(&self) -> bool {
        self.name.labels().next() == Some(b"*")
    }

    /// Whether the name is one under which the customer can add records.
    pub(crate) fn is_in_zone(&self, name: &Name) -> bool {
        name.as_name_ref().is_within(self.zone.as_name_ref())
    }

    pub(crate) fn budget(&self, now: Timestamp) -> Budget {
        Budget::new(now, self.timeout, self.max_requests, self.max_aliases)
    }

    pub(crate) fn is_secure_enough(&self, answer: &Answer) -> bool {
        !self.require_secure || answer.security() == Security::Secure
    }

    /// The records of an answer that an outcome may rest on. It may have none.
    pub(crate) fn accept<'a>(
        &self,
        (question, answer): &'a (Question, Answer),
    ) -> Result<&'a [Vec<u8>], Doubt> {
        if let Some(failure) = answer.failed() {
            Err(Doubt::Lookup { question: question.clone(), failure: failure.clone() })
        } else if !self.is_secure_enough(answer) {
            Err(Doubt::NotSecure { question: question.clone(), security: answer.security() })
        } else if answer.rdata().len() > MAX_RECORDS {
            Err(Doubt::TooLarge { question: question.clone() })
        } else {
            Ok(answer.rdata())
        }
    }

    /// The same, with each record read. A malformed one is left out, unless all are.
    pub(crate) fn accept_read<T>(
        &self,
        answered: &(Question, Answer),
        read: impl Fn(&[u8]) -> Option<T>,
    ) -> Result<Vec<T>, Doubt> {
        let records = self.accept(answered)?;
        let sound: Vec<_> = records.iter().filter_map(|rdata| read(rdata)).collect();
        if sound.is_empty() && !records.is_empty() {
            return Err(Doubt::Malformed { question: answered.0.clone() });
        }
        Ok(sound)
    }
}
