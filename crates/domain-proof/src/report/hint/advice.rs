use std::fmt::Display;

use domainkit_types::Host;
use domainkit_types::dns::{Name, RecordType};

use super::{Hint, HintCode, StatedCode, english};
use crate::report::{Remote, Screen};
use crate::value::http::{Target, TlsFault};

/// A hint whose values have not passed the screen yet.
#[derive(Clone, Debug)]
pub(crate) struct Advice {
    code: HintCode,
    values: Vec<(&'static str, Remote)>,
    shows_token: bool,
}

/// How much a hint tells, from most to least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Weight {
    /// We saw the token, so the customer has tried this very place.
    TokenSeen,
    /// We saw something that only an attempt to publish explains.
    AttemptSeen,
    /// Nothing can be published until this is mended.
    Fundamental,
    NotPublished,
    /// Trouble at a place that the customer may not mean to use.
    Trouble,
    Guess,
}

/// How a value that holds the token differs from the proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Difference {
    Missing,
    Added,
    Changed,
    Invisible,
    Capitals,
    Encoding,
    #[cfg(feature = "html")]
    NotATag,
}

impl Difference {
    /// Compares texts from which all that is invisible has been taken.
    pub(crate) fn between(found: &str, wanted: &[String]) -> Self {
        let lower_found = found.to_ascii_lowercase();
        let mut lower_wanted = wanted.iter().map(|value| value.to_ascii_lowercase());
        if wanted.iter().any(|value| value == found) {
            Self::Invisible
        } else if lower_wanted.clone().any(|value| value == lower_found) {
            Self::Capitals
        } else if lower_wanted.clone().any(|value| value.contains(&lower_found)) {
            Self::Missing
        } else if lower_wanted.any(|value| lower_found.contains(&value)) {
            Self::Added
        } else {
            Self::Changed
        }
    }

    fn as_str(self) -> &'static str {
        match self {
            Self::Missing => "missing-text",
            Self::Added => "added-text",
            Self::Changed => "changed-text",
            Self::Invisible => "invisible-text",
            Self::Capitals => "capitals",
            Self::Encoding => "encoding",
            #[cfg(feature = "html")]
            Self::NotATag => "not-a-tag",
        }
    }
}

impl Advice {
    fn new(code: HintCode) -> Self {
        Self { code, values: Vec::new(), shows_token: false }
    }

    /// A mistake that can be told only from having seen the token.
    fn seen(code: HintCode) -> Self {
        Self::new(code).showing_token(true)
    }

    fn with(mut self, name: &'static str, value: impl Display) -> Self {
        self.values.push((name, Remote::new(value)));
        self
    }

    pub(crate) fn showing_token(self, shows_token: bool) -> Self {
        Self { shows_token, ..self }
    }

    pub(crate) fn shows_token(&self) -> bool {
        self.shows_token
    }

    pub(crate) fn weight(&self) -> Weight {
        match self.code {
            _ if self.shows_token => Weight::TokenSeen,
            HintCode::OtherToken | HintCode::WrongRecordType => Weight::AttemptSeen,
            HintCode::NoSuchDomain => Weight::Fundamental,
            HintCode::NotPublished => Weight::NotPublished,
            HintCode::HiddenDirectory => Weight::Guess,
            _ => Weight::Trouble,
        }
    }

    pub(crate) fn to_hint(&self, screen: &Screen) -> Hint {
        let values = self.values.iter().map(|(name, value)| ((*name).into(), screen.value(value)));
        let values = values.collect();
        let message = screen.sentence(english::message(self.code, &values));
        Hint { code: StatedCode::Known(self.code), message, values }
    }
}

/// About the claim as a whole.
impl Advice {
    pub(crate) fn not_published() -> Self {
        Self::new(HintCode::NotPublished)
    }

    pub(crate) fn no_such_domain(domain: &str) -> Self {
        Self::new(HintCode::NoSuchDomain).with("domain", domain)
    }

    pub(crate) fn not_seen_everywhere(seen: usize, asked: usize) -> Self {
        Self::seen(HintCode::NotSeenEverywhere).with("seen", seen).with("asked", asked)
    }

    pub(crate) fn token_expired() -> Self {
        Self::new(HintCode::TokenExpired)
    }

    pub(crate) fn unclaimable(host: &Host) -> Self {
        Self::new(HintCode::Unclaimable).with("host", host)
    }
}

/// About the value.
impl Advice {
    pub(crate) fn other_token() -> Self {
        Self::new(HintCode::OtherToken)
    }

    pub(crate) fn quoted_value() -> Self {
        Self::seen(HintCode::QuotedValue)
    }

