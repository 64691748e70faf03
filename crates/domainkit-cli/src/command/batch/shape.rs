//! Tells the cells of a claim from those of a title or a note, where a table is damaged or odd.

use domainkit::Host;
use domainkit::equivalence::SuffixList;

use super::row;
use super::table::SEPARATORS;

/// Few words are this long.
const LONG_TOKEN: usize = 16;

/// `St.Louis` is a valid name too, so it must end in a top-level domain.
pub(super) fn is_host(cell: &str) -> bool {
    match Host::from_user_input(cell) {
        Ok(Host::Domain(domain)) => {
            let parts = domain.as_str().rsplit_once('.');
            parts.is_some_and(|(_, ending)| SuffixList::built_in().is_tld(ending))
        }
        other => other.is_ok(),
    }
}

/// It is no prose, no e-mail address and no host.
pub(super) fn may_be_token(cell: &str) -> bool {
    !cell.contains([' ', '@']) && !is_host(cell)
}

pub(super) fn is_long(cell: &str) -> bool {
    cell.chars().count() >= LONG_TOKEN
}

/// It mixes ASCII letters and digits, as no word does, and has no colon, as a time would.
pub(super) fn is_code(cell: &str) -> bool {
    cell.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_+/=".contains(&byte))
        && has_letter(cell)
        && has_digit(cell)
}

fn has_letter(cell: &str) -> bool {
    cell.bytes().any(|byte| byte.is_ascii_alphabetic())
}

fn has_digit(cell: &str) -> bool {
    cell.bytes().any(|byte| byte.is_ascii_digit())
}

/// Whether a line has a host and a token, in any columns and with any separator.
pub(super) fn has_claim_anywhere(line: &str) -> bool {
    let is_token = |cell: &String| {
        may_be_token(cell) && has_letter(cell) && (is_long(cell) || has_digit(cell))
    };
    SEPARATORS.into_iter().any(|separator| {
        let cells = row::split(line, separator);
        cells.iter().any(is_token) && cells.iter().any(|cell| is_host(cell))
    })
}
