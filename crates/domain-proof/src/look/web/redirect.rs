//! Which redirects are followed.

use domain_equivalence::Subdomains;
use domainkit_types::{Domain, Host};
use url::Url;

use crate::report::{Advice, Cause, Destination, Problem, Remote};
use crate::value::http::{Response, Scheme, Target, header};
use crate::value::{Policy, Redirects};

const MAX_LOCATION_LEN: usize = 8192;

/// Where a redirect from `from` leads, if the policy lets a proof for `claim` be there.
pub(super) fn destination(
    policy: &Policy,
    claim: &Host,
    from: &Target,
    response: &Response,
) -> Result<Target, Problem> {
    let locations = header::locations(response);
    let Some(&location) = locations.first() else {
        let advice = Advice::SiteError { status: response.status(), url: from.clone() };
        return Err(Problem::new(Cause::NoLocation(response.status())).with_advice([advice]));
    };
    let url = join(from, location);
    let link = url.as_ref().filter(|url| matches!(url.scheme(), "https" | "http"));
    let refuse = |destination| refused(destination, from, link.map(Remote::new));
    if locations.iter().any(|&other| other != location) {
        return Err(refuse(Destination::Ambiguous));
    }
    let to = url.as_ref().map_or(Err(Destination::NotAUrl), to_target).map_err(refuse)?;
    if let Some(domain) = to.host.domain().filter(|domain| ran_into_path(domain, from)) {
        let cause = Cause::Redirect(Destination::Host(Remote::new(domain)));
        return Err(Problem::new(cause).with_advice([Advice::MissingSlash]));
    }
    check(policy, claim, from, &to)
        .map_err(|destination| refused(destination, from, Some(Remote::new(&to))))?;
    Ok(to)
}

/// A service will show `link` as one, so it is given only if it is HTTP or HTTPS.
pub(super) fn refused(destination: Destination, from: &Target, link: Option<Remote>) -> Problem {
    let advice = match link {
        Some(url) => Advice::RedirectRefused { url, wanted: from.clone() },
        None => Advice::RedirectToNoUrl,
    };
    Problem::new(Cause::Redirect(destination)).with_advice([advice])
}

/// Whether the first part of the path has become the end of the host.
fn ran_into_path(to: &Domain, from: &Target) -> bool {
    let first_segment = from.path.split('/').nth(1).unwrap_or_default();
    let is_glued = |host: &Domain| {
        let before = to.as_str().strip_suffix(first_segment).filter(|_| !first_segment.is_empty());
        before.is_some_and(|before| {
            before.trim_start_matches("www.") == host.as_str().trim_start_matches("www.")
        })
    };
    [".well-known", "verify.txt"].iter().any(|end| to.as_str().ends_with(end))
        || (first_segment.contains('.') && from.host.domain().is_some_and(is_glued))
}

fn check(policy: &Policy, claim: &Host, from: &Target, to: &Target) -> Result<(), Destination> {
    if to.scheme == Scheme::Http && !policy.allows_http() {
        return Err(Destination::PlainHttp);
    }
    if to.host == from.host {
        return Ok(());
    }
    let Host::Domain(domain) = &to.host else {
        let is_claim = to.host == *claim && policy.redirects() != Redirects::SameHost;
        return if is_claim { Ok(()) } else { Err(Destination::Address) };
    };
    // A file counts only for a host that `www` or a parent could relate it to (appspecific rule 3.4).
    let widest = || policy.equivalence().clone().with_www(true).with_subdomains(Subdomains::Any);
    let is_allowed = match policy.redirects() {
        Redirects::SameHost => false,
        Redirects::Related => {
            claim.domain().is_some_and(|claim| widest().covers(domain, claim).is_ok())
        }
        Redirects::Any => true,
    };
    if is_allowed { Ok(()) } else { Err(Destination::Host(Remote::new(domain))) }
}

fn join(from: &Target, location: &[u8]) -> Option<Url> {
    let text = str::from_utf8(location).ok().filter(|text| text.len() <= MAX_LOCATION_LEN)?;
    Url::parse(&from.to_string()).ok()?.join(text).ok()
}

fn to_target(url: &Url) -> Result<Target, Destination> {
    let scheme = match url.scheme() {
        "https" => Scheme::Https,
        "http" => Scheme::Http,
        other => return Err(Destination::Scheme(Remote::new(other))),
    };
    if !url.username().is_empty() || url.password().is_some() {
        return Err(Destination::UserName);
    }
    if let Some(port) = url.port() {
        return Err(Destination::Port(port));
    }
    let host =
        url.host_str().and_then(|host| Host::normalize(host).ok()).ok_or(Destination::BadHost)?;
    let path = url[url::Position::BeforePath..url::Position::AfterQuery].into();
    Ok(Target { scheme, host, path })
}
