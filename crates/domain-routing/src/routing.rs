//! Whether a name points at a service.

mod hint;
mod mail;
mod survey;
mod target;
mod web;

use alloc::vec::Vec;
use core::{fmt, net::IpAddr, time::Duration};

use domainkit_types::Timestamp;
use domainkit_types::dns::{Name, Security};

use crate::shown::Shown;
use crate::{Doubt, Query, Record, Step};
pub use hint::{Hint, HintCode};
use survey::Survey;
use target::Kind;
pub use target::{Target, TargetError};

/// Where a name points, measured against a [`Target`]. It proves nothing about who controls the
/// name.
///
/// The aliases and addresses are what your resolver sees. If that knows internal names, a
/// customer's alias can lead to them, so show the customer only the outcome, the hints and what to
/// publish.
///
/// If it does not [point at you](Self::points_at_us), show the [`hints`](Self::hints) and what to
/// [`publish`](Self::publish).
///
/// ```
/// # use domain_routing::{Query, RoutingOutcome, Step, Target};
/// # use domain_routing::types::Timestamp;
/// # use domain_routing::types::zone::Zone;
/// # let now = Timestamp::UNIX_EPOCH;
/// let dns: Zone = "www.shop.example. A 192.0.2.7\nedge.widgets.example. A 192.0.2.1".parse()?;
/// let target = Target::web(["edge.widgets.example".parse()?], [])?;
/// let query = Query::new("www.shop.example".parse()?, "shop.example".parse()?);
/// let mut step = query.start_routing(&target, now);
/// # while let Step::Lookup(lookup) = step {
/// #     let questions = lookup.questions().iter();
/// #     let answers: Vec<_> = questions.map(|question| dns.answer(question)).collect();
/// #     step = lookup.resume(answers, now);
/// # }
/// # let Step::Done(routing) = step else { unreachable!() };
/// // The last step has the routing.
/// assert_eq!(routing.outcome(), RoutingOutcome::Elsewhere);
/// assert_eq!(routing.foreign()[0].to_string(), "192.0.2.7");
/// assert_eq!(routing.publish()[0].value(), "edge.widgets.example");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Routing {
    name: Name,
    outcome: Result<RoutingOutcome, Doubt>,
    aliases: Vec<Name>,
    ours: Vec<Destination>,
    foreign: Vec<Destination>,
    ttl: Option<Duration>,
    security: Security,
    publish: Vec<Record>,
    hints: Vec<Hint>,
}

/// Whether a name points at you, and how. As text it is in lower case, such as `by-alias`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum RoutingOutcome {
    /// A link of its chain of aliases is one of yours, whether or not that has addresses.
    ByAlias,
    /// Every address is in your ranges, or is one that your aliases have now.
    ByAddress,
    /// Every mail host is yours.
    ByMx,
    /// Some addresses or mail hosts are yours, and some are not.
    Partly,
    /// No address is yours, and all are in the proxies' ranges.
    Proxied,
    /// It has an alias, addresses or mail hosts, and none is yours.
    Elsewhere,
    /// It has none. A null MX is none.
    Absent,
    /// We could not tell, and [`Routing::doubt`] says why. Try again later, and take nothing away.
    Inconclusive,
}

/// What a name points at. `Display` gives plain ASCII that holds no markup.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Destination {
    /// The address of an A or AAAA record.
    Address(IpAddr),
    /// An alias or a mail host.
    Name(Name),
}

impl Query {
    /// Starts to find out whether the name points at `target`.
    ///
    /// A name that is an alias of one of the target's costs one round of questions.
    pub fn start_routing(&self, target: &Target, now: Timestamp) -> Step<Routing> {
        let survey = Survey::new(self.clone());
        match &target.0 {
            Kind::Web(site) => web::start(survey, site.clone(), self.budget(now)),
            Kind::Mail(hosts) => mail::start(survey, hosts.clone(), self.budget(now)),
        }
    }
}

impl Routing {
    /// The name that was asked about.
    pub fn name(&self) -> &Name {
        &self.name
    }

    /// Whether it points at you, and how.
    ///
    /// Go by this before you take anything away. To start serving a name,
    /// [`points_at_us`](Self::points_at_us) is enough.
    pub fn outcome(&self) -> RoutingOutcome {
        *self.outcome.as_ref().unwrap_or(&RoutingOutcome::Inconclusive)
    }

    /// Whether all of its traffic comes to you: by alias, by address or by MX. If not, look at the
    /// [`outcome`](Self::outcome) before you take anything away, since it may be inconclusive.
    pub fn points_at_us(&self) -> bool {
        self.outcome().points_at_us()
    }

    /// Why the outcome is inconclusive.
    pub fn doubt(&self) -> Option<&Doubt> {
        self.outcome.as_ref().err()
    }

    /// The chain of aliases from the name. It may end at one of yours.
    pub fn aliases(&self) -> &[Name] {
        &self.aliases
    }

    /// The addresses or mail hosts that are yours, sorted. By alias, it is that alias.
    pub fn ours(&self) -> &[Destination] {
        &self.ours
    }

    /// Those that are not yours, sorted. An inconclusive outcome has none, and neither has an alias
    /// that leads to no address.
    pub fn foreign(&self) -> &[Destination] {
        &self.foreign
    }

    /// How much longer a cache may keep the name's present records. It is not known for a name
    /// that has none, nor for mail behind an alias.
    pub fn ttl(&self) -> Option<Duration> {
        self.ttl
    }

    /// The weakest DNSSEC status of the answers that the outcome rests on.
    pub fn security(&self) -> Security {
        self.security
    }

    /// The records that would make it point at you. There are none if it does already, or if the
    /// outcome is inconclusive, or if the addresses that it needs could not be found.
    pub fn publish(&self) -> &[Record] {
        &self.publish
    }

    /// What the customer should fix, the most telling first.
    pub fn hints(&self) -> &[Hint] {
        &self.hints
    }
}

impl RoutingOutcome {
    fn points_at_us(self) -> bool {
        matches!(self, Self::ByAlias | Self::ByAddress | Self::ByMx)
    }
}

impl fmt::Display for RoutingOutcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::ByAlias => "by-alias",
            Self::ByAddress => "by-address",
            Self::ByMx => "by-mx",
            Self::Partly => "partly",
            Self::Proxied => "proxied",
            Self::Elsewhere => "elsewhere",
            Self::Absent => "absent",
            Self::Inconclusive => "inconclusive",
        })
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Address(address) => address.fmt(f),
            Self::Name(name) => Shown(name).fmt(f),
        }
    }
}
