mod error;
mod template;

use alloc::{boxed::Box, string::String};
use core::{fmt, hash, ops::Range, str::FromStr};

use crate::ere::{Case, Groups, Meter, Regex};
use ExpressionErrorKind as Kind;
pub use error::{ExpressionError, ExpressionErrorKind, RewriteError};

/// The length of a DNS `<character-string>`.
const MAX_LEN: usize = 255;
pub(crate) const MAX_INPUT_LEN: usize = 8 << 10;

/// A substitution expression, `!pattern!replacement!flags`
/// ([RFC 3402 3.2](https://www.rfc-editor.org/rfc/rfc3402#section-3.2)).
///
/// The pattern is a POSIX extended regular expression over code points, searched for anywhere in
/// the input. The output is the expanded replacement alone.
///
/// ```
/// let rule: naptr_ddds::Substitution = r"/^urn:([^:]+)/\1/i".parse()?;
/// assert_eq!(rule.apply("URN:isbn:0-395-36341-1")?.as_deref(), Some("isbn"));
/// assert_eq!(rule.apply("tel:+15550100")?, None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(try_from = "String", into = "String"))]
pub struct Substitution {
    text: Box<str>,
    delimiter: char,
    pattern: Range<usize>,
    replacement: Range<usize>,
    /// Bit `n` is set if the replacement has `\n`.
    groups_used: u16,
    regex: Regex,
}

impl Substitution {
    /// Rewrites `input`. No match, like an empty output, gives `None`.
    ///
    /// # Errors
    /// The input is over 8 KiB, the output would be over 32 KiB, or the match is too costly.
    pub fn apply(&self, input: &str) -> Result<Option<String>, RewriteError> {
        self.apply_metered(input, &mut Meter::for_one_match())
    }

    pub(crate) fn apply_metered(
        &self,
        input: &str,
        meter: &mut Meter,
    ) -> Result<Option<String>, RewriteError> {
        if input.len() > MAX_INPUT_LEN {
            return Err(RewriteError::InputTooLong);
        }
        let found = self.regex.find(input, self.groups_used, meter);
        let Some(groups) = found.map_err(|_| RewriteError::TooCostly)? else { return Ok(None) };
        let replacement = &self.text[self.replacement.clone()];
        let output = template::expand(replacement, self.delimiter, input, &groups)?;
        Ok(Some(output).filter(|output| !output.is_empty()))
    }

    /// The whole expression, in wire form.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The regular expression between the first two delimiters.
    pub fn pattern(&self) -> &str {
        &self.text[self.pattern.clone()]
    }

    /// The output, if it is the same for every input that matches.
    pub(crate) fn constant_output(&self) -> Option<String> {
        let replacement =
            Some(&self.text[self.replacement.clone()]).filter(|_| self.groups_used == 0)?;
        template::expand(replacement, self.delimiter, "", &Groups::default()).ok()
    }

    /// Whether it relies on something that POSIX leaves undefined, or on the flag in capitals.
    pub(crate) fn is_unportable(&self) -> bool {
        self.text.ends_with('I') || self.regex.is_unportable()
    }
}

impl FromStr for Substitution {
    type Err = ExpressionError;

    fn from_str(text: &str) -> Result<Self, ExpressionError> {
        if text.len() > MAX_LEN {
            return Err(Kind::TooLong.at(MAX_LEN));
        }
        let delimiter =
            text.chars().next().filter(|c| !matches!(c, '0'..='9' | 'i' | 'I' | '\\' | '\0'));
        let delimiter = delimiter.ok_or(Kind::BadDelimiter.at(0))?;
        let width = delimiter.len_utf8();
        let pattern = field(text, width, delimiter)?;
        let replacement = field(text, pattern.end + width, delimiter)?;
        let flags_start = replacement.end + width;
        let case = match &text[flags_start..] {
            "" => Case::Exact,
            flags if flags.bytes().all(|flag| flag.eq_ignore_ascii_case(&b'i')) => Case::Folded,
            flags if flags.contains(delimiter) => return Err(Kind::DelimiterCount.at(flags_start)),
            _ => return Err(Kind::UnknownFlag.at(flags_start)),
        };
        let regex = Regex::new(&text[pattern.clone()], delimiter, case)
            .map_err(|error| error.shifted(pattern.start))?;
        let groups_used = template::check(&text[replacement.clone()], delimiter, regex.groups())
            .map_err(|error| error.shifted(replacement.start))?;
        Ok(Self { text: text.into(), delimiter, pattern, replacement, groups_used, regex })
    }
}

/// From `start` to the next delimiter that is not escaped.
fn field(text: &str, start: usize, delimiter: char) -> Result<Range<usize>, ExpressionError> {
    let mut chars = text[start..].char_indices();
    while let Some((offset, c)) = chars.next() {
        if c == delimiter {
            return Ok(start..start + offset);
        } else if c == '\\' {
            chars.next();
        }
    }
    Err(Kind::DelimiterCount.at(text.len()))
}

impl TryFrom<&[u8]> for Substitution {
    type Error = ExpressionError;

    fn try_from(octets: &[u8]) -> Result<Self, ExpressionError> {
        str::from_utf8(octets).map_err(|error| Kind::NotUtf8.at(error.valid_up_to()))?.parse()
    }
}

impl TryFrom<String> for Substitution {
    type Error = ExpressionError;

    fn try_from(text: String) -> Result<Self, ExpressionError> {
        text.parse()
    }
}

impl From<Substitution> for String {
    fn from(substitution: Substitution) -> Self {
        substitution.text.into()
    }
}

impl AsRef<str> for Substitution {
    fn as_ref(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Substitution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl fmt::Debug for Substitution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Substitution").field(&self.text).finish()
    }
}

impl PartialEq for Substitution {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl Eq for Substitution {}

impl hash::Hash for Substitution {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> arbitrary::Arbitrary<'a> for Substitution {
    fn arbitrary(u: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        let (pattern, replacement): (&str, &str) = u.arbitrary()?;
        let parsed = alloc::format!("!{pattern}!{replacement}!").parse();
        parsed.or_else(|_| r"!^(.*)$!\1!".parse()).map_err(|_| arbitrary::Error::IncorrectFormat)
    }
}
