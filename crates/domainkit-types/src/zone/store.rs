mod lookup;
mod packed;
mod records;

use core::{fmt, str::FromStr};

use super::{Entry, Reader, ZoneError, ZoneErrorKind as Kind};
use crate::dns::RecordType;
use records::{Records, Shelf};

/// For records in a file that states no TTL.
const FALLBACK_TTL: u32 = 3600;

/// Records in memory that stand in for all of DNS, for dry runs and tests.
///
/// It answers with CNAME, DNAME and wildcards ([RFC 4592](https://www.rfc-editor.org/rfc/rfc4592)),
/// and holds class IN only. At or below a delegation the answer is a failure, unless the SOA record
/// of the delegated zone is here too.
///
/// ```
/// # use domainkit_types::{dns::{Question, RecordType}, zone::Zone};
/// let zone: Zone = "$ORIGIN example.\n@ SOA ns admin 1 1h 1h 1w 1h\nsub NS ns.example.org.".parse()?;
/// let answer = zone.answer(&Question::new("www.sub.example".parse()?, RecordType::TXT));
/// assert!(answer.failed().is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
pub struct Zone {
    records: Records,
    // These spare lookups the search for what the zone has nowhere.
    has_soa: bool,
    has_ns: bool,
    has_dname: bool,
    has_vendor_type: bool,
    has_incomplete_record: bool,
}

impl Zone {
    /// An empty zone.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds an entry. One whose data was passed over is never given in an answer, but makes its
    /// owner exist. One with faulty NS, MX or CAA data is given as empty data, which is malformed. If it
    /// lacks only an origin, lookups of its type at its owner fail.
    ///
    /// # Errors
    /// The entry would put an alias beside other data, or give a name a second DNAME. The zone is
    /// unchanged.
    pub fn insert(&mut self, entry: &Entry) -> Result<(), ZoneError> {
        if !entry.is_internet() {
            return Ok(());
        }
        let owner = entry.owner().as_name_ref();
        let record_type = entry.record_type();
        if let Some(vendor) = entry.vendor {
            for made_up in vendor.stands_for(entry.unread_text().unwrap_or_default()) {
                self.records.insert(owner, Shelf::MadeUp, made_up, 0, &[]);
            }
            self.has_vendor_type = true;
        }
        if entry.vendor.is_some() || may_stand_beside_alias(record_type) {
            self.records.insert(owner, Shelf::Beside, record_type, 0, &[]);
        } else if self.admits(entry).map_err(|kind| ZoneError {
            line: entry.line(),
            column: 1,
            kind,
        })? {
            let ttl = entry.ttl.unwrap_or(FALLBACK_TTL);
            self.records.insert(
                owner,
                Shelf::Data,
                record_type,
                ttl,
                entry.rdata().unwrap_or_default(),
            );
            if entry.lacks_origin() {
                self.records.insert(owner, Shelf::Incomplete, record_type, 0, &[]);
                self.has_incomplete_record = true;
            }
            self.has_soa |= record_type == RecordType::SOA;
            self.has_ns |= record_type == RecordType::NS;
            self.has_dname |= record_type == RecordType::DNAME;
        }
        Ok(())
    }

    /// `false` for a CNAME or DNAME that is there already, perhaps in another case.
    fn admits(&self, entry: &Entry) -> Result<bool, Kind> {
        let owner = entry.owner().as_name_ref();
        let record_type = entry.record_type();
        let Some(present) = self.records.first_type(owner) else { return Ok(true) };
        if (present == RecordType::CNAME) != (record_type == RecordType::CNAME) {
            return Err(Kind::AliasWithOtherData);
        }
        let conflict = match record_type {
            RecordType::CNAME => Kind::AliasWithOtherData,
            RecordType::DNAME => Kind::SecondDname,
            _ => return Ok(true),
        };
        let rdata = entry.rdata().unwrap_or_default();
        match self.target(owner, record_type) {
            None => Ok(true),
            Some((target, _)) if target.as_wire().eq_ignore_ascii_case(rdata) => Ok(false),
            Some(_) => Err(conflict),
        }
    }
}

/// The records that sign an alias: RFC 2181 10.1 and RFC 4035 2.5.
fn may_stand_beside_alias(record_type: RecordType) -> bool {
    const SIG: u16 = 24;
    const KEY: u16 = 25;
    const NXT: u16 = 30;
    matches!(record_type, RecordType::RRSIG | RecordType::NSEC)
        || matches!(record_type.into(), SIG | KEY | NXT)
}

/// Shows no records, since a TXT record may be a token.
impl fmt::Debug for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Zone").finish_non_exhaustive()
    }
}

/// Stops at the first error. To go on past errors, use a [`Reader`] and [`Zone::insert`].
impl FromStr for Zone {
    type Err = ZoneError;

    fn from_str(text: &str) -> Result<Self, ZoneError> {
        let mut zone = Self::new();
        Reader::new(text).try_for_each(|entry| zone.insert(&entry?))?;
        Ok(zone)
    }
}
