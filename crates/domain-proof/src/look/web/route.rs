//! Where a visit has got to, and what each response means for it.

use domainkit_types::Host;

use super::redirect;
use crate::method::Page;
use crate::report::{Advice, Cause, Destination, Problem, Remote};
use crate::value::http::{Accept, FetchError, Response, Scheme, Target};
use crate::value::{Policy, Token};

/// The headers with which AWS, Cloudflare, Vercel and SiteGround mark a challenge for bots.
const CHALLENGE_HEADERS: [&str; 4] =
    ["x-amzn-waf-action", "cf-mitigated", "x-vercel-mitigated", "sg-captcha"];

#[derive(Clone)]
pub(super) struct Route {
    target: Target,
    redirected_from: Vec<Target>,
}

/// What is the same all along a route.
pub(super) struct Rules<'a> {
    pub(super) policy: &'a Policy,
    pub(super) claim: &'a Host,
    pub(super) token: Option<&'a Token>,
    pub(super) accept: Accept,
}

pub(super) enum Next {
    /// The route has a new target.
    Hop,
    Page(Page),
}

impl Route {
    pub(super) fn new(target: Target) -> Self {
        Self { target, redirected_from: Vec::new() }
    }

    pub(super) fn target(&self) -> &Target {
        &self.target
    }

    pub(super) fn is_redirected(&self) -> bool {
        !self.redirected_from.is_empty()
    }

    pub(super) fn fall_back(&mut self) {
        self.target.scheme = Scheme::Http;
    }

    /// Says where a problem at the present target happened, if that is not where we began.
    pub(super) fn locate(&self, problem: Problem) -> Problem {
        // A refused redirect says by itself where it led.
        if self.is_redirected() && !matches!(problem.cause(), Cause::Redirect(_)) {
            problem.after_redirect_to(Remote::new(&self.target))
        } else {
            problem
        }
    }

    pub(super) fn advance(
        &mut self,
        rules: &Rules<'_>,
        response: Response,
    ) -> Result<Next, Problem> {
        let status = response.status();
        // A firewall has answered in the site's place, so its status says nothing about the site.
        if CHALLENGE_HEADERS.iter().any(|name| response.header(name).next().is_some()) {
            return Err(Problem::new(Cause::Firewall(status))
                .with_advice([Advice::blocked(status, &self.target)]));
        }
        let advice = match status {
            200 => return Page::new(self.target.clone(), response, rules.accept).map(Next::Page),
            301 | 302 | 303 | 307 | 308 => {
                return self.follow(rules, &response).map(|()| Next::Hop);
            }
            404 if self.first().path.starts_with("/.well-known/") => {
                Some(Advice::hidden_directory())
            }
            404 | 410 => None,
            401 | 403 | 429 => Some(Advice::blocked(status, &self.target)),
            _ => Some(Advice::site_error(status, &self.target)),
        };
        Err(Problem::new(Cause::Status(status)).with_advice(advice))
    }

    fn follow(&mut self, rules: &Rules<'_>, response: &Response) -> Result<(), Problem> {
        let next = redirect::destination(rules.policy, rules.claim, &self.target, response)?;
        // A page that echoes its URL would prove the token.
        if let Some(token) = rules.token
            && spells(&next, token)
            && !spells(self.first(), token)
        {
            return Err(redirect::refused(Destination::Token, Some(Remote::new(&next))));
        }
        self.redirected_from.push(std::mem::replace(&mut self.target, next));
        if self.redirected_from.contains(&self.target) {
            Err(Cause::RedirectLoop.into())
        } else if self.redirected_from.len() > rules.policy.max_redirects() {
            Err(Cause::TooManyRedirects.into())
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

pub(super) fn problem_of(error: &FetchError, target: &Target) -> Problem {
    let (cause, advice) = match error {
        FetchError::Proxy(_) => return Cause::Proxy.into(),
        FetchError::Local(_) => return Cause::Local.into(),
        FetchError::Connect(_) => (Cause::Connect, Advice::unreachable(&target.host)),
        FetchError::Timeout => (Cause::Timeout, Advice::unreachable(&target.host)),
        FetchError::Stalled(_) => (Cause::Stalled, Advice::unreachable(&target.host)),
        FetchError::Tls(_) => {
            (Cause::Tls(error.tls_fault()), Advice::tls(error.tls_fault(), &target.host))
        }
        FetchError::HungUp(_) => (Cause::HungUp, Advice::bad_response(target)),
        FetchError::BadResponse(_) => (Cause::Malformed, Advice::bad_response(target)),
    };
    Problem::new(cause).with_advice([advice])
}
