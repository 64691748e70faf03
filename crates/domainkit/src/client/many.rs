use std::borrow::Borrow;
use std::collections::{HashMap, VecDeque};
use std::task::Poll;

use futures_util::stream::{self, FuturesUnordered, Stream, StreamExt};

use crate::{Challenge, Client, Host, Report, Standing};

/// How many items may wait for their domain, for each check that may run.
const WAITING_PER_CHECK: usize = 16;

/// The bounds of [`Client::verify_many`] and [`Client::recheck_many`].
///
/// ```
/// # use domainkit::{Client, Concurrency, Provider};
/// # use domainkit::memory::MemoryResolver;
/// use futures_util::{StreamExt, stream};
/// # futures_executor::block_on(async {
/// # let client = Client::dns_only(MemoryResolver::new());
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
/// # let challenges = vec![challenge; 10];
///
/// // Of ten challenges under one registrable domain, two are checked at a time.
/// let limits = Concurrency::new().with_total(256).with_per_domain(2);
/// assert_eq!(client.verify_many(stream::iter(challenges), limits).count().await, 10);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// # }).unwrap();
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Concurrency {
    total: usize,
    per_domain: usize,
}

impl Default for Concurrency {
    fn default() -> Self {
        Self { total: 64, per_domain: 4 }
    }
}

impl Concurrency {
    /// 64 checks at once, and 4 for one registrable domain.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the checks that run at once. Zero counts as one.
    #[must_use]
    pub fn with_total(self, total: usize) -> Self {
        Self { total: total.max(1), ..self }
    }

    /// Sets the checks that run at once for one registrable domain. Zero counts as one.
    #[must_use]
    pub fn with_per_domain(self, per_domain: usize) -> Self {
        Self { per_domain: per_domain.max(1), ..self }
    }
}

impl Client {
    /// Verifies a stream of challenges, standings or your own items, in bounded memory.
    ///
    /// Each item comes back with its report as soon as that is ready, so not in input order. A
    /// check's deadline starts when the check does, and checks move only while the stream is
    /// polled: hand slow work on a result to another task.
    ///
    /// Pick it for bare challenges, and [`recheck_many`](Self::recheck_many) for standings, which
    /// costs fewer requests. For one challenge, use [`verify`](Self::verify).
    ///
    /// ```
    /// # use domainkit::{Client, Concurrency, Provider, Verdict};
    /// # use domainkit::memory::MemoryResolver;
    /// use futures_util::{StreamExt, stream};
    /// # futures_executor::block_on(async {
    /// # let dns = MemoryResolver::new();
    /// # let client = Client::dns_only(dns.clone());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # dns.publish(client.policy().instructions(&challenge)?[0].record().unwrap().zone_text())?;
    /// # let challenges = [challenge, client.issue(&provider, "blog.example".parse()?)?];
    ///
    /// // Of two customers, one has published the proof.
    /// let mut reports = client.verify_many(stream::iter(challenges), Concurrency::new());
    /// let mut verified = Vec::new();
    /// while let Some((challenge, report)) = reports.next().await {
    ///     if report.verdict() == Verdict::Verified {
    ///         verified.push(challenge.host().to_string());
    ///     }
    /// }
    /// assert_eq!(verified, ["shop.example"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    pub fn verify_many<T: AsRef<Challenge>, S: Stream<Item = T>>(
        &self,
        items: S,
        limits: Concurrency,
    ) -> impl Stream<Item = (T, Report)> + Unpin + use<T, S> {
        self.check_many(items, limits, |item: &T| Subject::Challenge(item.as_ref().clone()))
    }

    /// [Rechecks](Self::recheck) a stream of standings, or of items that hold one. They come back
    /// as from [`verify_many`](Self::verify_many), which is the one to pick for bare challenges.
    ///
    /// [`Standing::apply`] each report, and save the standing.
    ///
    /// ```
    /// # use domainkit::{Client, Concurrency, Event, Provider, Schedule, Standing};
    /// # use domainkit::memory::MemoryResolver;
    /// use futures_util::{StreamExt, stream};
    /// # futures_executor::block_on(async {
    /// # let dns = MemoryResolver::new();
    /// # let client = Client::dns_only(dns.clone());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # dns.publish(client.policy().instructions(&challenge)?[0].record().unwrap().zone_text())?;
    /// # let (due, schedule) = ([Standing::new(challenge)], Schedule::new());
    ///
    /// let mut reports = client.recheck_many(stream::iter(due), Concurrency::new());
    /// let mut events = Vec::new();
    /// while let Some((mut standing, report)) = reports.next().await {
    ///     events.extend(standing.apply(&report, &schedule, client.now()).event());
    /// }
    /// assert_eq!(events, [Event::Verified]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    pub fn recheck_many<T: Borrow<Standing>, S: Stream<Item = T>>(
        &self,
        items: S,
        limits: Concurrency,
    ) -> impl Stream<Item = (T, Report)> + Unpin + use<T, S> {
        self.check_many(items, limits, |item: &T| Subject::Standing(item.borrow().clone()))
    }

    fn check_many<T, S: Stream<Item = T>>(
        &self,
        items: S,
        limits: Concurrency,
        subject_of: fn(&T) -> Subject,
    ) -> impl Stream<Item = (T, Report)> + Unpin + use<T, S> {
        let client = self.clone();
        let mut items = Box::pin(items.fuse());
        let mut lanes = Lanes { by_domain: HashMap::new(), waiting: 0, width: limits.per_domain };
        let mut running = FuturesUnordered::new();
        stream::poll_fn(move |context| {
            while running.len() < limits.total
                && lanes.waiting < limits.total.saturating_mul(WAITING_PER_CHECK)
                && let Poll::Ready(Some(item)) = items.poll_next_unpin(context)
            {
                let subject = subject_of(&item);
                let lane = client.lane_of(subject.host());
                running.extend(
                    lanes.enter(&lane, (item, subject)).map(|job| check(client.clone(), lane, job)),
                );
            }
            match running.poll_next_unpin(context) {
                Poll::Ready(Some((lane, item, report))) => {
                    running.extend(lanes.leave(&lane).map(|job| check(client.clone(), lane, job)));
                    Poll::Ready(Some((item, report)))
                }
                Poll::Ready(None) if items.is_done() => Poll::Ready(None),
                _ => Poll::Pending,
            }
        })
    }

    fn lane_of(&self, host: &Host) -> String {
        let list = self.policy.equivalence().suffix_list();
        host.domain()
            .and_then(|domain| list.registrable(domain))
            .map_or_else(|| host.to_string(), Into::into)
    }
}

