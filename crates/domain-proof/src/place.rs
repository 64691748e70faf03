//! Where a proof may be. Instructions and checks both come from here, so they cannot disagree.

use domainkit_types::Domain;
use domainkit_types::dns::Name;

use crate::http::Target;
use crate::method::{DnsMethod, WebMethod};
use crate::{Challenge, ClaimError, Equivalence, Method, Policy, Rule};

/// A name of 120 labels must not cost 240 requests.
const MAX_HOSTS: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) method: Method,
    pub(crate) rule: Rule,
    pub(crate) site: Site,
}

#[derive(Clone, Debug)]
pub(crate) enum Site {
    Dns { judge: &'static dyn DnsMethod, domain: Domain, name: Name },
    Web { judge: &'static dyn WebMethod, target: Target },
}

impl Place {
    pub(crate) fn location(&self) -> String {
        match &self.site {
            Site::Dns { name, .. } => format!("{name:#}"),
            Site::Web { target, .. } => target.to_string(),
        }
    }
}

/// Every place for a challenge, by method and then nearest first.
pub(crate) fn all(policy: &Policy, challenge: &Challenge) -> Result<Vec<Place>, ClaimError> {
    policy.refuse_public_suffix(challenge.host())?;
    let of_method = |&method: &Method| {
        let sites = method.rules().sites(policy.equivalence(), challenge);
        sites.into_iter().map(move |(site, rule)| Place { method, rule, site })
    };
    let places: Vec<_> = policy.methods().iter().flat_map(of_method).collect();
    if places.is_empty() { Err(ClaimError::NoMethod(challenge.host().clone())) } else { Ok(places) }
}

/// The nearest hosts and, whatever the depth, the registrable domain and its `www`.
pub(crate) fn hosts(rules: &Equivalence, claim: &Domain) -> Vec<(Domain, Rule)> {
    let mut hosts = rules.hosts(claim);
    if hosts.len() > MAX_HOSTS {
        hosts.drain(MAX_HOSTS - 2..hosts.len() - 2);
    }
    hosts
}
