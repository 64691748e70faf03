//! Gets one page and has it judged.
//!
//! ```text
//! resolve -> request -> a page that passes
//!    ^         |  ^ \-> a dead end -> no other family to try -> the decision
//!    '- a hop -'  '--------'
//! ```

use std::{mem, net::IpAddr, time::Duration};

use domainkit_types::dns::{Budget, Lookup, Security};
use domainkit_types::{Host, Timestamp};

use super::super::dnssec;
use super::super::twin::Twin;
use super::addresses::{self, Addresses};
use super::decision::{self, DeadEnd, Way};
use super::route::{self, Next, Route, Rules};
use crate::look::{Fetch, Look, Step, Suspects, Trail};
use crate::method::Page;
use crate::report::{Advice, Cause, Problem};
use crate::value::http::{Accept, FetchError, Request, Response, Scheme, Target};
use crate::value::{Aim, Policy, Token};

/// Second tries are for a stale address, and one that is dead must not cost the whole deadline.
const SECOND_TRY_TIMEOUT: Duration = Duration::from_secs(5);
const MAX_SECOND_TRIES: usize = 4;

pub(crate) struct Visit {
    policy: Policy,
    claim: Host,
    accept: Accept,
    /// During a second try, its deadline is that try's.
    budget: Budget,
    deadline: Timestamp,
    trail: Trail,
    suspects: Suspects,
    route: Route,
    /// What the next request is.
    way: Way,
    /// Every target that has been requested.
    requested: Vec<Target>,
    /// The hops that the other address family has not been asked about, the latest last.
    forks: Vec<Fork>,
    second_tries: usize,
    dead_ends: Vec<DeadEnd>,
    is_reading: bool,
}

struct Fork {
    route: Route,
    way: Way,
    addresses: Vec<IpAddr>,
}

/// What the caller makes of a page, and of the end of the visit.
struct Caller<V, T> {
    judge: Judge<V>,
    /// What IPv6 has shown, while IPv4 is asked as well.
    over_ipv6: Option<V>,
    then: Box<dyn FnOnce(Look<V>) -> Step<T> + Send + Sync>,
}

/// What a caller makes of a page.
pub(crate) trait Judged: PartialEq + Send + Sync + 'static {}
impl<V: PartialEq + Send + Sync + 'static> Judged for V {}

