use core::fmt;

/// The rules by which a file on one host counts for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Rule {
    /// Rule 3: the hosts are the same.
    SameHost,
    /// Rule 3.1: `www.` may be dropped.
    Www,
    /// Rule 3.2: a parent stands for its subdomains.
    Subdomain,
    /// Rules 3.1 and 3.2 together.
    WwwAndSubdomain,
}

/// The rule by which a file on one host does not count for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Refusal {
    /// Rule 3.4: neither 3.1 nor 3.2 could relate the hosts.
    #[error("the host is not the claim's www, a parent or a parent's www (rule 3.4)")]
    Unrelated,
    /// Rules 3.1.1 and 3.1.2, applied to 3.2 as well.
    #[error("a public suffix lies between the hosts (rules 3.1.1 and 3.1.2)")]
    PublicSuffix,
    /// Rule 3.1 is needed and is off.
    #[error("a file on www counts only if that is allowed (rule 3.1)")]
    WwwNotAllowed,
    /// Rule 3.2 is needed and is off.
    #[error("a file on a parent counts only if subdomains are allowed (rule 3.2)")]
    SubdomainsNotAllowed,
    /// The last sentence of rule 3.2 is in force.
    #[error("the file must be on the registrable domain (rule 3.2)")]
    NotOnRegistrable,
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::SameHost => "it is the same host (rule 3)",
            Self::Www => "www stands for its parent (rule 3.1)",
            Self::Subdomain => "a domain stands for its subdomains (rule 3.2)",
            Self::WwwAndSubdomain => {
                "www stands for its parent, and that for its subdomains (rules 3.1 and 3.2)"
            }
        })
    }
}
