use alloc::{string::String, sync::Arc};

use domainkit_types::text::{self, EncodingError};

use crate::suffix_list::Source;
use crate::{Domain, DomainError, SuffixList};

/// Why a file is not a usable suffix list. A missing rule relates strangers, so none is skipped.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SuffixListError {
    /// The encoding is not read.
    #[error(transparent)]
    Encoding(#[from] EncodingError),
    /// The rule on this line is not a name.
    #[error("line {0}: {1}")]
    Rule(usize, DomainError),
    /// There is a rule on this line, and no section has begun.
    #[error("line {0}: expected \"// ===BEGIN ICANN DOMAINS===\" before the first rule")]
    NoSection(usize),
    /// There are no rules, or an exception has a single label.
    #[error("the file has no rules, or an exception for a top-level domain")]
    NoRules,
    /// The file starts as the published list does, and lacks its end.
    #[error("the list is cut short: \"// ===END PRIVATE DOMAINS===\" is missing")]
    Truncated,
}

impl SuffixList {
    /// Reads a list in the published format, in UTF-8 or UTF-16.
    ///
    /// Pick it in a service, because the [built-in](Self::built_in) copy is as old as your lock
    /// file.
    ///
    /// ```
    /// # use domain_equivalence::SuffixList;
    /// let list = SuffixList::parse("// ===BEGIN PRIVATE DOMAINS===\nshops.example\n")?;
    /// assert_eq!(list.registrable(&"www.ann.shops.example".parse()?), Some("ann.shops.example"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// A rule is bad or outside a section, or the published list is cut short.
    pub fn parse(file: impl AsRef<[u8]>) -> Result<Self, SuffixListError> {
        let (file, _) = text::decode(file.as_ref())?;
        // The library matches bytes, so it gets each rule in normal form.
        let (mut normal, mut awaiting_end) = (String::new(), false);
        for (line, number) in text::lines(&file).zip(1..) {
            let line = String::from_utf8_lossy(line);
            if line.trim_start().starts_with("//") {
                let comment = line.to_ascii_uppercase();
                awaiting_end |= normal.is_empty() && comment.contains("PUBLICSUFFIX.ORG/LIST");
                awaiting_end &= !comment.contains("END PRIVATE DOMAINS");
                let markers = ["BEGIN ICANN DOMAINS", "BEGIN PRIVATE DOMAINS"];
                if let Some(marker) = markers.into_iter().find(|marker| comment.contains(marker)) {
                    normal.extend([marker, "\n"]);
                }
            } else if let Some(rule) = line.split_whitespace().next() {
                if normal.is_empty() {
                    return Err(SuffixListError::NoSection(number));
                }
                let prefix = ["!", "*."].into_iter().find(|it| rule.starts_with(it)).unwrap_or("");
                let name = Domain::normalize(&rule[prefix.len()..])
                    .map_err(|error| SuffixListError::Rule(number, error))?;
                normal.extend([prefix, name.as_str(), "\n"]);
            }
        }
        if awaiting_end {
            return Err(SuffixListError::Truncated);
        }
        let list = normal.parse().map_err(|_| SuffixListError::NoRules)?;
        Ok(Self(Source::Loaded(Arc::new(list))))
    }
}
