//! Names that got the origin added by mistake, mostly for want of a final dot.

use alloc::{format, vec::Vec};

use domainkit_types::dns::{Name, NameRef};
use domainkit_types::{Finding, zone::Zone};

/// Top-level domains that hardly anyone uses as a label within a zone.
const PLAIN_ENDINGS: &[&str] = &["com", "net", "org", "edu", "gov", "biz", "arpa", "example"];
/// Top-level domains that are labels within zones too, as the codes of countries are.
const DOUBTFUL_ENDINGS: &[&str] =
    &["app", "aws", "cloud", "dev", "email", "goog", "info", "online", "site", "tech", "xyz"];

/// For any name.
pub(super) fn check_name(field: &str, name: NameRef<'_>, origin: Option<&Name>) -> Option<Finding> {
    let message = if name.labels().any(|label| label == b"@") {
        format!("the {field} is {name}; @ stands for the origin only by itself, so leave it out")
    } else if without_origin(without_origin(name, origin)?.as_name_ref(), origin).is_some() {
        format!("the {field} is {name}, with the origin twice; add a final dot")
    } else {
        return None;
    };
    Some(Finding::warning(message))
}

/// For an owner under another origin than its zone's name, as in `_sip.example.com._tcp.example.com`.
pub(super) fn check_repeated_apex(owner: NameRef<'_>, apex: &Name) -> Option<Finding> {
    let written = without_origin(owner, Some(apex))?;
    let (labels, zone): (Vec<_>, Vec<_>) = (written.labels().collect(), apex.labels().collect());
    let is_zone = |part: &[&[u8]]| {
        part.iter().zip(&zone).all(|(found, label)| found.eq_ignore_ascii_case(label))
    };
    // A name of one label can be any other label by chance.
    (zone.len() > 1 && labels.windows(zone.len()).any(is_zone)).then(|| {
        Finding::warning(format!(
            "the owner is {owner}, with the zone's name twice; a final dot was lost"
        ))
    })
}

/// For the name of a zone.
pub(super) fn check_apex(field: &str, name: NameRef<'_>, origin: Option<&Name>) -> Option<Finding> {
    check_name(field, name, origin).or_else(|| lost_dot(field, name, origin?))
}

/// For a name that a record points to. One that the zone has is meant, whatever it looks like.
pub(super) fn check_target(
    field: &str,
    name: NameRef<'_>,
    origin: Option<&Name>,
    zone: &Zone,
) -> Option<Finding> {
    check_name(field, name, origin)
        .or_else(|| lost_dot(field, name, origin?).filter(|_| !zone.accounts_for(name)))
}

fn lost_dot(field: &str, name: NameRef<'_>, origin: &Name) -> Option<Finding> {
    let written = without_origin(name, Some(origin))?;
    let ending = written.labels().last()?;
    let is_ending = |known: &[u8]| known.eq_ignore_ascii_case(ending);
    let is_among = |endings: &[&str]| endings.iter().any(|known| is_ending(known.as_bytes()));
    let is_country = ending.len() == 2 && ending.iter().all(u8::is_ascii_alphabetic);
    let min_labels = if is_among(PLAIN_ENDINGS) || origin.labels().last().is_some_and(is_ending) {
        2
    } else if is_country || is_among(DOUBTFUL_ENDINGS) {
        3
    } else {
        return None;
    };
    (written.labels().count() >= min_labels).then(|| {
        Finding::warning(format!(
            "the {field} is {name}; to mean {written:#}, enter that with a final dot"
        ))
    })
}

/// `name` without the origin at its end, if it has it there.
pub(super) fn without_origin(name: NameRef<'_>, origin: Option<&Name>) -> Option<Name> {
    let origin = origin
        .map(Name::as_name_ref)
        .filter(|&origin| !origin.is_root() && name.is_within(origin))?;
    let labels = &name.as_wire()[..name.as_wire().len() - origin.as_wire().len()];
    NameRef::from_wire(&[labels, &[0]].concat()).ok().map(|(name, _)| name.to_name())
}
