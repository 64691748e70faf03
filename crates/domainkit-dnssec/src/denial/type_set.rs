use domainkit_types::dns::RecordType;

/// Marks a name that does not exist, in a compact denial (RFC 9824 2).
const NXNAME: u16 = 128;
const MAX_BITMAP_LEN: u8 = 32;

/// The types at one name ([RFC 4034 4.1.2](https://www.rfc-editor.org/rfc/rfc4034#section-4.1.2)).
#[derive(Clone, Copy)]
pub(crate) struct TypeSet<'a>(&'a [u8]);

impl<'a> TypeSet<'a> {
    pub(super) const EMPTY: Self = Self(&[]);

    pub(super) fn from_wire(wire: &'a [u8]) -> Option<Self> {
        let read_len: usize = Self(wire).windows().map(|(_, bitmap)| 2 + bitmap.len()).sum();
        (read_len == wire.len()).then_some(Self(wire))
    }

    pub(crate) fn has(self, kind: RecordType) -> bool {
        let [wanted_window, bit] = u16::from(kind).to_be_bytes();
        let mask = 0x80 >> (bit % 8);
        self.windows().any(|(window, bitmap)| {
            window == wanted_window
                && bitmap.get(usize::from(bit / 8)).is_some_and(|octet| octet & mask != 0)
        })
    }

    /// Whether this is the parent's side of a zone cut.
    pub(crate) fn is_delegation(self) -> bool {
        self.has(RecordType::NS) && !self.has(RecordType::SOA)
    }

    /// Whether this zone has no say about the names below (RFC 6840 4.1).
    pub(super) fn hides_descendants(self) -> bool {
        self.is_delegation() || self.has(RecordType::DNAME)
    }

    pub(crate) fn marks_missing_name(self) -> bool {
        self.has(NXNAME.into())
    }

    /// Whether a question for `kind` rightly has an empty answer (RFC 6840 4.1 and 4.3).
    pub(crate) fn denies(self, kind: RecordType) -> bool {
        // RFC 4035 5.4: the record itself shows that these exist, whatever its bits say.
        if matches!(kind, RecordType::NSEC | RecordType::RRSIG) {
            return self.0.is_empty() || self.marks_missing_name();
        }
        let is_for_the_child = self.is_delegation() && kind != RecordType::DS;
        !self.has(kind) && !self.has(RecordType::CNAME) && !is_for_the_child
    }

    fn windows(self) -> impl Iterator<Item = (u8, &'a [u8])> {
        let mut rest = self.0;
        std::iter::from_fn(move || {
            let &[window, len @ ..=MAX_BITMAP_LEN] = rest.split_off(..2)? else { return None };
            Some((window, rest.split_off(..usize::from(len))?))
        })
    }
}
