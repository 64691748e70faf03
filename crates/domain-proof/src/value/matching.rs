/// How much of a TXT record a [`Form`](crate::Form)'s value must be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Matching {
    /// All of it, with its strings joined.
    #[default]
    Whole,
    /// One word of that, or of one of its strings. Words are separated by ASCII whitespace.
    Word,
}
