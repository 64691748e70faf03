use super::Advice;

/// How much a hint tells, from most to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Weight {
    /// We saw the token, so the customer has tried this very place.
    TokenSeen,
    /// We saw something that only an attempt to publish explains.
    AttemptSeen,
    /// Nothing can be published until this is mended.
    Fundamental,
    /// A customer who follows the instructions for this place to the letter still fails.
    Obstacle,
    NotPublished,
    /// Trouble at a place that the customer may not mean to use.
    Trouble,
    Guess,
}

/// An advice, with the weight that it has where it is given.
#[derive(Clone, Debug)]
pub(crate) struct Weighed {
    pub(crate) advice: Advice,
    pub(crate) weight: Weight,
}

impl Weighed {
    pub(crate) fn shows_token(&self) -> bool {
        self.weight == Weight::TokenSeen
    }
}

impl From<Advice> for Weighed {
    fn from(advice: Advice) -> Self {
        Self { weight: advice.weight(), advice }
    }
}
