//! Where a proof may be, and what is expected there.

use std::{fmt, sync::Arc};

use domain_equivalence::{Equivalence, Rule};
use domainkit_types::dns::Name;
use domainkit_types::{Domain, Host};

use crate::method::{DnsMethod, WebMethod, dns_name};
use crate::value::http::Target;
use crate::value::{Method, Policy, Proof, Spot, Token};

/// A name of 120 labels must not cost 240 requests.
const MAX_HOSTS: usize = 16;

/// One DNS name or URL, with all that is needed to look at it. Cloning is cheap.
#[derive(Clone)]
pub(crate) struct Probe(Arc<Fields>);

#[derive(Clone)]
struct Fields {
    terms: Terms,
    method: Method,
    rule: Rule,
    site: Site,
    /// The location as reports show it, without the token.
    shown: String,
    /// Any one of these is enough. Forms that share a place share one look at it.
    proofs: Vec<Proof>,
}

/// What all the places of one check have in common.
#[derive(Clone)]
pub(crate) struct Terms {
    pub(crate) policy: Policy,
    pub(crate) claim: Host,
    pub(crate) token: Token,
}

#[derive(Clone)]
pub(crate) enum Site {
    Dns(DnsSite),
    Web { method: &'static dyn WebMethod, target: Target },
}

#[derive(Clone)]
pub(crate) struct DnsSite {
    pub(crate) method: &'static dyn DnsMethod,
    pub(crate) name: Name,
    /// The domain under which the form's name stands.
    pub(crate) domain: Domain,
}

impl Probe {
    pub(crate) fn new(terms: Terms, method: Method, rule: Rule, site: Site, proof: Proof) -> Self {
        let shown = match &site {
            Site::Dns(site) => dns_name::text_under(proof.shown_name(), &site.domain),
            Site::Web { target, .. } => target.to_string(),
        };
        Self(Arc::new(Fields { terms, method, rule, site, shown, proofs: vec![proof] }))
    }

    /// Also takes what another form expects at the same place.
    pub(crate) fn merge(&mut self, same: &Self) {
        Arc::make_mut(&mut self.0).proofs.extend_from_slice(same.proofs());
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

    pub(crate) fn method(&self) -> Method {
        self.0.method
    }

    pub(crate) fn is_same_place(&self, other: &Self) -> bool {
        self.method() == other.method()
            && match (self.site(), other.site()) {
                (Site::Dns(ours), Site::Dns(theirs)) => ours.name == theirs.name,
                _ => self.location() == other.location(),
            }
    }

    pub(crate) fn rule(&self) -> Rule {
        self.0.rule
    }

    pub(crate) fn site(&self) -> &Site {
        &self.0.site
    }

    pub(crate) fn proofs(&self) -> &[Proof] {
        &self.0.proofs
    }

    /// The URL or record name, for a report.
    pub(crate) fn location(&self) -> &str {
        &self.0.shown
    }

    pub(crate) fn spot(&self) -> Spot {
        Spot { method: self.method(), location: self.token().redact(self.location()).into_owned() }
    }

    /// The location for an instruction, with the token in it if the form puts it there.
    pub(crate) fn address(&self) -> String {
        match self.site() {
            Site::Dns(site) => format!("{:#}", site.name),
            Site::Web { target, .. } => target.to_string(),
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

impl fmt::Debug for Probe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Probe").field("location", &self.location()).finish_non_exhaustive()
    }
}