/// Holding a clone and not a borrow, a check is `Send` without its item being `Sync`.
enum Subject {
    Challenge(Challenge),
    Standing(Standing),
}

impl Subject {
    fn host(&self) -> &Host {
        match self {
            Self::Challenge(challenge) => challenge.host(),
            Self::Standing(standing) => standing.challenge().host(),
        }
    }
}

async fn check<T>(
    client: Client,
    lane: String,
    (item, subject): (T, Subject),
) -> (String, T, Report) {
    let report = match &subject {
        Subject::Challenge(challenge) => client.verify(challenge).await,
        Subject::Standing(standing) => client.recheck(standing).await,
    };
    (lane, item, report)
}

/// The domains that have a check running.
struct Lanes<T> {
    by_domain: HashMap<String, Lane<T>>,
    waiting: usize,
    width: usize,
}

struct Lane<T> {
    running: usize,
    queue: VecDeque<T>,
}

impl<T> Lanes<T> {
    /// Gives the item back if it may start now.
    fn enter(&mut self, domain: &str, item: T) -> Option<T> {
        let idle = || Lane { running: 0, queue: VecDeque::new() };
        let lane = self.by_domain.entry(domain.into()).or_insert_with(idle);
        if lane.running < self.width {
            lane.running += 1;
            return Some(item);
        }
        lane.queue.push_back(item);
        self.waiting += 1;
        None
    }

    /// Gives the item that takes a finished check's place.
    fn leave(&mut self, domain: &str) -> Option<T> {
        let lane = self.by_domain.get_mut(domain)?;
        let next = lane.queue.pop_front();
        match next {
            Some(_) => self.waiting -= 1,
            None if lane.running > 1 => lane.running -= 1,
            None => drop(self.by_domain.remove(domain)),
        }
        next
    }
}
