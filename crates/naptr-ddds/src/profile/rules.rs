//! Which NAPTR records a profile wants, as a table.

use alloc::{format, string::String, vec::Vec};

use domainkit_types::dns::Name;

use super::Transport;
use crate::application::{is_allowed_regexp, tags};
use crate::{Application, NaptrRecord, RegexpUse, Rule, Terminal};

/// The flags of RFC 3958.
pub(super) const SRV_OR_HOST: &[(char, Terminal)] = &[('S', Terminal::Srv), ('A', Terminal::Host)];

#[derive(Debug)]
pub(super) struct Rules {
    key: Name,
    input: String,
    terminals: &'static [(char, Terminal)],
    offers: Vec<Offer>,
    claim: Claim,
}

/// A services field that stands for a transport.
#[derive(Debug)]
pub(super) struct Offer {
    pub(super) service: String,
    /// `None` stands for a field that lists no protocol.
    pub(super) protocol: Option<&'static str>,
    pub(super) transport: Transport,
}

/// Which rules show that the domain uses this source, so that no later one is tried.
#[derive(Debug)]
pub(super) enum Claim {
    /// Those that the client can follow.
    Usable,
    /// Also those with a wanted service over other protocols.
    WantedService,
    /// Also those whose service passes this test.
    Service(fn(&[u8]) -> bool),
}

impl Rules {
    /// `offers` are in the client's order, which settles a rule that has several.
    pub(super) fn new(
        key: Name,
        terminals: &'static [(char, Terminal)],
        offers: impl IntoIterator<Item = Offer>,
        claim: Claim,
    ) -> Self {
        let input = format!("{key:#}");
        Self { key, input, terminals, offers: offers.into_iter().collect(), claim }
    }

    pub(super) fn is_claimed_by(&self, record: &NaptrRecord<'_>) -> bool {
        let (service, _) = tags(record);
        match self.claim {
            Claim::Usable => false,
            Claim::WantedService => self.offers.iter().any(|offer| offer.has_service(service)),
            Claim::Service(test) => test(service),
        }
    }

    /// The transports that every rule on a path allows. The last rule is terminal.
    pub(super) fn transports(&self, path: &[NaptrRecord<'_>]) -> Vec<Transport> {
        let Some((last, referrers)) = path.split_last() else { return Vec::new() };
        let mut transports: Vec<_> = self.ending_in(last, referrers).collect();
        transports.dedup();
        transports
    }

    fn ending_in(
        &self,
        last: &NaptrRecord<'_>,
        referrers: &[NaptrRecord<'_>],
    ) -> impl Iterator<Item = Transport> {
        let offered = self.offers.iter().filter(|offer| offer.is_made_by(last));
        offered
            .map(|offer| offer.transport)
            .filter(move |&transport| self.passes(transport, referrers))
    }

    /// Whether non-terminal rules may all lead to a transport.
    fn passes<'a>(
        &self,
        transport: Transport,
        rules: impl IntoIterator<Item = &'a NaptrRecord<'a>>,
    ) -> bool {
        let offers = || self.offers.iter().filter(|offer| offer.transport == transport);
        rules.into_iter().all(|rule| offers().any(|offer| offer.may_lie_behind(rule)))
    }
}

impl Offer {
    fn has_service(&self, service: &[u8]) -> bool {
        self.service.as_bytes().eq_ignore_ascii_case(service)
    }

    fn is_made_by(&self, record: &NaptrRecord<'_>) -> bool {
        let (service, mut protocols) = tags(record);
        self.has_service(service)
            && match self.protocol {
                Some(wanted) => {
                    protocols.any(|listed| listed.eq_ignore_ascii_case(wanted.as_bytes()))
                }
                None => protocols.next().is_none(),
            }
    }

    /// A non-terminal rule may leave the protocol open, or the service too.
    fn may_lie_behind(&self, record: &NaptrRecord<'_>) -> bool {
        record.services().is_empty()
            || self.has_service(record.services())
            || self.is_made_by(record)
    }
}

impl Application for Rules {
    fn input(&self) -> &str {
        &self.input
    }

    fn first_key(&self) -> Name {
        self.key.clone()
    }

    fn terminals(&self) -> &[(char, Terminal)] {
        self.terminals
    }

    fn offers(&self, rule: &Rule<'_>) -> bool {
        if rule.terminal().is_some() {
            return self.ending_in(rule.record(), rule.referrers()).next().is_some();
        }
        let path = || rule.referrers().iter().chain([rule.record()]);
        self.offers.iter().any(|offer| self.passes(offer.transport, path()))
    }

    fn regexp_use(&self, rule: &Rule<'_>) -> RegexpUse {
        if is_allowed_regexp(rule) { RegexpUse::Apply } else { RegexpUse::Refuse }
    }
}
