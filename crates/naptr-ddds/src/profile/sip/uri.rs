//! The parts of a SIP URI ([RFC 3261 19.1](https://www.rfc-editor.org/rfc/rfc3261#section-19.1))
//! that say where to send.

use alloc::string::String;
use core::{net::Ipv6Addr, str::FromStr};

use domainkit_types::{Host, HostPort, HostPortError};
use fluent_uri::pct_enc::{DecodedChunk, EStr, encoder::Path};

use super::KNOWN;
use crate::profile::{ProfileError, Transport};

const MAX_LENGTH: usize = 8192;

#[derive(Clone, Debug)]
pub(super) struct SipUri {
    pub(super) is_sips: bool,
    pub(super) place: HostPort,
    pub(super) maddr: Option<Host>,
    /// With `sips:`, this is the encrypted form of what the parameter names.
    pub(super) transport: Option<Transport>,
}

impl SipUri {
    pub(super) fn allows(&self, transport: Transport) -> bool {
        match self.transport {
            Some(named) => transport == named,
            None => !self.is_sips || transport.is_encrypted(),
        }
    }

    fn read_parameter(&mut self, parameter: &str) -> Result<(), ProfileError> {
        let (name, value) = parameter.split_once('=').unwrap_or((parameter, ""));
        let name = unescaped(name);
        let is_repeated = if name.eq_ignore_ascii_case("transport") {
            let transport = self.read_transport(&unescaped(value))?;
            self.transport.replace(transport).is_some()
        } else if name.eq_ignore_ascii_case("maddr") {
            let host = Host::normalize(&unescaped(value)).map_err(HostPortError::from)?;
            self.maddr.replace(host).is_some()
        } else {
            false
        };
        if is_repeated {
            return Err(ProfileError::SipUri("it has transport or maddr twice"));
        }
        Ok(())
    }

    fn read_transport(&self, name: &str) -> Result<Transport, ProfileError> {
        let known = name.parse().ok().filter(|transport| KNOWN.contains(transport));
        match known.ok_or_else(|| ProfileError::Transport { found: name.into(), known: KNOWN })? {
            transport if !self.is_sips => Ok(transport),
            Transport::Tcp | Transport::Tls => Ok(Transport::Tls),
            Transport::Ws | Transport::Wss => Ok(Transport::Wss),
            _ => Err(ProfileError::SipUri("sips: needs the transport tcp, tls, ws or wss")),
        }
    }
}

impl FromStr for SipUri {
    type Err = ProfileError;

    fn from_str(text: &str) -> Result<Self, ProfileError> {
        let flaw = |cause| Err(ProfileError::SipUri(cause));
        if text.len() > MAX_LENGTH {
            return flaw("it is longer than 8192 bytes");
        }
        let text = text.trim();
        // A header field puts a URI in angle brackets.
        let text = text.strip_prefix('<').and_then(|rest| rest.strip_suffix('>')).unwrap_or(text);
        if text.contains(|c: char| c.is_whitespace() || c.is_control()) {
            return flaw("it has a space or a control character");
        }
        let (is_sips, rest) = split_scheme(text)?;
        if rest.starts_with("//") {
            return flaw("no // follows sip: or sips:");
        }
        // The user's part may hold `;` and `?`, but no other part may hold `@`.
        let rest = match rest.split_once('@') {
            Some(("", _)) => return flaw("nothing stands before the @"),
            Some((_, rest)) if rest.contains('@') => return flaw("it has more than one @"),
            Some((_, rest)) => rest,
            None => rest,
        };
        let without_headers = rest.split('?').next().unwrap_or_default();
        let mut parts = without_headers.split(';');
        let place = parts.next().unwrap_or_default().parse()?;
        let mut uri = Self { is_sips, place, maddr: None, transport: None };
        parts.try_for_each(|parameter| uri.read_parameter(parameter))?;
        Ok(uri)
    }
}

/// Tells whether the scheme is `sips`, and gives what follows it. A bare host has no scheme.
fn split_scheme(text: &str) -> Result<(bool, &str), ProfileError> {
    let Some((scheme, rest)) = text.split_once(':') else { return Ok((false, text)) };
    let is_word = scheme.bytes().all(|byte| byte.is_ascii_alphabetic());
    let after_colon = rest.split([';', '?']).next().unwrap_or_default();
    let is_host = !is_word
        || text.parse::<Ipv6Addr>().is_ok()
        || (after_colon.parse::<u16>().is_ok() && !scheme.eq_ignore_ascii_case("tel"));
    match scheme.to_ascii_lowercase().as_str() {
        "sip" => Ok((false, rest)),
        "sips" => Ok((true, rest)),
        _ if is_host => Ok((false, text)),
        _ => Err(ProfileError::Scheme(scheme.into())),
    }
}

/// `%74cp` is `tcp` (19.1.4). Text that is not validly escaped stays as it is.
fn unescaped(text: &str) -> String {
    let Some(escaped) = EStr::<Path>::new(text) else { return text.into() };
    let mut plain = String::new();
    for chunk in escaped.decode() {
        match chunk {
            DecodedChunk::Unencoded(part) => plain.push_str(part),
            DecodedChunk::PctDecoded(byte) => plain.push(byte.into()),
        }
    }
    plain
}
