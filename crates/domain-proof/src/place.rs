//! Where a proof may be. Instructions and checks both come from here, so they cannot disagree.

use std::{fmt, sync::Arc};

use domainkit_types::dns::Name;
use domainkit_types::{Domain, Host};

use crate::form::Proof;
use crate::http::Target;
use crate::method::{DnsMethod, Medium, WebMethod, dns_name};
use crate::report::Spot;
use crate::{Anchor, Challenge, ClaimError, Equivalence, Form, Method, Policy, Rule, Token};

/// A name of 120 labels must not cost 240 requests.
const MAX_HOSTS: usize = 16;

/// One place, with all that is needed to look at it. Cloning is cheap.
#[derive(Clone)]
pub(crate) struct Probe {
    policy: Policy,
    challenge: Challenge,
    place: Arc<Place>,
}

struct Place {
    method: Method,
    rule: Rule,
    site: Site,
    /// The site as reports show it, without the token.
    location: String,
    /// Any one of these is enough. Forms that share a place share one look at it.
    proofs: Vec<Proof>,
}

pub(crate) enum Site {
    Dns(DnsSite),
    Web { method: &'static dyn WebMethod, target: Target },
}

pub(crate) struct DnsSite {
    pub(crate) method: &'static dyn DnsMethod,
    pub(crate) name: Name,
    /// The domain under which the form's name stands.
    pub(crate) domain: Domain,
}

impl Probe {
    /// Every place for a challenge: in the order of its forms, and for each the nearest first.
    pub(crate) fn all(policy: &Policy, challenge: &Challenge) -> Result<Vec<Self>, ClaimError> {
        policy.refuse_public_suffix(challenge.host())?;
        let mut places: Vec<Place> = Vec::with_capacity(1);
        let forms = challenge.provider().forms().iter();
        for form in forms.filter(|form| policy.allows(form.method())) {
            for place in Place::all_of(form, policy.equivalence(), challenge)? {
                match places.iter_mut().find(|listed| listed.is(&place)) {
                    Some(listed) => listed.proofs.extend(place.proofs),
                    None => places.push(place),
                }
            }
        }
        if places.is_empty() {
            return Err(ClaimError::NoMethod(challenge.host().clone()));
        }
        let probe = |place| Self {
            policy: policy.clone(),
            challenge: challenge.clone(),
            place: Arc::new(place),
        };
        Ok(places.into_iter().map(probe).collect())
    }

    pub(crate) fn policy(&self) -> &Policy {
        &self.policy
    }

    pub(crate) fn claim(&self) -> &Host {
        self.challenge.host()
    }

    pub(crate) fn token(&self) -> &Token {
        self.challenge.token()
    }

    pub(crate) fn method(&self) -> Method {
        self.place.method
    }

    pub(crate) fn is_same_place(&self, other: &Self) -> bool {
        self.place.is(&other.place)
    }

    pub(crate) fn rule(&self) -> Rule {
        self.place.rule
    }

    pub(crate) fn site(&self) -> &Site {
        &self.place.site
    }

    pub(crate) fn proofs(&self) -> &[Proof] {
        &self.place.proofs
    }

    /// The URL or record name, for a report.
    pub(crate) fn location(&self) -> &str {
        &self.place.location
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
        self.policy.equivalence().suffix_list().registrable(self.claim().domain()?)
    }

    /// Whether `zone` is the claim or one of its parents.
    pub(crate) fn is_under(&self, zone: &str) -> bool {
        let zone = zone.parse::<Domain>();
        self.claim().domain().zip(zone.ok()).is_some_and(|(claim, zone)| claim.is_within(&zone))
    }
}

impl Place {
    fn all_of(
        form: &Form,
        rules: &Equivalence,
        challenge: &Challenge,
    ) -> Result<Vec<Self>, ClaimError> {
        let method = form.method();
        let place = |proof: &Proof, rule, site, location| Self {
            method,
            rule,
            site,
            location,
            proofs: vec![proof.clone()],
        };
        match (method.rules().medium(), challenge.host()) {
            (Medium::Dns(_), Host::Ip(_)) => Ok(Vec::new()),
            (Medium::Dns(method), Host::Domain(claim)) => {
                let proof = form.fill(challenge)?;
                let places = dns_domains(form.anchor(), rules, claim).into_iter().filter_map(
                    |(domain, rule)| {
                        let name = dns_name::under(proof.name(), &domain)?;
                        let location = dns_name::text_under(proof.shown_name(), &domain);
                        Some(place(
                            &proof,
                            rule,
                            Site::Dns(DnsSite { method, name, domain }),
                            location,
                        ))
                    },
                );
                Ok(places.collect())
            }
            (Medium::Web(method), claim) => {
                let hosts = method.hosts(rules, claim).into_iter();
                let places = hosts.map(|(host, rule)| {
                    let proof = form.fill(challenge)?;
                    let target = Target::https(host, method.path(proof.name()));
                    let location = target.to_string();
                    Ok(place(&proof, rule, Site::Web { method, target }, location))
                });
                places.collect()
            }
        }
    }

    fn is(&self, other: &Self) -> bool {
        self.method == other.method
            && match (&self.site, &other.site) {
                (Site::Dns(ours), Site::Dns(theirs)) => ours.name == theirs.name,
                _ => self.location == other.location,
            }
    }
}

fn dns_domains(anchor: Anchor, rules: &Equivalence, claim: &Domain) -> Vec<(Domain, Rule)> {
    if anchor == Anchor::Claim {
        return hosts(&rules.clone().with_www(false), claim);
    }
    let registrable = rules.suffix_list().registrable(claim).and_then(|name| name.parse().ok());
    match registrable.filter(|registrable| registrable != claim) {
        Some(registrable) => vec![(registrable, Rule::Subdomain)],
        None => vec![(claim.clone(), Rule::SameHost)],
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

impl fmt::Debug for Probe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Probe").field("location", &self.location()).finish_non_exhaustive()
    }
}
