use core::ops::Add;
use core::time::Duration;

/// A moment, in milliseconds since the Unix epoch. Engines take it as an argument and read no
/// clock. Arithmetic saturates.
///
/// ```
/// # use std::time::Duration;
/// # use domainkit_types::Timestamp;
/// let issued = Timestamp::from_unix_millis(1_800_000_000_000);
/// let later = issued + Duration::from_secs(90);
/// assert_eq!(later.saturating_duration_since(issued), Duration::from_secs(90));
/// assert_eq!(issued.saturating_duration_since(later), Duration::ZERO);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
pub struct Timestamp(u64);

impl Timestamp {
    /// 1970-01-01T00:00:00Z.
    pub const UNIX_EPOCH: Self = Self(0);

    /// The moment `millis` after the epoch.
    pub const fn from_unix_millis(millis: u64) -> Self {
        Self(millis)
    }

    /// Milliseconds since the epoch.
    pub const fn unix_millis(self) -> u64 {
        self.0
    }

    /// The same moment, or `None` if it is too far off for the platform.
    #[cfg(feature = "std")]
    pub fn to_system_time(self) -> Option<std::time::SystemTime> {
        std::time::UNIX_EPOCH.checked_add(Duration::from_millis(self.0))
    }

    /// The time from `earlier` to this moment, or zero if `earlier` is later.
    pub const fn saturating_duration_since(self, earlier: Self) -> Duration {
        Duration::from_millis(self.0.saturating_sub(earlier.0))
    }
}

impl Add<Duration> for Timestamp {
    type Output = Self;

    fn add(self, span: Duration) -> Self {
        Self(self.0.saturating_add(span.as_millis().try_into().unwrap_or(u64::MAX)))
    }
}

#[cfg(feature = "std")]
impl From<std::time::SystemTime> for Timestamp {
    fn from(time: std::time::SystemTime) -> Self {
        Self::UNIX_EPOCH + time.duration_since(std::time::UNIX_EPOCH).unwrap_or_default()
    }
}
