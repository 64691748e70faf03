use hickory_proto::rr;

use crate::dns::{Name, NameError, NameRef};

impl From<NameRef<'_>> for rr::Name {
    #[expect(clippy::expect_used, reason = "both types have the limits of RFC 1035")]
    fn from(name: NameRef<'_>) -> Self {
        Self::from_labels(name.labels()).expect("a valid name")
    }
}

/// A relative name is taken to be absolute.
impl TryFrom<&rr::Name> for Name {
    type Error = NameError;

    fn try_from(name: &rr::Name) -> Result<Self, NameError> {
        name.iter().rev().try_fold(Self::root(), |parent, label| parent.child(label))
    }
}
