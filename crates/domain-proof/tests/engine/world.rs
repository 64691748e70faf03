use std::collections::HashMap;
use std::time::Duration;

use domain_proof::http::{FetchError, Request, Response};
use domain_proof::task::{Reply, Task, Work};
use domain_proof::types::dns::{Answer, DnsFailure, Question, RecordType};
use domain_proof::types::{Timestamp, zone::Zone};
use domain_proof::{
    Challenge, Check, Coordinator, Equivalence, Form, HintCode, Method, Policy, Provider, Reading,
    Report, Step, Subdomains,
};

use crate::driver;

pub(crate) const TOKEN: &str = "k7Qm2vX9pL4tR8wZ3nB6cY";
pub(crate) const PATH: &str = "/.well-known/appspecific/example.widgets.txt";
pub(crate) const HERE: &str = "https://shop.example/.well-known/appspecific/example.widgets.txt";
pub(crate) const LISTING: &str = "https://shop.example/verify.txt";
pub(crate) const RECORD: &str = "_widgets-challenge.shop.example.";
pub(crate) const START: Timestamp = Timestamp::from_unix_millis(1_800_000_000_000);

pub(crate) fn provider() -> Provider {
    Provider::new("widgets.example".parse().unwrap()).unwrap()
}

pub(crate) fn challenge(host: &str) -> Challenge {
    Challenge::new(provider(), host.parse().unwrap(), TOKEN.parse().unwrap(), START)
}

/// A challenge with the id `a1`.
pub(crate) fn with_forms(forms: &[Form], host: &str) -> Challenge {
    let provider = provider().with_forms(forms.to_vec()).unwrap();
    let id = Some("a1".parse().unwrap());
    Challenge::try_new(provider, host.parse().unwrap(), TOKEN.parse().unwrap(), id, START).unwrap()
}

/// The same challenge from a sole provider.
pub(crate) fn sole(challenge: &Challenge) -> Challenge {
    let provider = challenge.provider().clone().with_sole(true).unwrap();
    let (host, token) = (challenge.host().clone(), challenge.token().clone());
    Challenge::try_new(provider, host, token, challenge.id().cloned(), START).unwrap()
}

pub(crate) fn only(method: Method) -> Policy {
    Policy::new().with_methods([method])
}

pub(crate) fn widest() -> Equivalence {
    Equivalence::new().with_www(true).with_subdomains(Subdomains::Any)
}

pub(crate) fn text(body: impl Into<Vec<u8>>) -> Response {
    typed("text/plain", body)
}

pub(crate) fn typed(content_type: &str, body: impl Into<Vec<u8>>) -> Response {
    Response::new(200).with_header("Content-Type", content_type).with_body(body)
}

pub(crate) fn redirect(location: &str) -> Response {
    Response::new(301).with_header("Location", location)
}

/// `verified`, or the first attempt's reason.
pub(crate) fn reason(report: &Report) -> String {
    let reason = report.proof().unwrap_or(&report.attempts()[0]).reason();
    reason.map_or("verified".into(), |reason| reason.to_string())
}

/// That, and the hints about particular places: `absent HiddenDirectory`.
pub(crate) fn summary(report: &Report) -> String {
    let codes = report.hints().into_iter().map(|hint| hint.code());
    let codes =
        codes.filter(|code| !matches!(code, HintCode::NotPublished | HintCode::NoSuchDomain));
    codes.fold(reason(report), |summary, code| format!("{summary} {code:?}"))
}

/// Each hint in order, as `code name=value ...`.
pub(crate) fn hints(report: &Report) -> Vec<String> {
    let show = |hint: &domain_proof::Hint| {
        assert!(!hint.message().contains('$') && !hint.message().contains("  "), "{hint}");
        let values = hint.values().map(|(name, value)| format!(" {name}={value}"));
        hint.code().to_string() + &values.collect::<String>()
    };
    report.hints().into_iter().map(show).collect()
}

/// The zone of shop.example, with an address and these lines.
pub(crate) fn zone(text: &str) -> World {
    World::default()
        .zone(&format!("$ORIGIN shop.example.\n@ A 1.0.0.1\n{}", text.replace("TOKEN", TOKEN)))
}

type Server = Box<dyn Fn(&Request) -> Result<Response, FetchError>>;
type Script = Box<dyn FnMut(&Question) -> Option<Answer>>;

/// Every host has a public address and answers 404, until it is told otherwise.
#[derive(Default)]
pub(crate) struct World {
    zone: Zone,
    script: Option<Script>,
    server: Option<Server>,
    pages: HashMap<String, Result<Response, FetchError>>,
    pub(crate) requests: Vec<Request>,
    pub(crate) questions: usize,
    /// The time that the check, or its slowest step, took.
    pub(crate) elapsed: Duration,
}

impl World {
    pub(crate) fn zone(self, text: &str) -> Self {
        Self { zone: text.parse().unwrap(), ..self }
    }

