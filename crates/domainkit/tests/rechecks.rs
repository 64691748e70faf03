//! Standings through the client, on a clock that the test moves.
#![cfg(test)]

use std::future::pending;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use domainkit::dns::{Answer, DnsFailure, Question, RecordType};
use domainkit::http::Response;
use domainkit::memory::{MemoryClock, MemoryFetcher, MemoryResolver};
use domainkit::{
    BoxFuture, Client, Event, Method, Policy, Provider, Resolver, Schedule, Standing, Status,
    Timestamp,
};
use futures_executor::block_on;

const START: Timestamp = Timestamp::from_unix_millis(1_800_000_000_000);
const HOUR: Duration = Duration::from_hours(1);
const DAY: Duration = Duration::from_hours(24);

/// Records each question, and can leave those for TXT unanswered.
#[derive(Clone, Default)]
struct Dns {
    records: MemoryResolver,
    questions: Arc<Mutex<Vec<Question>>>,
    hangs_on_txt: bool,
}

impl Resolver for Dns {
    fn resolve<'a>(&'a self, question: &'a Question) -> BoxFuture<'a, Answer> {
        self.questions.lock().unwrap().push(question.clone());
        if self.hangs_on_txt && question.record_type() == RecordType::TXT {
            return Box::pin(pending());
        }
        self.records.resolve(question)
    }
}

/// What a customer has published, and what is broken.
#[derive(Clone, Copy, Debug, Default)]
struct Site {
    has_record: bool,
    has_file: bool,
    is_dns_down: bool,
    is_web_blocked: bool,
}

const RECORD: Site =
    Site { has_record: true, has_file: false, is_dns_down: false, is_web_blocked: false };

impl Site {
    fn shows_proof(self) -> bool {
        !self.is_dns_down && (self.has_record || (self.has_file && !self.is_web_blocked))
    }

    fn can_be_seen_by(self, method: Method) -> bool {
        !self.is_dns_down && (method == Method::DnsTxt || !self.is_web_blocked)
    }
}

struct Customer {
    dns: Dns,
    web: MemoryFetcher,
    clock: MemoryClock,
    client: Client,
    standing: Standing,
}

impl Customer {
    fn new() -> Self {
        let (dns, web, clock) = (Dns::default(), MemoryFetcher::new(), MemoryClock::new(START));
        let client = Client::new(dns.clone(), web.clone()).with_clock(clock.clone());
        let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
        let (host, token) = ("shop.example".parse().unwrap(), "k7qm2vx9pl4tr8wz".parse().unwrap());
        let standing = Standing::new(domainkit::Challenge::new(provider, host, token, START));
        Self { dns, web, clock, client, standing }
    }

    fn show(&self, site: Site) {
        let instructions = self.client.policy().instructions(self.standing.challenge()).unwrap();
        self.dns.records.clear();
        self.dns.records.publish_host(&"shop.example".parse().unwrap());
        self.dns.records.set_outage(site.is_dns_down.then_some(DnsFailure::ResponseCode(2)));
        if site.has_record {
            self.dns.records.publish(instructions[0].record().unwrap().zone_text()).unwrap();
        }
        self.web.clear();
        if site.is_web_blocked {
            instructions[1..]
                .iter()
                .for_each(|file| self.web.publish(file.location(), Ok(Response::new(403))));
        } else if site.has_file {
            self.web.publish_text(instructions[1].location(), instructions[1].content());
        }
    }

    fn recheck_after(&mut self, wait: Duration, site: Site) -> Option<Event> {
        self.clock.advance(wait);
        self.show(site);
        let report = block_on(self.client.recheck(&self.standing));
        self.standing.apply(&report, &Schedule::new(), self.client.now()).event()
    }

    fn take_questions(&self) -> Vec<Question> {
        std::mem::take(&mut self.dns.questions.lock().unwrap())
    }
}

#[test]
fn a_healthy_recheck_is_one_question_and_a_moved_proof_is_followed() {
    let mut customer = Customer::new();
    assert_eq!(customer.recheck_after(HOUR, RECORD), Some(Event::Verified));
    customer.take_questions();
    let requests = customer.web.requests().len();
    assert_eq!(customer.recheck_after(DAY, RECORD), None);
    assert_eq!((customer.take_questions().len(), customer.web.requests().len()), (1, requests));

    assert_eq!(customer.recheck_after(DAY, Site { has_file: true, ..Site::default() }), None);
    assert_eq!(customer.standing.last_place().map(|(method, _)| method), Some(Method::Appspecific));
}

