use alloc::{string::String, vec::Vec};

const BLANKS: [char; 2] = [' ', '\t'];

/// One CAA record that names an issuer. All of it is printable ASCII from the customer's DNS, so
/// escape it to show it in a web page.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Grant {
    issuer: String,
    parameters: Vec<(String, String)>,
}

impl Grant {
    /// Gives `None` for a value that names no issuer, or does not fit the grammar of section 4.2.
    pub(super) fn read(value: &[u8]) -> Option<Self> {
        let value = str::from_utf8(value).ok()?;
        let (issuer, parameters) = value.split_once(';').unwrap_or((value, ""));
        let issuer = issuer.trim_matches(BLANKS);
        if !issuer.split('.').all(is_label) {
            return None;
        }
        let parameters = match parameters.trim_matches(BLANKS) {
            "" => Vec::new(),
            list => list.split(';').map(parameter).collect::<Option<_>>()?,
        };
        Some(Self { issuer: issuer.to_ascii_lowercase(), parameters })
    }

    /// The issuer's domain, in lower case.
    pub fn issuer(&self) -> &str {
        &self.issuer
    }

    /// Each tag and value as it is written, such as `accounturi` and its URL (RFC 8657).
    pub fn parameters(&self) -> impl Iterator<Item = (&str, &str)> {
        self.parameters.iter().map(|(tag, value)| (tag.as_str(), value.as_str()))
    }
}

fn parameter(text: &str) -> Option<(String, String)> {
    let (tag, value) = text.split_once('=')?;
    let (tag, value) = (tag.trim_matches(BLANKS), value.trim_matches(BLANKS));
    let is_sound = is_label(tag) && value.bytes().all(|byte| byte.is_ascii_graphic());
    is_sound.then(|| (tag.into(), value.into()))
}

/// Letters and digits, with hyphens only between them.
fn is_label(text: &str) -> bool {
    !text.is_empty()
        && text.trim_matches('-') == text
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
}
