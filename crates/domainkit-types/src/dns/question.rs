use core::fmt;

use super::{Name, RecordType};

/// A question in class IN. The name is absolute: no search list applies.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Question {
    name: Name,
    #[cfg_attr(feature = "serde", serde(rename = "type"))]
    record_type: RecordType,
}

impl Question {
    /// Asks for the records of one type at one name.
    pub fn new(name: Name, record_type: RecordType) -> Self {
        Self { name, record_type }
    }

    /// The name asked about.
    pub fn name(&self) -> &Name {
        &self.name
    }

    /// The type asked for.
    pub fn record_type(&self) -> RecordType {
        self.record_type
    }
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.name, self.record_type)
    }
}
