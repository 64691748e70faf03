//! Gets one file: resolve, filter, request, and again for each redirect.

use domainkit_types::dns::{Budget, Lookup, Security};
use domainkit_types::{Host, text::Escaped};

use super::addresses::{self, Addresses};
use super::page::{self, Page};
use super::redirect;
use crate::engine::Trail;
use crate::http::{FetchError, Request, Response, Scheme, Target};
use crate::report::Failure;
use crate::{Evidence, Hint, Policy, Reason, Token};
use crate::{Fetch, Step};

pub(crate) struct Visit {
    policy: Policy,
    claim: Host,
    token: Option<Token>,
    max_len: usize,
    budget: Budget,
    trail: Trail,
    target: Target,
    redirected_from: Vec<Target>,
    /// Why HTTPS gave no response, once plain HTTP is being tried in its place.
    https_failure: Option<(Target, Failure)>,
}

/// What to make of the end of a visit.
pub(crate) trait Done<T>:
    FnOnce(Trail, Result<Page, Failure>) -> T + Send + Sync + 'static
{
}

impl<T, F: FnOnce(Trail, Result<Page, Failure>) -> T + Send + Sync + 'static> Done<T> for F {}

impl Visit {
    pub(crate) fn new(
        policy: &Policy,
        claim: &Host,
        target: &Target,
        max_len: usize,
        budget: Budget,
    ) -> Self {
        Self {
            policy: policy.clone(),
            claim: claim.clone(),
            token: None,
            max_len,
            budget,
            trail: Trail::default(),
            target: target.clone(),
            redirected_from: Vec::new(),
            https_failure: None,
        }
    }

    /// Keeps the token out of every request, since a page that echoes its URL would prove it.
    pub(crate) fn hiding(self, token: &Token) -> Self {
        Self { token: Some(token.clone()), ..self }
    }

