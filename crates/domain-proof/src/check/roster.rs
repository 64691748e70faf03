use std::collections::BTreeSet;
use std::sync::Arc;

use domainkit_types::text::Escaped;

use crate::value::Vantage;

/// How many vantage points must agree.
///
/// By default it is as for certificate authorities (Baseline Requirements 3.2.2.9): of one point
/// none may fail, of two to five one may, and of six or more two may.
///
/// Give it to `Client::with_vantages` in `domainkit`, or to [`Roster::new`].
///
/// ```
/// # use domain_proof::{Quorum, Roster, RosterError, Vantage};
/// let quorum = Quorum::new().with_allowed_failures(0).with_min_regions(2);
/// let paris = Vantage::new("paris").with_region("europe");
/// let tokyo = Vantage::new("tokyo").with_region("asia");
/// assert!(Roster::new([paris.clone(), tokyo], quorum).is_ok());
///
/// // Points in one region could never meet it.
/// let rome = Vantage::new("rome").with_region("europe");
/// assert!(matches!(Roster::new([paris, rome], quorum), Err(RosterError::Regions { .. })));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Quorum {
    allowed_failures: Option<usize>,
    min_regions: usize,
}

/// A fixed list of vantage points, with their quorum. Silence never shrinks it. Cloning is cheap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Roster {
    vantages: Arc<[Vantage]>,
    quorum: Quorum,
}

/// Why vantage points make no [`Roster`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RosterError {
    /// There is no point.
    #[error("there is no vantage point")]
    Empty,
    /// This name or region is empty or has a control character.
    #[error("a vantage point's name or region must be plain text, found \"{}\"", Escaped::excerpt(.0))]
    Name(String),
    /// Two points have this name.
    #[error("the vantage point {} is given twice", Escaped::excerpt(.0))]
    Repeated(String),
    /// All points may fail, so none would have to agree.
    #[error("at least one vantage point must have to agree")]
    Allowance,
    /// The points span fewer regions than are demanded.
    #[error("{demanded} regions are demanded, and the vantage points name {found}")]
    #[non_exhaustive]
    Regions {
        /// How many are demanded.
        demanded: usize,
        /// How many the points name.
        found: usize,
    },
}

impl Quorum {
    /// The default allowance, in any one region.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how many points may fail, for whatever cause.
    #[must_use]
    pub fn with_allowed_failures(self, count: usize) -> Self {
        Self { allowed_failures: Some(count), ..self }
    }

    /// Sets how many regions the points that agree must span. The default is 1. For more, a point
    /// without a region counts for none.
    #[must_use]
    pub fn with_min_regions(self, count: usize) -> Self {
        Self { min_regions: count, ..self }
    }
}

impl Roster {
    /// A roster of these points, which do not include the place of the first check.
    ///
    /// # Errors
    /// There is none, a name is given twice, or the quorum is void or could never be met.
    pub fn new(
        vantages: impl IntoIterator<Item = Vantage>,
        quorum: Quorum,
    ) -> Result<Self, RosterError> {
        let roster = Self { vantages: vantages.into_iter().collect(), quorum };
        let mut names = BTreeSet::new();
        for vantage in roster.vantages() {
            let is_odd = |text: &&str| text.is_empty() || text.contains(char::is_control);
            if let Some(odd) = [vantage.name()].into_iter().chain(vantage.region()).find(is_odd) {
                return Err(RosterError::Name(odd.into()));
            } else if !names.insert(vantage.name().to_lowercase()) {
                return Err(RosterError::Repeated(vantage.name().into()));
            }
        }
        if roster.vantages.is_empty() {
            Err(RosterError::Empty)
        } else if roster.allowed_failures() >= roster.vantages.len() {
            Err(RosterError::Allowance)
        } else if !roster.is_quorum(roster.vantages.iter()) {
            Err(RosterError::Regions {
                demanded: quorum.min_regions,
                found: regions(roster.vantages.iter()),
            })
        } else {
            Ok(roster)
        }
    }

    /// The points, in order.
    pub fn vantages(&self) -> &[Vantage] {
        &self.vantages
    }

    pub(super) fn allowed_failures(&self) -> usize {
        self.quorum.allowed_failures.unwrap_or(match self.vantages.len() {
            ..=1 => 0,
            2..=5 => 1,
            6.. => 2,
        })
    }

    pub(super) fn is_quorum<'a>(
        &self,
        agreeing: impl Iterator<Item = &'a Vantage> + Clone,
    ) -> bool {
        agreeing.clone().count() + self.allowed_failures() >= self.vantages.len()
            && regions(agreeing).max(1) >= self.quorum.min_regions
    }
}

fn regions<'a>(vantages: impl Iterator<Item = &'a Vantage>) -> usize {
    vantages.filter_map(Vantage::region).map(str::to_lowercase).collect::<BTreeSet<_>>().len()
}
