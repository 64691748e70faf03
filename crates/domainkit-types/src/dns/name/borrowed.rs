use core::fmt::{self, Write};
use core::{cmp::Ordering, hash, iter};

use super::{MAX_LABEL_LEN, MAX_WIRE_LEN, Name, NameError};

/// A [`Name`] that borrows its wire form. It compares and prints in the same way.
///
/// Pick it to read without allocating, and call [`to_name`](Self::to_name) to keep the name.
#[derive(Clone, Copy)]
pub struct NameRef<'a>(&'a [u8]);

impl<'a> NameRef<'a> {
    /// The root, `.`.
    pub const ROOT: Self = Self(&[0]);

    /// Reads an uncompressed name from the front of `wire`, and gives what follows it too.
    ///
    /// # Errors
    /// The name is cut short, compressed or too long.
    #[inline]
    pub fn from_wire(wire: &'a [u8]) -> Result<(Self, &'a [u8]), NameError> {
        let mut end = 0;
        while end < MAX_WIRE_LEN {
            match *wire.get(end).ok_or(NameError::Truncated)? {
                0 => return Ok((Self(&wire[..=end]), &wire[end + 1..])),
                len @ ..=MAX_LABEL_LEN => end += 1 + usize::from(len),
                0xc0.. => return Err(NameError::Compressed),
                _ => return Err(NameError::LabelTooLong),
            }
        }
        Err(NameError::TooLong)
    }

    pub(crate) fn from_checked_wire(wire: &'a [u8]) -> Self {
        Self(wire)
    }

    /// The uncompressed wire form.
    pub fn as_wire(self) -> &'a [u8] {
        self.0
    }

    /// An owned copy.
    pub fn to_name(self) -> Name {
        Name::from_checked_wire(self.0)
    }

    /// Whether this is the root.
    pub fn is_root(self) -> bool {
        self.0.len() == 1
    }

    /// The labels, from the left. The root has none.
    pub fn labels(self) -> impl Iterator<Item = &'a [u8]> + Clone {
        self.ancestors().filter_map(Self::split_first).map(|(label, _)| label)
    }

    /// This name without its first label.
    pub fn parent(self) -> Option<Self> {
        self.split_first().map(|(_, parent)| parent)
    }

    /// Whether this is `ancestor` or lies below it.
    pub fn is_within(self, ancestor: NameRef<'_>) -> bool {
        self.ancestors().any(|name| name == ancestor)
    }

    /// This name, then each parent up to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Self> + Clone {
        iter::successors(Some(self), |name| name.parent())
    }

    fn split_first(self) -> Option<(&'a [u8], Self)> {
        let (&len, rest) = self.0.split_first().filter(|_| !self.is_root())?;
        rest.split_at_checked(len.into()).map(|(label, parent)| (label, Self(parent)))
    }
}

impl fmt::Display for NameRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, label) in self.labels().enumerate() {
            if index > 0 {
                f.write_char('.')?;
            }
            for &byte in label {
                match byte {
                    b'.' | b'\\' | b'"' | b'(' | b')' | b';' | b'@' | b'$' => {
                        write!(f, "\\{}", char::from(byte))?;
                    }
                    b'!'..=b'~' => f.write_char(byte.into())?,
                    _ => write!(f, "\\{byte:03}")?,
                }
            }
        }
        if f.alternate() && !self.is_root() { Ok(()) } else { f.write_char('.') }
    }
}

impl fmt::Debug for NameRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

impl PartialEq for NameRef<'_> {
    fn eq(&self, other: &Self) -> bool {
        // A length octet is below 64, so it is never a letter.
        self.0.eq_ignore_ascii_case(other.0)
    }
}

impl Eq for NameRef<'_> {}

impl hash::Hash for NameRef<'_> {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.0.iter().for_each(|byte| state.write_u8(byte.to_ascii_lowercase()));
    }
}

impl Ord for NameRef<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let (ours, theirs) = (self.labels().count(), other.labels().count());
        let our_tail = self.labels().skip(ours.saturating_sub(theirs));
        let their_tail = other.labels().skip(theirs.saturating_sub(ours));
        // The rightmost difference decides, so each one overrides those before it.
        our_tail.zip(their_tail).fold(ours.cmp(&theirs), |so_far, (a, b)| {
            let lower = u8::to_ascii_lowercase;
            a.iter().map(lower).cmp(b.iter().map(lower)).then(so_far)
        })
    }
}

impl PartialOrd for NameRef<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
