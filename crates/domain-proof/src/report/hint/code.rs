use std::fmt;

macro_rules! codes {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// The kind of a [`Hint`](crate::Hint), and the values that it has. Use it to show wording
        /// of your own.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum HintCode {
            $($(#[$doc])* #[cfg_attr(feature = "serde", serde(rename = $name))] $variant,)*
        }

        impl HintCode {
            pub(crate) fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

impl fmt::Display for HintCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

// Stored forms hold a code's position, so a new one goes last.
codes! {
    /// An HTML page came back in place of a file.
    WebPage = "web-page",
    /// The file under `/.well-known/` is missing, as when a deploy tool drops that folder.
    HiddenDirectory = "hidden-directory",
    /// The content type is `found`, which is `none` if there is none, and must be `wanted`.
    ContentType = "content-type",
    /// A token is there, but not this one.
    OtherToken = "other-token",
    /// verify.txt has the token under the domain `found`, and not under `wanted`.
    OtherDomain = "other-domain",
    /// The token is there inside quotes.
    QuotedValue = "quoted-value",
    /// The DNS provider has added `zone` to the record's `part` (`name` or `target`), which is now
    /// `found`.
    DoubledZone = "doubled-zone",
    /// The record is at the domain itself, `found`, and must be at `wanted`.
    RecordAtApex = "record-at-apex",
    /// A redirect rule lacks the slash after the host.
    MissingSlash = "missing-slash",
    /// A login, firewall or bot filter answered `url` with `status`.
    Blocked = "blocked",
    /// There is no trace of the token at any place that answered.
    NotPublished = "not-published",
    /// The registrable `domain` does not exist.
    NoSuchDomain = "no-such-domain",
    /// The whole token is there, with a `difference`: `missing-text`, `added-text`, `changed-text`,
    /// `invisible-text`, `capitals`, `encoding` or `not-a-tag`.
    InexactValue = "inexact-value",
    /// The record is at `found`, on a parent or on `www`, and must be at `wanted`.
    WrongHost = "wrong-host",
    /// The record has the type `found` and must have `wanted`. `A` means a flattened alias.
    WrongRecordType = "wrong-record-type",
    /// The tag is in the body, which began at `element`, or at `text`.
    OutsideHead = "outside-head",
    /// The failure came with or after a redirect to `url`, which is left out unless it is HTTP or
    /// HTTPS.
    Redirected = "redirected",
    /// `host` took no connection, or did not answer in time.
    Unreachable = "unreachable",
    /// Lookups of `name` fail: SERVFAIL, silence, a bogus signature or an alias loop.
    DnsBroken = "dns-broken",
    /// The record is on `seen` of the `asked` servers of its zone.
    Propagating = "propagating",
    /// The certificate of `host` has expired.
    CertificateExpired = "certificate-expired",
    /// The certificate of `host` is not valid yet.
    CertificateNotYetValid = "certificate-not-yet-valid",
    /// The certificate of `host` is for another name.
    CertificateWrongName = "certificate-wrong-name",
    /// The certificate of `host` is self-signed, or its chain lacks the intermediate.
    CertificateUntrusted = "certificate-untrusted",
    /// TLS with `host` failed, and not for its certificate.
    TlsHandshake = "tls-handshake",
    /// TLS with `host` failed, and the fetcher did not say how.
    TlsFailure = "tls-failure",
    /// `url` was answered with an unexpected `status`.
    SiteError = "site-error",
    /// The answer for `url` was malformed, cut off, or in an unknown encoding.
    BadResponse = "bad-response",
    /// The `part` (`file` or `head`) is too large to read.
    TooLarge = "too-large",
    /// `host` has only addresses that may not be dialled.
    PrivateAddress = "private-address",
    /// The proof counts only if DNSSEC vouches for `name`.
    DnssecRequired = "dnssec-required",
    /// The token is too old.
    TokenExpired = "token-expired",
    /// `host` is a public suffix, or no method applies to it.
    Unclaimable = "unclaimable",
    /// Only `seen` of the `asked` vantage points saw the proof.
    NotSeenEverywhere = "not-seen-everywhere",
    /// A code that a later release stored. Show the message, which is kept with its values.
    Unrecognized = "unrecognized",
}
