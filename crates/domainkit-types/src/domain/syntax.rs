//! The rules for a host name.

use alloc::borrow::Cow;
use core::net::Ipv6Addr;

use super::{DomainError, DomainErrorKind as Kind};

const MAX_LEN: usize = 253;
const MAX_LABEL_LEN: usize = 63;
/// Mapping can shorten a name, but no real one is longer than this before it.
const MAX_UNICODE_LEN: usize = 4 * (MAX_LEN + 1);

/// A dot or a hyphen.
const MARK: u8 = 1;
/// Neither a mark, a digit nor a small letter.
const ODD: u8 = 2;
const CLASSES: [u8; 256] = {
    let mut classes = [ODD; 256];
    let mut byte = 0;
    while byte < 128 {
        classes[byte as usize] = match byte {
            b'a'..=b'z' | b'0'..=b'9' => 0,
            b'.' | b'-' => MARK,
            _ => ODD,
        };
        byte += 1;
    }
    classes
};

/// Gives the ASCII form of a name that is written in normal form.
pub(super) fn check_normal_form(text: &str) -> Result<Cow<'_, str>, DomainError> {
    if is_plain(text) {
        return Ok(Cow::Borrowed(text));
    }
    let ascii = check_any_spelling(text)?;
    let mut pairs = text.split('.').zip(ascii.split('.'));
    let normal = !text.ends_with('.')
        && !text.bytes().any(|byte| byte.is_ascii_uppercase())
        && pairs.all(|(given, label)| given == label || idn::is_unicode_form(given, label));
    if normal { Ok(ascii) } else { Err(DomainError::new(text, Kind::NotNormal)) }
}

/// Gives the ASCII form of any spelling. Plain ASCII is borrowed, and so keeps its capitals.
pub(crate) fn check_any_spelling(text: &str) -> Result<Cow<'_, str>, DomainError> {
    let bare = text.strip_suffix('.').unwrap_or(text);
    if is_plain(bare) {
        return Ok(Cow::Borrowed(bare));
    }
    to_ascii(text).map_err(|kind| DomainError::new(text, kind))
}

/// A quick test that most valid names pass: lower case, and nothing that needs a closer look.
#[inline]
pub(super) fn is_plain(text: &str) -> bool {
    let Some(last) = text.as_bytes().last() else { return false };
    // A mark may not follow a mark or the start, and nothing odd may follow anything.
    let mut forbidden = MARK | ODD;
    let mut faults = 0;
    for byte in text.bytes().take(MAX_LABEL_LEN) {
        let class = CLASSES[usize::from(byte)];
        faults |= class & forbidden;
        forbidden = class | ODD;
    }
    let may_be_hex = matches!(last, b'a'..=b'f' | b'x');
    faults == 0
        && text.len() <= MAX_LABEL_LEN
        && last.is_ascii_lowercase()
        && !(may_be_hex && ends_in_number(text))
}

fn to_ascii(text: &str) -> Result<Cow<'_, str>, Kind> {
    if text.len() > MAX_UNICODE_LEN {
        return Err(Kind::TooLong);
    }
    if let Some(kind) = familiar_mistake(text) {
        return Err(kind);
    }
    let mut ascii = if text.is_ascii() {
        Cow::Borrowed(text.strip_suffix('.').unwrap_or(text))
    } else {
        Cow::Owned(idn::to_ascii(text)?)
    };
    if let Cow::Owned(mapped) = &mut ascii
        && mapped.ends_with('.')
    {
        mapped.pop();
    }
    check_labels(&ascii)?;
    idn::check_punycode(&ascii)?;
    Ok(ascii)
}

fn familiar_mistake(text: &str) -> Option<Kind> {
    let is_port = |port: &str| port.bytes().all(|byte| byte.is_ascii_digit());
    if text.contains('@') {
        Some(Kind::EmailAddress)
    } else if text.contains('*') {
        Some(Kind::Wildcard)
    } else if text.contains(char::is_whitespace) {
        Some(Kind::Space)
    } else if text.trim_matches(['[', ']']).parse::<Ipv6Addr>().is_ok() {
        Some(Kind::IpAddress)
    } else {
        text.rsplit_once(':').is_some_and(|(_, port)| is_port(port)).then_some(Kind::Port)
    }
}

fn check_labels(ascii: &str) -> Result<(), Kind> {
    match ascii.len() {
        0 => return Err(Kind::Empty),
        1..=MAX_LEN => {}
        _ => return Err(Kind::TooLong),
    }
    for label in ascii.split('.') {
        if let Some(odd) = label.chars().find(|&c| !c.is_ascii_alphanumeric() && c != '-') {
            return Err(Kind::Character(odd));
        } else if label.is_empty() {
            return Err(Kind::EmptyLabel);
        } else if label.len() > MAX_LABEL_LEN {
            return Err(Kind::LabelTooLong);
        } else if label.starts_with('-') || label.ends_with('-') {
            return Err(Kind::OuterHyphen);
        }
    }
    if ends_in_number(ascii) { Err(Kind::IpAddress) } else { Ok(()) }
}

/// URL parsers read `0x7f.1` as 127.0.0.1, so such a name must never pass for a domain.
fn ends_in_number(ascii: &str) -> bool {
    match ascii.as_bytes().rsplit(|&byte| byte == b'.').next().unwrap_or_default() {
        [b'0', b'x' | b'X', digits @ ..] => digits.iter().all(u8::is_ascii_hexdigit),
        digits => digits.iter().all(u8::is_ascii_digit),
    }
}

#[cfg(feature = "idna")]
mod idn {
    use alloc::string::String;

    use idna::uts46::{AsciiDenyList, DnsLength, Hyphens, Uts46};

    use super::Kind;

    pub(super) fn to_ascii(text: &str) -> Result<String, Kind> {
        // Lengths and ASCII characters are left to `check_labels`, which names the fault.
        let (deny, hyphens) = (AsciiDenyList::EMPTY, Hyphens::CheckFirstLast);
        let ascii = Uts46::new().to_ascii(text.as_bytes(), deny, hyphens, DnsLength::Ignore);
        ascii.map(Into::into).map_err(|_| Kind::Idna)
    }

    pub(super) fn check_punycode(ascii: &str) -> Result<(), Kind> {
        if ascii.contains("--") { to_ascii(ascii).map(drop) } else { Ok(()) }
    }

    pub(super) fn is_unicode_form(given: &str, label: &str) -> bool {
        idna::domain_to_unicode(label).0 == given
    }
}

#[cfg(not(feature = "idna"))]
mod idn {
    use super::Kind;

    pub(super) fn to_ascii(_: &str) -> Result<alloc::string::String, Kind> {
        Err(Kind::IdnaUnavailable)
    }

    pub(super) fn check_punycode(_: &str) -> Result<(), Kind> {
        Ok(())
    }

    pub(super) fn is_unicode_form(_: &str, _: &str) -> bool {
        false
    }
}
