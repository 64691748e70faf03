//! What one rule gives.

use alloc::{format, string::String};

use domainkit_types::Domain;
use domainkit_types::dns::{Name, NameRef, Question, RecordType};

use crate::ere::Meter;
use crate::{Application, Endpoint, RegexpUse, Rule, Skip, Terminal};

/// Reads a flags field. `None` is a non-terminal rule.
pub(crate) fn terminal_of(
    flags: &[u8],
    known: &[(char, Terminal)],
) -> Result<Option<Terminal>, Skip> {
    let meaning = |&flag: &u8| known.iter().find(|(it, _)| it.eq_ignore_ascii_case(&flag.into()));
    if !flags.iter().all(|flag| meaning(flag).is_some()) {
        return Err(Skip::UnknownFlag);
    }
    let mut terminals = flags.iter().filter_map(meaning).map(|&(_, terminal)| terminal);
    let first = terminals.next();
    if terminals.all(|other| Some(other) == first) {
        Ok(first)
    } else {
        Err(Skip::ConflictingFlags)
    }
}

/// The output of a rule that matches, not yet checked.
pub(super) enum Output {
    Replacement(Name),
    Rewritten(String),
}

/// Where a rule leads.
pub(super) enum Lead {
    Lookup(Question),
    Endpoint(Endpoint),
}

/// Applies a rule to the application's input, never to an earlier output.
pub(super) fn output(
    application: &dyn Application,
    rule: &Rule<'_>,
    total: &mut Meter,
) -> Result<Output, Skip> {
    let (record, replacement) = (rule.record(), rule.record().replacement());
    let usage =
        if record.regexp().is_empty() { RegexpUse::Ignore } else { application.regexp_use(rule) };
    match usage {
        RegexpUse::Ignore if replacement.is_root() => Err(Skip::NeitherField),
        RegexpUse::Ignore => Ok(Output::Replacement(replacement.to_name())),
        _ if !replacement.is_root() => Err(Skip::BothFields),
        RegexpUse::Refuse => Err(Skip::RegexpRefused),
        RegexpUse::Apply => {
            let allowance = Meter::for_one_match().0.min(total.0);
            if allowance == 0 {
                return Err(crate::RewriteError::TooCostly.into());
            }
            let (substitution, mut meter) = (record.substitution()?, Meter(allowance));
            let output = substitution.map(|it| it.apply_metered(application.input(), &mut meter));
            total.0 -= allowance - meter.0;
            output.transpose()?.flatten().map(Output::Rewritten).ok_or(Skip::NoMatch)
        }
    }
}

/// Checks that the output is what the rule's flag promises.
pub(super) fn lead(
    application: &dyn Application,
    rule: &Rule<'_>,
    output: Output,
) -> Result<Lead, Skip> {
    let lookup = |name, record_type| Lead::Lookup(Question::new(name, record_type));
    Ok(match (rule.terminal(), output) {
        (None, Output::Rewritten(text)) => {
            lookup(key(application.next_key(rule, text))?, RecordType::NAPTR)
        }
        (None, output) => lookup(output.into_key()?, RecordType::NAPTR),
        (Some(Terminal::Srv), output) => lookup(output.into_key()?, RecordType::SRV),
        (Some(Terminal::UriRecords), output) => lookup(output.into_key()?, RecordType::URI),
        (Some(Terminal::Host), output) => {
            Lead::Endpoint(Endpoint::Host(host(output.into_key()?.as_name_ref())?, None))
        }
        (Some(Terminal::Handoff), output) => Lead::Endpoint(Endpoint::Handoff(output.into_text())),
        (Some(Terminal::Uri), Output::Rewritten(uri)) if is_uri(&uri) => {
            Lead::Endpoint(Endpoint::Uri(uri))
        }
        (Some(Terminal::Uri), output) => return Err(Skip::NotAUri(output.into_text())),
    })
}

impl Output {
    fn into_key(self) -> Result<Name, Skip> {
        match self {
            Self::Replacement(name) => Ok(name),
            Self::Rewritten(text) => key(text),
        }
    }

    fn into_text(self) -> String {
        match self {
            Self::Replacement(name) => format!("{name:#}").to_ascii_lowercase(),
            Self::Rewritten(text) => text,
        }
    }
}

/// RFC 3261 lets a SIP URI bracket an IPv6 address where RFC 3986 allows no bracket.
pub(crate) fn is_uri(text: &str) -> bool {
    let is_sip = |scheme: &str| ["sip", "sips"].iter().any(|it| it.eq_ignore_ascii_case(scheme));
    match text.split_once(':') {
        Some((scheme, _)) if is_sip(scheme) => {
            fluent_uri::Uri::parse(text.replace(['[', ']'], "").as_str()).is_ok()
        }
        _ => fluent_uri::Uri::parse(text).is_ok(),
    }
}

/// Part of the text comes from the input, so it is held to the characters of real keys.
pub(crate) fn key(text: String) -> Result<Name, Skip> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte));
    match text.parse() {
        Ok(name) if is_plain && text != "." => Ok(name),
        _ => Err(Skip::NotAKey(text)),
    }
}

pub(super) fn host(name: NameRef<'_>) -> Result<Domain, Skip> {
    Domain::try_from(name).map_err(|_| Skip::NotAHost(format!("{name:#}")))
}
