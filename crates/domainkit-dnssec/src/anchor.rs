mod foreign;
mod mnemonic;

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
    /// The record on this line is malformed, or its key is not a zone's key, or is revoked and leaves
    /// its name with no other.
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
    /// It is XML, such as IANA's `root-anchors.xml`.
    #[error(
        "expected DNSKEY or DS records, found XML; write each KeyDigest that is in force as \
         ZONE DS TAG ALGORITHM DIGEST-TYPE HEX"
    )]
    Xml,
    /// It is a clause of BIND's configuration, such as `trust-anchors`.
    #[error(
        "expected DNSKEY or DS records, found BIND's configuration; write each anchor as \
         ZONE DNSKEY FLAGS 3 ALGORITHM BASE64 or ZONE DS TAG ALGORITHM DIGEST-TYPE HEX"
    )]
    BindClause,
}

impl TrustAnchors {
    /// The keys of the Internet's root zone: KSK-2017 and KSK-2024.
    ///
    /// Pick it for the public DNS. For a private zone, or for keys newer than this release, use
    /// [`parse`](Self::parse).
    #[expect(clippy::expect_used, reason = "the text is a constant")]
    pub fn root() -> Self {
        Self::parse(ROOT).expect("the root's anchors are well formed")
    }

    /// Reads the DNSKEY and DS records in zone text, at any names. Other records are passed over,
    /// and so are revoked keys.
    ///
    /// These do not include the [`root`](Self::root) keys. To trust both, join them with
    /// [`and`](Self::and).
    ///
    /// # Errors
    /// A record is malformed, there is none, or a name has only anchors that are revoked or cannot
    /// be checked.
    pub fn parse(zone_text: impl AsRef<[u8]>) -> Result<Self, TrustAnchorsError> {
        let file = zone_text.as_ref();
        let mut anchors = BTreeMap::<Name, Vec<Ds>>::new();
        let mut passed_over = Vec::new();
        for entry in Reader::new(file) {
            let entry = entry.map_err(|error| foreign::recognise(file).unwrap_or(error.into()))?;
            if !matches!(entry.record_type(), RecordType::DNSKEY | RecordType::DS) {
                continue;
            }
            let owner = entry.owner().clone();
            match Anchor::read(&entry).ok_or(TrustAnchorsError::Record(entry.line()))? {
                Anchor::Usable(digest) => anchors.entry(owner).or_default().push(digest),
                Anchor::Revoked => {
                    passed_over.push((owner, TrustAnchorsError::Record(entry.line())))
                }
                Anchor::Unsupported => {
                    passed_over.push((owner.clone(), TrustAnchorsError::Unsupported(owner)));
                }
            }
        }
        // Taking such a zone for unsigned would silently turn off what the caller asked for.
        for (owner, error) in passed_over {
            if !anchors.contains_key(&owner) {
                return Err(error);
            }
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

/// What one DNSKEY or DS record is worth.
enum Anchor {
    Usable(Ds),
    /// A resolver that follows a rollover keeps the old key in its file for a while (RFC 5011 4).
    Revoked,
    Unsupported,
}

impl Anchor {
    /// Gives `None` for a malformed record.
    fn read(entry: &Entry) -> Option<Self> {
        let rdata = rdata(entry)?;
        if entry.record_type() == RecordType::DS {
            let Some(ds) = Ds::from_rdata(&rdata) else { return Some(Self::Unsupported) };
            return ds.has_whole_digest().then_some(Self::Usable(ds));
        }
        if !Key::is_zone_key(&rdata) {
            return Key::is_revoked(&rdata).then_some(Self::Revoked);
        }
        let Some(key) = Key::from_rdata(&rdata) else { return Some(Self::Unsupported) };
        Some(Self::Usable(Ds::of(entry.owner().as_name_ref(), &key)))
    }
}

/// Both types are a 16-bit number, two octets, and data that spaces may break up.
fn rdata(entry: &Entry) -> Option<Vec<u8>> {
    let mut fields = entry.unread_text()?.split(' ');
    let (first, second, third) = (fields.next()?, fields.next()?, fields.next()?);
    let (octets, encoding) = if entry.record_type() == RecordType::DS {
        ([mnemonic::algorithm(second)?, third.parse().ok()?], HEXLOWER_PERMISSIVE)
    } else {
        ([second.parse().ok()?, mnemonic::algorithm(third)?], BASE64)
    };
    let data = encoding.decode(fields.collect::<String>().as_bytes()).ok()?;
    Some([&first.parse::<u16>().ok()?.to_be_bytes()[..], &octets, &data].concat())
}
