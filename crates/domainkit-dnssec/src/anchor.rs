use std::collections::BTreeMap;

use data_encoding::{BASE64, HEXLOWER_PERMISSIVE};
use domainkit_types::dns::{Name, NameRef, RecordType};
use domainkit_types::zone::{Entry, Reader, ZoneError};

use crate::ds::Ds;
use crate::key::Key;

/// KSK-2017 and KSK-2024, as IANA publishes them.
const ROOT: &str = "\
. DS 20326 8 2 E06D44B80B8F1D39A95C0B0D7C65D08458E880409BBC683457104237C7F8EC8D
. DS 38696 8 2 683D2D0ACB8C9B712A1948B27F741219298D0A450D612C483AF444A4C0FB2B16
";

/// The keys from which trust starts. A name is validated from the nearest anchor above it, and is
/// insecure if there is none.
///
/// ```
/// # use domainkit_dnssec::TrustAnchors;
/// let ours = "corp.example. DS 31589 13 1 2bb183af5f22588179a53b0a98631fad1a292118";
/// let anchors = TrustAnchors::root().and(TrustAnchors::parse(ours)?);
/// # Ok::<(), domainkit_dnssec::TrustAnchorsError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TrustAnchors(BTreeMap<Name, Vec<Ds>>);

/// Why text gives no [`TrustAnchors`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TrustAnchorsError {
    /// It is not valid zone text.
    #[error(transparent)]
    Text(#[from] ZoneError),
    /// The record on this line is malformed, or its key is revoked or is not a zone's key.
    #[error(
        "line {0}: expected DNSKEY FLAGS 3 ALGORITHM BASE64 for a zone key that is not revoked, \
         or DS TAG ALGORITHM DIGEST-TYPE HEX"
    )]
    Record(usize),
    /// Every anchor for this name uses an algorithm or a digest that cannot be checked.
    #[error("no anchor for {0:#} uses a supported algorithm and digest")]
    Unsupported(Name),
    /// It has no DNSKEY or DS record.
    #[error("there is no DNSKEY or DS record")]
    Empty,
}

impl TrustAnchors {
    /// The keys of the Internet's root zone: KSK-2017 and KSK-2024.
    #[expect(clippy::expect_used, reason = "the text is a constant")]
    pub fn root() -> Self {
        Self::parse(ROOT).expect("the root's anchors are well formed")
    }

    /// Reads the DNSKEY and DS records in zone text, at any names. Other records are passed over.
    ///
    /// # Errors
    /// A record is malformed, there is none, or a name has only anchors that cannot be checked.
    pub fn parse(zone_text: impl AsRef<[u8]>) -> Result<Self, TrustAnchorsError> {
        let mut anchors = BTreeMap::<Name, Vec<Ds>>::new();
        for entry in Reader::new(zone_text.as_ref()) {
            let entry = entry?;
            if matches!(entry.record_type(), RecordType::DNSKEY | RecordType::DS) {
                anchors.entry(entry.owner().clone()).or_default().extend(digest(&entry)?);
            }
        }
        // Taking such a zone for unsigned would silently turn off what the caller asked for.
        if let Some((name, _)) = anchors.iter().find(|(_, digests)| digests.is_empty()) {
            return Err(TrustAnchorsError::Unsupported(name.clone()));
        }
        if anchors.is_empty() { Err(TrustAnchorsError::Empty) } else { Ok(Self(anchors)) }
    }

    /// These anchors together with `others`.
    #[must_use]
    pub fn and(mut self, others: Self) -> Self {
        for (name, digests) in others.0 {
            self.0.entry(name).or_default().extend(digests);
        }
        self
    }

    pub(crate) fn nearest<'n>(&self, name: NameRef<'n>) -> Option<(NameRef<'n>, &[Ds])> {
        name.ancestors().find_map(|zone| Some((zone, &self.0.get(&zone.to_name())?[..])))
    }
}

/// Gives `None` for an algorithm that we cannot check.
fn digest(entry: &Entry) -> Result<Option<Ds>, TrustAnchorsError> {
    let malformed = TrustAnchorsError::Record(entry.line());
    let Some(rdata) = rdata(entry) else { return Err(malformed) };
    if entry.record_type() == RecordType::DS {
        let ds = Ds::from_rdata(&rdata);
        if ds.as_ref().is_none_or(Ds::has_whole_digest) { Ok(ds) } else { Err(malformed) }
    } else if Key::is_zone_key(&rdata) {
        Ok(Key::from_rdata(&rdata).map(|key| Ds::of(entry.owner().as_name_ref(), &key)))
    } else {
        Err(malformed)
    }
}

/// Both types are a 16-bit number, two octets, and data that spaces may break up.
fn rdata(entry: &Entry) -> Option<Vec<u8>> {
    let mut fields = entry.unread_text()?.split(' ');
    let mut rdata = fields.next()?.parse::<u16>().ok()?.to_be_bytes().to_vec();
    rdata.push(fields.next()?.parse().ok()?);
    rdata.push(fields.next()?.parse().ok()?);
    let encoding = if entry.record_type() == RecordType::DS { HEXLOWER_PERMISSIVE } else { BASE64 };
    rdata.extend(encoding.decode(fields.collect::<String>().as_bytes()).ok()?);
    Some(rdata)
}
