//! Rules that are sound in general, and that the application they are written for refuses.

use domainkit_types::Finding;
use domainkit_types::dns::NameRef;

use super::names;
use crate::engine::key;
use crate::profile::is_sip_service;
use crate::{NaptrRecord, Substitution, Terminal};

#[derive(Clone, Copy)]
enum Meant {
    Enum,
    UriResolution,
    Sip,
    ServiceLocation,
}

pub(super) fn check(
    record: &NaptrRecord<'_>,
    owner: NameRef<'_>,
    terminal: Option<Terminal>,
    substitution: Option<&Substitution>,
) -> Option<Finding> {
    let services = record.services();
    let pattern = substitution.map(Substitution::pattern);
    let reason = match (meant(services, owner), terminal, pattern) {
        (_, Some(_), _) if matches!(services, [] | [b':', ..]) => {
            "a terminal rule needs a service, or no search for one finds it"
        }
        (_, None, None) if record.replacement() == owner => {
            "the rule leads back to its own name, which is a loop"
        }
        (Meant::Enum, None, Some(_)) => {
            "ENUM ignores the regexp of a rule without flags; give flag U, or a replacement"
        }
        (Meant::Enum, Some(Terminal::Uri), _) if has_private_type(services) => {
            "ENUM clients outside a private network skip a rule with a P- type"
        }
        (Meant::Enum, None | Some(Terminal::Uri), _) => return None,
        (Meant::Enum, Some(_), _) => "ENUM knows only flag U, so clients skip the rule",
        (Meant::UriResolution, Some(Terminal::UriRecords), _) => {
            "URI resolution does not know flag D, so clients skip the rule"
        }
        (Meant::Sip, Some(flag), _) if flag != Terminal::Srv => {
            "SIP knows only flag S (RFC 3263 4.1), so clients skip the rule; point it at SRV records"
        }
        (Meant::Sip, _, Some(_)) => {
            "SIP allows no regexp, so clients skip the rule; put the name in the replacement"
        }
        (Meant::Sip, ..) if !is_sip_service(services) => {
            "the rule is skipped unless its service is SIP+D2U, SIP+D2T, SIP+D2S, SIP+D2W, \
             SIPS+D2T or SIPS+D2W"
        }
        (Meant::ServiceLocation, Some(Terminal::Handoff), _) => {
            "service location does not know flag P, so clients skip the rule"
        }
        (Meant::ServiceLocation, Some(Terminal::Uri), Some(".*" | "^.*$")) => return None,
        (Meant::ServiceLocation, Some(Terminal::Uri), _) => {
            "service location allows only the pattern .* (RFC 4848 4.6), so clients skip the rule"
        }
        (Meant::ServiceLocation, _, Some(_)) => {
            "service location allows a regexp only with flag U; put the name in the replacement"
        }
        (_, Some(Terminal::Host), _) => return check_host(record, substitution),
        _ => return None,
    };
    Some(Finding::warning(reason))
}

fn check_host(record: &NaptrRecord<'_>, substitution: Option<&Substitution>) -> Option<Finding> {
    let Some(substitution) = substitution else {
        return names::not_a_host("replacement", record.replacement());
    };
    names::not_a_host("output", key(substitution.constant_output()?).ok()?.as_name_ref())
}

/// A record does not name its application, and `SIP+D2U` has the syntax of two. So URI resolution
/// is assumed only at its own names, for its own services, or where no service is given.
fn meant(services: &[u8], owner: NameRef<'_>) -> Meant {
    let arpa_child = owner.ancestors().find(|name| name.labels().count() == 2);
    let is_arpa_root = |name: NameRef<'_>| {
        [b"\x03uri\x04arpa\0", b"\x03urn\x04arpa\0"]
            .iter()
            .any(|root| root.eq_ignore_ascii_case(name.as_wire()))
    };
    let is_sip =
        |part: &[u8]| part.eq_ignore_ascii_case(b"SIP") || part.eq_ignore_ascii_case(b"SIPS");
    if parts(services).any(|part| part.eq_ignore_ascii_case(b"E2U")) {
        Meant::Enum
    } else if services.is_empty()
        || parts(services).skip(1).any(is_resolution_service)
        || arpa_child.is_some_and(is_arpa_root)
    {
        Meant::UriResolution
    } else if parts(services).count() > 1 && parts(services).next().is_some_and(is_sip) {
        Meant::Sip
    } else {
        Meant::ServiceLocation
    }
}

/// `I2L` and its kin, from RFC 2483 and RFC 2169.
fn is_resolution_service(service: &[u8]) -> bool {
    matches!(
        service.to_ascii_uppercase()[..],
        [b'I' | b'N' | b'L', b'2', b'L' | b'R' | b'C' | b'N']
            | [b'I' | b'N' | b'L', b'2', b'L' | b'R' | b'C' | b'N', b'S']
    )
}

fn has_private_type(services: &[u8]) -> bool {
    parts(services).any(|part| matches!(part, [b'P' | b'p', b'-', ..]))
}

fn parts(services: &[u8]) -> impl Iterator<Item = &[u8]> {
    services.split(|&byte| byte == b'+')
}
