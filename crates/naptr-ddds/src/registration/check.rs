//! What a reviewer would say of the proposed rules.

use alloc::{format, vec::Vec};
use core::time::Duration;

use domainkit_types::Finding;

use super::{KeyStatus, Proposed, Registration, Root};
use crate::application::{self, URI_TERMINALS};
use crate::lint;

/// Section 4 expects very long TTLs. The real zones use a week.
const SHORT_TTL: Duration = Duration::from_hours(24);
/// Schemes whose URIs name a host or a mail domain.
const HOST_SCHEMES: &[&str] = &[
    "acap", "coap", "coaps", "dav", "dict", "file", "ftp", "git", "gopher", "h323", "http",
    "https", "iax", "icap", "im", "imap", "ipp", "ipps", "irc", "ldap", "ldaps", "mailto", "msrp",
    "msrps", "nfs", "nntp", "pop", "pres", "rsync", "rtsp", "rtsps", "sftp", "sip", "sips", "smb",
    "snmp", "ssh", "stun", "stuns", "telnet", "tftp", "turn", "turns", "vnc", "ws", "wss", "xmpp",
];

pub(super) fn check(registration: &Registration, status: KeyStatus) -> Vec<Finding> {
    let key = &registration.key;
    let mut findings = Vec::from_iter(
        match status {
            KeyStatus::Permanent | KeyStatus::Unknown => None,
            KeyStatus::NotPermanent => {
                Some(format!("{key} is not registered as permanent (RFC 8958)"))
            }
            KeyStatus::Unregistered => {
                Some(format!("{key} must be registered with IANA first (section 3)"))
            }
        }
        .map(Finding::error),
    );
    for proposed in &registration.records {
        let place = |finding: Finding| proposed.line.into_iter().fold(finding, Finding::with_line);
        findings.extend(check_rule(registration, proposed).into_iter().map(place));
    }
    findings
}

fn check_rule(
    registration: &Registration,
    Proposed { record, ttl, .. }: &Proposed,
) -> Vec<Finding> {
    let (substitution, origin) = (record.substitution(), registration.root.name());
    let mut findings = Vec::from_iter(lint::check_expression(&substitution));
    findings.extend(
        lint::unusable(record, &substitution, URI_TERMINALS, Some(&origin)).map(Finding::error),
    );
    if !application::is_uri_services(record.services()) {
        findings
            .push(Finding::error("expected services such as thttp+I2L, or none (RFC 3404 4.4)"));
    }

    let names_host = registration.root == Root::UriArpa
        && HOST_SCHEMES.iter().any(|scheme| scheme.eq_ignore_ascii_case(&registration.key));
    let is_fixed = substitution.is_ok_and(|it| it.is_none_or(|it| it.constant_output().is_some()));
    let warnings = [
        (
            !record.flags().is_empty(),
            "a terminal rule is hard to change here; delegate to a zone of your own (section 4)",
        ),
        (
            ttl.is_some_and(|ttl| ttl < SHORT_TTL),
            "the TTL is under a day; this zone expects very long ones (section 4)",
        ),
        (
            names_host && is_fixed,
            "URIs of this scheme name a host, and a fixed output takes them all from its holder (section 3.1.2)",
        ),
        (
            record.replacement().is_within(origin.as_name_ref()),
            "the replacement lies inside this zone; is its final dot missing?",
        ),
    ];
    findings.extend(
        warnings.iter().filter(|(applies, _)| *applies).map(|(_, it)| Finding::warning(it)),
    );
    findings
}
