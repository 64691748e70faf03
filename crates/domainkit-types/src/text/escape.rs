use core::fmt::{self, Write};

/// Displays untrusted bytes as plain text on one line.
///
/// Controls, direction overrides, other invisible characters and bad UTF-8 become escapes.
///
/// ```
/// # use domainkit_types::text::Escaped;
/// assert_eq!(Escaped::new(b"a\x1b[2J\xff").to_string(), r"a\u{1b}[2J\xff");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Escaped<'a> {
    bytes: &'a [u8],
    max_len: usize,
}

impl<'a> Escaped<'a> {
    /// Shows all of `text`. For remote text in a message or a log, use [`excerpt`](Self::excerpt).
    pub fn new(text: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self { bytes: text.as_ref(), max_len: usize::MAX }
    }

    /// Shows the first 200 bytes of `text`, then `...` if there is more.
    ///
    /// Pick it for remote text in a message or a log, and [`new`](Self::new) where nothing may be
    /// lost.
    pub fn excerpt(text: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self { bytes: text.as_ref(), max_len: 200 }
    }
}

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (shown, rest) = self.bytes.split_at(self.bytes.len().min(self.max_len));
        for chunk in shown.utf8_chunks() {
            for c in chunk.valid().chars() {
                match c {
                    ' '..='~' => f.write_char(c)?,
                    _ => write!(f, "{}", c.escape_debug())?,
                }
            }
            for byte in chunk.invalid() {
                write!(f, "\\x{byte:02x}")?;
            }
        }
        if rest.is_empty() { Ok(()) } else { f.write_str("...") }
    }
}
