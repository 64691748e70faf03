use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::lock;
use crate::{Clock, Timestamp};

/// A [`Clock`] that stands still until a test moves it. Clones share the time.
///
/// ```
/// # use std::time::Duration;
/// # use domainkit::{Client, Event, Provider, Schedule, Standing};
/// # use domainkit::memory::{MemoryClock, MemoryResolver};
/// # futures_executor::block_on(async {
/// let clock = MemoryClock::new(domainkit::now());
/// let client = Client::dns_only(MemoryResolver::new()).with_clock(clock.clone());
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
/// let mut standing = Standing::new(challenge);
///
/// clock.advance(Duration::from_hours(40 * 24));
/// let report = client.recheck(&standing).await;
/// let transition = standing.apply(&report, &Schedule::new(), client.now());
/// assert_eq!(transition.event(), Some(Event::Expired));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// # }).unwrap();
/// ```
#[derive(Clone, Debug)]
pub struct MemoryClock(Arc<Mutex<Timestamp>>);

impl MemoryClock {
    /// A clock that shows this time.
    pub fn new(now: Timestamp) -> Self {
        Self(Arc::new(Mutex::new(now)))
    }

    /// Moves the time on.
    pub fn advance(&self, span: Duration) {
        let mut now = lock(&self.0);
        *now = *now + span;
    }
}

impl Clock for MemoryClock {
    fn now(&self) -> Timestamp {
        *lock(&self.0)
    }
}
