//! The DNS names of a form.

use domainkit_types::Domain;
use domainkit_types::dns::Name;

use crate::value::{FormErrorKind, is_plain_label};

/// The name that stands for the domain itself.
pub(crate) const APEX: &str = "@";
const MAX_NAME_LEN: usize = 253;
const MAX_LABEL_LEN: usize = 63;

pub(super) fn check_relative(name: &str) -> Result<(), FormErrorKind> {
    if name == APEX { Ok(()) } else { check(name) }
}

pub(super) fn check(name: &str) -> Result<(), FormErrorKind> {
    if name.len() <= MAX_NAME_LEN
        && name.split('.').all(|label| is_plain_label(label, MAX_LABEL_LEN))
    {
        Ok(())
    } else {
        Err(FormErrorKind::DnsName)
    }
}

/// Gives `None` if the whole would be too long.
pub(crate) fn under(relative: &str, domain: &Domain) -> Option<Name> {
    let labels = relative.rsplit('.').filter(|_| relative != APEX);
    labels.into_iter().try_fold(domain.to_name(), |parent, label| parent.child(label).ok())
}

/// The same as text, without a final dot.
pub(crate) fn text_under(relative: &str, domain: &Domain) -> String {
    if relative == APEX { domain.as_str().into() } else { [relative, domain.as_str()].join(".") }
}
