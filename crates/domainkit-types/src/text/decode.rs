use alloc::{borrow::Cow, vec::Vec};

/// How a file was saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Encoding {
    /// No byte-order mark.
    Utf8,
    /// UTF-8 behind a byte-order mark.
    Utf8WithBom,
    /// UTF-16 in either byte order, behind a byte-order mark.
    Utf16,
}

/// A file in an encoding that is not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum EncodingError {
    /// It starts with the byte-order mark of UTF-32.
    #[error("the file is UTF-32; save it as UTF-8")]
    Utf32,
    /// Every other byte at its start is zero.
    #[error("the file looks like UTF-16 without a byte-order mark; save it as UTF-8")]
    UnmarkedUtf16,
}

/// Drops a byte-order mark and turns UTF-16 into UTF-8. Only UTF-16 is copied.
///
/// The result is not checked: bad input stays invalid UTF-8, so it spoils only its own line.
///
/// # Errors
/// The file is UTF-32, or UTF-16 without a mark.
pub fn decode(file: &[u8]) -> Result<(Cow<'_, [u8]>, Encoding), EncodingError> {
    Ok(match file {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return Err(EncodingError::Utf32),
        [0xff, 0xfe, rest @ ..] => (from_utf16(rest, u16::from_le_bytes).into(), Encoding::Utf16),
        [0xfe, 0xff, rest @ ..] => (from_utf16(rest, u16::from_be_bytes).into(), Encoding::Utf16),
        [0xef, 0xbb, 0xbf, rest @ ..] => (rest.into(), Encoding::Utf8WithBom),
        [1..=0xff, 0, 1..=0xff, 0, ..] | [0, 1..=0xff, 0, 1..=0xff, ..] => {
            return Err(EncodingError::UnmarkedUtf16);
        }
        _ => (file.into(), Encoding::Utf8),
    })
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Vec<u8> {
    const NEVER_UTF8: u8 = 0xff;
    let (pairs, odd_byte) = bytes.as_chunks();
    let mut text = Vec::with_capacity(pairs.len());
    for decoded in char::decode_utf16(pairs.iter().copied().map(unit)) {
        match decoded {
            Ok(c) => text.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
            Err(_) => text.push(NEVER_UTF8),
        }
    }
    text.extend(odd_byte.iter().map(|_| NEVER_UTF8));
    text
}

/// Splits text after each CR, LF or CRLF. A line keeps its ending.
pub fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    core::iter::from_fn(move || {
        let len = match memchr::memchr2(b'\r', b'\n', text) {
            Some(end) if text[end..].starts_with(b"\r\n") => end + 2,
            Some(end) => end + 1,
            None => text.len(),
        };
        text.split_off(..len).filter(|line| !line.is_empty())
    })
}
