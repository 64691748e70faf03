//! Each cause of a problem: its facts, its reason and owner, and its wording.

use domainkit_types::dns::{DnsFailure, RecordType};
use domainkit_types::text::EncodingError;

use crate::report::{ProblemOwner, Reason, Remote, Screen};
use crate::value::http::TlsFault;
use crate::value::{ClaimError, Vantage};

const SERVFAIL: u16 = 2;

#[derive(Clone, Debug)]
pub(crate) enum Cause {
    Expired,
    Claim(ClaimError),
    /// Our policy lacks a place that the check had to look at.
    NotChecked,
    Unfinished,
    TooManyRequests,
    Dns(DnsFailure),
    /// The same, from a resolver that also fails where no customer is involved.
    OurResolver(DnsFailure),
    NoRecord(RecordType),
    UnsignedRecord,
    UnsignedHost,
    Unvalidated,
    Propagating,
    ServerSilent,
    NoServerReached,
    NotAsked,
    Uncorroborated,
    /// With each point that did not confirm, and its reason if it reported.
    Unconfirmed(ProblemOwner, Vec<(Vantage, Option<Reason>)>),
    Proxy,
    Local,
    NoAddress(Remote),
    NoPublicAddress,
    Connect,
    Tls(Option<TlsFault>),
    Timeout,
    Stalled,
    HungUp,
    Malformed,
    UnknownCoding(Remote),
    Status(u16),
    Firewall(u16),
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
    /// A reading found nothing that fits the form.
    NoValue,
    /// A reading found more values than this many, or one of more than this many bytes.
    ValuesOverLimit {
        count: usize,
        len: usize,
    },
    /// A reading found different values over IPv6 and IPv4.
    FamiliesDiffer,
    /// The token is not the one value there.
    Rival,
    /// An earlier place decides, with this reason and owner.
    Outranked(Reason, ProblemOwner),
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

impl Cause {
    pub(super) fn classify(&self) -> (Reason, ProblemOwner) {
        use ProblemOwner::{Domain, Service, Unknown};
        match self {
            Self::Expired => (Reason::Expired, Domain),
            Self::Claim(ClaimError::PublicSuffix(_)) => (Reason::PublicSuffix, Domain),
            Self::Claim(ClaimError::NoMethod(_)) => (Reason::NoMethod, Domain),
            Self::NoRecord(_) | Self::NoValue | Self::NoAddress(_) | Self::Status(404 | 410) => {
                (Reason::Absent, Domain)
            }
            Self::Encoding(_) | Self::Mismatch(_) | Self::Rival => (Reason::Mismatch, Domain),
            Self::WrongContentType(_) => (Reason::WrongContentType, Domain),
            Self::TooLarge(_) | Self::ValuesOverLimit { .. } => (Reason::TooLarge, Domain),
            #[cfg(feature = "html")]
            Self::TooComplex => (Reason::TooLarge, Domain),
            Self::UnsignedRecord | Self::UnsignedHost => (Reason::Unsigned, Domain),
            Self::NoPublicAddress => (Reason::AddressRefused, Domain),
            Self::Redirect(_) => (Reason::RedirectRefused, Domain),
            Self::RedirectLoop | Self::TooManyRedirects => (Reason::RedirectLoop, Domain),
            Self::Uncorroborated => (Reason::Uncorroborated, Domain),
            Self::Propagating | Self::FamiliesDiffer => (Reason::Propagating, Domain),
            Self::Tls(_) => (Reason::TlsFailure, Domain),
            Self::HungUp | Self::Malformed | Self::UnknownCoding(_) => {
                (Reason::BadResponse, Domain)
            }
            Self::Status(_) | Self::Firewall(_) | Self::NoLocation(_) => {
                (Reason::HttpStatus, Domain)
            }
            Self::Dns(DnsFailure::AliasLoop | DnsFailure::TooManyAliases) => {
                (Reason::DnsFailure, Domain)
            }

            Self::Unfinished | Self::Timeout | Self::Stalled | Self::Dns(DnsFailure::Timeout) => {
                (Reason::Timeout, Unknown)
            }
            Self::Dns(DnsFailure::Bogus | DnsFailure::ResponseCode(SERVFAIL)) => {
                (Reason::DnsFailure, Unknown)
            }
            Self::ServerSilent => (Reason::DnsFailure, Unknown),
            Self::Connect => (Reason::ConnectFailure, Unknown),

            // A refusal or a transport's error comes from our own resolver.
            Self::Dns(_) | Self::NoServerReached | Self::NotAsked => (Reason::DnsFailure, Service),
            Self::OurResolver(DnsFailure::Timeout) => (Reason::Timeout, Service),
            Self::OurResolver(_) => (Reason::DnsFailure, Service),
            Self::Local => (Reason::ConnectFailure, Service),
            Self::Proxy => (Reason::ProxyFailure, Service),
            Self::TooManyRequests => (Reason::TooManyRequests, Service),
            Self::Unvalidated => (Reason::Unvalidated, Service),
            Self::NotChecked | Self::Claim(ClaimError::Form(_)) => (Reason::NotChecked, Service),

            Self::Unconfirmed(owner, _) => (Reason::Unconfirmed, *owner),
            Self::Outranked(reason, owner) => (*reason, *owner),
        }
    }

