use alloc::{format, string::String, vec::Vec};

use domainkit_types::dns::Name;

use super::input::{is_name, is_word};
use crate::substitution::MAX_INPUT_LEN;
use crate::{Application, InputError, Rule, Search, Tag, Terminal};

pub(crate) const TERMINALS: &[(char, Terminal)] =
    &[('S', Terminal::Srv), ('A', Terminal::Host), ('U', Terminal::Uri), ('P', Terminal::Handoff)];
const URN_RULES: &str = "urn.uri.arpa.";

/// Finds resolvers for a URI through `uri.arpa`, or for a URN through `urn.arpa`
/// ([RFC 3404](https://www.rfc-editor.org/rfc/rfc3404)).
///
/// ```
/// # use naptr_ddds::{Application, UriResolution};
/// let application = UriResolution::new("urn:foo:002372413")?.with_protocols(["thttp".parse()?]);
/// assert_eq!(application.first_key().to_string(), "foo.urn.arpa.");
/// # Ok::<(), naptr_ddds::InputError>(())
/// ```
#[derive(Clone, Debug)]
pub struct UriResolution {
    uri: String,
    scheme_key: Name,
    namespace_key: Option<Name>,
    via_uri_arpa: bool,
    protocols: Vec<Tag>,
    services: Vec<Tag>,
}

impl UriResolution {
    /// Resolves `uri`, for any protocol and service. As section 4.1 asks, a fragment is dropped and
    /// characters that a URI cannot hold, other than spaces, are percent-encoded.
    ///
    /// # Errors
    /// The text is not a URI, or is a malformed URN.
    pub fn new(uri: &str) -> Result<Self, InputError> {
        let bad = || InputError::Uri(uri.chars().take(256).collect());
        let (mut encoded, mut slashes) = (String::new(), 0);
        for byte in uri.trim().bytes().take_while(|&byte| byte != b'#').take(MAX_INPUT_LEN + 1) {
            // Brackets belong only in the host, which ends at the third slash or the query.
            slashes += usize::from(byte == b'/') + 3 * usize::from(byte == b'?');
            let is_stray_bracket = slashes != 2 && b"[]".contains(&byte);
            match !byte.is_ascii() || is_stray_bracket || b"\"<>\\^`{|}".contains(&byte) {
                true => encoded += &format!("%{byte:02X}"),
                false => encoded.push(byte.into()),
            }
        }
        if encoded.len() > MAX_INPUT_LEN {
            return Err(InputError::UriTooLong);
        }
        fluent_uri::Uri::parse(encoded.as_str()).map_err(|_| bad())?;
        let (scheme, rest) = encoded.split_once(':').ok_or_else(bad)?;
        let key = |label: &str, zone| format!("{}.{zone}.", label.to_ascii_lowercase()).parse();
        let namespace_key = match rest.split_once(':') {
            _ if !scheme.eq_ignore_ascii_case("urn") => None,
            Some((id, name)) if is_namespace_id(id) && !name.is_empty() => {
                Some(key(id, "urn.arpa")?)
            }
            _ => return Err(InputError::Urn),
        };
        let (scheme_key, protocols, services) = (key(scheme, "uri.arpa")?, Vec::new(), Vec::new());
        Ok(Self {
            uri: encoded,
            scheme_key,
            namespace_key,
            via_uri_arpa: false,
            protocols,
            services,
        })
    }

    /// Takes only rules for one of these protocols, such as `thttp`.
    #[must_use]
    pub fn with_protocols(self, protocols: impl IntoIterator<Item = Tag>) -> Self {
        Self { protocols: protocols.into_iter().collect(), ..self }
    }

    /// Takes only rules with one of these services, such as `I2L`.
    #[must_use]
    pub fn with_services(self, services: impl IntoIterator<Item = Tag>) -> Self {
        Self { services: services.into_iter().collect(), ..self }
    }

    /// Starts a URN at `urn.uri.arpa`, like any other URI, and not at its namespace.
    #[must_use]
    pub fn with_via_uri_arpa(self, via_uri_arpa: bool) -> Self {
        Self { via_uri_arpa, ..self }
    }
}

impl Application for UriResolution {
    fn input(&self) -> &str {
        &self.uri
    }

    fn first_key(&self) -> Name {
        self.namespace_key
            .as_ref()
            .filter(|_| !self.via_uri_arpa)
            .unwrap_or(&self.scheme_key)
            .clone()
    }

    fn terminals(&self) -> &[(char, Terminal)] {
        TERMINALS
    }

    fn offers(&self, rule: &Rule<'_>) -> bool {
        let parts: Vec<_> = rule.record().services().split(|&byte| byte == b'+').collect();
        let (protocol, services) = parts.split_at(1);
        let passes = |wanted: &[Tag], offered: &[&[u8]]| {
            // What lies beyond a non-terminal rule may not be known to it.
            let unstated = rule.terminal().is_none() && offered.iter().all(|it| it.is_empty());
            wanted.is_empty()
                || unstated
                || wanted.iter().any(|tag| offered.iter().any(|it| tag.matches(it)))
        };
        passes(&self.protocols, protocol) && passes(&self.services, services)
    }

    fn search(&self) -> Search {
        Search::FirstMatch
    }

    /// The rule at `urn.uri.arpa` gives the bare namespace (RFC 3405 2).
    fn next_key(&self, rule: &Rule<'_>, output: String) -> String {
        let is_urn_rule = URN_RULES.parse().is_ok_and(|name: Name| name == *rule.key());
        if is_urn_rule && !output.contains('.') { output + ".urn.arpa." } else { output }
    }
}

/// `[protocol] *("+" service)`, from RFC 3404 4.4.
pub(crate) fn is_valid_services(services: &[u8]) -> bool {
    let mut parts = services.split(|&byte| byte == b'+');
    parts.next().is_some_and(|it| it.is_empty() || is_name(it, b""))
        && parts.all(|it| is_name(it, b""))
}

/// RFC 8141 2.
pub(crate) fn is_namespace_id(id: &str) -> bool {
    id.len() >= 2 && is_word(id.as_bytes(), b"-") && id.trim_matches('-') == id
}

/// RFC 3986 3.1.
pub(crate) fn is_scheme(scheme: &str) -> bool {
    fluent_uri::component::Scheme::new(scheme).is_some()
}
