//! Why the text of a claim cannot be read, in any format.

use std::fmt;

pub(super) const MAX_CLAIM_LEN: usize = 64 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    TooLong,
    NulBytes,
    NotUtf8,
    OpenQuote,
}

pub(super) fn text_of(bytes: &[u8]) -> Result<&str, Fault> {
    if bytes.len() > MAX_CLAIM_LEN {
        return Err(Fault::TooLong);
    }
    if bytes.contains(&0) {
        return Err(Fault::NulBytes);
    }
    str::from_utf8(bytes).map_err(|_| Fault::NotUtf8)
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLong => write!(f, "the claim is longer than {MAX_CLAIM_LEN} bytes"),
            Self::NulBytes => f.write_str(
                "the text has NUL bytes, as UTF-16 without a byte-order mark or UTF-32 does; \
                 save the file as UTF-8",
            ),
            Self::NotUtf8 => f.write_str("the text is not UTF-8; save the file as UTF-8"),
            Self::OpenQuote => f.write_str(
                "a quotation mark here is never closed in its row; close it, and double any within a cell",
            ),
        }
    }
}

impl std::error::Error for Fault {}
