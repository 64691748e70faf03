//! Where a visit has got to, and what each response means for it.

use domainkit_types::Host;

use super::redirect;
use crate::method::Page;
use crate::report::{Advice, Destination, Failure, Problem, Reason, Remote};
use crate::value::http::{FetchError, Response, Scheme, Target, Wish};
use crate::value::{Policy, Token};

/// The headers with which AWS, Cloudflare, Vercel and SiteGround mark a challenge for bots.
const CHALLENGE_HEADERS: [&str; 4] =
    ["x-amzn-waf-action", "cf-mitigated", "x-vercel-mitigated", "sg-captcha"];

#[derive(Clone)]
pub(super) struct Route {
    target: Target,
    redirected_from: Vec<Target>,
    /// Why HTTPS gave no response, once plain HTTP is being tried in its place.
    https_failure: Option<(Target, Failure)>,
}

/// What is the same all along a route.
pub(super) struct Terms<'a> {
    pub(super) policy: &'a Policy,
    pub(super) claim: &'a Host,
    pub(super) token: Option<&'a Token>,
    pub(super) wish: Wish,
}

pub(super) enum Next {
    /// The route has a new target.
    Hop,
    Page(Page),
    /// The route ends here, and this has been [explained](Route::explain).
    Fail(Failure),
}

impl Route {
    pub(super) fn new(target: Target) -> Self {
        Self { target, redirected_from: Vec::new(), https_failure: None }
    }

    pub(super) fn target(&self) -> &Target {
        &self.target
    }

    pub(super) fn is_redirected(&self) -> bool {
        !self.redirected_from.is_empty()
    }

    pub(super) fn may_fall_back(&self, policy: &Policy) -> bool {
        policy.allows_http() && self.https_failure.is_none() && !self.is_redirected()
    }

    /// Says where a failure at the present target happened, if that is not where we began.
    pub(super) fn explain(&self, failure: Failure) -> Failure {
        if self.is_redirected() {
            failure.after_redirect_to(Remote::new(&self.target))
        } else {
            failure
        }
    }

    /// If our own proxy kept us from HTTPS, a miss over plain HTTP is not the customer's.
    pub(super) fn unless_proxy_failed(&self, failure: Failure) -> Failure {
        match &self.https_failure {
            Some((_, ours)) if ours.reason() == Reason::ProxyFailure => ours.clone(),
            _ => failure,
        }
    }

    /// Why plain HTTP is not dialled when DNSSEC is demanded.
    pub(super) fn unvouched(&mut self) -> Failure {
        self.https_failure.take().map(|(_, failure)| failure).unwrap_or_else(|| {
            let advice = Advice::dnssec_required(&self.target.host);
            self.explain(Failure::new(Problem::UnvouchedHttp).with_advice([advice]))
        })
    }

    pub(super) fn on_error(&mut self, policy: &Policy, error: &FetchError) -> Next {
        let failure = describe(error, &self.target);
        if self.may_fall_back(policy) && !matches!(error, FetchError::BadResponse(_)) {
            self.https_failure = Some((self.target.clone(), failure));
            self.target.scheme = Scheme::Http;
            return Next::Hop;
        }
        // When neither scheme answers, HTTPS is the one to fix.
        let first = self.https_failure.take().filter(|_| !self.is_redirected());
        Next::Fail(first.map_or_else(|| self.explain(failure), |(_, failure)| failure))
    }

    pub(super) fn on_response(&mut self, terms: &Terms<'_>, response: Response) -> Next {
        let status = response.status();
        let advice = match status {
            200 => {
                let page = Page::new(self.target.clone(), response, terms.wish);
                return page.map_or_else(|failure| Next::Fail(self.explain(failure)), Next::Page);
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
        Next::Fail(self.explain(Failure::new(Problem::Status(status)).with_advice([advice])))
    }

    fn absence(&mut self, status: u16) -> Failure {
        let is_hidden = status == 404 && self.first().path.starts_with("/.well-known/");
        // HTTPS is there but broken, so the file may be too. Plain HTTP cannot deny it.
        let doubt = self.https_failure.take().map(|(_, failure)| failure);
        let doubt = doubt.filter(|failure| failure.reason() != Reason::ConnectFailure);
        let failure = doubt.unwrap_or_else(|| self.explain(Problem::Status(status).into()));
        let is_ours = failure.reason() == Reason::ProxyFailure;
        failure.with_advice((is_hidden && !is_ours).then(Advice::hidden_directory))
    }

    fn follow(&mut self, terms: &Terms<'_>, response: &Response) -> Result<(), Failure> {
        let next = redirect::destination(terms.policy, terms.claim, &self.target, response)?;
        // A page that echoes its URL would prove the token.
        if let Some(token) = terms.token
            && spells(&next, token)
            && !spells(self.first(), token)
        {
            return Err(redirect::refused(Destination::Token, Remote::new(&next)));
        }
        if let Some((_, failure)) = self.https_failure.take_if(|(failed, _)| *failed == next) {
            return Err(failure);
        }
        self.redirected_from.push(std::mem::replace(&mut self.target, next));
        if self.redirected_from.contains(&self.target) {
            Err(self.explain(Problem::RedirectLoop.into()))
        } else if self.redirected_from.len() > terms.policy.max_redirects() {
            Err(self.explain(Problem::TooManyRedirects.into()))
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

pub(super) fn describe(error: &FetchError, target: &Target) -> Failure {
    let (problem, advice) = match error {
        FetchError::Proxy(_) => return Problem::Proxy.into(),
        FetchError::Connect(_) => (Problem::Connect, Advice::unreachable(&target.host)),
        FetchError::Timeout => (Problem::Timeout, Advice::unreachable(&target.host)),
        FetchError::Tls(_) => {
            (Problem::Tls(error.tls_fault()), Advice::tls(error.tls_fault(), &target.host))
        }
        FetchError::HungUp(_) => (Problem::HungUp, Advice::bad_response(target)),
        FetchError::BadResponse(_) => (Problem::Malformed, Advice::bad_response(target)),
    };
    Failure::new(problem).with_advice([advice])
}
