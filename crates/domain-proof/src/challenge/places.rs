//! The places of a challenge. Instructions and checks both come from here, so they cannot disagree.

use domain_equivalence::{Equivalence, Rule};
use domainkit_types::{Domain, Host};

use crate::challenge::{Anchor, Challenge, Form};
use crate::method::{
    DnsLocation, IfAlias, Location, Medium, Place, Terms, dns_name, nearest_hosts, rules_of,
};
use crate::value::http::Target;
use crate::value::{Aim, ClaimError, FormError, Method, Policy};

impl Challenge {
    /// Every place: in the order of the forms, and for each the nearest first.
    ///
    /// A form that the token or the id does not fit has none. That is an error if no other has, or if
    /// values are read, since its place may have a rival.
    pub(crate) fn places(&self, policy: &Policy, aim: Aim) -> Result<Vec<Place>, ClaimError> {
        policy.refuse_public_suffix(self.host())?;
        let mut places: Vec<Place> = Vec::with_capacity(1);
        let mut misfit = None;
        let forms = self.provider().forms().iter().filter(|form| policy.allows(form.method()));
        let terms = Terms {
            policy: policy.clone(),
            claim: self.host().clone(),
            token: self.token().clone(),
            aim,
            if_alias: if_alias(forms.clone()),
        };
        for form in forms {
            let of_form = self.places_of(form, &terms).map_err(|error| misfit.get_or_insert(error));
            for place in of_form.unwrap_or_default() {
                match places.iter_mut().find(|listed| listed.is_same_place(&place)) {
                    Some(listed) => listed.merge(&place),
                    None => places.push(place),
                }
            }
        }
        if places.is_empty() || (aim.reads() && misfit.is_some()) {
            return Err(
                misfit.map_or_else(|| ClaimError::NoMethod(self.host().clone()), ClaimError::Form)
            );
        }
        Ok(places)
    }

    fn places_of(&self, form: &Form, terms: &Terms) -> Result<Vec<Place>, FormError> {
        let policy = &terms.policy;
        let place = |rule, location, expected| {
            Place::new(terms.clone(), form.method(), rule, location, expected)
        };
        let mut places = Vec::new();
        match (rules_of(form.method()).medium(), self.host()) {
            (Medium::Dns(_), Host::Ip(_)) => {}
            (Medium::Dns(method), Host::Domain(claim)) => {
                for (domain, rule) in dns_domains(form.anchor(), policy.equivalence(), claim) {
                    let expected = form.fill(self)?;
                    if let Some(name) = dns_name::under(expected.name(), &domain) {
                        places.push(place(
                            rule,
                            Location::Dns(DnsLocation { method, name, domain }),
                            expected,
                        ));
                    }
                }
            }
            (Medium::Web(method), claim) => {
                for (host, rule) in method.hosts(policy.equivalence(), claim) {
                    let expected = form.fill(self)?;
                    let target = Target::https(host, method.path(expected.name()));
                    places.push(place(rule, Location::Web { method, target }, expected));
                }
            }
        }
        Ok(places)
    }
}

/// The instructions have only the first form of each method.
fn if_alias<'a>(forms: impl Iterator<Item = &'a Form> + Clone) -> IfAlias {
    let is_at_claim = |method: Method| {
        let first = forms.clone().find(|form| form.method() == method);
        first.is_some_and(|form| {
            form.name() == Some(dns_name::APEX) && form.anchor() == Anchor::Claim
        })
    };
    if !is_at_claim(Method::DnsTxt) {
        return IfAlias::All;
    }
    let mut methods = forms.clone().map(Form::method);
    let other = methods.find(|&method| !(method.is_dns() && is_at_claim(method)));
    other.map_or(IfAlias::Nothing, IfAlias::Method)
}

fn dns_domains(anchor: Anchor, rules: &Equivalence, claim: &Domain) -> Vec<(Domain, Rule)> {
    if anchor == Anchor::Claim {
        return nearest_hosts(&rules.clone().with_www(false), claim);
    }
    let registrable = rules.suffix_list().registrable(claim).and_then(|name| name.parse().ok());
    match registrable.filter(|registrable| registrable != claim) {
        Some(registrable) => vec![(registrable, Rule::Subdomain)],
        None => vec![(claim.clone(), Rule::SameHost)],
    }
}
