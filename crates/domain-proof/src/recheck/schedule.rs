use std::time::Duration;

use domainkit_types::Timestamp;

use crate::report::CLOCK_SKEW;
use crate::value::Fingerprint;

const DAY: Duration = Duration::from_hours(24);

/// When a [`Standing`](crate::Standing) is rechecked, and how long it survives without its proof.
///
/// It is not stored with a standing, so give it to each call of [`apply`](crate::Standing::apply).
///
/// ```
/// # use std::time::Duration;
/// # use domain_proof::{Challenge, Provider, Schedule, Standing};
/// # use domain_proof::types::Timestamp;
/// # let now = Timestamp::UNIX_EPOCH;
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
/// let hour = Duration::from_hours(1);
/// let schedule = Schedule::new().with_interval(hour).with_grace(48 * hour);
/// let standing = Standing::import(challenge, now, &schedule);
/// assert!(standing.next_check().unwrap() <= now + 2 * hour);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    interval: Duration,
    first_retry: Duration,
    max_retry: Duration,
    warning: Duration,
    grace: Duration,
    max_age: Duration,
    proves_once: bool,
}

impl Default for Schedule {
    fn default() -> Self {
        Self {
            interval: DAY,
            first_retry: Duration::from_mins(1),
            max_retry: Duration::from_hours(6),
            warning: 3 * DAY,
            grace: 7 * DAY,
            max_age: 30 * DAY,
            proves_once: false,
        }
    }
}

impl Schedule {
    /// Daily rechecks, a warning after 3 days, 7 days of grace and a maximum age of 30 days.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how often a verified domain is rechecked. The default is a day.
    #[must_use]
    pub fn with_interval(self, interval: Duration) -> Self {
        Self { interval, ..self }
    }

    /// Sets the wait after a check that did not verify. It doubles from `first` to `max`. The
    /// defaults are a minute and 6 hours.
    #[must_use]
    pub fn with_retry(self, first: Duration, max: Duration) -> Self {
        Self { first_retry: first, max_retry: max, ..self }
    }

    /// Sets how long checks may fail before [`Event::AtRisk`](crate::Event::AtRisk). The default is
    /// 3 days.
    ///
    /// It counts from the first check that failed. With an interval of at most half this time, as by
    /// default, it counts from the last sighting.
    #[must_use]
    pub fn with_warning(self, after: Duration) -> Self {
        Self { warning: after, ..self }
    }

    /// Sets how long a proof may be definitely missing. The default is 7 days. The
    /// [maximum age](Self::with_max_age) can end it sooner.
    #[must_use]
    pub fn with_grace(self, grace: Duration) -> Self {
        Self { grace, ..self }
    }

    /// Sets how long a proof may go unseen, for any reason. The default is 30 days.
    ///
    /// A standing lapses only once the customer has had notice: the grace period, or a quarter of
    /// this age if that is less.
    #[must_use]
    pub fn with_max_age(self, max_age: Duration) -> Self {
        Self { max_age, ..self }
    }

    /// Sets whether a standing is [settled](crate::Standing::is_settled) as soon as its proof is
    /// seen, so that the customer may remove it. The default is to recheck for ever.
    ///
    /// To settle only some standings, use [`Standing::settle`](crate::Standing::settle).
    #[must_use]
    pub fn with_prove_once(self, proves_once: bool) -> Self {
        Self { proves_once, ..self }
    }

    /// The latest time for which this schedule can have set a check by `now`.
    ///
    /// Treat a standing that is due later as due at once, and
    /// [`repair_dates`](crate::Standing::repair_dates) before you check it.
    pub fn horizon(&self, now: Timestamp) -> Timestamp {
        let longest_recheck = self.interval.saturating_add(self.interval / 24);
        now + longest_recheck.max(self.max_retry) + CLOCK_SKEW
    }

    pub(super) fn proves_once(&self) -> bool {
        self.proves_once
    }

    fn notice(&self) -> Duration {
        self.grace.min(self.max_age / 4)
    }

    /// Early enough that the notice can run out by the maximum age.
    fn wait_for_warning(&self) -> Duration {
        self.warning.min(self.max_age.saturating_sub(self.notice()))
    }

    /// A long interval would use up the whole wait, and one timeout would warn.
    pub(super) fn start_of_failure(&self, seen: Timestamp, first_failed: Timestamp) -> Timestamp {
        if self.interval <= self.wait_for_warning() / 2 { seen } else { first_failed }
    }

    pub(super) fn time_to_warn(&self, failing_since: Timestamp) -> Timestamp {
        failing_since + self.wait_for_warning()
    }

    pub(super) fn end_of_grace(&self, start: Timestamp) -> Timestamp {
        start + self.grace
    }

    pub(super) fn end_of_notice(&self, start: Timestamp) -> Timestamp {
        start + self.notice()
    }

    pub(super) fn end_of_sighting(&self, seen: Timestamp) -> Timestamp {
        seen + self.max_age
    }

    pub(super) fn end_of_life(&self, seen: Timestamp, warned: Timestamp) -> Timestamp {
        self.end_of_sighting(seen).max(self.end_of_notice(warned))
    }

    /// Each challenge has its own time of day, so even domains added together spread evenly.
    pub(super) fn next_recheck(&self, challenge: Fingerprint, now: Timestamp) -> Timestamp {
        let period = self.interval.as_millis().max(1);
        let earliest = now + (self.interval / 24).max(Duration::from_millis(1));
        let phase = u128::from(earliest.unix_millis()) % period;
        earliest + millis((challenge.0 % period + period - phase) % period)
    }

    /// Up to a quarter early, so that domains which failed together do not retry together.
    pub(super) fn next_retry(
        &self,
        challenge: Fingerprint,
        misses: u32,
        now: Timestamp,
    ) -> Timestamp {
        let doubled = self.first_retry.saturating_mul(2_u32.saturating_pow(misses));
        let wait = doubled.min(self.max_retry).as_millis().max(1);
        now + millis(wait - challenge.0.rotate_left(misses) % (wait / 4 + 1))
    }
}

fn millis(count: u128) -> Duration {
    Duration::from_millis(count.try_into().unwrap_or(u64::MAX))
}
