//! Why a place did not verify: the facts, and their wording.

use domainkit_types::dns::{Answer, DnsFailure, Name, RecordType};
use domainkit_types::text::EncodingError;

use crate::report::{Advice, Conclusion, Reason, Remote, Screen, Shown};
use crate::value::ClaimError;
use crate::value::http::TlsFault;

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    cause: Box<Cause>,
    advice: Vec<Advice>,
    /// The URL at which it happened, if a redirect led there.
    redirected_to: Option<Remote>,
}

#[derive(Clone, Debug)]
pub(crate) enum Cause {
    Expired,
    Claim(ClaimError),
    Unfinished,
    TooManyRequests,
    Dns {
        failure: DnsFailure,
        cause: Option<Remote>,
    },
    NoRecord(RecordType),
    NotValidated,
    Propagating,
    Uncorroborated,
    Unconfirmed,
    Proxy,
    NoAddress(Remote),
    NoPublicAddress,
    UnvouchedHttp,
    Connect,
    Tls(Option<TlsFault>),
    Timeout,
    HungUp,
    Malformed,
    UnknownCoding(Remote),
    Status(u16),
    NoLocation(u16),
    Redirect(Destination),
    RedirectLoop,
    TooManyRedirects,
    TooLarge(usize),
    #[cfg(feature = "html")]
    TooComplex,
    Encoding(EncodingError),
    /// In the method's own words.
    Mismatch(&'static str),
    WrongContentType(&'static str),
}

/// Where a redirect leads that is not followed.
#[derive(Clone, Debug)]
pub(crate) enum Destination {
    NotAUrl,
    Ambiguous,
    Scheme(Remote),
    PlainHttp,
    UserName,
    Port(u16),
    BadHost,
    Address,
    Host(Remote),
    Token,
}

impl Problem {
    pub(crate) fn new(cause: Cause) -> Self {
        Self { cause: Box::new(cause), advice: Vec::new(), redirected_to: None }
    }

    /// The failure in the answer about `name`, if it has one.
    pub(crate) fn in_answer(name: &Name, answer: &Answer) -> Option<Self> {
        const SERVFAIL: u16 = 2;
        let failure = answer.failed()?.clone();
        if matches!(failure, DnsFailure::Proxy(_)) {
            return Some(Cause::Proxy.into());
        }
        // A refusal or a transport's error comes from our own resolver, which is not theirs to mend.
        let is_theirs = !matches!(
            failure,
            DnsFailure::Other(_) | DnsFailure::TooManyQuestions | DnsFailure::ResponseCode(_)
        ) || failure == DnsFailure::ResponseCode(SERVFAIL);
        let cause = Cause::Dns { failure, cause: answer.cause().map(Remote::new) };
        Some(Self::new(cause).with_advice(is_theirs.then(|| Advice::dns_broken(name))))
    }

    pub(crate) fn with_advice(mut self, advice: impl IntoIterator<Item = Advice>) -> Self {
        self.advice.extend(advice);
        self
    }

    /// Notes whether the token was there, which makes the advice so far the most telling.
    pub(crate) fn showing_token(mut self, is_shown: bool) -> Self {
        self.advice =
            self.advice.into_iter().map(|advice| advice.showing_token(is_shown)).collect();
        self
    }

    pub(crate) fn after_redirect_to(self, url: Remote) -> Self {
        Self { redirected_to: Some(url.clone()), ..self }.with_advice([Advice::redirected(url)])
    }

    pub(crate) fn advice(&self) -> &[Advice] {
        &self.advice
    }

    pub(crate) fn shows_token(&self) -> bool {
        self.advice.iter().any(Advice::shows_token)
    }

    pub(crate) fn reason(&self) -> Reason {
        match &*self.cause {
            Cause::Expired => Reason::Expired,
            Cause::Claim(ClaimError::PublicSuffix(_)) => Reason::PublicSuffix,
            Cause::Claim(ClaimError::NoMethod(_) | ClaimError::Form(_)) => Reason::NoMethod,
            Cause::Unfinished | Cause::Timeout => Reason::Timeout,
            Cause::TooManyRequests => Reason::TooManyRequests,
            Cause::Dns { failure: DnsFailure::Timeout, .. } => Reason::Timeout,
            Cause::Dns { failure: DnsFailure::TooManyQuestions, .. } => Reason::TooManyRequests,
            Cause::Dns { .. } => Reason::DnsFailure,
            Cause::NoRecord(_) | Cause::NoAddress(_) | Cause::Status(404 | 410) => Reason::Absent,
            Cause::NotValidated | Cause::UnvouchedHttp => Reason::Unsigned,
            Cause::NoPublicAddress => Reason::AddressRefused,
            Cause::Propagating => Reason::Propagating,
            Cause::Uncorroborated => Reason::Uncorroborated,
            Cause::Unconfirmed => Reason::Unconfirmed,
            Cause::Proxy => Reason::ProxyFailure,
            Cause::Connect => Reason::ConnectFailure,
            Cause::Tls(_) => Reason::TlsFailure,
            Cause::HungUp | Cause::Malformed | Cause::UnknownCoding(_) => Reason::BadResponse,
            Cause::Status(_) | Cause::NoLocation(_) => Reason::HttpStatus,
            Cause::Redirect(_) => Reason::RedirectRefused,
            Cause::RedirectLoop | Cause::TooManyRedirects => Reason::RedirectLoop,
            Cause::TooLarge(_) => Reason::TooLarge,
            #[cfg(feature = "html")]
            Cause::TooComplex => Reason::TooLarge,
            Cause::Encoding(_) | Cause::Mismatch(_) => Reason::Mismatch,
            Cause::WrongContentType(_) => Reason::WrongContentType,
        }
    }

    pub(crate) fn to_conclusion(&self, screen: &Screen) -> Conclusion {
        let hints = self.advice.iter().map(|advice| advice.to_hint(screen)).collect();
        Conclusion::Failed { reason: self.reason(), message: self.message(screen), hints }
    }

    fn message(&self, screen: &Screen) -> Shown {
        let mut message = self.cause.english(screen);
        if let Some(url) = &self.redirected_to {
            message += &format!(" (after a redirect to {})", screen.value(url));
        }
        screen.sentence(message)
    }
}

impl From<Cause> for Problem {
    fn from(cause: Cause) -> Self {
        Self::new(cause)
    }
}

impl Cause {
    /// For the customer, so it holds no address and none of an adapter's own words.
    fn english(&self, screen: &Screen) -> String {
        let fixed = match self {
            Self::Claim(error) => return error.to_string(),
            Self::Dns { failure, cause } => {
                let mut text = match failure {
                    DnsFailure::Other(_) => "the DNS lookup failed".into(),
                    _ => failure.to_string(),
                };
                text.extend(cause.iter().map(|cause| format!(": {}", screen.value(cause))));
                return text;
            }
            Self::NoRecord(kind) => return format!("there is no {kind} record with this name"),
            Self::NoAddress(host) => {
                return format!("{} has no address in DNS", screen.value(host));
            }
            Self::UnknownCoding(coding) => {
                let coding = screen.value(coding);
                return format!("the file came in an encoding that was not asked for: {coding}");
            }
            Self::Status(status) => return format!("the site answered {status}"),
            Self::NoLocation(status) => {
                return format!("the site answered {status} without a Location");
            }
            Self::Redirect(destination) => {
                return format!("the site redirects {}", destination.english(screen));
            }
            Self::TooLarge(limit) => return format!("the file is larger than {limit} bytes"),
            Self::Encoding(error) => return error.to_string(),
            Self::Tls(Some(fault)) => return format!("HTTPS failed: {fault}"),
            Self::Tls(None) => "HTTPS failed; check the site's certificate",
            Self::Expired => "the token has expired; ask for a new one",
            Self::Unfinished => "the check ended before an answer came",
            Self::TooManyRequests => "the limit on requests was reached",
            Self::NotValidated => "the record is there, but was not validated by DNSSEC",
            Self::NoPublicAddress => "the site has no public address",
            Self::UnvouchedHttp => {
                "the site was not reached over HTTPS, and DNSSEC does not vouch for it"
            }
            Self::Propagating => "the record is on only some of the domain's name servers",
            Self::Uncorroborated => {
                "the proof is there from here, but not from other parts of the network"
            }
            Self::Unconfirmed => {
                "the proof is there from here, but could not be confirmed from elsewhere"
            }
            Self::Proxy => "our own proxy could not make the connection",
            Self::Connect => "the site could not be reached",
            Self::Timeout => "the site did not answer in time",
            Self::HungUp => "the site took the connection, and closed it without an answer",
            Self::Malformed => "the site's answer was malformed or cut off",
            Self::RedirectLoop => "the site's redirects go round in a loop",
            Self::TooManyRedirects => "the site redirects too many times",
            #[cfg(feature = "html")]
            Self::TooComplex => "the head of the page is nested too deeply, or has too long a tag",
            Self::Mismatch(text) | Self::WrongContentType(text) => text,
        };
        fixed.into()
    }
}

impl Destination {
    fn english(&self, screen: &Screen) -> String {
        match self {
            Self::NotAUrl => "to something that is not a URL".into(),
            Self::Ambiguous => "to two places at once".into(),
            Self::Scheme(scheme) => format!("to a {}: URL", screen.value(scheme)),
            Self::PlainHttp => "from HTTPS to plain HTTP".into(),
            Self::UserName => "to a URL with a user name".into(),
            Self::Port(port) => format!("to port {port}"),
            Self::BadHost => "to a host name that is not valid".into(),
            Self::Address => "to an IP address".into(),
            Self::Host(host) => {
                format!("to {}, which cannot stand for this domain", screen.value(host))
            }
            Self::Token => "to a URL that has the token in it".into(),
        }
    }
}
