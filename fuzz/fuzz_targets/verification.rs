//! The coordinator against arbitrary DNS, HTTP and vantage points, under a driver that replies in any
//! order, late, twice or never. It ends within its budgets, dials no refused address or unrelated host,
//! never sends the token, and verifies only if that was served to it and to a quorum. Whatever the
//! forms, its report holds no token and shows no markup.
#![no_main]

use std::time::Duration;

use arbitrary::{Result, Unstructured};
use domain_proof::http::{FetchError, Request, Response, Scheme};
use domain_proof::task::{Action, Reply, Task, Work};
use domain_proof::types::dns::{Answer, Name, Question, RecordType, ServerReply};
use domain_proof::types::{Host, Timestamp};
use domain_proof::{
    AddressGuard, Anchor, Challenge, Coordinator, Equivalence, Form, Matching, Policy,
    ProblemOwner, Provider, Quorum, Redirects, Report, Roster, Vantage, Verdict,
};

/// The fuzzer could learn the token from comparisons, so it is also looked for in arbitrary data.
const TOKEN: &str = "k7Qm2vX9pL4tR8wZ3nB6cY";
const MAX_REQUESTS: usize = 96;

struct World<'a> {
    u: Unstructured<'a>,
    policy: Policy,
    challenge: Challenge,
    /// To the coordinator that is being driven.
    served_token: bool,
    check_request: &'a dyn Fn(&Request),
}

