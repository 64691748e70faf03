use alloc::{format, string::String, vec::Vec};

use domainkit_types::{Domain, dns::Name};

use super::{input::is_name, three_gpp};
use crate::{Application, NaptrRecord, RegexpUse, Rule, Substitution, Tag, Terminal};

/// Finds a domain's servers for a service: S-NAPTR and U-NAPTR
/// ([RFC 3958](https://www.rfc-editor.org/rfc/rfc3958), [RFC 4848](https://www.rfc-editor.org/rfc/rfc4848)),
/// with the `D` flag of RFC 7553.
///
/// ```
/// # use naptr_ddds::ServiceLocation;
/// let eduroam = ServiceLocation::new("example.edu".parse()?, "x-eduroam".parse()?)
///     .with_protocols(["radius.tls".parse()?]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct ServiceLocation {
    key: Name,
    input: String,
    services: Vec<Wanted>,
    /// Those that serve for every service.
    shared_protocols: Vec<Tag>,
    /// Every protocol that is named, in order.
    all_protocols: Vec<Tag>,
    is_merged: bool,
}

/// A service, with the protocols that were written after it.
#[derive(Clone, Debug)]
struct Wanted {
    service: Tag,
    protocols: Vec<Tag>,
}

impl ServiceLocation {
    /// Looks for `service` over any protocol or, written as `service:protocol`, over that one.
    ///
    /// If the first name is not a host name, use [`at`](Self::at).
    #[expect(clippy::needless_pass_by_value, reason = "the signature is released")]
    pub fn new(domain: Domain, service: Tag) -> Self {
        Self::at(domain.to_name(), service)
    }

    /// Starts at any DNS name, such as 3GPP's `_default.apn.example.org`.
    ///
    /// For a plain domain, use [`new`](Self::new).
    pub fn at(key: Name, service: Tag) -> Self {
        let location = Self {
            input: format!("{key:#}"),
            key,
            services: Vec::new(),
            shared_protocols: Vec::new(),
            all_protocols: Vec::new(),
            is_merged: false,
        };
        location.with_services([service])
    }

    /// Adds services. All are searched for together, so the domain decides their order.
    #[must_use]
    pub fn with_services(mut self, services: impl IntoIterator<Item = Tag>) -> Self {
        for tag in services {
            let mut protocols: Vec<_> = tag.parts().collect();
            let service = protocols.remove(0);
            add_new(&mut self.all_protocols, &protocols);
            self.services.push(Wanted { service, protocols });
        }
        self
    }

    /// Adds protocols to any that the services named.
    ///
    /// Each is searched to the end before the next (RFC 3958 2.2.5), unless they are
    /// [merged](Self::with_merged).
    #[must_use]
    pub fn with_protocols(mut self, protocols: impl IntoIterator<Item = Tag>) -> Self {
        for tag in protocols {
            let parts: Vec<_> = tag.parts().collect();
            add_new(&mut self.shared_protocols, &parts);
            add_new(&mut self.all_protocols, &parts);
        }
        self
    }

    /// Searches for all the protocols at once, in the domain's order, and gives each server once.
    /// 3GPP (TS 29.303 B.2) and TURN (RFC 5928) search in this way.
    #[must_use]
    pub fn with_merged(self, is_merged: bool) -> Self {
        Self { is_merged, ..self }
    }

    fn protocols_for<'a>(&'a self, wanted: &'a Wanted) -> impl Iterator<Item = &'a Tag> {
        wanted.protocols.iter().chain(&self.shared_protocols)
    }

    fn takes_any_protocol(&self, wanted: &Wanted) -> bool {
        self.protocols_for(wanted).next().is_none()
    }

