use core::fmt::{self, Write};

use domainkit_types::dns::Name;

/// A name in lower case and without the final dot. Names come from DNS, so any octet that could be
/// markup or a control is written as `\DDD`, which a zone file reads back.
pub(crate) struct Shown<'a>(pub(crate) &'a Name);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.as_name_ref().is_root() {
            return f.write_char('.');
        }
        for (index, label) in self.0.labels().enumerate() {
            if index > 0 {
                f.write_char('.')?;
            }
            for byte in label.iter().map(u8::to_ascii_lowercase) {
                match byte {
                    b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_' | b'*' => f.write_char(byte.into())?,
                    _ => write!(f, "\\{byte:03}")?,
                }
            }
        }
        Ok(())
    }
}
