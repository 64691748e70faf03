use crate::report::Verdict;
use crate::value::Vantage;

/// What one vantage point said, in a [`Report`](crate::Report).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Vote {
    vantage: Vantage,
    verdict: Option<Verdict>,
}

impl Vote {
    pub(crate) fn new(vantage: Vantage, verdict: Option<Verdict>) -> Self {
        Self { vantage, verdict }
    }

    /// The point.
    pub fn vantage(&self) -> &Vantage {
        &self.vantage
    }

    /// Its verdict, or `None` if it was silent or was not waited for.
    pub fn verdict(&self) -> Option<Verdict> {
        self.verdict
    }
}
