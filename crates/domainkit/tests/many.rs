//! Many checks at once.
#![cfg(test)]
#![cfg(feature = "futures-0_3")]

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::task::Poll;

use domainkit::dns::{Answer, DnsFailure, Question};
use domainkit::{BoxFuture, Challenge, Client, Concurrency, Provider, Resolver};
use futures_util::{FutureExt, StreamExt, stream};

/// Takes a few polls over each question, and notes how many it holds at once.
#[derive(Default)]
struct Slow {
    open: Mutex<Vec<String>>,
    most_in_all: AtomicUsize,
    most_for_one: AtomicUsize,
    hangs: bool,
}

impl Resolver for Slow {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        let site = question.name().to_string().rsplit('.').nth(2).unwrap().to_owned();
        let mut open = self.open.lock().unwrap();
        open.push(site.clone());
        self.most_in_all.fetch_max(open.len(), SeqCst);
        self.most_for_one.fetch_max(open.iter().filter(|it| **it == site).count(), SeqCst);
        let mut polls = 0;
        Box::pin(std::future::poll_fn(move |context| {
            polls += 1;
            if polls < 20 {
                (!self.hangs).then(|| context.waker().wake_by_ref());
                return Poll::Pending;
            }
            let mut open = self.open.lock().unwrap();
            let index = open.iter().position(|it| *it == site).unwrap();
            open.remove(index);
            Poll::Ready(Answer::failure(DnsFailure::AliasLoop))
        }))
    }
}

fn challenge(n: usize, site: usize) -> Challenge {
    let (provider, host) =
        (Provider::new("widgets.example".parse().unwrap()), format!("h{n}.site{site}.example"));
    Challenge::new(
        provider.unwrap(),
        host.parse().unwrap(),
        "token".parse().unwrap(),
        domainkit::now(),
    )
}

#[test]
fn both_bounds_are_reached_and_kept_and_every_item_comes_back_once() {
    let slow = Arc::new(Slow::default());
    // The first 50 share a domain, and must not keep the rest from running.
    let items: Vec<_> = (0..300).map(|n| challenge(n, if n < 50 { 0 } else { n % 7 })).collect();
    let limits = Concurrency::new().with_total(10).with_per_domain(3);
    let reports = Client::dns_only(slow.clone()).verify_many(stream::iter(&items), limits);
    let reports: Vec<_> = futures_executor::block_on(reports.collect());

    assert_eq!((slow.most_in_all.load(SeqCst), slow.most_for_one.load(SeqCst)), (10, 3));
    assert!(reports.iter().all(|(challenge, report)| challenge.host() == report.host()));
    assert!(
        reports.len() == 300 && items.iter().all(|item| reports.iter().any(|(it, _)| *it == item))
    );
    assert!(reports[..10].iter().any(|(it, _)| !items[..50].contains(it)));
}

#[test]
fn an_endless_input_is_read_only_so_far_ahead() {
    let (taken, slow) = (AtomicUsize::new(0), Arc::new(Slow { hangs: true, ..Slow::default() }));
    let endless = stream::repeat_with(|| challenge(taken.fetch_add(1, SeqCst), 0));
    let mut reports =
        Client::dns_only(slow.clone()).verify_many(endless, Concurrency::new().with_total(5));
    assert!(reports.next().now_or_never().is_none());
    assert_eq!(taken.load(SeqCst), 4 + 5 * 16);
    drop(reports);
    assert_eq!(Arc::strong_count(&slow), 1, "nothing outlives the stream");
}
