use alloc::vec::Vec;

use domainkit_types::dns::Name;
use ipnet::IpNet;

use crate::shown::Shown;

/// Each alias can cost two questions.
const MAX_NAMES: usize = 32;

/// Where a service wants its customers' names to point: at its web site, or at its mail hosts.
///
/// ```
/// # use domain_routing::Target;
/// let site = Target::web(["edge.widgets.example".parse()?], ["192.0.2.1/32".parse()?])?
///     .with_proxy_ranges(["203.0.113.0/24".parse()?])?;
/// let mail = Target::mail(["in1.widgets.example".parse()?, "in2.widgets.example".parse()?])?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Target(pub(super) Kind);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Web(Site),
    Mail(Vec<Name>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Site {
    pub(super) aliases: Vec<Name>,
    pub(super) ranges: Vec<IpNet>,
    pub(super) proxy_ranges: Vec<IpNet>,
}

/// Why a [`Target`] cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TargetError {
    /// Nothing could point at it.
    #[error("expected an alias, an address or a mail host of your own, found none")]
    Empty,
    /// It has this many aliases or mail hosts, which is over 32.
    #[error("expected at most {MAX_NAMES} aliases or mail hosts, found {0}")]
    TooManyNames(usize),
    /// This alias or mail host is not the name of one host: it is a wildcard, an address or a URL, say.
    #[error("expected the name of a host as an alias or a mail host, found {}", Shown(.0))]
    NotAHostName(Name),
    /// A target for mail was given the ranges of proxies.
    #[error("mail hosts have no proxies in front of them")]
    ProxiedMail,
}

impl Target {
    /// A service that is reached by any of these aliases, or at any address in these ranges. Either
    /// list may be empty.
    ///
    /// Customers are told to publish the first alias. Where there can be no alias, they are told
    /// the ranges that are single addresses, or else the addresses of the first alias that has any.
    ///
    /// For a service that takes mail, use [`mail`](Self::mail).
    ///
    /// # Errors
    /// Both lists are empty, or there are over 32 aliases, or one is not a host's name.
    pub fn web(
        aliases: impl IntoIterator<Item = Name>,
        ranges: impl IntoIterator<Item = IpNet>,
    ) -> Result<Self, TargetError> {
        let (aliases, ranges) = (checked(aliases)?, Vec::from_iter(ranges));
        if aliases.is_empty() && ranges.is_empty() {
            return Err(TargetError::Empty);
        }
        Ok(Self(Kind::Web(Site { aliases, ranges, proxy_ranges: Vec::new() })))
    }

    /// A service that takes mail at these hosts. Customers are told to publish all, in this order.
    ///
    /// It is compared with MX records. For aliases and addresses, use [`web`](Self::web).
    ///
    /// # Errors
    /// There are none or over 32, or one is not a host's name.
    pub fn mail(hosts: impl IntoIterator<Item = Name>) -> Result<Self, TargetError> {
        let hosts = checked(hosts)?;
        if hosts.is_empty() { Err(TargetError::Empty) } else { Ok(Self(Kind::Mail(hosts))) }
    }

    /// Sets the ranges of proxies, such as a CDN's, that a customer may put in front of you.
    ///
    /// # Errors
    /// The target is one for mail.
    pub fn with_proxy_ranges(
        self,
        ranges: impl IntoIterator<Item = IpNet>,
    ) -> Result<Self, TargetError> {
        let Kind::Web(site) = self.0 else { return Err(TargetError::ProxiedMail) };
        Ok(Self(Kind::Web(Site { proxy_ranges: ranges.into_iter().collect(), ..site })))
    }
}

/// Each name once, in their order.
fn checked(names: impl IntoIterator<Item = Name>) -> Result<Vec<Name>, TargetError> {
    let names = Vec::from_iter(names);
    if names.len() > MAX_NAMES {
        return Err(TargetError::TooManyNames(names.len()));
    }
    let mut distinct = Vec::new();
    for name in names {
        if !is_host_name(&name) {
            return Err(TargetError::NotAHostName(name));
        } else if !distinct.contains(&name) {
            distinct.push(name);
        }
    }
    Ok(distinct)
}

/// Customers are told to publish it, and an IPv4 address would pass for a name in their panel.
fn is_host_name(name: &Name) -> bool {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"-_".contains(byte);
    name.labels().flatten().all(is_plain)
        && name.labels().last().is_some_and(|top| !top.iter().all(u8::is_ascii_digit))
}
