//! Where a visit has got to, and what each response means for it.

use domainkit_types::Host;

use super::redirect;
use crate::method::Page;
use crate::report::{Advice, Cause, Destination, Problem, Reason, Remote};
use crate::value::http::{Accept, FetchError, Response, Scheme, Target};
use crate::value::{Policy, Token};

/// The headers with which AWS, Cloudflare, Vercel and SiteGround mark a challenge for bots.
const CHALLENGE_HEADERS: [&str; 4] =
    ["x-amzn-waf-action", "cf-mitigated", "x-vercel-mitigated", "sg-captcha"];

#[derive(Clone)]
pub(super) struct Route {
    target: Target,
    redirected_from: Vec<Target>,
    /// Why HTTPS gave no response, once plain HTTP is being tried in its place.
    https_problem: Option<(Target, Problem)>,
}

/// What is the same all along a route.
pub(super) struct Terms<'a> {
    pub(super) policy: &'a Policy,
    pub(super) claim: &'a Host,
    pub(super) token: Option<&'a Token>,
    pub(super) accept: Accept,
}

pub(super) enum Next {
    /// The route has a new target.
    Hop,
    Page(Page),
    /// The route ends here, and this has been [explained](Route::explain).
    Fail(Problem),
}

impl Route {
    pub(super) fn new(target: Target) -> Self {
        Self { target, redirected_from: Vec::new(), https_problem: None }
    }

    pub(super) fn target(&self) -> &Target {
        &self.target
    }

    pub(super) fn is_redirected(&self) -> bool {
        !self.redirected_from.is_empty()
    }

    pub(super) fn may_fall_back(&self, policy: &Policy) -> bool {
        policy.allows_http() && self.https_problem.is_none() && !self.is_redirected()
    }

    /// Says where a failure at the present target happened, if that is not where we began.
    pub(super) fn explain(&self, problem: Problem) -> Problem {
        if self.is_redirected() {
            problem.after_redirect_to(Remote::new(&self.target))
        } else {
            problem
        }
    }

    /// If our own proxy kept us from HTTPS, a miss over plain HTTP is not the customer's.
    pub(super) fn unless_proxy_failed(&self, problem: Problem) -> Problem {
        match &self.https_problem {
            Some((_, ours)) if ours.reason() == Reason::ProxyFailure => ours.clone(),
            _ => problem,
        }
    }

    /// Why plain HTTP is not dialled when DNSSEC is demanded.
    pub(super) fn unvouched(&mut self) -> Problem {
        self.https_problem.take().map(|(_, problem)| problem).unwrap_or_else(|| {
            let advice = Advice::dnssec_required(&self.target.host);
            self.explain(Problem::new(Cause::UnvouchedHttp).with_advice([advice]))
        })
    }

    pub(super) fn on_error(&mut self, policy: &Policy, error: &FetchError) -> Next {
        let problem = describe(error, &self.target);
        if self.may_fall_back(policy) && !matches!(error, FetchError::BadResponse(_)) {
            self.https_problem = Some((self.target.clone(), problem));
            self.target.scheme = Scheme::Http;
            return Next::Hop;
        }
        // When neither scheme answers, HTTPS is the one to fix.
        let first = self.https_problem.take().filter(|_| !self.is_redirected());
        Next::Fail(first.map_or_else(|| self.explain(problem), |(_, problem)| problem))
    }

    pub(super) fn on_response(&mut self, terms: &Terms<'_>, response: Response) -> Next {
        let status = response.status();
        let advice = match status {
            200 => {
                let page = Page::new(self.target.clone(), response, terms.accept);
                return page.map_or_else(|problem| Next::Fail(self.explain(problem)), Next::Page);
            }
            301 | 302 | 303 | 307 | 308 => {
                return self.follow(terms, &response).map_or_else(Next::Fail, |()| Next::Hop);
            }
            404 | 410 => return Next::Fail(self.absence(status)),
            401 | 403 | 429 => Advice::blocked(status, &self.target),
            _ if CHALLENGE_HEADERS.iter().any(|name| response.header(name).next().is_some()) => {
                Advice::blocked(status, &self.target)
            }
            _ => Advice::site_error(status, &self.target),
        };
        Next::Fail(self.explain(Problem::new(Cause::Status(status)).with_advice([advice])))
    }

    fn absence(&mut self, status: u16) -> Problem {
        let is_hidden = status == 404 && self.first().path.starts_with("/.well-known/");
        // HTTPS is there but broken, so the file may be too. Plain HTTP cannot deny it.
        let doubt = self.https_problem.take().map(|(_, problem)| problem);
        let doubt = doubt.filter(|problem| problem.reason() != Reason::ConnectFailure);
        let problem = doubt.unwrap_or_else(|| self.explain(Cause::Status(status).into()));
        let is_ours = problem.reason() == Reason::ProxyFailure;
        problem.with_advice((is_hidden && !is_ours).then(Advice::hidden_directory))
    }

    fn follow(&mut self, terms: &Terms<'_>, response: &Response) -> Result<(), Problem> {
        let next = redirect::destination(terms.policy, terms.claim, &self.target, response)?;
        // A page that echoes its URL would prove the token.
        if let Some(token) = terms.token
            && spells(&next, token)
            && !spells(self.first(), token)
        {
            return Err(redirect::refused(Destination::Token, Remote::new(&next)));
        }
        if let Some((_, problem)) = self.https_problem.take_if(|(failed, _)| *failed == next) {
            return Err(problem);
        }
        self.redirected_from.push(std::mem::replace(&mut self.target, next));
        if self.redirected_from.contains(&self.target) {
            Err(self.explain(Cause::RedirectLoop.into()))
        } else if self.redirected_from.len() > terms.policy.max_redirects() {
            Err(self.explain(Cause::TooManyRedirects.into()))
        } else {
            Ok(())
        }
    }

    fn first(&self) -> &Target {
        self.redirected_from.first().unwrap_or(&self.target)
    }
}

fn spells(target: &Target, token: &Token) -> bool {
    let unicode_host = target.host.domain().map(|domain| domain.to_unicode());
    token.is_spelled_in(target.to_string().as_bytes())
        || unicode_host.is_some_and(|host| token.is_spelled_in(host.as_bytes()))
}

pub(super) fn describe(error: &FetchError, target: &Target) -> Problem {
    let (cause, advice) = match error {
        FetchError::Proxy(_) => return Cause::Proxy.into(),
        FetchError::Connect(_) => (Cause::Connect, Advice::unreachable(&target.host)),
        FetchError::Timeout => (Cause::Timeout, Advice::unreachable(&target.host)),
        FetchError::Tls(_) => {
            (Cause::Tls(error.tls_fault()), Advice::tls(error.tls_fault(), &target.host))
        }
        FetchError::HungUp(_) => (Cause::HungUp, Advice::bad_response(target)),
        FetchError::BadResponse(_) => (Cause::Malformed, Advice::bad_response(target)),
    };
    Problem::new(cause).with_advice([advice])
}
