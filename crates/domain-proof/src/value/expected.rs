use std::{fmt, ops::Range};

use subtle::ConstantTimeEq;

/// A form, filled in for one challenge: what should be published, and under which name.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Expected {
    name: String,
    shown_name: Option<String>,
    value: String,
    token_span: Range<usize>,
}

impl Expected {
    pub(crate) fn new(
        name: String,
        shown_name: Option<String>,
        value: String,
        token_span: Range<usize>,
    ) -> Self {
        Self { name, shown_name, value, token_span }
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

    pub(crate) fn is_bare(&self) -> bool {
        self.frame() == ("", "")
    }
}

impl fmt::Debug for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Proof").field("name", &self.shown_name()).finish_non_exhaustive()
    }
}