    pub(crate) fn inexact_value(difference: Difference) -> Self {
        Self::seen(HintCode::InexactValue).with("difference", difference.as_str())
    }

    pub(crate) fn other_domain(found: &Host, wanted: &Host) -> Self {
        Self::seen(HintCode::OtherDomain).with("found", found).with("wanted", wanted)
    }

    #[cfg(feature = "html")]
    pub(crate) fn outside_head(element: &str) -> Self {
        Self::seen(HintCode::OutsideHead).with("element", element)
    }
}

/// About DNS.
impl Advice {
    pub(crate) fn doubled_name(found: &str, zone: &str) -> Self {
        Self::seen(HintCode::DoubledZone)
            .with("part", "name")
            .with("found", found)
            .with("zone", zone)
    }

    pub(crate) fn doubled_target(found: &str, zone: &str) -> Self {
        Self::seen(HintCode::DoubledZone)
            .with("part", "target")
            .with("found", found)
            .with("zone", zone)
    }

    pub(crate) fn record_at_apex(found: &str, wanted: &str) -> Self {
        Self::seen(HintCode::RecordAtApex).with("found", found).with("wanted", wanted)
    }

    pub(crate) fn wrong_host(found: &str, wanted: &str) -> Self {
        Self::seen(HintCode::WrongHost).with("found", found).with("wanted", wanted)
    }

    pub(crate) fn wrong_record_type(found: RecordType, wanted: RecordType) -> Self {
        let advice = Self::new(HintCode::WrongRecordType).showing_token(found != RecordType::A);
        advice.with("found", found).with("wanted", wanted)
    }

    pub(crate) fn propagating(seen: usize, asked: usize) -> Self {
        Self::seen(HintCode::Propagating).with("seen", seen).with("asked", asked)
    }

    pub(crate) fn dns_broken(name: &Name) -> Self {
        Self::new(HintCode::DnsBroken).with("name", format_args!("{name:#}"))
    }

    pub(crate) fn dnssec_required(name: impl Display) -> Self {
        Self::new(HintCode::DnssecRequired).with("name", name)
    }
}

/// About the web server.
impl Advice {
    pub(crate) fn web_page() -> Self {
        Self::new(HintCode::WebPage)
    }

    pub(crate) fn hidden_directory() -> Self {
        Self::new(HintCode::HiddenDirectory)
    }

    pub(crate) fn content_type(found: Remote, wanted: &str) -> Self {
        Self { values: vec![("found", found)], ..Self::new(HintCode::ContentType) }
            .with("wanted", wanted)
    }

    pub(crate) fn missing_slash() -> Self {
        Self::new(HintCode::MissingSlash)
    }

    /// A service will show `url` as a link, so it is given only if it is HTTP or HTTPS.
    pub(crate) fn redirected(url: Option<Remote>) -> Self {
        Self {
            values: url.map(|url| ("url", url)).into_iter().collect(),
            ..Self::new(HintCode::Redirected)
        }
    }

    pub(crate) fn blocked(status: u16, url: &Target) -> Self {
        Self::new(HintCode::Blocked).with("status", status).with("url", url)
    }

    pub(crate) fn site_error(status: u16, url: &Target) -> Self {
        Self::new(HintCode::SiteError).with("status", status).with("url", url)
    }

    pub(crate) fn bad_response(url: &Target) -> Self {
        Self::new(HintCode::BadResponse).with("url", url)
    }

    pub(crate) fn large_file() -> Self {
        Self::new(HintCode::TooLarge).with("part", "file")
    }

    #[cfg(feature = "html")]
    pub(crate) fn long_head() -> Self {
        Self::new(HintCode::TooLarge).with("part", "head")
    }

    pub(crate) fn unreachable(host: &Host) -> Self {
        Self::new(HintCode::Unreachable).with("host", host)
    }

    pub(crate) fn private_address(host: &Host) -> Self {
        Self::new(HintCode::PrivateAddress).with("host", host)
    }

    pub(crate) fn tls(fault: Option<TlsFault>, host: &Host) -> Self {
        let code = match fault {
            Some(TlsFault::Expired) => HintCode::CertificateExpired,
            Some(TlsFault::NotYetValid) => HintCode::CertificateNotYetValid,
            Some(TlsFault::WrongName) => HintCode::CertificateWrongName,
            Some(TlsFault::Untrusted) => HintCode::CertificateUntrusted,
            Some(TlsFault::Handshake) => HintCode::TlsHandshake,
            None => HintCode::TlsFailure,
        };
        Self::new(code).with("host", host)
    }
}
