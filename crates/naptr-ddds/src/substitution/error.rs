/// Why some text is not a [`Substitution`](crate::Substitution).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("at byte {offset} of the expression: {kind}")]
pub struct ExpressionError {
    offset: usize,
    kind: ExpressionErrorKind,
}

impl ExpressionError {
    /// Where the fault is, in bytes counted from 0.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The fault.
    pub fn kind(&self) -> ExpressionErrorKind {
        self.kind
    }

    pub(super) fn shifted(self, by: usize) -> Self {
        self.kind.at(self.offset + by)
    }
}

/// The fault behind an [`ExpressionError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum ExpressionErrorKind {
    /// Over 255 bytes, which no record holds.
    #[error("it is longer than 255 bytes")]
    TooLong,
    /// The octets are not UTF-8.
    #[error("it is not UTF-8")]
    NotUtf8,
    /// The first character cannot be a delimiter.
    #[error("expected a delimiter such as !, which is not a digit, i, a backslash or NUL")]
    BadDelimiter,
    /// There are not three unescaped delimiters.
    #[error("expected exactly three delimiters, as in !pattern!replacement!")]
    DelimiterCount,
    /// A flag other than `i`.
    #[error("the only flag is i")]
    UnknownFlag,
    /// A `(` without its `)`.
    #[error("a ( is not closed")]
    UnclosedGroup,
    /// A `[` without its `]`.
    #[error("a [ is not closed")]
    UnclosedBracket,
    /// A range runs backwards, or has a class at one end.
    #[error("expected a range from a lower character to a higher one")]
    BadRange,
    /// An unknown `[:class:]`, or a collating element of several characters.
    #[error("expected a class such as [:digit:], or one character")]
    UnknownClass,
    /// `*`, `+`, `?` or `{` with nothing before it.
    #[error("there is nothing to repeat; write \\+ for a plus sign")]
    NothingToRepeat,
    /// A malformed count.
    #[error("expected {{n}}, {{n,}} or {{n,m}} with n <= m <= 255")]
    BadCount,
    /// An escape such as `\d`, which POSIX does not define.
    #[error("POSIX has no such escape; for \\d write [0-9]")]
    UnknownEscape,
    /// The replacement refers to this group, and the pattern does not have it.
    #[error("the replacement has \\{0}, and the pattern has no such group")]
    NoSuchGroup(u8),
    /// With its counts written out, the pattern is over the limit.
    #[error("the pattern is too big: it compiles to more than 4096 states")]
    TooBig,
}

impl ExpressionErrorKind {
    pub(crate) fn at(self, offset: usize) -> ExpressionError {
        ExpressionError { offset, kind: self }
    }
}

/// The limit that a rewrite met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum RewriteError {
    /// The input is over 8 KiB.
    #[error("the input is longer than 8192 bytes")]
    InputTooLong,
    /// The output would be over 32 KiB.
    #[error("the output would be longer than 32768 bytes")]
    OutputTooLong,
    /// The pattern needs too many steps on this input.
    #[error("the pattern is too costly on this input")]
    TooCostly,
}
