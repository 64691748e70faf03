//! Where a proof may be, and what is expected there.

use std::{fmt, sync::Arc};

use domain_equivalence::{Equivalence, Rule};
use domainkit_types::dns::{Name, Question};
use domainkit_types::{Domain, Host};

use crate::method::{DnsMethod, WebMethod, dns_name};
use crate::value::http::Target;
use crate::value::{Aim, Expected, Method, PlaceId, Policy, Token};

/// A name of 120 labels must not cost 240 requests.
const MAX_HOSTS: usize = 16;

/// One DNS name or URL, with all that is needed to look at it. Cloning is cheap.
#[derive(Clone)]
pub(crate) struct Place(Arc<Fields>);

#[derive(Clone)]
struct Fields {
    terms: Terms,
    method: Method,
    rule: Rule,
    location: Location,
    /// The location as reports show it, without the token.
    shown: String,
    /// Any one of these is enough. Forms that share a place share one look at it.
    expectations: Vec<Expected>,
}

/// What all the places of one check have in common.
#[derive(Clone)]
pub(crate) struct Terms {
    pub(crate) policy: Policy,
    pub(crate) claim: Host,
    pub(crate) token: Token,
    pub(crate) aim: Aim,
    pub(crate) if_alias: IfAlias,
}

/// What is left of the instructions if the claim is an alias, which can have no TXT record.
#[derive(Clone, Copy)]
pub(crate) enum IfAlias {
    /// They ask for no TXT record at the claim itself.
    All,
    Method(Method),
    Nothing,
}

#[derive(Clone)]
pub(crate) enum Location {
    Dns(DnsLocation),
    Web { method: &'static dyn WebMethod, target: Target },
}

#[derive(Clone)]
pub(crate) struct DnsLocation {
    pub(crate) method: &'static dyn DnsMethod,
    pub(crate) name: Name,
    /// The domain under which the form's name stands.
    pub(crate) domain: Domain,
}

impl DnsLocation {
    pub(crate) fn question(&self) -> Question {
        Question::new(self.name.clone(), self.method.record_type())
    }
}

impl Place {
    pub(crate) fn new(
        terms: Terms,
        method: Method,
        rule: Rule,
        location: Location,
        expected: Expected,
    ) -> Self {
        let shown = match &location {
            Location::Dns(location) => {
                dns_name::text_under(expected.shown_name(), &location.domain)
            }
            Location::Web { target, .. } => target.to_string(),
        };
        Self(Arc::new(Fields {
            terms,
            method,
            rule,
            location,
            shown,
            expectations: vec![expected],
        }))
    }

    /// Also takes what another form expects at the same place.
    pub(crate) fn merge(&mut self, same: &Self) {
        Arc::make_mut(&mut self.0).expectations.extend_from_slice(same.expectations());
    }

    pub(crate) fn policy(&self) -> &Policy {
        &self.0.terms.policy
    }

    pub(crate) fn claim(&self) -> &Host {
        &self.0.terms.claim
    }

    pub(crate) fn token(&self) -> &Token {
        &self.0.terms.token
    }

    pub(crate) fn aim(&self) -> Aim {
        self.0.terms.aim
    }

    pub(crate) fn if_alias(&self) -> IfAlias {
        self.0.terms.if_alias
    }

    pub(crate) fn method(&self) -> Method {
        self.0.method
    }

    pub(crate) fn is_same_place(&self, other: &Self) -> bool {
        self.method() == other.method()
            && match (self.location(), other.location()) {
                (Location::Dns(ours), Location::Dns(theirs)) => ours.name == theirs.name,
                _ => self.shown_location() == other.shown_location(),
            }
    }

    /// Whether a proof at the one is a proof at the other.
    pub(crate) fn asks_the_same(&self, other: &Self) -> bool {
        self.is_same_place(other)
            && self.claim() == other.claim()
            && self.aim() == other.aim()
            && self.expectations() == other.expectations()
    }

    pub(crate) fn rule(&self) -> Rule {
        self.0.rule
    }

    pub(crate) fn location(&self) -> &Location {
        &self.0.location
    }

    /// The question that asks for its record, if it is in DNS.
    pub(crate) fn question(&self) -> Option<Question> {
        let Location::Dns(location) = self.location() else { return None };
        Some(location.question())
    }

    pub(crate) fn dns_method(&self) -> Option<&'static dyn DnsMethod> {
        match self.location() {
            Location::Dns(location) => Some(location.method),
            Location::Web { .. } => None,
        }
    }

    pub(crate) fn expectations(&self) -> &[Expected] {
        &self.0.expectations
    }

    /// A text that each of its forms reads as it stands.
    pub(super) fn each_form_with<'a>(
        &'a self,
        text: &'a [u8],
    ) -> impl Iterator<Item = (&'a Expected, &'a [u8])> {
        self.expectations().iter().map(move |expected| (expected, text))
    }

    /// The URL or record name, for a report.
    pub(crate) fn shown_location(&self) -> &str {
        &self.0.shown
    }

    pub(crate) fn id(&self) -> PlaceId {
        PlaceId {
            method: self.method(),
            location: self.token().redact(self.shown_location()).into_owned(),
        }
    }

    /// The location for an instruction, with the token in it if the form puts it there.
    pub(crate) fn full_location(&self) -> String {
        match self.location() {
            Location::Dns(location) => format!("{:#}", location.name),
            Location::Web { target, .. } => target.to_string(),
        }
    }

    /// The claim's registrable domain, which is usually its zone.
    pub(crate) fn registrable(&self) -> Option<&str> {
        self.policy().equivalence().suffix_list().registrable(self.claim().domain()?)
    }

    /// Whether `zone` is the claim or one of its parents.
    pub(crate) fn is_under(&self, zone: &str) -> bool {
        let zone = zone.parse::<Domain>();
        self.claim().domain().zip(zone.ok()).is_some_and(|(claim, zone)| claim.is_within(&zone))
    }
}

/// The nearest hosts and, whatever the depth, the registrable domain and its `www`.
pub(crate) fn nearest_hosts(rules: &Equivalence, claim: &Domain) -> Vec<(Domain, Rule)> {
    let mut hosts = rules.hosts(claim);
    if hosts.len() > MAX_HOSTS {
        hosts.drain(MAX_HOSTS - 2..hosts.len() - 2);
    }
    hosts
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Place").field("location", &self.id().location).finish_non_exhaustive()
    }
}
