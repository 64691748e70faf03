use std::{fmt, ops::Range};

use subtle::ConstantTimeEq;

use crate::value::Matching;

/// A form, filled in for one challenge: what should be published, and under which name.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Expected {
    name: String,
    shown_name: Option<String>,
    value: String,
    token_span: Range<usize>,
    matching: Matching,
}

impl Expected {
    pub(crate) fn new(
        name: String,
        shown_name: Option<String>,
        value: String,
        token_span: Range<usize>,
        matching: Matching,
    ) -> Self {
        Self { name, shown_name, value, token_span, matching }
    }

    /// For a value that is a DNS name: in lower case, and without a final dot.
    pub(crate) fn to_dns_name(&self) -> Self {
        let value = self.value.strip_suffix('.').unwrap_or(&self.value).to_ascii_lowercase();
        let end = self.token_span.end.min(value.len());
        Self { value, token_span: self.token_span.start.min(end)..end, ..self.clone() }
    }

    pub(crate) fn matching(&self) -> Matching {
        self.matching
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The name with `{token}` in place of the token.
    pub(crate) fn shown_name(&self) -> &str {
        self.shown_name.as_deref().unwrap_or(&self.name)
    }

    pub(crate) fn value(&self) -> &str {
        &self.value
    }

    pub(crate) fn has_value(&self, candidate: &[u8]) -> bool {
        self.value.as_bytes().ct_eq(candidate).into()
    }

    /// The text before the token, and the text after it.
    pub(crate) fn frame(&self) -> (&str, &str) {
        (&self.value[..self.token_span.start], &self.value[self.token_span.end..])
    }

    /// What stands in the token's place, if the text has the rest of the value around it.
    pub(crate) fn inside_frame<'a>(&self, text: &'a [u8]) -> Option<&'a [u8]> {
        let (before, after) = self.frame();
        text.strip_prefix(before.as_bytes())?.strip_suffix(after.as_bytes())
    }

    pub(crate) fn is_bare(&self) -> bool {
        self.frame() == ("", "")
    }
}

impl fmt::Debug for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Proof").field("name", &self.shown_name()).finish_non_exhaustive()
    }
}
