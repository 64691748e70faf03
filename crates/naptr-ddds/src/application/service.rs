use alloc::vec::Vec;

use domainkit_types::{Domain, dns::Name};

use super::input::is_name;
use crate::{Application, NaptrRecord, RegexpUse, Rule, Tag, Terminal};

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
    domain: Domain,
    service: Tag,
    protocols: Vec<Tag>,
}

impl ServiceLocation {
    /// Looks for `service` over any protocol or, written as `service:protocol`, over that one.
    pub fn new(domain: Domain, service: Tag) -> Self {
        let mut protocols: Vec<_> = service.parts().collect();
        Self { domain, service: protocols.remove(0), protocols }
    }

    /// Adds protocols to any that the service named.
    ///
    /// Each is searched to the end before the next (RFC 3958 2.2.5).
    #[must_use]
    pub fn with_protocols(mut self, protocols: impl IntoIterator<Item = Tag>) -> Self {
        for protocol in protocols.into_iter().flat_map(|it| it.parts().collect::<Vec<_>>()) {
            if !self.protocols.contains(&protocol) {
                self.protocols.push(protocol);
            }
        }
        self
    }
}

impl Application for ServiceLocation {
    fn input(&self) -> &str {
        self.domain.as_str()
    }

    fn first_key(&self) -> Name {
        self.domain.to_name()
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
        let (record, leads_on) = (rule.record(), rule.terminal().is_none());
        let is_service = |it: &[u8]| self.service.matches(it) || (leads_on && it.is_empty());
        if !tags(record).next().is_some_and(is_service) {
            return false;
        }
        let mut protocols = tags(record).skip(1).peekable();
        match rule.protocol() {
            _ if protocols.peek().is_none() => leads_on || rule.protocol().is_none(),
            Some(wanted) => protocols.any(|it| wanted.matches(it)),
            // Even when any protocol will do, it must not change on the way.
            None => {
                protocols.any(|it| rule.referrers().iter().all(|referrer| allows(referrer, it)))
            }
        }
    }

    fn protocols(&self) -> &[Tag] {
        &self.protocols
    }

    /// Only `!.*!URI!` is allowed (RFC 4848 4.6), and the anchored form that Peppol publishes.
    fn regexp_use(&self, rule: &Rule<'_>) -> RegexpUse {
        let is_other = |it: crate::Substitution| !matches!(it.pattern(), ".*" | "^.*$");
        let has_other_pattern =
            || rule.record().substitution().ok().flatten().is_some_and(is_other);
        match rule.terminal() {
            Some(Terminal::Uri) if !has_other_pattern() => RegexpUse::Apply,
            _ => RegexpUse::Refuse,
        }
    }
}

fn tags<'a>(record: &'a NaptrRecord<'_>) -> impl Iterator<Item = &'a [u8]> {
    record.services().split(|&byte| byte == b':')
}

fn allows(referrer: &NaptrRecord<'_>, protocol: &[u8]) -> bool {
    let mut listed = tags(referrer).skip(1).peekable();
    listed.peek().is_none() || listed.any(|it| it.eq_ignore_ascii_case(protocol))
}

/// `[service] *(":" protocol)`, from RFC 4848 4.5.
pub(super) fn is_valid_services(services: &[u8]) -> bool {
    let mut tags = services.split(|&byte| byte == b':');
    tags.next().is_some_and(|it| it.is_empty() || is_name(it, b"+-."))
        && tags.all(|it| is_name(it, b"+-."))
}
