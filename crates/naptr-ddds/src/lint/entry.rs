//! Which checks each type of record gets.

use alloc::vec::Vec;

use domainkit_types::Finding;
use domainkit_types::dns::{Name, NameRef, RecordType, SrvRecord};
use domainkit_types::zone::{Entry, Zone, parse_rdata};
use uri_rr::UriRecord;

use super::{dots, names, rule};
use crate::NaptrRecord;

/// `apex` is the name of the entry's zone, if the file has an SOA record.
pub(super) fn check(
    entry: &Entry,
    origin: Option<&Name>,
    apex: Option<&Name>,
    zone: &Zone,
) -> Vec<Finding> {
    // A file of complete names has no origin, yet a panel may have added the zone's name.
    let origin = origin.filter(|origin| !origin.as_name_ref().is_root()).or(apex);
    let owner = entry.owner().as_name_ref();
    let rdata = entry.rdata().unwrap_or_default();
    let mut findings = Vec::from_iter(entry.warning());
    findings.extend(match entry.record_type() {
        RecordType::SOA => dots::check_apex("owner", owner, origin),
        _ => dots::check_name("owner", owner, origin)
            .or_else(|| dots::check_repeated_apex(owner, apex?)),
    });
    let check_target = |target: NameRef<'_>| {
        // In reverse and ENUM zones, a name that is meant can look like an address.
        names::address_as_target(target, origin)
            .filter(|_| !zone.accounts_for(target))
            .or_else(|| dots::check_target("target", target, origin, zone))
    };
    match entry.record_type() {
        RecordType::URI => {
            let warnings = UriRecord::from_wire(rdata).map(|record| record.warnings());
            findings.extend(warnings.unwrap_or_default().iter().map(Finding::warning));
        }
        RecordType::NAPTR => {
            if let Ok(record) = NaptrRecord::from_wire(rdata) {
                findings.extend(rule::check(&record, owner, origin));
                findings.extend(dots::check_target(
                    "replacement",
                    record.replacement(),
                    origin,
                    zone,
                ));
            }
        }
        RecordType::SRV => {
            if let Ok(record) = SrvRecord::from_wire(rdata)
                && let target = record.target().as_name_ref()
                && !target.is_root()
            {
                findings
                    .extend(check_target(target).or_else(|| names::not_a_host("target", target)));
            }
        }
        RecordType::CNAME | RecordType::DNAME => {
            if let Ok((target, _)) = NameRef::from_wire(rdata) {
                findings.extend(names::alias_loop(entry, target).or_else(|| check_target(target)));
            }
        }
        _ => {
            if let Some(wire) = written_target(entry, origin)
                && let Ok((target, _)) = NameRef::from_wire(&wire)
            {
                findings.extend(check_target(target));
            }
        }
    }
    findings
}

/// The name at the end of an NS, PTR or MX record. It is taken from the text, since a relative name
/// has no wire form in a file that leaves the origin to its SOA record.
fn written_target(entry: &Entry, origin: Option<&Name>) -> Option<Vec<u8>> {
    const PTR: u16 = 12;
    let record_type = entry.record_type();
    if ![RecordType::NS, RecordType::MX, PTR.into()].contains(&record_type) {
        return None;
    }
    let last_field = entry.unread_text()?.rsplit(' ').next()?;
    parse_rdata(RecordType::CNAME, last_field, origin.map(Name::as_name_ref)).ok()
}
