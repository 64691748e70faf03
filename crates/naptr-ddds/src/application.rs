//! What a DDDS application must define, and the three standard ones.

mod e164;
mod input;
mod rule;
mod service;
mod three_gpp;
mod uri;

use alloc::string::String;

use domainkit_types::dns::Name;

pub use e164::Enum;
pub use input::{InputError, Tag};
pub use rule::{RegexpUse, Rule, Search, Terminal};
pub use service::ServiceLocation;
pub(crate) use service::{is_allowed_regexp, tags};
pub use uri::UriResolution;
pub(crate) use uri::{
    TERMINALS as URI_TERMINALS, is_namespace_id, is_scheme, is_valid_services as is_uri_services,
};

/// One use of DDDS, for one input ([RFC 3402 4](https://www.rfc-editor.org/rfc/rfc3402#section-4)).
///
/// The engine does the sorting, rewriting, following and limiting. This one takes a single
/// service and follows it to SRV records:
///
/// ```
/// use naptr_ddds::types::{Domain, dns::Name};
/// use naptr_ddds::{Application, Rule, Terminal};
///
/// struct Sip(Domain);
///
/// impl Application for Sip {
///     fn input(&self) -> &str {
///         self.0.as_str()
///     }
///     fn first_key(&self) -> Name {
///         self.0.to_name()
///     }
///     fn terminals(&self) -> &[(char, Terminal)] {
///         &[('S', Terminal::Srv)]
///     }
///     fn offers(&self, rule: &Rule<'_>) -> bool {
///         rule.record().services().eq_ignore_ascii_case(b"SIPS+D2T")
///     }
/// }
///
/// let query = naptr_ddds::DddsQuery::new(Sip("example.com".parse()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Application: Send + Sync + 'static {
    /// The Application Unique String, to which every expression is applied.
    fn input(&self) -> &str;

    /// The name of the first rules.
    fn first_key(&self) -> Name;

    /// The terminal flags, in either case. A record with any other flag is dropped.
    fn terminals(&self) -> &[(char, Terminal)];

    /// Whether a rule's services are wanted.
    fn offers(&self, rule: &Rule<'_>) -> bool;

    /// What a match rules out. By default, nothing.
    fn search(&self) -> Search {
        Search::Exhaustive
    }

    /// Protocols that each get a whole search of their own, in this order. By default there is one
    /// search, and [`Rule::protocol`] is `None`.
    fn protocols(&self) -> &[Tag] {
        &[]
    }

    /// What to do with a rule's regexp, if it has one. By default it is applied.
    fn regexp_use(&self, _rule: &Rule<'_>) -> RegexpUse {
        RegexpUse::Apply
    }

    /// Turns the output of a non-terminal rule's regexp into the next key. By default it is that.
    fn next_key(&self, _rule: &Rule<'_>, output: String) -> String {
        output
    }

    /// Whether to pass over a server that several rules lead to, after the first time. By default
    /// it is given each time.
    fn gives_each_server_once(&self) -> bool {
        false
    }

    /// Whether the rules of one order are drawn at random, each with the weight 65535 minus its
    /// preference. By default the lowest preference always comes first.
    fn draws_by_preference(&self) -> bool {
        false
    }
}

/// Whether a services field has the syntax of one of the standard applications.
pub(crate) fn is_known_services(services: &[u8]) -> bool {
    uri::is_valid_services(services)
        || e164::is_valid_services(services)
        || service::is_valid_services(services)
}
