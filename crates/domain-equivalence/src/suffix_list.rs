use core::{fmt, iter};

use psl::{Info, Psl, Type};

use crate::Domain;

/// Names that will never be delegated: RFC 2606, 6761, 6762, 7686 and 9476, and those that ICANN
/// has set aside.
const RESERVED_TLDS: &[&str] = &[
    "alt",
    "corp",
    "example",
    "home",
    "internal",
    "invalid",
    "local",
    "localhost",
    "mail",
    "onion",
    "test",
];

/// The [Public Suffix List](https://publicsuffix.org/), with both sections. Cloning is cheap.
///
/// The default is the built-in copy.
///
/// Give a list to [`Equivalence::with_suffix_list`](crate::Equivalence::with_suffix_list).
///
/// ```
/// # use domain_equivalence::SuffixList;
/// let list = SuffixList::built_in();
/// assert_eq!(list.registrable(&"www.example.co.uk".parse()?), Some("example.co.uk"));
/// assert_eq!(list.registrable(&"co.uk".parse()?), None);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
pub struct SuffixList(pub(crate) Source);

#[derive(Clone, Default)]
pub(crate) enum Source {
    #[default]
    BuiltIn,
    #[cfg(feature = "load")]
    Loaded(alloc::sync::Arc<publicsuffix::List>),
}

/// What makes a name a public suffix.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Section {
    /// A registry's rule, such as `co.uk`.
    Icann,
    /// A company's own rule, such as `github.io`.
    Private,
    /// No rule: every top-level label is a suffix.
    Unlisted,
}

struct Suffix {
    info: Info,
    /// How much of the name, from its end, the search looked at.
    examined_len: usize,
}

impl SuffixList {
    /// The copy that is compiled in, which is as old as your lock file. A service should load a
    /// fresh one with `parse`.
    pub fn built_in() -> Self {
        Self::default()
    }

    /// The public suffix of `domain` with one more label, or `None` if it is a suffix itself.
    pub fn registrable<'a>(&self, domain: &'a Domain) -> Option<&'a str> {
        registrable_in(domain.as_str(), self.suffix(domain.as_str().as_bytes()).info)
    }

    /// The registrable domain of two hosts below `ancestor`, if it is the same for both.
    pub(crate) fn registrable_of_both<'a>(
        &self,
        [one, other]: [&'a Domain; 2],
        ancestor: &str,
    ) -> Option<&'a str> {
        let suffix = self.suffix(one.as_str().as_bytes());
        let registrable = registrable_in(one.as_str(), suffix.info)?;
        // A search that ended within the ancestor would go the same way for the other host.
        let is_within_ancestor = suffix.examined_len.max(registrable.len()) <= ancestor.len();
        (is_within_ancestor || self.registrable(other) == Some(registrable)).then_some(registrable)
    }

    /// The section that makes `domain` a public suffix, or `None` if it is not one.
    pub fn section(&self, domain: &Domain) -> Option<Section> {
        let suffix = self.suffix(domain.as_str().as_bytes()).info;
        (suffix.len == domain.as_str().len()).then_some(match suffix.typ {
            Some(Type::Icann) => Section::Icann,
            Some(Type::Private) => Section::Private,
            None => Section::Unlisted,
        })
    }

    /// Whether a lower-case ASCII label is a top-level domain, or a reserved name such as `test`.
    pub fn is_tld(&self, label: &str) -> bool {
        // `za` and `ck` have no rule of their own, only rules below them. One of these finds them.
        let has_rule_at = |second: &[u8]| self.find([label.as_bytes(), second].into_iter());
        RESERVED_TLDS.contains(&label)
            || [b"co", b"ac"].iter().any(|second| has_rule_at(*second).typ.is_some())
    }

    /// Both libraries walk a tree of labels and never back up. Given `*.run.app` and
    /// `*.mtls.run.app`, they enter the `mtls` branch and miss the first wildcard. How many labels
    /// they took shows when that may have happened; asking for the wildcard itself settles it.
    #[inline]
    fn suffix(&self, name: &[u8]) -> Suffix {
        let labels = || name.rsplit(|&byte| byte == b'.');
        let mut unread = labels();
        let mut taken = 0;
        let mut reached = 0;
        let found = self.find(iter::from_fn(|| {
            // Asking for a further label means that the last one was found in the tree.
            reached = taken;
            unread.next().inspect(|label| taken += label.len() + 1)
        }));
        let examined_len = taken.saturating_sub(1);
        let mut entered = &name[name.len() - reached.saturating_sub(1)..];
        while entered.len() > found.len {
            let Some(dot) = entered.iter().position(|&byte| byte == b'.') else { break };
            let parent = &entered[dot + 1..];
            let wildcard = self.find(parent.rsplit(|&byte| byte == b'.').chain([&b"*"[..]]));
            if wildcard.len > parent.len() {
                return Suffix {
                    info: Info { len: entered.len(), typ: wildcard.typ },
                    examined_len,
                };
            }
            entered = parent;
        }
        Suffix { info: found, examined_len }
    }

    #[inline]
    fn find<'a>(&self, labels_from_right: impl Iterator<Item = &'a [u8]>) -> Info {
        match &self.0 {
            Source::BuiltIn => psl::List.find(labels_from_right),
            #[cfg(feature = "load")]
            Source::Loaded(list) => list.find(labels_from_right),
        }
    }
}

fn registrable_in(name: &str, suffix: Info) -> Option<&str> {
    let before_suffix = name.len().checked_sub(suffix.len + 1)?;
    let dot = name.as_bytes()[..before_suffix].iter().rposition(|&byte| byte == b'.');
    Some(&name[dot.map_or(0, |dot| dot + 1)..])
}

impl fmt::Debug for SuffixList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self.0 {
            Source::BuiltIn => "SuffixList(built in)",
            #[cfg(feature = "load")]
            Source::Loaded(_) => "SuffixList(loaded)",
        })
    }
}
