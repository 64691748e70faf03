use alloc::string::{String, ToString};
use core::fmt;

/// One thing that a linter has to say. The message is safe to print.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Finding {
    severity: Severity,
    line: Option<usize>,
    column: Option<usize>,
    message: String,
}

/// How much a [`Finding`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Severity {
    /// Allowed, but probably not what was meant.
    Warning,
    /// Breaks a rule.
    Error,
}

impl Finding {
    /// A finding of severity [`Severity::Error`].
    pub fn error(message: impl fmt::Display) -> Self {
        Self { severity: Severity::Error, line: None, column: None, message: message.to_string() }
    }

    /// A finding of severity [`Severity::Warning`].
    pub fn warning(message: impl fmt::Display) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    /// Places the finding on a line, counted from 1.
    #[must_use]
    pub fn with_line(self, line: usize) -> Self {
        Self { line: Some(line), ..self }
    }

    /// Places the finding in a column, counted from 1.
    #[must_use]
    pub fn with_column(self, column: usize) -> Self {
        Self { column: Some(column), ..self }
    }

    /// Error or warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// The line, unless the finding is about the whole input.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// The column, where one is known.
    pub fn column(&self) -> Option<usize> {
        self.column
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.line, self.column) {
            (Some(line), Some(column)) => write!(f, "line {line}, column {column}: ")?,
            (Some(line), None) => write!(f, "line {line}: ")?,
            (None, _) => {}
        }
        f.write_str(&self.message)
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}
