//! Mistakes in the names of a record.

use alloc::format;
use core::net::IpAddr;

use domainkit_types::dns::{Name, NameRef, RecordType};
use domainkit_types::{Domain, Finding, zone::Entry};

pub(super) fn check_srv_target(target: NameRef<'_>, origin: Option<&Name>) -> Option<Finding> {
    if target.is_root() {
        None
    } else if is_address(target, origin) {
        Some(Finding::warning("the target is an IP address; it must be a name"))
    } else {
        not_a_host("target", target).or_else(|| doubled_origin("target", target, origin))
    }
}

pub(super) fn check_alias(
    entry: &Entry,
    target: NameRef<'_>,
    origin: Option<&Name>,
) -> Option<Finding> {
    let owner = entry.owner().as_name_ref();
    if target == owner || (entry.record_type() == RecordType::DNAME && target.is_within(owner)) {
        return Some(Finding::warning("the alias leads back to itself, so lookups never end"));
    }
    doubled_origin("target", target, origin)
}

pub(super) fn not_a_host(field: &str, name: NameRef<'_>) -> Option<Finding> {
    Domain::try_from(name).err()?;
    Some(Finding::warning(format!("the {field} {name} is not a host name, so clients skip it")))
}

pub(super) fn is_address(name: NameRef<'_>, origin: Option<&Name>) -> bool {
    let written = [Some(name.to_name()), relative(name, origin)];
    written.iter().flatten().any(|name| format!("{name:#}").parse::<IpAddr>().is_ok())
}

pub(super) fn doubled_origin(
    field: &str,
    name: NameRef<'_>,
    origin: Option<&Name>,
) -> Option<Finding> {
    let written = relative(name, origin)?;
    relative(written.as_name_ref(), origin)?;
    Some(Finding::warning(format!("the {field} is {name}, with the origin twice; add a final dot")))
}

/// `name` without the origin at its end, if it has it there.
fn relative(name: NameRef<'_>, origin: Option<&Name>) -> Option<Name> {
    let origin = origin
        .map(Name::as_name_ref)
        .filter(|&origin| !origin.is_root() && name.is_within(origin))?;
    let labels = &name.as_wire()[..name.as_wire().len() - origin.as_wire().len()];
    NameRef::from_wire(&[labels, &[0]].concat()).ok().map(|(name, _)| name.to_name())
}
