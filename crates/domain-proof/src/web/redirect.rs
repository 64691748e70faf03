//! Which redirects are followed.

use domainkit_types::{Domain, Host, text::Escaped};
use url::Url;

use crate::http::{Response, Scheme, Target};
use crate::report::Failure;
use crate::{Hint, Policy, Reason, Redirects, Subdomains};

const MAX_LOCATION_LEN: usize = 8192;

/// Where a redirect from `from` leads, if the policy lets a proof for `claim` be there.
pub(super) fn destination(
    policy: &Policy,
    claim: &Host,
    from: &Target,
    response: &Response,
) -> Result<Target, Failure> {
    let to = parse(from, response)?;
    let ran_into_path =
        |it: &&Domain| [".well-known", "verify.txt"].iter().any(|end| it.as_str().ends_with(end));
    if let Some(domain) = to.host.domain().filter(ran_into_path) {
        return Err(refused(&format!("to {domain}")).with_hints([Hint::missing_slash()]));
    }
    if to.scheme == Scheme::Http && !policy.0.allow_http {
        return Err(refused("from HTTPS to plain HTTP"));
    }
    if to.host == from.host {
        return Ok(to);
    }
    let Host::Domain(domain) = &to.host else {
        let is_claim = to.host == *claim && policy.0.redirects != Redirects::SameHost;
        return if is_claim { Ok(to) } else { Err(refused("to an IP address")) };
    };
    // Rule 3.4: a file never counts for a host that 3.1 and 3.2 could not relate it to.
    let widest = || policy.equivalence().clone().with_www(true).with_subdomains(Subdomains::Any);
    let allowed = match policy.0.redirects {
        Redirects::SameHost => false,
        Redirects::Related => claim.domain().is_some_and(|it| widest().covers(domain, it).is_ok()),
        Redirects::Any => true,
    };
    if allowed {
        Ok(to)
    } else {
        Err(refused(&format!("to {domain}, which cannot stand for {claim}")))
    }
}

fn parse(from: &Target, response: &Response) -> Result<Target, Failure> {
    let mut locations = response.header("location");
    let Some(location) = locations.next() else {
        let message = format!("the site answered {} without a Location", response.status());
        return Err(Failure::new(Reason::HttpStatus, message));
    };
    if locations.any(|other| other != location) {
        return Err(refused("to two places at once"));
    }
    let text = str::from_utf8(location).ok().filter(|text| text.len() <= MAX_LOCATION_LEN);
    let url = text.and_then(|text| Url::parse(&from.to_string()).ok()?.join(text).ok());
    let url = url.ok_or_else(|| refused("to something that is not a URL"))?;
    let scheme = match url.scheme() {
        "https" => Scheme::Https,
        "http" => Scheme::Http,
        other => return Err(refused(&format!("to a {}: URL", Escaped::excerpt(other)))),
    };
    if !url.username().is_empty() || url.password().is_some() {
        return Err(refused("to a URL with a user name"));
    }
    if let Some(port) = url.port() {
        return Err(refused(&format!("to port {port}")));
    }
    let host = url.host_str().and_then(|host| Host::normalize(host).ok());
    let host = host.ok_or_else(|| refused("to a host name that is not valid"))?;
    let path = url[url::Position::BeforePath..url::Position::AfterQuery].into();
    Ok(Target { scheme, host, path })
}

pub(super) fn refused(whither: &str) -> Failure {
    Failure::new(Reason::RedirectRefused, format_args!("the site redirects {whither}"))
}
