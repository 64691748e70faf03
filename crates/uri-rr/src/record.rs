use alloc::{borrow::Cow, vec::Vec};
use core::{fmt, str::FromStr};

use domainkit_types::dns::RecordType;
use domainkit_types::zone::{self, Quoted, ZoneError};

/// What is left of 65,535 octets of RDATA after the priority and the weight.
const MAX_TARGET_LEN: usize = 65_531;

/// The data of a URI record ([RFC 7553 4](https://www.rfc-editor.org/rfc/rfc7553#section-4)).
///
/// `Display`, [`FromStr`] and serde use zone text, `10 1 "ftp://example.com/"`. Reading also takes
/// a bare target and the `\#` form; [`zone::Generic`] writes that one.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct UriRecord<'a> {
    priority: u16,
    weight: u16,
    target: Cow<'a, [u8]>,
}

/// Why data is not a [`UriRecord`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum UriRecordError {
    /// The data ends inside the priority or the weight.
    #[error("expected a priority, a weight and a target, found {0} octets")]
    Truncated(usize),
    /// Section 4.5 forbids an empty target.
    #[error("the target of a URI record must not be empty")]
    EmptyTarget,
    /// The target does not fit in a record.
    #[error("expected a target of at most 65531 octets, found {0}")]
    TargetTooLong(usize),
    /// A record of another type was given.
    #[error("expected a URI record, found {0}")]
    OtherType(RecordType),
    /// The zone text is bad.
    #[error(transparent)]
    Text(#[from] ZoneError),
}

impl<'a> UriRecord<'a> {
    /// A record from its fields. The target is octets; see [`warnings`](Self::warnings).
    ///
    /// # Errors
    /// The target is empty or over 65,531 octets.
    #[inline]
    pub fn new(
        priority: u16,
        weight: u16,
        target: &'a (impl AsRef<[u8]> + ?Sized),
    ) -> Result<Self, UriRecordError> {
        let target = target.as_ref();
        match target.len() {
            0 => Err(UriRecordError::EmptyTarget),
            1..=MAX_TARGET_LEN => Ok(Self { priority, weight, target: target.into() }),
            len => Err(UriRecordError::TargetTooLong(len)),
        }
    }

    /// Reads RDATA without copying or allocating.
    ///
    /// # Errors
    /// There is no target, or the data is longer than RDATA can be.
    #[inline]
    pub fn from_wire(rdata: &'a [u8]) -> Result<Self, UriRecordError> {
        let Some((&[a, b, c, d], target)) = rdata.split_first_chunk() else {
            return Err(UriRecordError::Truncated(rdata.len()));
        };
        Self::new(u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d]), target)
    }

    /// The RDATA.
    pub fn to_wire(&self) -> Vec<u8> {
        [&self.priority.to_be_bytes()[..], &self.weight.to_be_bytes(), &self.target].concat()
    }

    /// Lower goes first.
    pub fn priority(&self) -> u16 {
        self.priority
    }

    /// The share of first tries among records of the same priority.
    pub fn weight(&self) -> u16 {
        self.weight
    }

    /// The target, exactly as it was published. For text, use [`target_str`](Self::target_str).
    pub fn target(&self) -> &[u8] {
        &self.target
    }

    /// The target, if it is UTF-8. For the octets of any target, use [`target`](Self::target).
    pub fn target_str(&self) -> Option<&str> {
        str::from_utf8(&self.target).ok()
    }

    /// A record that borrows nothing.
    pub fn into_owned(self) -> UriRecord<'static> {
        let Self { priority, weight, target } = self;
        UriRecord { priority, weight, target: Cow::Owned(target.into_owned()) }
    }
}

impl<'a> TryFrom<&'a [u8]> for UriRecord<'a> {
    type Error = UriRecordError;

    fn try_from(rdata: &'a [u8]) -> Result<Self, UriRecordError> {
        Self::from_wire(rdata)
    }
}

impl FromStr for UriRecord<'_> {
    type Err = UriRecordError;

    fn from_str(text: &str) -> Result<Self, UriRecordError> {
        let rdata = zone::parse_rdata(RecordType::URI, text, None)?;
        UriRecord::from_wire(&rdata).map(UriRecord::into_owned)
    }
}

impl fmt::Display for UriRecord<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {}", self.priority, self.weight, Quoted::new(&self.target))
    }
}

impl fmt::Debug for UriRecord<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "UriRecord({self})")
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for UriRecord<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for UriRecord<'_> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        alloc::string::String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> arbitrary::Arbitrary<'a> for UriRecord<'a> {
    fn arbitrary(u: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        let (priority, weight, target): (_, _, &[u8]) = u.arbitrary()?;
        let fallback = Self { priority, weight, target: Cow::Borrowed(b"x:") };
        Ok(Self::new(priority, weight, target).unwrap_or(fallback))
    }
}
