//! Every hint: its code, its values, its weight and its wording.
//!
//! The reader owns a shop, has a DNS panel and a web host to turn to, and obeys to the letter. So
//! each hint says what we saw and then what to do, and none has them remove or open up what
//! something else may depend on.

use std::fmt;

use domainkit_types::dns::RecordType;
use domainkit_types::{Domain, Host};

use super::table::{Fact, hints};
use super::{Hint, StatedCode, Values, Weight};
use crate::report::{Remote, Screen, Shown};
use crate::value::Method;
use crate::value::http::Target;

// Stored forms hold a code's position, so a new one goes last.
hints! {
    /// An HTML page came back in place of a file.
    WebPage = "web-page" {
        WebPage Trouble:
            "Your site answered with a web page in place of the file. Check that the file is \
             uploaded to the right folder, and that the site does not show its home page or a \
             \"not found\" page for that address.";
    }
    /// The file under `/.well-known/` is missing, as when a deploy tool drops that folder.
    HiddenDirectory = "hidden-directory" {
        HiddenDirectory Guess:
            "If you have added the file, check that it reached your site: many tools leave out \
             folders whose name starts with a dot, such as .well-known.";
    }
    /// The content type is `found`, which is `none` if there is none, and must be `wanted`.
    ContentType = "content-type" {
        NoContentType { wanted: &'static str } [found = "none"] Trouble:
            "Your site does not say what kind of content this is. Ask your web host to serve this \
             one address with the content type {wanted}.";
        OtherContentType { found: Remote, wanted: &'static str } Trouble:
            "Your site serves this with the content type {found}. Unless something else needs that \
             type, ask your web host to serve this one address as {wanted}.";
    }
    /// A token is there, but not this one.
    OtherToken = "other-token" {
        OtherToken AttemptSeen:
            "A token is there, but not this one. It may be cut short, or come from an earlier \
             attempt or another account. Publish the whole value from the current instructions, \
             and remove the other only if nobody needs it.";
    }
    /// verify.txt has the token under the domain `found`, and not under `wanted`.
    OtherDomain = "other-domain" {
        OtherDomain { found: Host, wanted: Host } TokenSeen:
            "verify.txt has your token on a line for {found}. Add the line from the instructions, \
             which starts with {wanted}.";
    }
    /// The token is there inside quotes.
    QuotedValue = "quoted-value" {
        QuotedValue TokenSeen:
            "Your token is there, but with quotation marks that the instructions do not have. \
             Remove them.";
    }
    /// The DNS provider has added `zone` to the record's `part` (`name` or `target`), which is now
    /// `found`. If it has added it to both, `part` is `name`, and `target` has the target.
    DoubledZone = "doubled-zone" {
        DoubledName { found: String, zone: Domain } [part = "name"] TokenSeen:
            "Your record is at {found}, because your DNS provider adds {zone} to each name by \
             itself. Enter the name without that ending. If nothing is left, leave the name blank, \
             or enter @ where it cannot be blank.";
        DoubledTarget { found: String, zone: String } [part = "target"] TokenSeen:
            "Your CNAME record points to {found}, because your DNS provider adds {zone} to the \
             value by itself. Enter the value again with a dot at its end.";
        DoubledNameAndTarget { found: String, target: String, zone: Domain } [part = "name"]
        TokenSeen:
            "Your CNAME record is at {found} and points to {target}, because your DNS provider \
             adds {zone} to both by itself. Enter the name without that ending, and the value with \
             a dot at its end.";
    }
    /// The record is at the domain itself, `found`, and must be at `wanted`.
    RecordAtApex = "record-at-apex" {
        RecordAtApex { found: Domain, wanted: String } TokenSeen:
            "Your token is in a record at {found} itself. Add the record from the instructions \
             with the name {wanted}.";
    }
    /// A redirect rule lacks the slash after the host.
    MissingSlash = "missing-slash" {
        MissingSlash Trouble:
            "Your site's redirect runs the domain name into the rest of the address. Add a slash \
             after the domain name in the redirect rule.";
    }
    /// A login, firewall or bot filter answered `url` with `status`.
    Blocked = "blocked" {
        Blocked { status: u16, url: Target } Trouble:
            "A login, firewall or bot filter turned us away from {url} (status {status}). If that \
             one address may be public, exempt it from the password or browser check. Leave the \
             rest of your site protected.";
        BlockedDirectory { url: Target } [status = "403"] Trouble:
            "Your site refused to show us {url} (status 403). Many servers block folders whose \
             name starts with a dot, so ask your web host to allow .well-known, and no other. A \
             login, firewall or bot filter can do this too.";
    }
    /// There is no trace of the token at any place that answered. `medium` is `web` if no record in
    /// DNS was looked for, and is left out otherwise.
    NotPublished = "not-published" {
        NotPublished NotPublished:
            "We found no trace of your token yet. Publish it as the instructions say. If you have \
             just done so, try again later: a DNS change can take from a few minutes to a day to \
             be seen.";
        NothingToRead NotPublished:
            "We found no value in the right form yet. Publish it exactly as the instructions say. \
             If you have just done so, try again later: a change can take from a few minutes to a \
             day to be seen.";
        NotOnTheSite [medium = "web"] NotPublished:
            "We found no trace of your token yet. Publish it as the instructions say. If you have \
             just done so, check that the change is live on your site and that no cache still \
             shows the old version, and try again.";
    }
    /// The registrable `domain` does not exist.
    NoSuchDomain = "no-such-domain" {
        NoSuchDomain { domain: String } Fundamental:
            "The domain {domain} does not seem to exist. Check its spelling, and that it is \
             registered and has not expired. A new domain can take a day to appear.";
    }
    /// The whole token is there, with a `difference`: `missing-text`, `added-text`, `changed-text`,
    /// `invisible-text`, `capitals`, `encoding` or `not-a-tag`.
    InexactValue = "inexact-value" {
        MissingText [difference = "missing-text"] TokenSeen:
            "Your token is there, but text that belongs before or after it is missing. Copy the \
             whole value from the instructions.";
        AddedText [difference = "added-text"] TokenSeen:
            "Your token is there, but with extra text before or after it. Publish the value from \
             the instructions in a record, line or tag of its own. Keep the other text if \
             something else needs it.";
        ChangedText [difference = "changed-text"] TokenSeen:
            "Your token is there, but the text around it is not right. Publish the value from the \
             instructions in a record, line or tag of its own. Keep the other text if something \
             else needs it.";
        InvisibleText [difference = "invisible-text"] TokenSeen:
            "Your token is there, but with a space or an invisible character that does not belong. \
             Delete the value, and paste it again straight from the instructions.";
        Capitals [difference = "capitals"] TokenSeen:
            "Your token is there, but some letters differ between capital and small. Copy the \
             value exactly as the instructions have it.";
        SavedAsUnicode [difference = "encoding"] TokenSeen:
            "Your token is there, but the file was saved as UTF-16 or UTF-32 (\"Unicode\"). Save \
             it again as UTF-8.";
        MisnamedEncoding [difference = "encoding"] TokenSeen:
            "Your token is there, but your site names a character set that the page is not written \
             in, so that no browser can read it. Ask your web host to name the right one, which \
             is usually UTF-8.";
        NotATag [difference = "not-a-tag"] TokenSeen:
            "Your token is on the page, but not in a working tag with the right name. Paste the \
             whole tag from the instructions into the page's HTML, at the start of the head \
             section and outside any comment or script.";
    }
    /// The proof is at `found`, on a parent or on the host with or without `www`, and must be at
    /// `wanted`. Both are record names, or both are URLs.
    WrongHost = "wrong-host" {
        RecordOnOtherHost { found: String, wanted: String } TokenSeen:
            "Your token is in a record at {found}. Add the record from the instructions with the \
             name {wanted}.";
        PageOnOtherHost { found: Target, wanted: Target } TokenSeen:
            "Your token is at {found}, but we must find it at {wanted}, which does not lead \
             there. Publish it at that address as the instructions say, or verify the name that \
             has it instead.";
    }
    /// The record has the type `found` and must have `wanted`. `A` means a flattened alias.
    WrongRecordType = "wrong-record-type" {
        WrongRecordType { found: RecordType, wanted: RecordType } TokenSeen:
            "Your token is in a record of the type {found}, and must be in one of the type \
             {wanted}. Replace that one record with the one from the instructions, unless it also \
             serves your site or your mail.";
        FlattenedAlias { found: RecordType, wanted: RecordType } AttemptSeen:
            "Your DNS provider gives out an IP address in place of the {wanted} record. If you have \
             added that record, turn off proxying or CNAME flattening for it (often called \"DNS \
             only\"). If there is a record of the type {found} instead, replace it, unless a site \
             that you still need is at that address.";
    }
    /// The tag is in the body, which began at `element`, or at `text`. If that was before the
    /// page's own head, `before` has what came first: some text, `invisible-text` or `markup`.
    OutsideHead = "outside-head" {
        TagInBody [element = "body"] TokenSeen:
            "Your tag is in the body of the page, where it does not count. Move it to the start of \
             the head section.";
        TextAboveTag [element = "text"] TokenSeen:
            "Your tag does not count, because stray text above it ends the head section of the \
             page early. Move the tag to the very start of the head section.";
        ElementAboveTag { element: String } TokenSeen:
            "Your tag does not count, because the {element} element above it ends the head section \
             of the page early. Move the tag to the very start of the head section.";
        TextBeforePage { element: String, before: String } TokenSeen:
            "Your tag does not count, because your site prints \"{before}\" before the page \
             begins, and browsers then ignore its head section. That is often a warning from PHP \
             or a plugin. Leave the tag where it is, and have that text removed.";
        MarkBeforePage { element: String } [before = "invisible-text"] TokenSeen:
            "Your tag does not count, because an invisible character comes before the page \
             begins, and browsers then ignore its head section. Leave the tag where it is, and \
             have that character removed. It is usually a byte-order mark, which goes away when \
             the files that make up the page are saved as \"UTF-8 without BOM\".";
        ElementBeforePage { element: String } [before = "markup"] TokenSeen:
            "Your tag does not count, because the {element} element comes before the head \
             section, and browsers then ignore that section. Leave the tag where it is, and have \
             that element moved below the head section.";
    }
    /// The failure came with or after a redirect to `url`, which is left out unless it is HTTP or
    /// HTTPS. `wanted` is there if a proof cannot count at `url`, and says where it can. `part` is
    /// `home` if the home page leads to another page, and `loop` if the redirects do not end.
    Redirected = "redirected" {
        RedirectToNoUrl Trouble:
            "Your site redirects us to something that is not a web address. Ask your web host to \
             mend the redirect rule, or to make an exception for the address in the instructions.";
        RedirectRefused { url: Remote, wanted: Target } Trouble:
            "Your site redirects us to {url}, where a proof cannot count. It counts at {wanted}, \
             if you make an exception in the redirect rule for that one address. If your visitors \
             need the redirect there, keep it, and use another method or verify the name that it \
             leads to.";
        RedirectLoop { url: Target } [part = "loop"] Trouble:
            "Your site's redirects do not come to an end: we gave up at {url}. Ask your web host \
             to mend them, so that they also end for a visitor who keeps no cookies.";
        FailedAfterRedirect { url: Target } Trouble:
            "Your site redirects us to {url}, and the check failed there. If that is your site's \
             own address, publish the proof there. If not, make an exception in the redirect rule \
             for the address in the instructions.";
        HomeRedirected { url: Target } [part = "home"] Obstacle:
            "We have not found your token yet. If you put it on your home page: that redirects us \
             to {url}, which does not have it. Add it to that page too, even if it only asks for \
             consent or a password.";
    }
    /// `host` took no connection, or did not answer in time.
    Unreachable = "unreachable" {
        Unreachable { host: Host } Trouble:
            "We could not connect to {host}, or it did not answer in time. Check that the site is \
             online at an https address, and ask your web host whether a firewall keeps out other \
             countries or data centres.";
    }
    /// Lookups of `name` fail: SERVFAIL, silence, a bogus signature or an alias loop.
    DnsBroken = "dns-broken" {
        DnsBroken { name: String } Trouble:
            "Looking up {name} fails, so we cannot see its records. If this lasts, ask your DNS \
             provider to check the domain's name servers and its DNSSEC setting (a signature on \
             your records, which often breaks after a move to a new provider).";
    }
    /// The record is on `seen` of the `asked` servers of its zone.
    Propagating = "propagating" {
        Propagating { seen: usize, asked: usize } TokenSeen:
            "Your record has reached {seen} of the {asked} servers that hold your domain's \
             records. You need not change anything: try again in a few minutes.";
    }
    /// The certificate of `host` has expired.
    CertificateExpired = "certificate-expired" {
        CertificateExpired { host: Host } Trouble:
            "The security certificate of {host} has expired. Renew it, or ask your web host to.";
    }
    /// The certificate of `host` is not valid yet.
    CertificateNotYetValid = "certificate-not-yet-valid" {
        CertificateNotYetValid { host: Host } Trouble:
            "The security certificate of {host} is not valid yet. If it is new, try again in an \
             hour; otherwise ask your web host to replace it.";
    }
    /// The certificate of `host` is for another name.
    CertificateWrongName = "certificate-wrong-name" {
        CertificateWrongName { host: Host } Trouble:
            "{host} shows a security certificate that is for another name. Ask your web host to \
             turn on HTTPS for exactly {host}.";
    }
    /// The certificate of `host` is self-signed, or its chain lacks the intermediate.
    CertificateUntrusted = "certificate-untrusted" {
        CertificateUntrusted { host: Host } Trouble:
            "We cannot trust the security certificate of {host}. It is self-signed, or the server \
             leaves out the intermediate certificate, which browsers often forgive. Ask your web \
             host to install the full certificate chain.";
    }
    /// TLS with `host` failed, and not for its certificate.
    TlsHandshake = "tls-handshake" {
        TlsHandshake { host: Host } Trouble:
            "We could not set up a secure connection to {host}. Ask your web host to check that it \
             serves HTTPS with TLS 1.2 or later. If the site is meant only for visitors with a \
             certificate of their own, keep it so: the proof must then go elsewhere.";
    }
    /// TLS with `host` failed, and the fetcher did not say how.
    TlsFailure = "tls-failure" {
        TlsFailure { host: Host } Trouble:
            "We could not set up a secure connection to {host}. Ask your web host to check its \
             security certificate and its HTTPS settings.";
    }
    /// `url` was answered with an unexpected `status`.
    SiteError = "site-error" {
        SiteError { status: u16, url: Target } Trouble:
            "Your site answered {url} with status {status}, and not with its content. Open that \
             address in a browser. If it fails there too, ask your web host to mend it.";
    }
    /// The answer for `url` was malformed, cut off, or in an unknown encoding.
    BadResponse = "bad-response" {
        BadResponse { url: Target } Trouble:
            "Your site took our request for {url}, but gave no answer that we could read. Ask your \
             web host whether a firewall or a compression setting is in the way.";
    }
    /// The `part` (`file` or `head`) is too large to read.
    TooLarge = "too-large" {
        LargeFile [part = "file"] Trouble:
            "The file is too large for us to read. Check that you uploaded the right file, as \
             plain text. If you shorten it, keep the lines that other services need.";
        LongHead [part = "head"] Trouble:
            "The head section of your home page is too long for us to read. Put the tag at its \
             very start.";
    }
    /// `host` has only addresses that may not be dialled.
    PrivateAddress = "private-address" {
        PrivateAddress { host: Host } Trouble:
            "{host} is on a private network, which we cannot visit. If the site is meant to be \
             public, point the name to its public address. If not, keep it so: the proof must then \
             go elsewhere.";
    }
    /// The proof counts only if DNSSEC vouches for `name`.
    DnssecRequired = "dnssec-required" {
        DnssecRequired { name: String } Trouble:
            "{name} counts only if the domain has DNSSEC, which signs your records so that they \
             cannot be forged. Ask your DNS provider or registrar to turn it on, with a common \
             algorithm such as ECDSA P-256.";
    }
    /// The token is too old.
    TokenExpired = "token-expired" {
        TokenExpired Trouble:
            "Your token has expired. Start again to get a new one, and publish that in its place.";
    }
    /// `host` is a public suffix, or no method applies to it.
    Unclaimable = "unclaimable" {
        Unclaimable { host: Host } Trouble:
            "{host} cannot be verified here. Enter a domain that is registered to you, such as the \
             one in your web site's address.";
    }
    /// Only `seen` of the `asked` vantage points saw the proof.
    NotSeenEverywhere = "not-seen-everywhere" {
        NotSeenEverywhere { seen: usize, asked: usize } TokenSeen:
            "We also check from other parts of the world, and could see your proof from {seen} of \
             {asked}. If you have just published it, try again later. If not, ask your web host or \
             DNS provider whether it blocks some countries, or answers them differently.";
    }
    /// A code that a later release stored. Show the message, which is kept with its values.
    Unrecognized = "unrecognized" {}
    /// The token is in one TXT record with SPF, or with another service's value.
    SharedRecord = "shared-record" {
        SharedRecord TokenSeen:
            "Your token is in one TXT record with other text, such as your mail settings (SPF) or \
             another service's code. Keep that text, and take only our value out of it. Then add \
             our value as a new record of its own: one name can have several TXT records.";
    }
    /// The DNS provider took `@` for a label, so the record is at `found` and not at `wanted`.
    AtSignInName = "at-sign-in-name" {
        AtSignInName { found: String, wanted: String } TokenSeen:
            "Your record is at {found}, because your DNS provider does not take @ to mean the \
             domain itself. Add it again with the name left blank or, where it cannot be blank, \
             as {wanted}.";
    }
    /// The TXT record belongs at `name`, which is an alias of `target` and so can have none.
    /// `method` is another one that the customer can use, if there is one.
    NameIsAlias = "name-is-alias" {
        NameIsAlias { name: Domain, target: String } Obstacle:
            "{name} is an alias (a CNAME record) of {target}, and DNS allows no TXT record beside \
             an alias. Keep the alias, since your site may depend on it. Ask whoever runs \
             {target} to add the TXT record there, or verify a name that is not an alias.";
        NameIsAliasButMethod { name: Domain, target: String, method: Way } Obstacle:
            "{name} is an alias (a CNAME record) of {target}, and DNS allows no TXT record beside \
             an alias. Keep the alias, since your site may depend on it, and use another method \
             from the instructions, such as {method}.";
    }
    /// The CNAME record points to `found`, which is not the value.
    OtherTarget = "other-target" {
        OtherTarget { found: String } AttemptSeen:
            "Your CNAME record points to {found}. It counts only if it points straight to the \
             value in the instructions, with no other name in between. Change it, unless \
             something else depends on where it points now.";
    }
    /// The home page at `wanted` lacks the tag, and sends browsers on to `url` with a `meta`
    /// refresh or a `Refresh` header.
    HomeForwards = "home-forwards" {
        HomeForwards { url: Remote, wanted: Target } Obstacle:
            "We have not found your token yet. If you put it on your home page: {wanted} forwards \
             browsers to {url} with a refresh, which we do not follow. Add the tag to the head \
             section of the page that does the forwarding.";
    }
    /// The home page at `url` is answered with the `status` 404 or 410.
    HomeNotFound = "home-not-found" {
        HomeNotFound { status: u16, url: Target } Obstacle:
            "We have not found your token yet. If you put it on your home page: {url} answers \
             \"not found\" (status {status}), so nothing on it counts, even if a browser shows a \
             page. Publish a home page there, or ask your web host why it has that status.";
    }
    /// The server took the connection, and its answer for `url` did not finish in time.
    TooSlow = "too-slow" {
        TooSlow { url: Target } Trouble:
            "We reached your site, but its answer for {url} did not finish in time. Try again. If \
             this lasts, ask your web host why that address is slow, or stops halfway.";
    }
    /// Only one value may be published, and another is. `token` is `present` if yours is beside it,
    /// and otherwise `missing`.
    RivalValue = "rival-value" {
        RivalBesideToken [token = "present"] TokenSeen:
            "Your value is there, but so is another of the same kind, and only one may be. Remove \
             the other, once you are sure that nobody still needs it.";
        RivalInstead [token = "missing"] AttemptSeen:
            "Another value is published where we look first, and only one may be. If nobody still \
             needs it, replace it with the value from the instructions. If you have just done so, \
             try again later.";
    }
    /// `host` gives other values over IPv6 than over IPv4.
    StaleAddress = "stale-address" {
        StaleAddress { host: Host } AttemptSeen:
            "{host} leads to one server by its AAAA record and to another by its A record, and the \
             two publish different values. Ask your web host which of the records is out of date.";
    }
}

/// A method, which the message calls what the instructions do.
#[derive(Clone)]
pub(crate) struct Way(pub(crate) Method);

impl Fact for Way {
    fn value(&self, screen: &Screen) -> Shown {
        self.0.value(screen)
    }

    fn words(&self, screen: &Screen) -> Shown {
        let words = match self.0 {
            Method::DnsTxt | Method::DnsCname => "the other record",
            Method::Appspecific | Method::HttpFile => "the file",
            Method::VerifyTxt => "the line in verify.txt",
            Method::HtmlMeta => "the tag on your home page",
        };
        words.value(screen)
    }
}

impl fmt::Display for HintCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// Leaves out the values, which may hold the token.
impl fmt::Debug for Advice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.code().fmt(f)
    }
}
