use std::{fmt, str::FromStr};

use crate::value::FormErrorKind;

/// The path of a URL, perhaps with a query, such as `/.well-known/nostr.json?name=ann`.
///
/// It must reach the server as it is written, so nothing in it may need normalising.
/// Percent-encode whatever you put into it from elsewhere.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Path(Box<str>);

/// Why some text is not a [`Path`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the path {0}")]
pub struct PathError(FormErrorKind);

/// What most servers take.
const MAX_LEN: usize = 8000;

impl Path {
    /// The text.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The part after the last slash, without the query.
    pub(crate) fn last_segment(&self) -> &str {
        without_query(&self.0).rsplit('/').next().unwrap_or_default()
    }

    pub(crate) fn check(path: &str) -> Result<(), FormErrorKind> {
        let is_allowed = |c: &char| c.is_ascii_alphanumeric() || "-._~!$&()*+,;=:@/?%".contains(*c);
        if let Some(odd) = path.chars().find(|c| !is_allowed(c)) {
            return Err(FormErrorKind::Character(odd));
        }
        let is_escape =
            |after: &str| after.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
        let is_dots = |segment: &str| {
            matches!(&*segment.to_ascii_lowercase().replace("%2e", "."), "." | "..")
        };
        let is_plain = path.starts_with('/')
            && !path.starts_with("//")
            && path.split('%').skip(1).all(is_escape)
            && !without_query(path).split('/').any(is_dots);
        if is_plain { Ok(()) } else { Err(FormErrorKind::Path) }
    }
}

fn without_query(path: &str) -> &str {
    path.split_once('?').map_or(path, |(path, _)| path)
}

impl FromStr for Path {
    type Err = PathError;

    fn from_str(text: &str) -> Result<Self, PathError> {
        if text.len() > MAX_LEN {
            return Err(PathError(FormErrorKind::TooLong(MAX_LEN)));
        }
        Self::check(text).map(|()| Self(text.into())).map_err(PathError)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}
