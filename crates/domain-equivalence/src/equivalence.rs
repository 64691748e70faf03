use alloc::vec::Vec;
use core::iter;

use crate::{Domain, Refusal, Rule, SuffixList};

/// Which hosts may stand for a claimed domain. By default, only the domain itself.
///
/// ```
/// # use domain_equivalence::Equivalence;
/// let (www, claim) = ("www.shop.example".parse()?, "shop.example".parse()?);
/// assert!(Equivalence::new().covers(&www, &claim).is_err());
/// assert!(Equivalence::new().with_www(true).covers(&www, &claim).is_ok());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Equivalence {
    www: bool,
    subdomains: Subdomains,
    list: SuffixList,
}

/// Whether a file on a parent counts for its subdomains (rule 3.2).
///
/// ```
/// # use domain_equivalence::{Equivalence, Subdomains};
/// let (parent, claim) = ("eu.shop.example".parse()?, "fr.eu.shop.example".parse()?);
/// let covers = |rule| Equivalence::new().with_subdomains(rule).covers(&parent, &claim).is_ok();
/// assert!(covers(Subdomains::Any));
/// assert!(!covers(Subdomains::FromRegistrable));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum Subdomains {
    /// It does not.
    #[default]
    Never,
    /// It does, from any parent up to the registrable domain.
    Any,
    /// The file must be on the registrable domain. One on the subdomain itself does not count.
    FromRegistrable,
}

impl Equivalence {
    /// A file counts for its own host only. The suffix list is the built-in one.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets a file on `www.D` count for `D` (rule 3.1).
    #[must_use]
    pub fn with_www(self, www: bool) -> Self {
        Self { www, ..self }
    }

    /// Lets a file on a parent count for its subdomains (rule 3.2).
    #[must_use]
    pub fn with_subdomains(self, subdomains: Subdomains) -> Self {
        Self { subdomains, ..self }
    }

    /// Uses another suffix list.
    #[must_use]
    pub fn with_suffix_list(self, list: SuffixList) -> Self {
        Self { list, ..self }
    }

    /// The suffix list in use.
    pub fn suffix_list(&self) -> &SuffixList {
        &self.list
    }

    /// Decides whether a file on `placed` counts for `claimed`. It does not allocate.
    ///
    /// Pick it if you know where the file is. To learn where to look, use [`hosts`](Self::hosts).
    ///
    /// # Errors
    /// It does not count, and this is the rule that says so.
    pub fn covers(&self, placed: &Domain, claimed: &Domain) -> Result<Rule, Refusal> {
        let rule = relation(placed.as_str(), claimed.as_str()).ok_or(Refusal::Unrelated)?;
        let needs_registrable = self.subdomains == Subdomains::FromRegistrable;
        if rule == Rule::SameHost && !needs_registrable {
            return Ok(rule);
        }
        let registrable = self.shared_registrable(rule, placed, claimed);
        if rule != Rule::SameHost && registrable.is_none() {
            return Err(Refusal::PublicSuffix);
        }
        if matches!(rule, Rule::Www | Rule::WwwAndSubdomain) && !self.www {
            return Err(Refusal::WwwNotAllowed);
        }
        if matches!(rule, Rule::Subdomain | Rule::WwwAndSubdomain)
            && self.subdomains == Subdomains::Never
        {
            return Err(Refusal::SubdomainsNotAllowed);
        }
        let without_www = placed.as_str().strip_prefix("www.").filter(|_| self.www);
        let elsewhere = |host: &str| host != placed.as_str() && Some(host) != without_www;
        if needs_registrable && registrable.is_some_and(elsewhere) {
            return Err(Refusal::NotOnRegistrable);
        }
        Ok(rule)
    }

    /// The hosts worth asking for a claim, nearest first, each with the rule that lets it count.
    ///
    /// To judge one host that you know already, use [`covers`](Self::covers).
    ///
    /// ```
    /// # use domain_equivalence::{Equivalence, Subdomains};
    /// let rules = Equivalence::new().with_subdomains(Subdomains::Any);
    /// let hosts = rules.hosts(&"a.example.co.uk".parse()?);
    /// let names: Vec<_> = hosts.iter().map(|(host, _)| host.as_str()).collect();
    /// assert_eq!(names, ["a.example.co.uk", "example.co.uk"]);
    /// # Ok::<(), domain_equivalence::DomainError>(())
    /// ```
    pub fn hosts(&self, claimed: &Domain) -> Vec<(Domain, Rule)> {
        let parent =
            |host: &Domain| (self.subdomains != Subdomains::Never).then(|| host.parent())?;
        let mut hosts: Vec<(Domain, Rule)> = Vec::new();
        for base in iter::successors(Some(claimed.clone()), parent) {
            let worth_www = self.www && !base.as_str().starts_with("www.");
            let www = worth_www.then(|| base.child("www").ok()).flatten();
            for host in iter::once(base).chain(www) {
                if let Ok(rule) = self.covers(&host, claimed)
                    && hosts.iter().all(|(listed, _)| *listed != host)
                {
                    hosts.push((host, rule));
                }
            }
        }
        hosts
    }

    /// The registrable domain of two related hosts, if it is the same for both.
    fn shared_registrable<'a>(
        &self,
        rule: Rule,
        placed: &'a Domain,
        claimed: &'a Domain,
    ) -> Option<&'a str> {
        // Every rule of the list that matches a host also matches the hosts below it. So an ancestor
        // that reaches down to a host's registrable domain has the same one, and needs no lookup.
        let (host, ancestor) = match rule {
            Rule::SameHost | Rule::Subdomain => (claimed, placed),
            Rule::Www => (placed, claimed),
            Rule::WwwAndSubdomain => {
                let base = placed.as_str().strip_prefix("www.")?;
                return self.list.registrable_of_both([claimed, placed], base);
            }
        };
        self.list
            .registrable(host)
            .filter(|registrable| registrable.len() <= ancestor.as_str().len())
    }
}

/// The rules that would have to apply, going by the names alone.
fn relation(placed: &str, claimed: &str) -> Option<Rule> {
    let is_parent =
        |host: &str| claimed.strip_suffix(host).is_some_and(|below| below.ends_with('.'));
    match placed.strip_prefix("www.") {
        _ if placed == claimed => Some(Rule::SameHost),
        _ if is_parent(placed) => Some(Rule::Subdomain),
        Some(base) if base == claimed => Some(Rule::Www),
        Some(base) if is_parent(base) => Some(Rule::WwwAndSubdomain),
        _ => None,
    }
}
