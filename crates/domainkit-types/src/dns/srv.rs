use alloc::vec::Vec;
use core::fmt;

use super::{Name, NameError, NameRef};

/// The data of an SRV record ([RFC 2782](https://www.rfc-editor.org/rfc/rfc2782)). `Display` gives
/// its zone text.
///
/// ```
/// # use domainkit_types::dns::SrvRecord;
/// let record = SrvRecord::new(10, 5, 5060, "sip.example.com".parse()?);
/// assert_eq!(record.to_string(), "10 5 5060 sip.example.com.");
/// assert_eq!(SrvRecord::from_wire(&record.to_wire())?, record);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SrvRecord {
    priority: u16,
    weight: u16,
    port: u16,
    target: Name,
}

/// Why some octets are not an [`SrvRecord`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SrvRecordError {
    /// There is no room for the priority, the weight and the port.
    #[error("expected at least 7 octets of SRV data, found {0}")]
    TooShort(usize),
    /// The target is not a name.
    #[error("the SRV target is not valid: {0}")]
    Target(#[from] NameError),
    /// This many octets follow the target.
    #[error("expected the SRV data to end after the target, found {0} more octets")]
    TrailingData(usize),
}

impl SrvRecord {
    /// A record from its fields.
    pub fn new(priority: u16, weight: u16, port: u16, target: Name) -> Self {
        Self { priority, weight, port, target }
    }

    /// Reads RDATA whose target is not compressed, as an [`Answer`](super::Answer) holds it.
    ///
    /// # Errors
    /// The data is cut short, has a bad name, or goes on after the name.
    pub fn from_wire(rdata: &[u8]) -> Result<Self, SrvRecordError> {
        let (&[a, b, c, d, e, f], name) =
            rdata.split_first_chunk().ok_or(SrvRecordError::TooShort(rdata.len()))?;
        let (target, rest) = NameRef::from_wire(name)?;
        if !rest.is_empty() {
            return Err(SrvRecordError::TrailingData(rest.len()));
        }
        let [priority, weight, port] = [[a, b], [c, d], [e, f]].map(u16::from_be_bytes);
        Ok(Self::new(priority, weight, port, target.to_name()))
    }

    /// The RDATA.
    pub fn to_wire(&self) -> Vec<u8> {
        let numbers = [self.priority, self.weight, self.port].map(u16::to_be_bytes);
        [numbers.as_flattened(), self.target.as_wire()].concat()
    }

    /// Lower priorities are tried first.
    pub fn priority(&self) -> u16 {
        self.priority
    }

    /// This record's share of the load among those of its priority.
    pub fn weight(&self) -> u16 {
        self.weight
    }

    /// The server's port.
    pub fn port(&self) -> u16 {
        self.port
    }

    /// The server's name. The root means that the domain does not offer the service.
    pub fn target(&self) -> &Name {
        &self.target
    }
}

impl fmt::Display for SrvRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} {} {}", self.priority, self.weight, self.port, self.target)
    }
}
