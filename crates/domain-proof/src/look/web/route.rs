//! Where a visit has got to, and what each response means for it.

use domainkit_types::Host;

use super::redirect;
use crate::method::Page;
use crate::report::{Advice, Cause, Destination, Problem, Remote};
use crate::value::http::{Accept, FetchError, Response, Scheme, Target, TlsFault};
use crate::value::{Policy, Token};

/// The headers with which AWS, Cloudflare, Vercel and SiteGround mark a challenge for bots.
const CHALLENGE_HEADERS: [&str; 4] =
    ["x-amzn-waf-action", "cf-mitigated", "x-vercel-mitigated", "sg-captcha"];

const HOME: &str = "/";
const WELL_KNOWN: &str = "/.well-known/";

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
    pub(super) fn locate(&self, claim: &Host, mut problem: Problem) -> Problem {
        let url = self.target.clone();
        let began_at_home = self.began_at_home_of(claim);
        let has_left_home = began_at_home && url.path != HOME;
        match problem.cause() {
            Cause::Redirect(_) if began_at_home => problem = problem.into_obstacle(),
            Cause::Status(401 | 403) if has_left_home => problem = problem.into_obstacle(),
            _ => {}
        }
        if !self.is_redirected() {
            return problem;
        }
        let advice = match problem.cause() {
            // A refused redirect says by itself where it led.
            Cause::Redirect(_) => return problem,
            Cause::RedirectLoop | Cause::TooManyRedirects => Advice::RedirectLoop { url },
            Cause::Mismatch(_) if has_left_home && problem.advice().is_empty() => {
                Advice::HomeRedirected { url }
            }
            _ => Advice::FailedAfterRedirect { url },
        };
        problem.after_redirect_to(&self.target).with_advice([advice])
    }

    pub(super) fn advance(
        &mut self,
        rules: &Rules<'_>,
        response: Response,
    ) -> Result<Next, Problem> {
        let status = response.status();
        let url = self.target.clone();
        // A firewall has answered in the site's place, so its status says nothing about the site.
        if CHALLENGE_HEADERS.iter().any(|name| response.header(name).next().is_some()) {
            let advice = Advice::Blocked { status, url };
            return Err(Problem::new(Cause::Firewall(status)).with_advice([advice]));
        }
        let advice = match status {
            200 => return Page::new(url, response, rules.accept).map(Next::Page),
            301 | 302 | 303 | 307 | 308 => {
                return self.follow(rules, &response).map(|()| Next::Hop);
            }
            404 | 410 if self.began_at_home_of(rules.claim) => {
                Some(Advice::HomeNotFound { status, url })
            }
            404 if self.first().path.starts_with(WELL_KNOWN) => Some(Advice::HiddenDirectory),
            404 | 410 => None,
            403 if url.path.starts_with(WELL_KNOWN) => Some(Advice::BlockedDirectory { url }),
            401 | 403 | 429 => Some(Advice::Blocked { status, url }),
            _ => Some(Advice::SiteError { status, url }),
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
            return Err(redirect::refused(
                Destination::Token,
                &self.target,
                Some(Remote::new(&next)),
            ));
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

    fn began_at_home_of(&self, claim: &Host) -> bool {
        self.first().path == HOME && self.first().host == *claim
    }

    pub(super) fn first(&self) -> &Target {
        self.redirected_from.first().unwrap_or(&self.target)
    }
}

fn spells(target: &Target, token: &Token) -> bool {
    let unicode_host = target.host.domain().map(|domain| domain.to_unicode());
    token.is_spelled_in(target.to_string().as_bytes())
        || unicode_host.is_some_and(|host| token.is_spelled_in(host.as_bytes()))
}

pub(super) fn problem_of(error: &FetchError, target: &Target) -> Problem {
    let (url, host) = (target.clone(), target.host.clone());
    let (cause, advice) = match error {
        FetchError::Proxy(_) => return Cause::Proxy.into(),
        FetchError::Local(_) => return Cause::Local.into(),
        FetchError::Connect(_) => (Cause::Connect, Advice::Unreachable { host }),
        FetchError::Timeout => (Cause::Timeout, Advice::Unreachable { host }),
        FetchError::Stalled(_) => (Cause::Stalled, Advice::TooSlow { url }),
        FetchError::Tls(_) => (Cause::Tls(error.tls_fault()), tls_advice(error.tls_fault(), host)),
        FetchError::HungUp(_) => (Cause::HungUp, Advice::BadResponse { url }),
        FetchError::BadResponse(_) => (Cause::Malformed, Advice::BadResponse { url }),
    };
    Problem::new(cause).with_advice([advice])
}

fn tls_advice(fault: Option<TlsFault>, host: Host) -> Advice {
    match fault {
        Some(TlsFault::Expired) => Advice::CertificateExpired { host },
        Some(TlsFault::NotYetValid) => Advice::CertificateNotYetValid { host },
        Some(TlsFault::WrongName) => Advice::CertificateWrongName { host },
        Some(TlsFault::Untrusted) => Advice::CertificateUntrusted { host },
        Some(TlsFault::Handshake) => Advice::TlsHandshake { host },
        None => Advice::TlsFailure { host },
    }
}
