use alloc::string::String;

/// Why some text is not a file name. Each message names the rule that is broken.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FileNameError {
    /// An ASCII character outside `a-z`, `0-9`, `-` and `.`.
    #[error("rule 1.2: expected lower-case letters, digits, '-' and '.', found {0:?}")]
    Character(char),
    /// A part, counted from 1, that is empty, over 63 bytes, or has a hyphen at an end.
    #[error("rule 1.2: part {0} must be 1 to 63 characters, with no '-' at either end")]
    Part(usize),
    /// Over 255 bytes, which file systems do not hold.
    #[error("rule 1.2: the name is longer than 255 characters")]
    TooLong,
    /// A character outside ASCII.
    #[error("rule 1.3: expected the Punycode (xn--) form, found {0:?}")]
    NotPunycode(char),
    /// A part, counted from 1, that starts with `xn--` and does not decode.
    #[error("rule 1.3: part {0} is not valid Punycode")]
    BadPunycode(usize),
    /// The name does not start with a reversed domain of two labels or more.
    #[error("rule 1.1: the name must start with the application's domain, as in com.example.txt")]
    NoDomain,
    /// The first part is not a top-level domain.
    #[error("rule 1.4: \"{0}\" is not a top-level domain; write the domain in reverse")]
    UnknownTld(String),
}

impl FileNameError {
    /// The number of the rule in the registration of `appspecific`, such as `"1.2"`.
    pub fn rule(&self) -> &'static str {
        match self {
            Self::NoDomain => "1.1",
            Self::Character(_) | Self::Part(_) | Self::TooLong => "1.2",
            Self::NotPunycode(_) | Self::BadPunycode(_) => "1.3",
            Self::UnknownTld(_) => "1.4",
        }
    }
}
