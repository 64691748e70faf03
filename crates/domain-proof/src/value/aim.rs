/// What a check wants from its places.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    /// The token at any place, whatever else is published.
    AnyProof,
    /// A reading whose one value is the token.
    SoleProof,
    /// Whatever stands in the token's place.
    Values,
}

impl Aim {
    /// Whether every value at a place counts, and the first place that is not absent decides.
    pub(crate) fn reads(self) -> bool {
        self != Self::AnyProof
    }
}
