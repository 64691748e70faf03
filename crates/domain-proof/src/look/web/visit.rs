//! Gets one page and has it judged.
//!
//! ```text
//! resolve -> request -> a page that passes
//!    ^         |  ^ \-> a miss -> no other family to try -> the end
//!    '- a hop -'  '--------'
//! ```

use std::{net::IpAddr, time::Duration};

use domainkit_types::Host;
use domainkit_types::dns::{Budget, Lookup, Security};

use super::addresses::{self, Addresses};
use super::route::{self, Next, Route, Terms};
use crate::look::{Fetch, Look, Step, Suspects, Trail};
use crate::method::Page;
use crate::report::{Cause, Problem, Reason, Verdict};
use crate::value::http::{Accept, FetchError, Request, Response, Scheme, Target};
use crate::value::{Policy, Token};

/// Second tries are for a stale address, and one that is dead must not cost the whole deadline.
const SECOND_TRY_TIMEOUT: Duration = Duration::from_secs(5);
const MAX_SECOND_TRIES: usize = 4;

pub(crate) struct Visit {
    policy: Policy,
    claim: Host,
    accept: Accept,
    budget: Budget,
    trail: Trail,
    suspects: Suspects,
    route: Route,
    /// Every target that has answered.
    answered: Vec<Target>,
    /// The hops that the other address family has not been asked about, the latest last.
    forks: Vec<Fork>,
    second_tries: usize,
    /// The most telling failure so far, during second tries.
    miss: Option<Problem>,
}

struct Fork {
    route: Route,
    addresses: Vec<IpAddr>,
}

/// What the caller makes of a page, and of the end of the visit.
struct Caller<V, T> {
    judge: Judge<V>,
    done: Done<V, T>,
}

type Judge<V> = Box<dyn Fn(&Page) -> Result<V, Problem> + Send + Sync>;
type Done<V, T> = Box<dyn FnOnce(Look<V>) -> Step<T> + Send + Sync>;

impl Visit {
    pub(crate) fn new(
        policy: &Policy,
        claim: &Host,
        target: &Target,
        accept: Accept,
        budget: Budget,
    ) -> Self {
        Self {
            policy: policy.clone(),
            claim: claim.clone(),
            accept,
            budget,
            trail: Trail::new(None),
            suspects: Suspects::default(),
            route: Route::new(target.clone()),
            answered: Vec::new(),
            forks: Vec::new(),
            second_tries: 0,
            miss: None,
        }
    }

    /// Keeps the token out of every request and out of the report.
    pub(crate) fn hiding(self, token: &Token) -> Self {
        Self { trail: Trail::new(Some(token)), ..self }
    }

    pub(crate) fn run<V: 'static, T: 'static>(
        self,
        judge: impl Fn(&Page) -> Result<V, Problem> + Send + Sync + 'static,
        done: impl FnOnce(Look<V>) -> Step<T> + Send + Sync + 'static,
    ) -> Step<T> {
        Box::new(self).resolve(Caller { judge: Box::new(judge), done: Box::new(done) })
    }

    /// Resolves each hop, so that the addresses dialled are the ones just checked.
    fn resolve<V: 'static, T: 'static>(mut self: Box<Self>, caller: Caller<V, T>) -> Step<T> {
        let questions = match &self.route.target().host {
            Host::Domain(_) if self.policy.proxy_resolves() => {
                return self.request_if_vouched_for(Vec::new(), Security::Unchecked, caller);
            }
            Host::Domain(domain) => addresses::questions(domain),
            &Host::Ip(address) => return self.filter(Addresses::literal(address), caller),
        };
        // One family's lookup may hang; the other's addresses then still need time.
        let patience = self.budget.time_left() / 2;
        Lookup::start(questions, self.budget, patience, move |answers, budget| {
            self.budget = budget;
            let addresses = Addresses::from_answers(&answers, &mut self.trail);
            self.filter(addresses, caller)
        })
    }

    fn filter<V: 'static, T: 'static>(
        mut self: Box<Self>,
        found: Addresses,
        caller: Caller<V, T>,
    ) -> Step<T> {
        let target = self.route.target();
        let security = found.security();
        let is_missing = found.is_missing_name() && !self.route.is_redirected();
        match found.permitted(self.policy.guard(), &target.host, &mut self.trail) {
            Err(problem) if is_missing => {
                let list = self.policy.equivalence().suffix_list();
                self.suspects = Suspects::of_missing_name(
                    self.claim.domain().and_then(|claim| list.registrable(claim)),
                );
                self.fail(problem, caller)
            }
            Err(problem) => {
                let problem = self.route.explain(problem);
                self.fail(problem, caller)
            }
            Ok(addresses) => self.request_if_vouched_for(addresses, security, caller),
        }
    }

