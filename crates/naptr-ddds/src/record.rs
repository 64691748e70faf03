use alloc::{borrow::Cow, vec::Vec};
use core::{fmt, hash, str::FromStr};

use domainkit_types::dns::{NameError, NameRef, RecordType};
use domainkit_types::zone::{self, Quoted, ZoneError};

use crate::{ExpressionError, Substitution};

/// The data of a NAPTR record ([RFC 3403 4.1](https://www.rfc-editor.org/rfc/rfc3403#section-4.1)).
///
/// Reading checks the layout only; the expression waits for [`substitution`](Self::substitution).
/// `Display`, [`FromStr`] and serde use zone text, in which the replacement needs its final dot.
///
/// ```
/// # use naptr_ddds::NaptrRecord;
/// let record: NaptrRecord<'_> = r#"100 10 "u" "E2U+sip" "!^(.*)$!sip:\\1@example.com!" ."#.parse()?;
/// assert_eq!(record.regexp(), br"!^(.*)$!sip:\1@example.com!");
/// assert_eq!(NaptrRecord::from_wire(record.as_wire())?, record);
/// # Ok::<(), naptr_ddds::NaptrRecordError>(())
/// ```
#[derive(Clone)]
pub struct NaptrRecord<'a> {
    wire: Cow<'a, [u8]>,
    /// Where the flags, the services and the regexp end.
    ends: [usize; 3],
}

/// The order and the preference.
const NUMBERS_LEN: usize = 4;

/// Why data is not a [`NaptrRecord`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NaptrRecordError {
    /// The data ends before the replacement.
    #[error("the NAPTR record is cut short")]
    Truncated,
    /// The replacement is not an uncompressed name.
    #[error("in the replacement: {0}")]
    Replacement(#[from] NameError),
    /// This many octets follow the replacement.
    #[error("expected the end of the NAPTR record, found {0} more octets")]
    TrailingData(usize),
    /// The flags, services or regexp have this length.
    #[error("expected a field of at most 255 octets, found {0}")]
    FieldTooLong(usize),
    /// A record of another type was given.
    #[error("expected a NAPTR record, found {0}")]
    OtherType(RecordType),
    /// The zone text is bad.
    #[error(transparent)]
    Text(#[from] ZoneError),
}

impl<'a> NaptrRecord<'a> {
    /// A record from its fields, with the regexp in wire form (one backslash).
    ///
    /// # Errors
    /// A field is over 255 octets.
    pub fn new(
        order: u16,
        preference: u16,
        flags: impl AsRef<[u8]>,
        services: impl AsRef<[u8]>,
        regexp: impl AsRef<[u8]>,
        replacement: NameRef<'_>,
    ) -> Result<Self, NaptrRecordError> {
        let mut wire: Vec<u8> = [order.to_be_bytes(), preference.to_be_bytes()].concat();
        let mut ends = [0; 3];
        for (field, end) in
            [flags.as_ref(), services.as_ref(), regexp.as_ref()].iter().zip(&mut ends)
        {
            let len = field.len();
            wire.push(len.try_into().map_err(|_| NaptrRecordError::FieldTooLong(len))?);
            wire.extend_from_slice(field);
            *end = wire.len();
        }
        wire.extend_from_slice(replacement.as_wire());
        Ok(Self { wire: wire.into(), ends })
    }

    /// Reads RDATA without copying or allocating.
    ///
    /// # Errors
    /// The data is cut short or too long, or its name is bad.
    #[inline]
    pub fn from_wire(rdata: &'a [u8]) -> Result<Self, NaptrRecordError> {
        let after = |start: usize| match rdata.get(start) {
            Some(&len) => Ok(start + 1 + usize::from(len)),
            None => Err(NaptrRecordError::Truncated),
        };
        let flags_end = after(NUMBERS_LEN)?;
        let services_end = after(flags_end)?;
        let regexp_end = after(services_end)?;
        let name = rdata.get(regexp_end..).ok_or(NaptrRecordError::Truncated)?;
        match NameRef::from_wire(name)? {
            (_, []) => Ok(Self { wire: rdata.into(), ends: [flags_end, services_end, regexp_end] }),
            (_, rest) => Err(NaptrRecordError::TrailingData(rest.len())),
        }
    }

    /// The RDATA. The replacement is never compressed.
    #[inline]
    pub fn as_wire(&self) -> &[u8] {
        &self.wire
    }

    /// Rules are taken from the lowest order up.
    #[inline]
    pub fn order(&self) -> u16 {
        u16::from_be_bytes([self.wire[0], self.wire[1]])
    }

    /// Among rules of one order, lower goes first.
    #[inline]
    pub fn preference(&self) -> u16 {
        u16::from_be_bytes([self.wire[2], self.wire[3]])
    }

    /// The flags. Empty means that the rule leads to more rules.
    #[inline]
    pub fn flags(&self) -> &[u8] {
        &self.wire[NUMBERS_LEN + 1..self.ends[0]]
    }

    /// The services, in a syntax that each application defines.
    #[inline]
    pub fn services(&self) -> &[u8] {
        &self.wire[self.ends[0] + 1..self.ends[1]]
    }

    /// The substitution expression, unparsed.
    #[inline]
    pub fn regexp(&self) -> &[u8] {
        &self.wire[self.ends[1] + 1..self.ends[2]]
    }

    /// The next name. The root means that there is none.
    #[inline]
    pub fn replacement(&self) -> NameRef<'_> {
        NameRef::from_wire(&self.wire[self.ends[2]..]).map_or(NameRef::ROOT, |(name, _)| name)
    }

    /// Parses the regexp field, or gives `None` if it is empty.
    ///
    /// # Errors
    /// The field is not a valid expression.
    pub fn substitution(&self) -> Result<Option<Substitution>, ExpressionError> {
        Some(self.regexp()).filter(|it| !it.is_empty()).map(Substitution::try_from).transpose()
    }

    /// A record that borrows nothing.
    pub fn into_owned(self) -> NaptrRecord<'static> {
        NaptrRecord { wire: Cow::Owned(self.wire.into_owned()), ends: self.ends }
    }

    /// Only the replacement is compared without case.
    fn identity(&self) -> (&[u8], NameRef<'_>) {
        (&self.wire[..self.ends[2]], self.replacement())
    }
}

