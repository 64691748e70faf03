use crate::value::Method;

/// Names one place, the same way in every check of a challenge.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct PlaceId {
    pub(crate) method: Method,
    pub(crate) location: String,
}
