use std::collections::{HashMap, VecDeque};
use std::task::Poll;

use futures_util::stream::{self, FuturesUnordered, Stream, StreamExt};

use crate::{Challenge, Client, Host, Report};

/// How many items may wait for their domain, for each check that may run.
const WAITING_PER_CHECK: usize = 16;

/// The bounds of [`Client::verify_many`].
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
    /// ```
    /// # use domainkit::{Client, Concurrency, Provider, memory::MemoryResolver};
    /// use futures_util::{StreamExt, stream};
    /// # futures_executor::block_on(async {
    /// # let client = Client::dns_only(MemoryResolver::new());
    /// # let challenges = [client.issue(&Provider::new("widgets.example".parse()?)?, "a.example".parse()?)?];
    ///
    /// let mut reports = client.verify_many(stream::iter(challenges), Concurrency::new());
    /// while let Some((challenge, report)) = reports.next().await {
    ///     println!("{}: {}", challenge.host(), report.verdict());
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    pub fn verify_many<T: AsRef<Challenge>, S: Stream<Item = T>>(
        &self,
        items: S,
        limits: Concurrency,
    ) -> impl Stream<Item = (T, Report)> + Unpin + use<T, S> {
        let (client, mut items) = (self.clone(), Box::pin(items.fuse()));
        let mut lanes = Lanes { by_domain: HashMap::new(), waiting: 0, width: limits.per_domain };
        let mut running = FuturesUnordered::new();
        stream::poll_fn(move |context| {
            while running.len() < limits.total
                && lanes.waiting < limits.total.saturating_mul(WAITING_PER_CHECK)
                && let Poll::Ready(Some(item)) = items.poll_next_unpin(context)
            {
                let lane = client.lane_of(item.as_ref().host());
                running.extend(lanes.enter(&lane, item).map(|it| check(client.clone(), lane, it)));
            }
            match running.poll_next_unpin(context) {
                Poll::Ready(Some((lane, item, report))) => {
                    running.extend(lanes.leave(&lane).map(|it| check(client.clone(), lane, it)));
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
            .and_then(|it| list.registrable(it))
            .map_or_else(|| host.to_string(), Into::into)
    }
}

async fn check<T: AsRef<Challenge>>(client: Client, lane: String, item: T) -> (String, T, Report) {
    // Holding a clone and not a borrow, the future is `Send` without `T` being `Sync`.
    let challenge = item.as_ref().clone();
    let report = client.verify(&challenge).await;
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