    /// For the customer, so it holds no address and none of an adapter's own words.
    pub(super) fn english(&self, screen: &Screen) -> String {
        let fixed = match self {
            Self::Claim(error) => return error.to_string(),
            Self::Dns(DnsFailure::Other(_)) => "the DNS lookup failed",
            Self::Dns(failure) => return failure.to_string(),
            Self::OurResolver(failure) => {
                return format!("our own resolver is not working: {failure}");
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
            Self::ValuesOverLimit { count, len } => {
                return format!("there are over {count} values, or one is over {len} bytes long");
            }
            Self::NoValue => "nothing there fits the form",
            Self::FamiliesDiffer => "the site gives different values over IPv6 and over IPv4",
            Self::Rival => "another value is there, and only one may be",
            Self::Outranked(..) => "this place counts only if those before it have nothing",
            Self::Encoding(error) => return error.to_string(),
            Self::Tls(Some(fault)) => return format!("HTTPS failed: {fault}"),
            Self::Tls(None) => "HTTPS failed; check the site's certificate",
            Self::Expired => "the token has expired; ask for a new one",
            Self::Unfinished => "the check ended before an answer came",
            Self::TooManyRequests => "the limit on requests was reached",
            Self::NotChecked => "our own settings do not let us look at this place",
            Self::UnsignedRecord => "the record is there, but is not signed with DNSSEC",
            Self::Unvalidated => {
                "DNSSEC is demanded, but our own resolver did not validate the answer"
            }
            Self::Local => "our own machine could not make the request",
            Self::Firewall(status) => {
                return format!("a firewall answered {status} in place of the site");
            }
            Self::NoPublicAddress => "the site has no public address",
            Self::UnsignedHost => {
                "the site was not reached over HTTPS, and DNSSEC does not vouch for it"
            }
            Self::Propagating => "the record is on only some of the domain's name servers",
            Self::ServerSilent => {
                "no record that counts was found, but one of the domain's name servers gave no answer"
            }
            Self::NoServerReached => {
                "the record was not found, and we could not reach any name server to make sure"
            }
            Self::NotAsked => "our own machine could not ask one of the domain's name servers",
            Self::Uncorroborated => {
                "the proof is there from here, but not from other parts of the network"
            }
            Self::Unconfirmed(_, points) => {
                let points: Vec<_> = points
                    .iter()
                    .map(|(vantage, reason)| match reason {
                        Some(reason) => format!("{} ({reason})", vantage.name()),
                        None => format!("{} (no report)", vantage.name()),
                    })
                    .collect();
                return format!(
                    "the proof is there from here, but could not be confirmed from {}",
                    points.join(", ")
                );
            }
            Self::Proxy => "our own proxy could not make the connection",
            Self::Connect => "the site could not be reached",
            Self::Timeout => "the site did not answer in time",
            Self::Stalled => "the site took the connection, and did not finish its answer in time",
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