    /// The service and the protocol must be the same all along the path.
    fn offers_service(&self, rule: &Rule<'_>, wanted: &Wanted) -> bool {
        let path = || rule.referrers().iter().chain([rule.record()]);
        let leads_on = rule.terminal().is_none();
        let (service, protocols) = tags(rule.record());
        let names_service = |record: &NaptrRecord<'_>| {
            let (service, _) = tags(record);
            service.is_empty() || wanted.service.matches(service)
        };
        if (service.is_empty() && !leads_on) || !path().all(names_service) {
            return false;
        }
        let path_allows = |protocol: &[u8]| path().all(|record| wanted.allows(record, protocol));
        let mut protocols = protocols.peekable();
        let lists_none = protocols.peek().is_none();
        if self.takes_any_protocol(wanted) {
            return lists_none || protocols.any(path_allows);
        }
        (leads_on || !lists_none)
            && self
                .protocols_for(wanted)
                .filter(|&protocol| rule.protocol().is_none_or(|searched| searched == protocol))
                .any(|protocol| path_allows(protocol.as_str().as_bytes()))
    }
}

impl Wanted {
    fn allows(&self, record: &NaptrRecord<'_>, protocol: &[u8]) -> bool {
        let is_3gpp = three_gpp::is_service(&self.service);
        let mut listed = tags(record).1.peekable();
        listed.peek().is_none()
            || listed.any(|offered| {
                offered.eq_ignore_ascii_case(protocol)
                    || (is_3gpp && three_gpp::satisfies(offered, protocol))
            })
    }
}

fn add_new(known: &mut Vec<Tag>, more: &[Tag]) {
    for tag in more {
        if !known.contains(tag) {
            known.push(tag.clone());
        }
    }
}

impl Application for ServiceLocation {
    fn input(&self) -> &str {
        &self.input
    }

    fn first_key(&self) -> Name {
        self.key.clone()
    }

    fn terminals(&self) -> &[(char, Terminal)] {
        &[
            ('S', Terminal::Srv),
            ('A', Terminal::Host),
            ('U', Terminal::Uri),
            ('D', Terminal::UriRecords),
        ]
    }

    fn offers(&self, rule: &Rule<'_>) -> bool {
        self.services.iter().any(|wanted| self.offers_service(rule, wanted))
    }

    fn protocols(&self) -> &[Tag] {
        let is_one_search =
            self.is_merged || self.services.iter().any(|wanted| self.takes_any_protocol(wanted));
        if is_one_search { &[] } else { &self.all_protocols }
    }

    fn regexp_use(&self, rule: &Rule<'_>) -> RegexpUse {
        if is_allowed_regexp(rule) { RegexpUse::Apply } else { RegexpUse::Refuse }
    }

    fn gives_each_server_once(&self) -> bool {
        self.is_merged
    }

    /// 3GPP shares the load among gateways in this way (TS 29.303 C.1).
    fn draws_by_preference(&self) -> bool {
        self.services.iter().any(|wanted| three_gpp::is_service(&wanted.service))
    }
}

/// Only `!.*!URI!` is allowed (RFC 4848 4.6), and the anchored form that Peppol publishes.
pub(crate) fn is_allowed_regexp(rule: &Rule<'_>) -> bool {
    let is_other = |regexp: Substitution| !matches!(regexp.pattern(), ".*" | "^.*$");
    rule.terminal() == Some(Terminal::Uri)
        && !rule.record().substitution().ok().flatten().is_some_and(is_other)
}

/// A rule's service and its protocols.
pub(crate) fn tags<'a>(record: &'a NaptrRecord<'_>) -> (&'a [u8], impl Iterator<Item = &'a [u8]>) {
    let mut tags = record.services().split(|&byte| byte == b':');
    (tags.next().unwrap_or_default(), tags)
}

/// `[service] *(":" protocol)`, from RFC 4848 4.5.
pub(super) fn is_valid_services(services: &[u8]) -> bool {
    let mut tags = services.split(|&byte| byte == b':');
    tags.next().is_some_and(|service| service.is_empty() || is_name(service, b"+-."))
        && tags.all(|protocol| is_name(protocol, b"+-."))
}
