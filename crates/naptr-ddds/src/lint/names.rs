//! Mistakes in the names of a record.

use alloc::format;
use core::net::IpAddr;

use domainkit_types::dns::{Name, NameRef, RecordType};
use domainkit_types::{Domain, Finding, zone::Entry};

use super::dots::without_origin;

pub(super) fn address_as_target(target: NameRef<'_>, origin: Option<&Name>) -> Option<Finding> {
    is_address(target, origin)
        .then(|| Finding::warning("the target is an IP address; it must be a name"))
}

pub(super) fn alias_loop(entry: &Entry, target: NameRef<'_>) -> Option<Finding> {
    let owner = entry.owner().as_name_ref();
    let is_loop =
        target == owner || (entry.record_type() == RecordType::DNAME && target.is_within(owner));
    is_loop.then(|| Finding::warning("the alias leads back to itself, so lookups never end"))
}

pub(super) fn not_a_host(field: &str, name: NameRef<'_>) -> Option<Finding> {
    Domain::try_from(name).err()?;
    Some(Finding::warning(format!("the {field} {name} is not a host name, so clients skip it")))
}

pub(super) fn is_address(name: NameRef<'_>, origin: Option<&Name>) -> bool {
    // Most names are ruled out here, without being written out.
    let may_start_one =
        |label: &[u8]| label.iter().all(u8::is_ascii_digit) || label.contains(&b':');
    if !name.labels().next().is_some_and(may_start_one) {
        return false;
    }
    let written = [Some(name.to_name()), without_origin(name, origin)];
    written.iter().flatten().any(|name| format!("{name:#}").parse::<IpAddr>().is_ok())
}
