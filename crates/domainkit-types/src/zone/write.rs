use core::fmt::{self, Write};

/// Displays octets as one quoted field of zone text, in printable ASCII.
#[derive(Clone, Copy, Debug)]
pub struct Quoted<'a>(&'a [u8]);

impl<'a> Quoted<'a> {
    /// Wraps the octets.
    pub fn new(octets: &'a [u8]) -> Self {
        Self(octets)
    }
}

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for &byte in self.0 {
            match byte {
                b'"' | b'\\' => write!(f, "\\{}", char::from(byte))?,
                b' '..=b'~' => f.write_char(byte.into())?,
                _ => write!(f, "\\{byte:03}")?,
            }
        }
        f.write_char('"')
    }
}

/// Displays RDATA as `\# LENGTH HEX` ([RFC 3597](https://www.rfc-editor.org/rfc/rfc3597)), for a
/// server that does not know its type.
#[derive(Clone, Copy, Debug)]
pub struct Generic<'a>(&'a [u8]);

impl<'a> Generic<'a> {
    /// Wraps the RDATA.
    pub fn new(rdata: &'a [u8]) -> Self {
        Self(rdata)
    }
}

impl fmt::Display for Generic<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\\# {}", self.0.len())?;
        for word in self.0.chunks(32) {
            f.write_char(' ')?;
            word.iter().try_for_each(|byte| write!(f, "{byte:02x}"))?;
        }
        Ok(())
    }
}
