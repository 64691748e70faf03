//! Mistakes in a NAPTR record.

use alloc::{format, vec::Vec};

use domainkit_types::dns::{Name, NameRef};
use domainkit_types::{Finding, text::Escaped};

use super::{fit, names};
use crate::engine::{is_uri, key, terminal_of};
use crate::{ExpressionError, NaptrRecord, Skip, Substitution, Terminal, application};

/// The flags of all the standard applications.
const STANDARD_TERMINALS: &[(char, Terminal)] = &[
    ('U', Terminal::Uri),
    ('S', Terminal::Srv),
    ('A', Terminal::Host),
    ('P', Terminal::Handoff),
    ('D', Terminal::UriRecords),
];

pub(super) fn check(
    record: &NaptrRecord<'_>,
    owner: NameRef<'_>,
    origin: Option<&Name>,
) -> Vec<Finding> {
    let substitution = record.substitution();
    let mut findings = Vec::from_iter(check_expression(&substitution));
    if !record.flags().iter().all(u8::is_ascii_alphanumeric) {
        findings.push(Finding::error("flags must be letters and digits (RFC 3403 4.1)"));
    }
    let mut reasons = unusable(record, &substitution, STANDARD_TERMINALS, origin).peekable();
    // What no application can use needs no word on its own application.
    if reasons.peek().is_none()
        && let Ok(terminal) = terminal_of(record.flags(), STANDARD_TERMINALS)
        && let Ok(substitution) = &substitution
    {
        findings.extend(fit::check(record, owner, terminal, substitution.as_ref()));
    }
    findings.extend(reasons.map(Finding::warning));
    if !application::is_known_services(record.services()) {
        let services = Escaped::excerpt(record.services());
        findings.push(Finding::warning(format!("the services \"{services}\" fit no application")));
    }
    findings
}

/// What [`NaptrRecord::substitution`] gives.
type Compiled = Result<Option<Substitution>, ExpressionError>;

pub(crate) fn check_expression(substitution: &Compiled) -> Option<Finding> {
    let unportable = "the regexp has a form such as .*? or (a|) that POSIX does not define, \
                      or the flag I; clients differ on it, and BIND refuses the zone";
    match substitution {
        Ok(Some(compiled)) if compiled.is_unportable() => Some(Finding::warning(unportable)),
        Ok(_) => None,
        Err(error) => Some(Finding::error(error)),
    }
}

/// Each reason why a client that knows these flags could do nothing with the rule.
pub(crate) fn unusable(
    record: &NaptrRecord<'_>,
    substitution: &Compiled,
    terminals: &[(char, Terminal)],
    origin: Option<&Name>,
) -> impl Iterator<Item = &'static str> + use<> {
    let has_regexp = !record.regexp().is_empty();
    let has_replacement = !record.replacement().is_root();
    let constant = substitution.iter().flatten().find_map(Substitution::constant_output);
    let flags = match terminal_of(record.flags(), terminals) {
        Ok(Some(Terminal::Uri)) if !has_regexp => Some("flag U needs a regexp to give its URI"),
        Ok(Some(Terminal::Uri)) => constant
            .filter(|output| !is_uri(output))
            .map(|_| "flag U needs an absolute URI as the output"),
        Ok(Some(Terminal::Handoff)) => None,
        Ok(_) => {
            constant.and_then(|output| key(output).err()).map(|_| "the output must be a DNS name")
        }
        Err(Skip::ConflictingFlags) => Some("the flags exclude each other; give only one"),
        Err(_) => Some("a flag is unknown, so clients will ignore the rule"),
    };
    let fields = match (has_regexp, has_replacement) {
        (true, true) => {
            Some("both the regexp and the replacement are set; clients skip such a rule")
        }
        (false, false) => Some("neither the regexp nor the replacement is set"),
        _ => None,
    };
    let is_address = names::is_address(record.replacement(), origin);
    let address = is_address.then_some("the replacement is an IP address; it must be a name");
    [flags, fields, address].into_iter().flatten()
}
