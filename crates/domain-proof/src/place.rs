//! Where a proof may be. Instructions and checks both come from here, so they cannot disagree.

use domainkit_types::dns::Name;
use domainkit_types::{Domain, Host};

use crate::http::Target;
use crate::{Challenge, ClaimError, Equivalence, Method, Policy, Rule};

/// A name of 120 labels must not cost 240 requests.
const MAX_HOSTS: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) rule: Rule,
    pub(crate) site: Site,
}

#[derive(Clone, Debug)]
pub(crate) enum Site {
    DnsTxt { domain: Domain, name: Name },
    Appspecific(Target),
    VerifyTxt(Target),
}

impl Place {
    pub(crate) fn method(&self) -> Method {
        match self.site {
            Site::DnsTxt { .. } => Method::DnsTxt,
            Site::Appspecific(_) => Method::Appspecific,
            Site::VerifyTxt(_) => Method::VerifyTxt,
        }
    }

    pub(crate) fn location(&self) -> String {
        match &self.site {
            Site::DnsTxt { name, .. } => format!("{name:#}"),
            Site::Appspecific(target) | Site::VerifyTxt(target) => target.to_string(),
        }
    }
}

/// Every place for a challenge, by method and then nearest first.
pub(crate) fn all(policy: &Policy, challenge: &Challenge) -> Result<Vec<Place>, ClaimError> {
    policy.refuse_public_suffix(challenge.host())?;
    let of_method = |&method| of_method(method, policy.equivalence(), challenge);
    let places: Vec<_> = policy.methods().iter().flat_map(of_method).collect();
    if places.is_empty() { Err(ClaimError::NoMethod(challenge.host().clone())) } else { Ok(places) }
}

fn of_method(method: Method, rules: &Equivalence, challenge: &Challenge) -> Vec<Place> {
    let (provider, host) = (challenge.provider(), challenge.host());
    match (method, host) {
        (Method::DnsTxt, Host::Domain(claim)) => hosts(&rules.clone().with_www(false), claim)
            .into_iter()
            .filter_map(|(domain, rule)| {
                let name = domain.to_name().child(provider.txt_label()).ok()?;
                Some(Place { rule, site: Site::DnsTxt { domain, name } })
            })
            .collect(),
        (Method::Appspecific, Host::Domain(claim)) => hosts(rules, claim)
            .into_iter()
            .map(|(domain, rule)| {
                let target = Target::https(domain.into(), provider.file_name().path());
                Place { rule, site: Site::Appspecific(target) }
            })
            .collect(),
        // Where proofs must be on the registrable domain, this would be a way around that.
        (Method::VerifyTxt, Host::Domain(claim)) if rules.covers(claim, claim).is_err() => vec![],
        (Method::VerifyTxt, _) => {
            let target = Target::https(host.clone(), verify_txt::PATH.into());
            vec![Place { rule: Rule::SameHost, site: Site::VerifyTxt(target) }]
        }
        (Method::DnsTxt | Method::Appspecific, Host::Ip(_)) => vec![],
    }
}

/// The nearest hosts and, whatever the depth, the registrable domain and its `www`.
pub(crate) fn hosts(rules: &Equivalence, claim: &Domain) -> Vec<(Domain, Rule)> {
    let mut hosts = rules.hosts(claim);
    if hosts.len() > MAX_HOSTS {
        hosts.drain(MAX_HOSTS - 2..hosts.len() - 2);
    }
    hosts
}
