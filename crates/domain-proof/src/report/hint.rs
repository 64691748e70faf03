//! What the customer should do. Each hint is one entry in `advice`.

mod advice;
mod table;
mod weight;

use std::collections::BTreeMap;
use std::fmt;

use crate::report::Shown;
pub use advice::HintCode;
pub(crate) use advice::{Advice, Way};
pub(crate) use weight::{Weighed, Weight};

/// A mistake or a fault, and how to mend it. `Display` gives the message.
///
/// The message is made from the [code](Self::code) and the [values](Self::values), so you can word
/// or translate it yourself. Neither it nor a value ever holds the token, `<` or `>`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hint {
    code: StatedCode,
    message: Shown,
    values: Values,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StatedCode {
    Known(HintCode),
    /// The name of one that a later release stored.
    #[cfg_attr(not(feature = "serde"), expect(dead_code, reason = "only stored forms have one"))]
    Later(Box<str>),
}

type Values = BTreeMap<Box<str>, Shown>;

impl Hint {
    /// The kind of mistake.
    pub fn code(&self) -> HintCode {
        match self.code {
            StatedCode::Known(code) => code,
            StatedCode::Later(_) => HintCode::Unrecognized,
        }
    }

    /// The code as text. For [`HintCode::Unrecognized`] it is the name that was stored.
    pub fn code_name(&self) -> &str {
        match &self.code {
            StatedCode::Known(code) => code.as_str(),
            StatedCode::Later(name) => name,
        }
    }

    /// What to do about it, in English.
    pub fn message(&self) -> &str {
        self.message.as_str()
    }

    /// One of the facts, by the name that its [`HintCode`] gives it.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(Shown::as_str)
    }

    /// Each fact with its name. A hint that 0.1.0 stored has none.
    pub fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        self.values.iter().map(|(name, value)| (&**name, value.as_str()))
    }

    #[cfg(feature = "serde")]
    pub(crate) fn from_stored(
        code: StatedCode,
        message: String,
        values: BTreeMap<String, String>,
    ) -> Self {
        let values =
            values.into_iter().map(|(name, value)| (name.into(), Shown::from_stored(value)));
        Self { code, message: Shown::from_stored(message), values: values.collect() }
    }
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())
    }
}