    /// Resolves the host afresh, so that the addresses dialled are the ones just checked.
    pub(crate) fn run<T: 'static>(mut self, done: impl Done<T>) -> Step<T> {
        let questions = match &self.target.host {
            Host::Domain(domain) => addresses::questions(domain),
            &Host::Ip(address) => return self.request(Addresses::literal(address), done),
        };
        // One family's lookup may hang; the other's addresses then still need time.
        let patience = self.budget.time_left() / 2;
        Lookup::start(questions, self.budget, patience, move |answers, budget| {
            self.budget = budget;
            let addresses = Addresses::from_answers(answers, &mut self.trail);
            self.request(addresses, done)
        })
    }

    fn request<T: 'static>(mut self, addresses: Addresses, done: impl Done<T>) -> Step<T> {
        let request = match self.prepare(addresses) {
            Ok(request) => request,
            Err(failure) => return Step::Done(done(self.trail, Err(failure))),
        };
        let timeout = self.budget.time_left() / if self.may_fall_back() { 2 } else { 1 };
        let then = Box::new(move |request, result, now| {
            self.budget.advance(now);
            self.trail.evidence.push(evidence(request, &result));
            let next = match result {
                Ok(response) => self.on_response(response),
                Err(error) => self.on_error(&error).map(|()| None),
            };
            match next.transpose() {
                Some(end) => Step::Done(done(self.trail, end)),
                None => self.run(done),
            }
        });
        Step::Fetch(Fetch { request, timeout, then })
    }

    fn prepare(&mut self, addresses: Addresses) -> Result<Request, Failure> {
        let (settings, target) = (&self.policy.0, self.target.clone());
        let vouched_for = target.scheme == Scheme::Https || addresses.security == Security::Secure;
        let addresses = addresses.permitted(&settings.guard, &target.host, &mut self.trail)?;
        if settings.require_secure && !vouched_for {
            let message = "the site was not reached over HTTPS, and DNSSEC does not vouch for it";
            let unsigned = Failure::new(Reason::Unsigned, message);
            return Err(self.https_failure.take().map_or(unsigned, |(_, failure)| failure));
        }
        if self.budget.time_left().is_zero() {
            return Err(describe(&FetchError::Timeout));
        }
        if !self.budget.try_spend(1) {
            return Err(Failure::new(Reason::TooManyRequests, "the limit on requests was reached"));
        }
        Ok(Request::new(target, addresses, &settings.user_agent, page::read_limit(self.max_len)))
    }

    fn may_fall_back(&self) -> bool {
        self.policy.0.allow_http && self.https_failure.is_none() && self.redirected_from.is_empty()
    }

    /// `Ok` means that there is another target to try.
    fn on_error(&mut self, error: &FetchError) -> Result<(), Failure> {
        if self.may_fall_back() && !matches!(error, FetchError::BadResponse(_)) {
            self.https_failure = Some((self.target.clone(), describe(error)));
            self.target.scheme = Scheme::Http;
            return Ok(());
        }
        // When neither scheme answers, HTTPS is the one to fix.
        let first = self.https_failure.take().filter(|_| self.redirected_from.is_empty());
        Err(first.map_or_else(|| describe(error), |(_, failure)| failure))
    }

    /// `None` means that there is another target to try.
    fn on_response(&mut self, response: Response) -> Result<Option<Page>, Failure> {
        let status = response.status();
        let answered = |reason| Failure::new(reason, format_args!("the site answered {status}"));
        match status {
            200 => Page::new(self.target.clone(), response, self.max_len).map(Some),
            301 | 302 | 303 | 307 | 308 => self.follow(&response).map(|()| None),
            404 | 410 => {
                let hidden = status == 404 && self.first().path.starts_with("/.well-known/");
                // HTTPS is there but broken, so the file may be too. Plain HTTP cannot deny it.
                let doubt = self.https_failure.take().map(|(_, failure)| failure);
                let doubt = doubt.filter(|failure| failure.reason != Reason::ConnectFailure);
                let failure = doubt.unwrap_or_else(|| answered(Reason::Absent));
                Err(failure.with_hints(hidden.then(Hint::hidden_directory)))
            }
            401 | 403 | 429 => Err(answered(Reason::HttpStatus).with_hints([Hint::blocked()])),
            _ => Err(answered(Reason::HttpStatus)),
        }
    }

    fn follow(&mut self, response: &Response) -> Result<(), Failure> {
        let next = redirect::destination(&self.policy, &self.claim, &self.target, response)?;
        if let Some(token) = self.token.as_ref().map(Token::as_str)
            && next.to_string().contains(token)
            && !self.first().to_string().contains(token)
        {
            return Err(redirect::refused("to a URL that has the token in it"));
        }
        if let Some((_, failure)) = self.https_failure.take_if(|(failed, _)| *failed == next) {
            return Err(failure);
        }
        self.redirected_from.push(std::mem::replace(&mut self.target, next));
        if self.redirected_from.contains(&self.target) {
            Err(Failure::new(Reason::RedirectLoop, "the site's redirects go round in a loop"))
        } else if self.redirected_from.len() > self.policy.0.max_redirects {
            Err(Failure::new(Reason::RedirectLoop, "the site redirects too many times"))
        } else {
            Ok(())
        }
    }

    fn first(&self) -> &Target {
        self.redirected_from.first().unwrap_or(&self.target)
    }
}

fn describe(error: &FetchError) -> Failure {
    let (reason, message) = match error {
        FetchError::Connect(_) => (Reason::ConnectFailure, "the site could not be reached"),
        FetchError::Tls(_) => (Reason::TlsFailure, "HTTPS failed; check the site's certificate"),
        FetchError::Timeout => (Reason::Timeout, "the site did not answer in time"),
        FetchError::BadResponse(_) => (Reason::BadResponse, page::BROKEN),
    };
    Failure::new(reason, message)
}

fn evidence(request: Request, result: &Result<Response, FetchError>) -> Evidence {
    let (url, addresses) = (Escaped::excerpt(&request.url()).to_string(), request.addresses);
    match result {
        Ok(response) => {
            let addresses = response.peer.map_or(addresses, |peer| vec![peer]);
            Evidence::Response { url, addresses, status: response.status() }
        }
        Err(error) => Evidence::NoResponse { url, addresses, error: error.to_string() },
    }
}