impl<'a> TryFrom<&'a [u8]> for NaptrRecord<'a> {
    type Error = NaptrRecordError;

    fn try_from(rdata: &'a [u8]) -> Result<Self, NaptrRecordError> {
        Self::from_wire(rdata)
    }
}

impl FromStr for NaptrRecord<'_> {
    type Err = NaptrRecordError;

    fn from_str(text: &str) -> Result<Self, NaptrRecordError> {
        let rdata = zone::parse_rdata(RecordType::NAPTR, text, None)?;
        NaptrRecord::from_wire(&rdata).map(NaptrRecord::into_owned)
    }
}

impl fmt::Display for NaptrRecord<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [flags, services, regexp] =
            [self.flags(), self.services(), self.regexp()].map(Quoted::new);
        let (order, preference) = (self.order(), self.preference());
        write!(f, "{order} {preference} {flags} {services} {regexp} {}", self.replacement())
    }
}

impl fmt::Debug for NaptrRecord<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "NaptrRecord({self})")
    }
}

impl PartialEq for NaptrRecord<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for NaptrRecord<'_> {}

impl hash::Hash for NaptrRecord<'_> {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for NaptrRecord<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for NaptrRecord<'_> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        alloc::string::String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> arbitrary::Arbitrary<'a> for NaptrRecord<'_> {
    fn arbitrary(u: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        let (order, preference, name): (_, _, domainkit_types::dns::Name) = u.arbitrary()?;
        let fields: [&[u8]; 3] = u.arbitrary()?;
        let [flags, services, regexp] = fields.map(|field| &field[..field.len().min(255)]);
        Self::new(order, preference, flags, services, regexp, name.as_name_ref())
            .map_err(|_| arbitrary::Error::IncorrectFormat)
    }
}
