//! A seeded world: settings, forms, and what each resolver and server says at each point, and when.

use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::net::IpAddr;
use std::time::Duration;

use domain_proof::http::{FetchError, Request, Response, Scheme};
use domain_proof::task::{Reply, Task, Work};
use domain_proof::types::Timestamp;
use domain_proof::types::dns::{
    Answer, DnsFailure, Name, Question, RecordType, Security, ServerReply,
};
use domain_proof::{
    Challenge, Coordinator, Equivalence, Form, Method, Policy, Quorum, Reading, Report, Roster,
    Schedule, Standing, Subdomains, Vantage,
};
use fastrand::Rng;

use crate::driver;
use crate::world::{PATH, START, TOKEN, redirect, text, with_forms};

pub(super) const CLAIM: &str = "a.shop.example";
pub(super) const NOW: Timestamp = Timestamp::from_unix_millis(START.unix_millis() + 86_400_000);
/// The service itself. The vantage points are 1 and up.
pub(super) const HOME: usize = 0;
const REGISTRY: IpAddr = IpAddr::V4(std::net::Ipv4Addr::new(1, 0, 0, 9));

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Settings {
    pub(super) authoritative: bool,
    pub(super) has_points: bool,
    require_secure: bool,
    pub(super) allow_http: bool,
    www: bool,
    parents: bool,
    proxy_resolves: bool,
}

/// A form's method, and the record's name or the file's host and path.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Place(pub(super) Method, pub(super) String);

