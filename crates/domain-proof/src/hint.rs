use std::fmt;

/// A common mistake, and how to fix it. `Display` gives the message.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hint {
    code: HintCode,
    message: String,
}

/// The kind of mistake. Use it to show wording of your own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum HintCode {
    /// An HTML page came back.
    WebPage,
    /// The appspecific file is missing, as when a deploy tool drops `.well-known`.
    HiddenDirectory,
    /// verify.txt came with another type.
    ContentType,
    /// A token is there, but not this one.
    OtherToken,
    /// verify.txt has the token under another domain.
    OtherDomain,
    /// The token is there inside quotes.
    QuotedValue,
    /// The record's name has the zone twice.
    DoubledZone,
    /// The record is at the domain itself.
    RecordAtApex,
    /// A redirect rule lacks the slash after the host.
    MissingSlash,
    /// A login or a bot filter is in the way.
    Blocked,
}

impl Hint {
    /// The kind of mistake.
    pub fn code(&self) -> HintCode {
        self.code
    }

    /// What to do about it, in English.
    pub fn message(&self) -> &str {
        &self.message
    }

    pub(crate) fn new(code: HintCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }

    pub(crate) fn web_page() -> Self {
        let message = "The site answered with a web page in place of the file. Check that the \
                       file is deployed, and that no catch-all route or HTML type covers its path.";
        Self::new(HintCode::WebPage, message)
    }

    pub(crate) fn hidden_directory() -> Self {
        let message = "If you have added the file, check that it was deployed: many tools leave \
                       out folders that start with a dot, such as .well-known.";
        Self::new(HintCode::HiddenDirectory, message)
    }

    pub(crate) fn content_type(found: &str) -> Self {
        let message = format!("verify.txt is served with {found}. Serve it as text/plain.");
        Self::new(HintCode::ContentType, message)
    }

    pub(crate) fn other_token() -> Self {
        let message = "A token is there, but not this one. It may be from an earlier attempt or \
                       another account. Publish the current token exactly, capitals included.";
        Self::new(HintCode::OtherToken, message)
    }

    pub(crate) fn other_domain(found: impl fmt::Display, claimed: impl fmt::Display) -> Self {
        let message =
            format!("verify.txt has the token for {found}. Start that line with {claimed}.");
        Self::new(HintCode::OtherDomain, message)
    }

    pub(crate) fn quoted_value() -> Self {
        let message = "The token is there, but inside quotation marks. Remove them.";
        Self::new(HintCode::QuotedValue, message)
    }

    pub(crate) fn doubled_zone(found: impl fmt::Display, zone: &str) -> Self {
        let message = format!(
            "The record is at {found}: your DNS provider adds {zone} to each name by itself. \
             Enter the name without that ending."
        );
        Self::new(HintCode::DoubledZone, message)
    }

    pub(crate) fn record_at_apex(found: impl fmt::Display, wanted: impl fmt::Display) -> Self {
        let message = format!("The record is at {found} itself. Change its name to {wanted}.");
        Self::new(HintCode::RecordAtApex, message)
    }

    pub(crate) fn missing_slash() -> Self {
        let message = "The site's redirect runs the host name into the path. Add a slash after \
                       the host name in the redirect rule.";
        Self::new(HintCode::MissingSlash, message)
    }

    pub(crate) fn blocked() -> Self {
        let message = "A login, firewall or bot filter turned the request away. Let anyone fetch \
                       this path.";
        Self::new(HintCode::Blocked, message)
    }
}

impl fmt::Display for HintCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::WebPage => "web-page",
            Self::HiddenDirectory => "hidden-directory",
            Self::ContentType => "content-type",
            Self::OtherToken => "other-token",
            Self::OtherDomain => "other-domain",
            Self::QuotedValue => "quoted-value",
            Self::DoubledZone => "doubled-zone",
            Self::RecordAtApex => "record-at-apex",
            Self::MissingSlash => "missing-slash",
            Self::Blocked => "blocked",
        })
    }
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