    /// Answers that come before the zone's.
    pub(crate) fn script(self, script: impl FnMut(&Question) -> Option<Answer> + 'static) -> Self {
        Self { script: Some(Box::new(script)), ..self }
    }

    /// Responses in place of the pages.
    pub(crate) fn serve(
        self,
        server: impl Fn(&Request) -> Result<Response, FetchError> + 'static,
    ) -> Self {
        Self { server: Some(Box::new(server)), ..self }
    }

    pub(crate) fn page(mut self, url: &str, response: Response) -> Self {
        self.pages.insert(url.into(), Ok(response));
        self
    }

    pub(crate) fn broken(mut self, url: &str, error: FetchError) -> Self {
        self.pages.insert(url.into(), Err(error));
        self
    }

    pub(crate) fn check(&mut self, policy: &Policy, host: &str) -> Report {
        self.check_at(policy, &challenge(host), START)
    }

    pub(crate) fn check_forms(&mut self, forms: &[Form], host: &str) -> Report {
        self.check_at(&Policy::new(), &with_forms(forms, host), START)
    }

    /// With the id `a1`.
    pub(crate) fn read(&mut self, policy: &Policy, forms: &[Form], host: &str) -> Reading {
        let provider = provider().with_forms(forms.to_vec()).unwrap();
        let (host, id) = (host.parse().unwrap(), "a1".parse().ok());
        let mut coordinator = Coordinator::read(policy, &provider, host, id, START).unwrap();
        self.elapsed = driver::drive_to_end(&mut coordinator, START, |task, _| self.perform(task));
        coordinator.finish()
    }

    pub(crate) fn check_at(
        &mut self,
        policy: &Policy,
        challenge: &Challenge,
        now: Timestamp,
    ) -> Report {
        self.coordinate(Coordinator::verify(policy, challenge, None, now), now)
    }

    pub(crate) fn coordinate(&mut self, coordinator: Coordinator, now: Timestamp) -> Report {
        let (report, elapsed) = driver::drive(coordinator, now, |task, _| self.perform(task));
        self.elapsed = elapsed;
        report
    }

    /// A timeout is silence, and anything else takes a millisecond.
    pub(crate) fn perform(&mut self, task: &Task) -> Option<(Duration, Reply)> {
        let reply = match task.work() {
            Work::Resolve(question) => Reply::Answer(self.answer(question)),
            Work::Fetch(request) => Reply::Fetched(self.fetch(request)),
            _ => Reply::Unable,
        };
        match &reply {
            Reply::Answer(answer) if answer.failed() == Some(&DnsFailure::Timeout) => None,
            Reply::Fetched(Err(FetchError::Timeout)) => None,
            _ => Some((Duration::from_millis(1), reply)),
        }
    }

    /// As a driver of 0.1.0 does it, which records every step.
    pub(crate) fn check_by_steps(
        &mut self,
        policy: &Policy,
        challenge: &Challenge,
        now: Timestamp,
    ) -> Report {
        let (mut check, steps) = Check::start(policy, challenge, now);
        steps.into_iter().for_each(|step| check.record(self.drive(step, now)));
        check.finish()
    }

    /// A timeout takes all the time that the step allows, and anything else a millisecond.
    pub(crate) fn drive<T>(&mut self, mut step: Step<T>, start: Timestamp) -> T {
        let mut now = start;
        let wait = |timed_out, timeout| if timed_out { timeout } else { Duration::from_millis(1) };
        loop {
            self.elapsed = self.elapsed.max(now.saturating_duration_since(start));
            step = match step {
                Step::Lookup(lookup) => {
                    let answers: Vec<_> =
                        lookup.questions().iter().map(|question| self.answer(question)).collect();
                    let timed_out =
                        answers.iter().any(|answer| answer.failed() == Some(&DnsFailure::Timeout));
                    now = now + wait(timed_out, lookup.timeout());
                    lookup.resume(answers, now)
                }
                Step::Fetch(fetch) => {
                    let result = self.fetch(fetch.request());
                    now = now + wait(result == Err(FetchError::Timeout), fetch.timeout());
                    fetch.resume(result, now)
                }
                Step::Done(result) => return result,
            };
        }
    }

    fn answer(&mut self, question: &Question) -> Answer {
        self.questions += 1;
        let answer = self.zone.answer(question);
        let is_unlisted = answer == Answer::no_such_name()
            && question.record_type() == RecordType::A
            && !question.name().to_string().starts_with('_');
        let public = || Answer::records([vec![93, 184, 215, 14]], Duration::ZERO);
        self.script.as_mut().and_then(|script| script(question)).unwrap_or(if is_unlisted {
            public()
        } else {
            answer
        })
    }

    fn fetch(&mut self, request: &Request) -> Result<Response, FetchError> {
        self.requests.push(request.clone());
        let response = match &self.server {
            Some(server) => server(request),
            None => self.pages.get(&request.url()).cloned().unwrap_or(Ok(Response::new(404))),
        }?;
        let read = response.body().len().min(request.read_limit(response.status()));
        Ok(response.clone().with_body(&response.body()[..read]))
    }
}