impl World<'_> {
    fn text(&mut self) -> Result<String> {
        let claim = self.challenge.host().to_string();
        let pieces = [
            TOKEN,
            &claim,
            " widgets.example ",
            "token=",
            "\n",
            "\"",
            "<p>",
            "https://",
            "http://",
            "www.",
            "/",
            "%6b7Qm2vX9pL4tR8wZ3nB6cY",
            "w=",
            ".w.example",
            "<meta name=w content=",
            ">",
            "<template>",
            "<html xmlns='http://www.w3.org/1999/xhtml'><head>",
            "<meta name='w' content='",
            "'/>",
        ];
        let piece = |u: &mut Unstructured<'_>| {
            if u.ratio(1, 4)? { u.arbitrary() } else { Ok(u.choose(&pieces)?.to_string()) }
        };
        (0..self.u.int_in_range(0..=7)?).map(|_| piece(&mut self.u)).collect()
    }

    fn answer(&mut self, question: &Question) -> Result<Answer> {
        let rdata = match (self.u.ratio(1, 5)?, question.record_type()) {
            (true, _) => None,
            (_, RecordType::A) => Some(self.u.arbitrary::<[u8; 4]>()?.into()),
            (_, RecordType::AAAA) => Some(self.u.arbitrary::<[u8; 16]>()?.into()),
            (_, RecordType::CNAME | RecordType::NS) => {
                self.text()?.parse::<Name>().ok().map(|name| name.as_wire().into())
            }
            _ => Some(
                self.text()?
                    .as_bytes()
                    .chunks(9)
                    .flat_map(|it| [&[it.len() as u8], it].concat())
                    .collect(),
            ),
        };
        let answer = match rdata {
            Some(rdata) => {
                Answer::records([rdata], Duration::ZERO).with_security(self.u.arbitrary()?)
            }
            None => self.u.arbitrary()?,
        };
        answer.rdata().iter().for_each(|rdata| self.note(rdata));
        answer.aliases().iter().for_each(|alias| self.note(alias.as_wire()));
        Ok(answer)
    }

    fn fetch(&mut self) -> Result<std::result::Result<Response, FetchError>> {
        let result = match self.u.int_in_range(0..=4)? {
            0 => Ok(Response::new(200)
                .with_header(
                    "content-type",
                    *self.u.choose(&["text/plain", "text/html", "application/xhtml+xml"])?,
                )
                .with_body(self.text()?)),
            1 => Ok(Response::new(302).with_header("location", self.text()?)),
            2 => Ok(Response::new(self.u.arbitrary()?).with_body(self.text()?)),
            3 => Ok(Response::new(200)
                .with_header(self.u.choose(&["content-type", "content-encoding"])?, self.text()?)
                .with_body(self.text()?)),
            _ => self.u.arbitrary()?,
        };
        result.iter().filter(|it| it.status() == 200).for_each(|it| self.note(it.body()));
        Ok(result)
    }

    fn ask_server(&mut self, question: &Question) -> Result<ServerReply> {
        let zones: Vec<_> = question.name().as_name_ref().ancestors().collect();
        Ok(match self.u.int_in_range(0..=3)? {
            0 => {
                let (zone, server) = (self.u.choose(&zones)?.to_name(), question.name().clone());
                ServerReply::referral_with_glue(
                    zone,
                    vec![server.clone()],
                    vec![(server, self.u.arbitrary()?)],
                )
            }
            1 => match self.u.arbitrary()? {
                ServerReply::Answer(_) => ServerReply::Unsupported,
                other => other,
            },
            _ => ServerReply::Answer(self.answer(question)?),
        })
    }

    fn perform(&mut self, task: &Task, now: Timestamp) -> Result<Reply> {
        Ok(match task.work() {
            _ if self.u.int_in_range(0..=31)? == 31 => Reply::Unable,
            Work::Resolve(question) => Reply::Answer(self.answer(question)?),
            Work::Fetch(_) => Reply::Fetched(self.fetch()?),
            Work::AskServer { question, .. } => Reply::Server(self.ask_server(question)?),
            Work::Confirm { first, .. } => {
                let served_at_home = std::mem::take(&mut self.served_token);
                let report = self
                    .drive(Coordinator::confirm(&self.policy, &self.challenge, first, now), now)?;
                self.served_token = served_at_home;
                Reply::Report(report)
            }
            _ => Reply::Unable,
        })
    }

    fn drive(&mut self, mut coordinator: Coordinator, start: Timestamp) -> Result<Report> {
        let (mut now, mut requests, mut running) = (start, 0, Vec::new());
        loop {
            match coordinator.next_action(now) {
                Action::Start(task) => {
                    match task.work() {
                        Work::Fetch(request) => (self.check_request)(request),
                        Work::AskServer { server, .. } => {
                            assert!(AddressGuard::new().permits(*server))
                        }
                        _ => {}
                    }
                    requests += usize::from(!matches!(task.work(), Work::Confirm { .. }));
                    assert!(
                        requests <= MAX_REQUESTS
                            && now + task.timeout() <= start + self.policy.timeout()
                    );
                    running.push(task);
                }
                Action::Wait(limit) => {
                    assert!(!limit.is_zero() && now + limit <= start + self.policy.timeout());
                    if running.is_empty() || self.u.is_empty() {
                        now = now + limit;
                        continue;
                    }
                    let task = running.swap_remove(self.u.choose_index(running.len())?);
                    match self.u.int_in_range(0..=15)? {
                        13 => continue,
                        14 => running.push(task.clone()),
                        15 => now = now + Duration::from_millis(self.u.int_in_range(0..=200)? * 20),
                        _ => {}
                    }
                    let (is_awaited, reply) =
                        (coordinator.awaits(&task), self.perform(&task, now)?);
                    assert_eq!(coordinator.accept(&task, reply), is_awaited);
                }
                Action::Finish => break,
            }
        }
        let report = coordinator.finish();
        assert!(report.proof().is_none() || self.served_token);
        check_what_is_shown(&report);
        Ok(report)
    }

    /// Length octets and UTF-16 put other bytes between the token's own.
    fn note(&mut self, served: &[u8]) {
        let mut bytes = served.iter();
        self.served_token |=
            TOKEN.bytes().all(|wanted| bytes.any(|byte| byte.eq_ignore_ascii_case(&wanted)));
        // So does an HTML character reference.
        self.served_token |= served.windows(2).any(|pair| pair == b"&#");
    }
}

