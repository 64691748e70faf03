/// A place on the network from which proofs are checked again.
///
/// ```
/// # use domain_proof::Vantage;
/// let paris = Vantage::new("paris").with_region("europe");
/// assert_eq!((paris.name(), paris.region()), ("paris", Some("europe")));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Vantage {
    name: Box<str>,
    region: Option<Box<str>>,
}

impl Vantage {
    /// A point in no particular region.
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), region: None }
    }

    /// Names its region, for [`Quorum::with_min_regions`](crate::Quorum::with_min_regions).
    /// Capitals make no difference.
    #[must_use]
    pub fn with_region(self, region: &str) -> Self {
        Self { region: Some(region.into()), ..self }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its region.
    pub fn region(&self) -> Option<&str> {
        self.region.as_deref()
    }
}
