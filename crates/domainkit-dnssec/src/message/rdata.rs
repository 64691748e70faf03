//! Where the names are in a record's data.

use domainkit_types::dns::{NameRef, RecordType};

#[derive(Clone, Copy)]
pub(super) enum Field {
    Octets(usize),
    String,
    Name,
}

/// The fields up to the last name, for the types of RFC 3597 4 and RFC 4034 6.2, and for NSEC.
/// Whatever follows them is opaque.
pub(super) fn layout(record_type: RecordType) -> &'static [Field] {
    use Field::{Name, Octets, String};
    match u16::from(record_type) {
        // NS, MD, MF, CNAME, MB, MG, MR, PTR, NXT, DNAME, NSEC
        2..=5 | 7..=9 | 12 | 30 | 39 | 47 => &[Name],
        // SOA, MINFO, RP
        6 | 14 | 17 => &[Name, Name],
        // MX, AFSDB, RT, KX
        15 | 18 | 21 | 36 => &[Octets(2), Name],
        // SIG, RRSIG
        24 | 46 => &[Octets(18), Name],
        // PX
        26 => &[Octets(2), Name, Name],
        // SRV
        33 => &[Octets(6), Name],
        // NAPTR
        35 => &[Octets(4), String, String, String, Name],
        _ => &[],
    }
}

/// The data as it is signed: with its names in lower case, except in NSEC (RFC 6840 5.1).
pub(super) fn canonical(record_type: RecordType, rdata: &[u8]) -> Vec<u8> {
    let lowered = (record_type != RecordType::NSEC).then(|| lower_names(record_type, rdata));
    lowered.flatten().unwrap_or_else(|| rdata.into())
}

fn lower_names(record_type: RecordType, mut rest: &[u8]) -> Option<Vec<u8>> {
    let mut lowered = Vec::with_capacity(rest.len());
    for field in layout(record_type) {
        match field {
            Field::Octets(len) => lowered.extend(rest.split_off(..*len)?),
            Field::String => lowered.extend(rest.split_off(..=usize::from(*rest.first()?))?),
            Field::Name => {
                let (name, after) = NameRef::from_wire(rest).ok()?;
                lowered.extend(name.as_wire().iter().map(u8::to_ascii_lowercase));
                rest = after;
            }
        }
    }
    lowered.extend(rest);
    Some(lowered)
}
