use alloc::vec::Vec;

use crate::UriRecord;

/// Something doubtful about a target. It is never an error, because Kerberos publishes targets
/// that are not URIs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum TargetWarning {
    /// Section 4.4 asks for a URI as RFC 3986 defines it.
    #[error("the target is not a URI by RFC 3986")]
    NotAUri,
    /// Section 7 advises against it, because DNS data is public.
    #[error("the target has a user name or password, which anyone can read in DNS")]
    Userinfo,
}

impl UriRecord<'_> {
    /// Checks the target against RFC 3986 and for userinfo.
    ///
    /// ```
    /// # use uri_rr::{TargetWarning, UriRecord};
    /// let record = UriRecord::new(1, 1, "ftp://ann:secret@example.com/")?;
    /// assert_eq!(record.warnings(), [TargetWarning::Userinfo]);
    /// # Ok::<(), uri_rr::UriRecordError>(())
    /// ```
    pub fn warnings(&self) -> Vec<TargetWarning> {
        let is_uri = self.target_str().is_some_and(|it| fluent_uri::Uri::parse(it).is_ok());
        // Found by position, so that a password with odd characters is caught too.
        let after_scheme = self.target().splitn(2, |&byte| byte == b':').nth(1);
        let authority = after_scheme.and_then(|rest| rest.strip_prefix(b"//")).unwrap_or_default();
        let has_userinfo = authority.iter().find(|byte| b"@/?#".contains(byte)) == Some(&b'@');
        let found = [(!is_uri, TargetWarning::NotAUri), (has_userinfo, TargetWarning::Userinfo)];
        found.into_iter().filter_map(|(applies, warning)| applies.then_some(warning)).collect()
    }
}