/// One thing that is asked: by whom, of what kind of server, and about what.
#[derive(Clone, Debug, PartialEq, Hash)]
pub(super) struct Exchange {
    pub(super) asker: usize,
    pub(super) server: Server,
    pub(super) about: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub(super) enum Server {
    Resolver(RecordType),
    Zone(IpAddr),
    Web { scheme: Scheme, is_ipv6: bool },
    Point,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Says {
    /// The proof or, where the question is not about one, the usual answer.
    Yes,
    No,
    Other,
    /// The proof, and another value beside it.
    Both,
    Quoted,
    /// An alias or a redirect.
    Moved,
    /// The proof, from a zone that is not signed.
    Unsigned,
    /// The proof, from a resolver that does not validate.
    Unchecked,
    Fails(Failure),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Failure {
    Silence,
    Closed,
    Broken,
    Insecure,
    /// Our resolver refuses, or our proxy fails.
    Ours,
}

type Rule = Box<dyn Fn(&Exchange, Says) -> Says>;

pub(super) struct World {
    seed: u64,
    pub(super) settings: Settings,
    pub(super) policy: Policy,
    pub(super) points_policy: Policy,
    pub(super) points: usize,
    pub(super) challenge: Challenge,
    /// Each may change what is said, after those before it.
    rules: Vec<Rule>,
    pub(super) log: RefCell<Vec<Exchange>>,
}

impl Settings {
    pub(super) fn every_mix() -> impl Iterator<Item = Self> {
        (0..128).map(|bits| {
            let [
                authoritative,
                has_points,
                require_secure,
                allow_http,
                www,
                parents,
                proxy_resolves,
            ] = std::array::from_fn(|bit| bits >> bit & 1 == 1);
            Self {
                authoritative,
                has_points,
                require_secure,
                allow_http,
                www,
                parents,
                proxy_resolves,
            }
        })
    }

    fn policy(self) -> Policy {
        let subdomains = if self.parents { Subdomains::Any } else { Subdomains::default() };
        Policy::new()
            .with_authoritative(self.authoritative)
            .with_require_secure(self.require_secure)
            .with_allow_http(self.allow_http)
            .with_equivalence(Equivalence::new().with_www(self.www).with_subdomains(subdomains))
            .with_proxy_resolves(self.proxy_resolves)
    }
}

impl Place {
    /// Whether the exchange asks for this place's record or file, here or where it has moved to.
    pub(super) fn is_asked_in(&self, exchange: &Exchange) -> bool {
        let is_of_its_kind = match exchange.server {
            Server::Resolver(kind) => {
                kind == if self.0 == Method::DnsCname { RecordType::CNAME } else { RecordType::TXT }
            }
            Server::Zone(_) | Server::Web { .. } => true,
            Server::Point => false,
        };
        is_of_its_kind
            && exchange.about.trim_start_matches("moved.").trim_end_matches("?moved") == self.1
    }
}

impl Exchange {
    /// Whether it is about a proof, and not about an address, a zone or a vote.
    pub(super) fn is_about_content(&self) -> bool {
        match self.server {
            Server::Resolver(kind) => [RecordType::TXT, RecordType::CNAME].contains(&kind),
            Server::Zone(address) => address != REGISTRY && !self.about.ends_with(" NS"),
            Server::Web { .. } => true,
            Server::Point => false,
        }
    }
}

impl World {
    pub(super) fn new(seed: u64, settings: Settings) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut forms = [
            Form::usual(Method::DnsTxt),
            Form::dns_cname("_c", "{token}.w.example"),
            Form::usual(Method::Appspecific),
            Form::usual(Method::VerifyTxt),
            Form::http_file("/w", "{token}"),
        ]
        .map(Result::unwrap);
        random.shuffle(&mut forms);
        Self {
            seed,
            settings,
            policy: settings.policy(),
            points_policy: settings.policy(),
            points: if settings.has_points { random.usize(1..=3) } else { 0 },
            challenge: with_forms(&forms[..random.usize(1..=3)], CLAIM),
            rules: Vec::new(),
            log: RefCell::default(),
        }
    }

    pub(super) fn random(&self, purpose: impl Hash) -> Rng {
        let mut hasher = DefaultHasher::new();
        (self.seed, purpose).hash(&mut hasher);
        Rng::with_seed(hasher.finish())
    }

    pub(super) fn with(mut self, rule: impl Fn(&Exchange, Says) -> Says + 'static) -> Self {
        self.rules.push(Box::new(rule));
        self
    }

    /// Worked out from the docs, and not by the code under test.
    pub(super) fn places(&self) -> Vec<Place> {
        let hosts = &[CLAIM, "shop.example"][..1 + usize::from(self.settings.parents)];
        let with_www = hosts.iter().flat_map(|host| {
            [host.to_string(), format!("www.{host}")]
                .into_iter()
                .take(1 + usize::from(self.settings.www))
        });
        let of_form = |form: &Form| -> Vec<_> {
            let names: Vec<_> = match form.method() {
                Method::DnsTxt => {
                    hosts.iter().map(|host| format!("_widgets-challenge.{host}")).collect()
                }
                Method::DnsCname => hosts.iter().map(|host| format!("_c.{host}")).collect(),
                Method::VerifyTxt => vec![format!("{CLAIM}/verify.txt")],
                Method::Appspecific => with_www.clone().map(|host| host + PATH).collect(),
                _ => with_www.clone().map(|host| host + "/w").collect(),
            };
            names.into_iter().map(|name| Place(form.method(), name)).collect()
        };
        self.challenge.provider().forms().iter().flat_map(of_form).collect()
    }

    pub(super) fn any_place(&self, purpose: &str) -> Place {
        self.random(purpose).choice(self.places()).unwrap()
    }

    /// Lets the service and a bare quorum of points see the proof at a place, and nothing else changes.
    pub(super) fn with_proof_at(self, place: Place) -> Self {
        let mut random = self.random("the way to the proof");
        let left_out = (self.points > 1).then(|| random.usize(1..=self.points));
        let is_fresh = self.settings.authoritative && random.bool();
        let is_moved = random.bool() && place.0 != Method::DnsCname;
        self.with(move |exchange, says| match exchange.server {
            _ if Some(exchange.asker) == left_out => says,
            Server::Point => Says::Yes,
            Server::Zone(_) | Server::Resolver(RecordType::NS)
                if !exchange.is_about_content() && is_fresh =>
            {
                Says::Yes
            }
            Server::Resolver(RecordType::A) if is_fresh && exchange.about.starts_with("ns") => {
                Says::Yes
            }
            Server::Resolver(RecordType::A)
                if place.1.starts_with(&format!("{}/", exchange.about)) =>
            {
                Says::Yes
            }
            _ if !place.is_asked_in(exchange) => says,
            Server::Resolver(_) if is_fresh && exchange.asker == HOME => Says::No,
            // A stale address may say anything, but must leave the time to try the other.
            Server::Web { is_ipv6: true, .. } if says == Says::Moved => Says::No,
            Server::Web { is_ipv6: true, .. } | Server::Web { scheme: Scheme::Http, .. } => says,
            _ if is_moved && exchange.about == place.1 => Says::Moved,
            _ => Says::Yes,
        })
    }

    /// A standing whose proof was last seen at this place, a day ago.
    pub(super) fn standing_at(&self, place: &Place) -> Standing {
        let place = place.clone();
        let earlier = Self::new(self.seed, self.settings).with(move |exchange, _| {
            if exchange.is_about_content() && !place.is_asked_in(exchange) {
                Says::No
            } else {
                Says::Yes
            }
        });
        let mut standing = Standing::new(self.challenge.clone());
        let (report, _) = earlier.run(
            HOME,
            Coordinator::verify(&earlier.policy, &self.challenge, None, START),
            START,
        );
        assert!(standing.apply(&report, &Schedule::new(), START).event().is_some());
        standing
    }

    fn roster(&self) -> Option<Roster> {
        Roster::new((1..=self.points).map(|point| Vantage::new(&point.to_string())), Quorum::new())
            .ok()
    }

    pub(super) fn verify(&self) -> (Report, Duration) {
        self.run(
            HOME,
            Coordinator::verify(&self.policy, &self.challenge, self.roster().as_ref(), NOW),
            NOW,
        )
    }

    pub(super) fn read(&self) -> Reading {
        let (provider, host) = (self.challenge.provider(), self.challenge.host().clone());
        let mut coordinator = Coordinator::read(&self.policy, provider, host, None, NOW).unwrap();
        driver::drive_to_end(&mut coordinator, NOW, |task, now| self.perform(HOME, task, now));
        coordinator.finish()
    }

    pub(super) fn recheck(&self, standing: &Standing) -> Report {
        self.run(
            HOME,
            Coordinator::recheck(&self.policy, standing, self.roster().as_ref(), NOW),
            NOW,
        )
        .0
    }

    fn run(&self, asker: usize, coordinator: Coordinator, start: Timestamp) -> (Report, Duration) {
        let (report, elapsed) =
            driver::drive(coordinator, start, |task, now| self.perform(asker, task, now));
        assert!(elapsed <= self.policy.timeout());
        (report, elapsed)
    }

    fn perform(&self, asker: usize, task: &Task, now: Timestamp) -> Option<(Duration, Reply)> {
        let (about, reply) = match task.work() {
            Work::Resolve(question) => {
                (question.to_string(), Reply::Answer(self.resolve(asker, question)?))
            }
            Work::Fetch(request) => (request.url(), Reply::Fetched(self.fetch(asker, request)?)),
            // The points run in this process, so port 53 is reached over this machine's route.
            Work::AskServer { server, question, .. } => {
                (server.to_string(), Reply::Server(self.ask_server(*server, question)?))
            }
            Work::Confirm { vantage, first, .. } => {
                let point = vantage.name().parse().unwrap();
                if let Says::Fails(_) = self.says(point, Server::Point, String::new()) {
                    return None;
                }
                let (report, elapsed) = self.run(
                    point,
                    Coordinator::confirm(&self.points_policy, &self.challenge, first, now),
                    now,
                );
                return Some((elapsed, Reply::Report(report)));
            }
            other => panic!("{other:?}"),
        };
        Some((Duration::from_millis(self.random((asker, about)).u64(1..100)), reply))
    }

    /// Most askers and servers agree on each name, and some go their own way.
    fn says(&self, asker: usize, server: Server, about: String) -> Says {
        use Failure::*;
        let exchange = Exchange { asker, server, about };
        let mut random = self.random(&exchange);
        let says = if random.u8(..16) == 0 {
            Says::Fails(random.choice([Silence, Closed, Broken, Insecure, Ours]).unwrap())
        } else if exchange.is_about_content() {
            let mut random =
                if random.u8(..4) == 0 { random } else { self.random(&exchange.about) };
            let odd = [
                Says::Yes,
                Says::Yes,
                Says::Other,
                Says::Quoted,
                Says::Moved,
                Says::Moved,
                Says::Unsigned,
            ];
            odd.get(random.usize(..14)).copied().unwrap_or(Says::No)
        } else if server == Server::Resolver(RecordType::AAAA)
            && self.random(&exchange.about).bool()
        {
            Says::No
        } else {
            Says::Yes
        };
        let says = self.rules.iter().fold(says, |says, rule| rule(&exchange, says));
        self.log.borrow_mut().push(exchange);
        says
    }

    /// Here and below, `None` is silence.
    fn resolve(&self, asker: usize, question: &Question) -> Option<Answer> {
        let says = self.says(
            asker,
            Server::Resolver(question.record_type()),
            format!("{:#}", question.name()),
        );
        answer(question, says)
    }

    fn ask_server(&self, address: IpAddr, question: &Question) -> Option<ServerReply> {
        let suffix = if question.record_type() == RecordType::NS { " NS" } else { "" };
        let says = self.says(HOME, Server::Zone(address), format!("{:#}{suffix}", question.name()));
        if address == REGISTRY && says == Says::Yes {
            return Some(ServerReply::referral(
                name("shop.example"),
                vec![name("ns1.example"), name("ns2.example")],
            ));
        }
        answer(question, says).map(ServerReply::Answer)
    }

    /// As the built-in fetcher does, it takes the first address that answers.
    fn fetch(&self, asker: usize, request: &Request) -> Option<Result<Response, FetchError>> {
        let about = format!("{}{}", request.host(), request.path());
        let peers = request
            .addresses()
            .iter()
            .copied()
            .map(Some)
            .chain(request.is_by_name().then_some(None));
        let mut errors = Vec::new();
        for peer in peers {
            let server = Server::Web {
                scheme: request.scheme(),
                is_ipv6: peer.is_some_and(|peer| peer.is_ipv6()),
            };
            match respond(request, self.says(asker, server, about.clone())) {
                Ok(response) => {
                    return Some(Ok(peer.into_iter().fold(response, Response::with_peer)));
                }
                Err(error) => errors.push(error),
            }
        }
        let most_telling =
            errors.iter().min_by_key(|error| matches!(error, FetchError::Connect(_)));
        most_telling.cloned().filter(|_| !errors.contains(&FetchError::Timeout)).map(Err)
    }
}

fn name(text: &str) -> Name {
    text.parse().unwrap()
}

fn answer(question: &Question, says: Says) -> Option<Answer> {
    let asked = format!("{:#}", question.name());
    let value = match says {
        Says::Fails(Failure::Silence) => return None,
        Says::Fails(Failure::Insecure) => return Some(Answer::failure(DnsFailure::Bogus)),
        Says::Fails(Failure::Ours) => return Some(Answer::failure(DnsFailure::ResponseCode(5))),
        Says::Fails(_) => return Some(Answer::failure(DnsFailure::ResponseCode(2))),
        Says::Moved
            if question.record_type() == RecordType::TXT && !asked.starts_with("moved.") =>
        {
            return Some(
                Answer::alias(question.name().child("moved").unwrap(), Duration::ZERO)
                    .with_security(Security::Secure),
            );
        }
        Says::No | Says::Moved => return Some(Answer::no_data().with_security(Security::Secure)),
        Says::Both if question.record_type() == RecordType::TXT => {
            let [ours, other] = [Says::Yes, Says::Other].map(|says| answer(question, says));
            let rdata = [ours?.rdata(), other?.rdata()].concat();
            return Some(Answer::records(rdata, Duration::ZERO).with_security(Security::Secure));
        }
        Says::Other | Says::Both => "other=1.x".into(),
        Says::Quoted => format!("'{TOKEN}'"),
        Says::Yes | Says::Unsigned | Says::Unchecked => TOKEN.to_owned(),
    };
    let number = asked.strip_prefix("ns").map_or(7, |rest| rest.as_bytes()[0] - b'0');
    let wire = |text: &str| name(text).as_wire().to_vec();
    let rdata = match question.record_type() {
        RecordType::A => vec![1, 0, 0, number],
        RecordType::AAAA if number == 9 => return Some(Answer::no_data()),
        RecordType::AAAA => [&[0x26, 6][..], &[0; 13], &[number]].concat(),
        RecordType::NS if asked == "example" => wire("ns9.example"),
        RecordType::NS => wire("ns3.example"),
        RecordType::CNAME => wire(&format!("{value}.w.example")),
        _ => [&[u8::try_from(value.len()).unwrap()], value.as_bytes()].concat(),
    };
    let security = match says {
        Says::Unsigned => Security::Insecure,
        Says::Unchecked => Security::Unchecked,
        _ => Security::Secure,
    };
    Some(Answer::records([rdata], Duration::ZERO).with_security(security))
}

fn respond(request: &Request, says: Says) -> Result<Response, FetchError> {
    let line = if request.path().starts_with("/verify.txt") {
        format!("{CLAIM} widgets.example ")
    } else {
        String::new()
    };
    match says {
        Says::Yes | Says::Unsigned | Says::Unchecked => Ok(text(line + TOKEN)),
        Says::Quoted => Ok(text(format!("{line}'{TOKEN}'"))),
        Says::Other => Ok(text("It works!")),
        Says::Both => Ok(text(format!("{line}{TOKEN}\n{line}other"))),
        Says::Moved if !request.path().contains('?') => Ok(redirect("?moved")),
        Says::No | Says::Moved => Ok(Response::new(404)),
        Says::Fails(Failure::Silence) => Err(FetchError::Timeout),
        Says::Fails(Failure::Closed) => Err(FetchError::Connect(String::new())),
        Says::Fails(Failure::Broken) => Err(FetchError::HungUp(String::new())),
        Says::Fails(Failure::Insecure) => Err(FetchError::Tls(String::new())),
        Says::Fails(Failure::Ours) => Err(FetchError::Proxy(String::new())),
    }
}
