/// Reads a [`Challenge`](crate::Challenge), a [`Standing`](crate::Standing) or a
/// [`Report`](crate::Report), and tells one that a later release wrote from one that is corrupt.
///
/// ```
/// # use domain_proof::{Standing, Stored};
/// let stored: Stored<Standing> = serde_json::from_str(r#"{"v9": {"anything": "else"}}"#)?;
/// assert_eq!(stored.into_result().unwrap_err().version(), 9);
/// assert!(serde_json::from_str::<Stored<Standing>>(r#"{"v2": {}}"#).is_err());
/// # Ok::<(), serde_json::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stored<T>(pub(super) Result<T, LaterVersion>);

/// A stored value is in a format that only a later release reads. Leave it as it is, and upgrade.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "unknown format version \"v{0}\": this release reads v1 to v3; \
     a later release wrote the data, so upgrade domain-proof"
)]
pub struct LaterVersion(pub(super) u64);

impl<T> Stored<T> {
    /// The value.
    ///
    /// # Errors
    /// It is in a later format.
    pub fn into_result(self) -> Result<T, LaterVersion> {
        self.0
    }
}

impl LaterVersion {
    /// The number of the format, such as 4 for `v4`.
    pub fn version(&self) -> u64 {
        self.0
    }
}