    fn request_if_vouched_for<V: 'static, T: 'static>(
        mut self: Box<Self>,
        addresses: Vec<IpAddr>,
        security: Security,
        caller: Caller<V, T>,
    ) -> Step<T> {
        let is_vouched_for =
            self.route.target().scheme == Scheme::Https || security == Security::Secure;
        if self.policy.requires_secure() && !is_vouched_for {
            let problem = self.route.unvouched();
            return self.fail(problem, caller);
        }
        self.request(addresses, caller)
    }

    fn request<V: 'static, T: 'static>(
        mut self: Box<Self>,
        addresses: Vec<IpAddr>,
        caller: Caller<V, T>,
    ) -> Step<T> {
        let target = self.route.target().clone();
        if self.budget.time_left().is_zero() {
            let problem = self.route.explain(route::describe(&FetchError::Timeout, &target));
            return self.fail(problem, caller);
        }
        if !self.budget.try_spend(1) {
            return self.fail(Cause::TooManyRequests.into(), caller);
        }
        let share = if self.route.may_fall_back(&self.policy) { 2 } else { 1 };
        let timeout = self.budget.time_left() / share;
        let request =
            Request::new(target, addresses, self.policy.user_agent(), self.accept, timeout);
        Step::Fetch(Fetch::new(request, move |request, fetched, now| {
            self.budget.advance(now);
            match fetched {
                Some(result) => self.on_result(&request, result, caller),
                None => self.fail(Cause::TooManyRequests.into(), caller),
            }
        }))
    }

    fn on_result<V: 'static, T: 'static>(
        mut self: Box<Self>,
        request: &Request,
        result: Result<Response, FetchError>,
        caller: Caller<V, T>,
    ) -> Step<T> {
        self.trail.note_request(request, &result);
        let next = match result {
            Ok(response) => {
                self.note_fork(request, &response);
                let Self { policy, claim, trail, accept, route, .. } = &mut *self;
                route.on_response(
                    &Terms { policy, claim, token: trail.token(), accept: *accept },
                    response,
                )
            }
            // HTTPS has answered on the other family, so plain HTTP has no say.
            Err(_) if self.miss.is_some() => return self.try_again(caller),
            Err(error) => self.route.on_error(&self.policy, &error),
        };
        let problem = match next {
            Next::Hop if self.answered.contains(self.route.target()) => {
                return self.try_again(caller);
            }
            Next::Hop => return self.resolve(caller),
            Next::Fail(problem) => problem,
            Next::Page(page) => match (caller.judge)(&page) {
                Ok(value) => return (caller.done)(self.end(Ok(value))),
                Err(problem) => self.route.explain(problem),
            },
        };
        self.fail(problem, caller)
    }

    /// An address that was left behind in a move answers like any other, and must not hide the proof.
    fn note_fork(&mut self, request: &Request, response: &Response) {
        self.answered.push(self.route.target().clone());
        let Some(peer) = response.peer().or(request.addresses().first().copied()) else { return };
        let others =
            request.addresses().iter().filter(|address| address.is_ipv4() != peer.is_ipv4());
        let addresses: Vec<_> = others.copied().collect();
        if !addresses.is_empty() && addresses.len() < request.addresses().len() {
            self.forks.push(Fork { route: self.route.clone(), addresses });
        }
    }

    fn fail<V: 'static, T: 'static>(
        mut self: Box<Self>,
        problem: Problem,
        caller: Caller<V, T>,
    ) -> Step<T> {
        let problem = self.route.unless_proxy_failed(problem);
        self.miss = Some(match self.miss.take() {
            Some(earlier) if !tells_more(&problem, &earlier) => earlier,
            _ => problem,
        });
        self.try_again(caller)
    }

    fn end<V>(self, result: Result<V, Problem>) -> Look<V> {
        Look { trail: self.trail, result, suspects: self.suspects, budget: self.budget }
    }

    fn try_again<V: 'static, T: 'static>(mut self: Box<Self>, caller: Caller<V, T>) -> Step<T> {
        let Some(fork) = self.forks.pop().filter(|_| self.second_tries < MAX_SECOND_TRIES) else {
            let problem = self.miss.take().unwrap_or_else(|| Cause::RedirectLoop.into());
            return (caller.done)(self.end(Err(problem)));
        };
        self.second_tries += 1;
        self.budget.renew(self.budget.time_left().min(SECOND_TRY_TIMEOUT));
        self.route = fork.route;
        self.request(fork.addresses, caller)
    }
}

/// Many networks cannot reach IPv6 at all, so only a server that answered can overturn a miss.
fn tells_more(later: &Problem, earlier: &Problem) -> bool {
    let is_in_doubt = |problem: &Problem| problem.reason().verdict() == Verdict::Inconclusive;
    match (is_in_doubt(earlier), is_in_doubt(later)) {
        (false, true) => matches!(later.reason(), Reason::HttpStatus | Reason::BadResponse),
        (false, false) => later.shows_token() && !earlier.shows_token(),
        (true, _) => false,
    }
}