#[test]
fn one_check_never_asks_a_question_twice() {
    let mut customer = Customer::new();
    assert_eq!(customer.recheck_after(HOUR, Site::default()), None);
    let mut questions = customer.take_questions();
    let asked = questions.len();
    questions.sort();
    questions.dedup();
    assert_eq!((questions.len(), customer.web.requests().len()), (asked, 2));
}

#[test]
fn a_remembered_place_that_hangs_leaves_time_for_the_others() {
    let mut customer = Customer::new();
    assert_eq!(customer.recheck_after(HOUR, RECORD), Some(Event::Verified));
    let hanging = Dns { hangs_on_txt: true, ..customer.dns.clone() };
    let policy = Policy::new().with_timeout(Duration::from_secs(2));
    customer.client = Client::new(hanging, customer.web.clone())
        .with_clock(customer.clock.clone())
        .with_policy(policy);
    assert_eq!(customer.recheck_after(DAY, Site { has_file: true, ..RECORD }), None);
    assert_eq!(customer.standing.last_seen(), Some(START + HOUR + DAY));
}

#[test]
fn an_imported_domain_is_warned_however_long_ago_it_was_seen() {
    let mut customer = Customer::new();
    let challenge = customer.standing.challenge().clone();
    customer.standing = Standing::import(challenge, Timestamp::UNIX_EPOCH, &Schedule::new());
    assert_eq!(
        (customer.standing.status(), customer.standing.next_check()),
        (Status::Verified, Some(START))
    );
    let down = Site { is_dns_down: true, ..RECORD };
    let events =
        [Duration::ZERO, 7 * DAY - HOUR, HOUR].map(|wait| customer.recheck_after(wait, down));
    assert_eq!(events, [Some(Event::AtRisk), None, Some(Event::Lapsed)]);
}

/// A year of spells of a random length, each with its own site, and a worker that sometimes idles.
/// Odd seeds call `verify`, as 0.1.0 taught.
fn simulate(seed: u64) -> Vec<Event> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut customer = Customer::new();
    let mut site = Site { has_file: random.bool(), ..RECORD };
    let mut spell_end = START + DAY;
    let mut events = Vec::new();
    let mut warned_at = None;
    while let Some(due) = customer.standing.next_check().filter(|&due| due < START + 365 * DAY) {
        let idle = if random.u8(..150) == 0 { DAY * random.u32(1..60) } else { Duration::ZERO };
        customer.clock.advance(due.saturating_duration_since(customer.client.now()) + idle);
        let now = customer.client.now();
        while spell_end <= now {
            spell_end = spell_end + HOUR * random.u32(1..24 * 35);
            site = Site {
                has_record: random.u8(..4) > 0,
                has_file: random.bool(),
                is_dns_down: random.u8(..6) == 0,
                is_web_blocked: random.u8(..3) == 0,
            };
        }
        customer.show(site);
        let before = customer.standing.clone();
        let report = if seed.is_multiple_of(2) {
            block_on(customer.client.recheck(&before))
        } else {
            block_on(customer.client.verify(before.challenge()))
        };
        let event = customer.standing.apply(&report, &Schedule::new(), now).event();
        events.extend(event);

        let context = format!("seed {seed}, {site:?}, {events:?}");
        let can_see_its_place =
            before.last_place().is_some_and(|(method, _)| site.can_be_seen_by(method));
        if site.shows_proof() && before.is_active() {
            assert_eq!(customer.standing.last_seen(), Some(now), "{context}");
        } else if before.status() == Status::Verified && can_see_its_place {
            assert!(matches!(event, Some(Event::GraceStarted | Event::Lapsed)), "{context}");
        } else {
            assert_ne!(event, Some(Event::GraceStarted), "{context}");
        }
        match event {
            Some(Event::AtRisk) => assert_eq!(warned_at.replace(now), None, "{context}"),
            Some(Event::GraceStarted) => warned_at = warned_at.or(Some(now)),
            Some(Event::Restored) => assert!(warned_at.take().is_some(), "{context}"),
            Some(Event::Lapsed) => {
                assert!(warned_at.is_some_and(|at| at + 7 * DAY <= now), "{context}")
            }
            _ => {}
        }
    }
    events
}

#[test]
fn in_a_year_of_outages_removals_and_idle_workers_nobody_lapses_unwarned() {
    let years: Vec<_> = (0..120).map(simulate).collect();
    let years_with = |run: &[Event]| {
        years.iter().filter(|events| events.windows(2).any(|pair| pair == run)).count()
    };
    for run in [
        [Event::AtRisk, Event::Lapsed],
        [Event::AtRisk, Event::Restored],
        [Event::AtRisk, Event::GraceStarted],
        [Event::GraceStarted, Event::Lapsed],
        [Event::GraceStarted, Event::Restored],
    ] {
        assert!(years_with(&run) > 0, "no year had {run:?}");
    }
}