type Judge<V> = Box<dyn Fn(&Page) -> Result<V, Problem> + Send + Sync>;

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
            deadline: budget.now() + budget.time_left(),
            trail: Trail::new(None),
            suspects: Suspects::default(),
            route: Route::new(target.clone()),
            way: Way::Usual,
            requested: Vec::new(),
            forks: Vec::new(),
            second_tries: 0,
            dead_ends: Vec::new(),
            is_reading: false,
        }
    }

    /// Keeps the token out of every request and out of the report.
    pub(crate) fn hiding(self, token: &Token) -> Self {
        Self { trail: Trail::new(Some(token)), ..self }
    }

    /// The address that is left behind in a move is usually the IPv6 one, and may still have a former
    /// holder's file. So for a reading, what it shows counts only if IPv4 has nothing against it.
    pub(crate) fn for_aim(self, aim: Aim) -> Self {
        Self { is_reading: aim.reads(), ..self }
    }

    pub(crate) fn run<V: Judged, T: 'static>(
        self,
        judge: impl Fn(&Page) -> Result<V, Problem> + Send + Sync + 'static,
        then: impl FnOnce(Look<V>) -> Step<T> + Send + Sync + 'static,
    ) -> Step<T> {
        Box::new(self).resolve(Caller {
            judge: Box::new(judge),
            over_ipv6: None,
            then: Box::new(then),
        })
    }

    /// Resolves each hop, so that the addresses dialled are the ones just checked.
    fn resolve<V: Judged, T: 'static>(mut self: Box<Self>, caller: Caller<V, T>) -> Step<T> {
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
            for (question, answer) in &answers {
                if let Some(problem) = Problem::in_answer(question.name(), answer) {
                    self.note_dead_end(problem);
                }
            }
            let addresses = Addresses::from_answers(&answers, &mut self.trail);
            self.filter(addresses, caller)
        })
    }

    fn filter<V: Judged, T: 'static>(
        mut self: Box<Self>,
        found: Addresses,
        caller: Caller<V, T>,
    ) -> Step<T> {
        if found.is_missing_name() && !self.route.is_redirected() {
            let list = self.policy.equivalence().suffix_list();
            let registrable = self.claim.domain().and_then(|claim| list.registrable(claim));
            self.suspects.add_missing_domain(registrable);
        }
        match found.permitted(self.policy.guard(), &self.route.target().host, &mut self.trail) {
            Ok(addresses) => self.request_if_vouched_for(addresses, found.security(), caller),
            Err(problem) => self.give_up(problem, caller),
        }
    }

    /// Over HTTPS the certificate vouches for the host. Without it, only DNSSEC can.
    fn request_if_vouched_for<V: Judged, T: 'static>(
        self: Box<Self>,
        addresses: Vec<IpAddr>,
        security: Security,
        caller: Caller<V, T>,
    ) -> Step<T> {
        let target = self.route.target();
        if target.scheme == Scheme::Http
            && let Err(problem) =
                dnssec::demand(&self.policy, security, Cause::UnsignedHost, &target.host)
        {
            return self.give_up(problem, caller);
        }
        self.request(addresses, caller)
    }

    fn request<V: Judged, T: 'static>(
        mut self: Box<Self>,
        addresses: Vec<IpAddr>,
        caller: Caller<V, T>,
    ) -> Step<T> {
        let target = self.route.target().clone();
        if self.budget.time_left().is_zero() {
            return self.give_up(route::problem_of(&FetchError::Timeout, &target), caller);
        }
        if !self.budget.try_spend(1) {
            return self.give_up(Cause::TooManyRequests.into(), caller);
        }
        let timeout = self.patience();
        let request =
            Request::new(target, addresses, self.policy.user_agent(), self.accept, timeout);
        Step::Fetch(Fetch::new(request, move |request, fetched, now| {
            self.budget.advance(now);
            let Some(result) = fetched else {
                return self.give_up(Cause::TooManyRequests.into(), caller);
            };
            self.trail.note_request(&request, &result);
            match result {
                Ok(response) => self.on_response(&request, response, caller),
                Err(error) => self.on_error(&error, caller),
            }
        }))
    }

    /// A request that hangs must leave time for the ways that are still to be tried.
    fn patience(&self) -> Duration {
        let time_left = self.budget.time_left();
        if self.may_fall_back() {
            time_left / 2
        } else if self.second_tries == 0 && !self.forks.is_empty() {
            time_left - time_left / 3
        } else {
            time_left
        }
    }

    /// Plain HTTP stands in only for the very first request.
    fn may_fall_back(&self) -> bool {
        self.policy.allows_http() && self.requested.is_empty()
    }

    fn on_error<V: Judged, T: 'static>(
        mut self: Box<Self>,
        error: &FetchError,
        caller: Caller<V, T>,
    ) -> Step<T> {
        let falls_back = self.may_fall_back() && !matches!(error, FetchError::BadResponse(_));
        let problem = route::problem_of(error, self.route.target());
        self.requested.push(self.route.target().clone());
        if !falls_back {
            return self.give_up(problem, caller);
        }
        self.way = Way::HttpsBeforePlain;
        self.note_dead_end(problem);
        self.way = Way::PlainAfterHttps;
        self.route.fall_back();
        self.resolve(caller)
    }

    fn on_response<V: Judged, T: 'static>(
        mut self: Box<Self>,
        request: &Request,
        response: Response,
        caller: Caller<V, T>,
    ) -> Step<T> {
        self.way = Way::Usual;
        self.requested.push(self.route.target().clone());
        let peer = response.peer().or(request.addresses().first().copied());
        self.note_fork(request, peer);
        let Self { policy, claim, trail, accept, route, .. } = &mut *self;
        let judged = match route
            .advance(&Rules { policy, claim, token: trail.token(), accept: *accept }, response)
        {
            // What lies that way is among the dead ends already.
            Ok(Next::Hop) if self.requested.contains(self.route.target()) => {
                return self.try_again(caller);
            }
            Ok(Next::Hop) => return self.resolve(caller),
            Ok(Next::Page(page)) => (caller.judge)(&page),
            Err(problem) => Err(problem),
        };
        match judged {
            Ok(found) => self.on_found(found, peer, caller),
            Err(problem) => self.give_up(problem, caller),
        }
    }

    fn on_found<V: Judged, T: 'static>(
        mut self: Box<Self>,
        found: V,
        peer: Option<IpAddr>,
        mut caller: Caller<V, T>,
    ) -> Step<T> {
        if caller.over_ipv6.as_ref().is_some_and(|earlier| *earlier != found) {
            let advice = Advice::StaleAddress { host: self.route.target().host.clone() };
            return self
                .end(Err(Problem::new(Cause::FamiliesDiffer).with_advice([advice])), caller);
        }
        // IPv6 may have had its say at an earlier hop, by a redirect.
        self.forks.retain(|fork| fork.way == Way::Ipv4AfterIpv6);
        let rests_on_ipv6 = peer.is_some_and(|peer| peer.is_ipv6()) || !self.forks.is_empty();
        if !(self.is_reading && rests_on_ipv6) {
            return self.end(Ok(found), caller);
        }
        caller.over_ipv6 = Some(found);
        self.try_again(caller)
    }

    /// An address that was left behind in a move answers like any other, and must not hide the proof.
    fn note_fork(&mut self, request: &Request, peer: Option<IpAddr>) {
        let Some(peer) = peer else { return };
        let others =
            request.addresses().iter().filter(|address| address.is_ipv4() != peer.is_ipv4());
        let addresses: Vec<_> = others.copied().collect();
        if !addresses.is_empty() && addresses.len() < request.addresses().len() {
            let way = if peer.is_ipv4() { Way::Ipv6AfterIpv4 } else { Way::Ipv4AfterIpv6 };
            self.forks.push(Fork { route: self.route.clone(), way, addresses });
        }
    }

    fn note_dead_end(&mut self, problem: Problem) {
        self.dead_ends
            .push(DeadEnd { way: self.way, problem: self.route.locate(&self.claim, problem) });
    }

    /// Ends the present route.
    fn give_up<V: Judged, T: 'static>(
        mut self: Box<Self>,
        problem: Problem,
        caller: Caller<V, T>,
    ) -> Step<T> {
        self.note_dead_end(problem);
        self.try_again(caller)
    }

    fn try_again<V: Judged, T: 'static>(mut self: Box<Self>, mut caller: Caller<V, T>) -> Step<T> {
        if self.second_tries + 1 == MAX_SECOND_TRIES {
            // The last try is for the first hop, since a stale server there could cause all the others.
            self.forks.truncate(1);
        }
        let Some(fork) = self.forks.pop().filter(|_| self.second_tries < MAX_SECOND_TRIES) else {
            if let Some(found) = caller.over_ipv6.take() {
                let failure = decision::take_failure_of_ipv4(&mut self.dead_ends);
                return self.end(failure.map_or(Ok(found), Err), caller);
            }
            if self.is_reading {
                decision::set_aside_absences(&mut self.dead_ends);
            }
            let problem = decision::decide(mem::take(&mut self.dead_ends));
            if problem.as_ref().is_some_and(Twin::may_explain) {
                self.suspects.twin =
                    Twin::of(&self.policy, &self.claim, self.route.first(), &self.requested);
            }
            return self.end(Err(problem.unwrap_or_else(|| Cause::Unfinished.into())), caller);
        };
        self.second_tries += 1;
        self.budget.renew(
            SECOND_TRY_TIMEOUT.min(self.deadline.saturating_duration_since(self.budget.now()) / 2),
        );
        (self.route, self.way) = (fork.route, fork.way);
        self.request(fork.addresses, caller)
    }

    fn end<V, T>(self, result: Result<V, Problem>, caller: Caller<V, T>) -> Step<T> {
        (caller.then)(Look {
            trail: self.trail,
            result,
            doubt: decision::doubt(self.dead_ends),
            suspects: self.suspects,
            budget: self.budget,
        })
    }
}