fn form(u: &mut Unstructured<'_>) -> Result<Option<Form>> {
    let names =
        ["@", "w", "_{id}", "{token}._w", "/w/{id}", "example.widgets.{id}.txt", u.arbitrary()?];
    let values = ["{token}", "w={token}", "{token}.w.example", "{domain}/{token}", u.arbitrary()?];
    let form = Form::new(u.arbitrary()?, Some(u.choose(&names)?), Some(u.choose(&values)?));
    let anchor = *u.choose(&[Anchor::Claim, Anchor::Registrable])?;
    // A form that spells the token out by itself has put it there on purpose.
    let is_spelled = [names[6], values[4]].iter().any(|text| holds_token(text));
    let matching = *u.choose(&[Matching::Whole, Matching::Word])?;
    Ok(form
        .and_then(|form| form.with_anchor(anchor)?.with_matching(matching))
        .ok()
        .filter(|_| !is_spelled))
}

fn holds_token(text: &str) -> bool {
    text.to_ascii_lowercase().replace("%6b", "k").contains(&TOKEN.to_ascii_lowercase())
}

fn check_what_is_shown(report: &Report) {
    assert!(!holds_token(&format!("{:?}", report.attempts())));
    for attempt in report.attempts() {
        assert!(
            attempt.verdict() != Verdict::NotVerified
                || attempt.owner() == Some(ProblemOwner::Domain)
        );
        assert!(attempt.owner() != Some(ProblemOwner::Service) || attempt.hints().is_empty());
        let hints = attempt.hints().iter();
        let values = hints.clone().flat_map(|hint| hint.values().map(|(_, value)| value));
        for shown in hints.map(|hint| hint.message()).chain(values).chain([attempt.message()]) {
            assert!(!shown.contains(['<', '>']) && !shown.contains(char::is_control));
        }
    }
}

fn run(mut u: Unstructured<'_>) -> Result<()> {
    let (claim, redirects, allow_http): (Host, Redirects, bool) = u.arbitrary()?;
    let rules = Equivalence::new().with_www(u.arbitrary()?).with_subdomains(u.arbitrary()?);
    let registrable =
        |host: &Host| Some(rules.suffix_list().registrable(host.domain()?)?.to_owned());
    let check_request = |request: &Request| {
        assert!(!request.addresses().is_empty() && !holds_token(&request.url()));
        assert!(request.addresses().iter().all(|&it| AddressGuard::new().permits(it)));
        assert!(allow_http || request.scheme() == Scheme::Https);
        let is_related =
            registrable(&claim).is_some_and(|it| Some(it) == registrable(request.host()));
        let is_any_domain = redirects == Redirects::Any && request.host().domain().is_some();
        assert!(*request.host() == claim || is_related || is_any_domain);
    };
    let policy = Policy::new()
        .with_equivalence(rules.clone())
        .with_redirects(redirects)
        .with_allow_http(allow_http)
        .with_authoritative(u.arbitrary()?);
    let policy = policy.with_require_secure(u.arbitrary()?).with_max_requests(MAX_REQUESTS);

    let forms: Vec<_> = (0..u.int_in_range(0..=3)?).map(|_| form(&mut u)).collect::<Result<_>>()?;
    let usual = Provider::new("widgets.example".parse().unwrap()).unwrap();
    let provider = usual.clone().with_forms(forms.into_iter().flatten()).unwrap_or(usual);
    let provider = provider.clone().with_sole(u.arbitrary()?).unwrap_or(provider);
    let start = Timestamp::UNIX_EPOCH;
    let challenge =
        Challenge::try_new(provider, claim.clone(), TOKEN.parse().unwrap(), u.arbitrary()?, start);
    let Some(challenge) = challenge.ok().filter(|_| !holds_token(&claim.to_string())) else {
        return Ok(());
    };
    let points = ["a", "b", "c"].map(Vantage::new).into_iter().take(u.int_in_range(0..=3)?);
    let roster = Roster::new(points, Quorum::new()).ok();
    let coordinator = Coordinator::verify(&policy, &challenge, roster.as_ref(), start);
    let u = Unstructured::new(u.take_rest());
    let mut world =
        World { u, policy, challenge, served_token: false, check_request: &check_request };
    let report = world.drive(coordinator, start)?;
    let agreeing =
        report.votes().iter().filter(|vote| vote.verdict() == Some(Verdict::Verified)).count();
    let quorum = roster.map_or(0, |roster| (roster.vantages().len() - 1).max(1));
    assert!(report.proof().is_none() || agreeing >= quorum);
    Ok(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    run(Unstructured::new(data)).ok();
});
