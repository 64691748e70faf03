mod stream;
mod tunnel;

use std::{fmt, str::FromStr};

use percent_encoding::percent_decode_str;
use url::Url;

use crate::SetupError;
pub(crate) use tunnel::TunnelError;

/// An egress proxy, as `http://[USER:PASSWORD@]HOST:PORT`. Requests go through it by `CONNECT`,
/// with TLS from end to end. It is never taken from the environment, and never bypassed.
///
/// The password is percent-encoded in the URL, and appears in no message and no `Debug`.
///
/// Give it to [`with_proxy`](crate::HttpFetcherBuilder::with_proxy), and the fetcher that you build
/// to [`Client::new`](crate::Client::new).
///
/// ```
/// # use domainkit::{HttpFetcher, Proxy};
/// let proxy: Proxy = "http://me:s3cret@proxy.widgets.example:3128".parse()?;
/// assert!(!format!("{proxy:?}").contains("s3cret"));
/// let builder = HttpFetcher::builder().with_proxy(proxy);
///
/// // The port must be given.
/// assert!("http://proxy.widgets.example".parse::<Proxy>().is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Proxy {
    /// The host and port.
    address: String,
    credentials: Option<Credentials>,
    resolves: bool,
}

#[derive(Clone)]
struct Credentials {
    password: String,
    /// The user and the password, in Base64.
    basic: String,
}

impl Proxy {
    /// Gives the proxy host names, and looks up no address. Otherwise it is given addresses that
    /// the guard has checked.
    ///
    /// Use this only with a proxy that itself refuses internal addresses, such as smokescreen. The
    /// guard then sees only claims and redirects that are literal addresses.
    #[must_use]
    pub fn with_resolves_names(self, resolves: bool) -> Self {
        Self { resolves, ..self }
    }

    pub(crate) fn resolves(&self) -> bool {
        self.resolves
    }
}

impl FromStr for Proxy {
    type Err = SetupError;

    fn from_str(text: &str) -> Result<Self, SetupError> {
        let refuse = |cause: &dyn fmt::Display| SetupError::ProxyUrl(cause.to_string());
        let text = text.trim();
        if !text.get(.."http://".len()).is_some_and(|scheme| scheme.eq_ignore_ascii_case("http://"))
        {
            return Err(refuse(&"it does not start with http://"));
        }
        let url = Url::parse(text).map_err(|error| refuse(&error))?;
        if url.path() != "/" || url.query().is_some() || url.fragment().is_some() {
            return Err(refuse(
                &"something follows the port; percent-encode any / ? # in the password",
            ));
        }
        // The parser drops a port of 80.
        let port = url.port().or(text.trim_end_matches('/').ends_with(":80").then_some(80));
        let (Some(host), Some(port @ 1..)) = (url.host_str(), port) else {
            return Err(refuse(&"it has no port"));
        };
        let credentials = (!url.username().is_empty() || url.password().is_some()).then(|| {
            let password: Vec<_> = percent_decode_str(url.password().unwrap_or_default()).collect();
            let user: Vec<_> = percent_decode_str(url.username()).collect();
            let basic = data_encoding::BASE64.encode(&[&user[..], b":", &password].concat());
            Credentials { password: String::from_utf8_lossy(&password).into_owned(), basic }
        });
        Ok(Self { address: format!("{host}:{port}"), credentials, resolves: false })
    }
}

impl fmt::Debug for Proxy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Proxy");
        fields
            .field("address", &self.address)
            .field("resolves", &self.resolves)
            .finish_non_exhaustive()
    }
}
