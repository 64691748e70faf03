use std::fmt;

use domainkit_dnssec::types::dns::{self, Question};

/// Labels from the root down, so that names in lower case sort as in RFC 4034 6.1.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Name(Vec<String>);

pub(crate) fn name(text: &str) -> Name {
    Name(text.rsplit('.').filter(|label| !label.is_empty()).map(String::from).collect())
}

impl Name {
    pub(crate) fn of(question: &Question) -> Self {
        let text = |label| String::from_utf8_lossy(label).to_ascii_lowercase();
        let mut labels: Vec<_> = question.name().labels().map(text).collect();
        labels.reverse();
        Self(labels)
    }

    pub(crate) fn to_public(&self) -> dns::Name {
        self.to_string().parse().unwrap()
    }

    pub(crate) fn wire(&self) -> Vec<u8> {
        let mut wire = Vec::new();
        for label in self.0.iter().rev() {
            wire.push(label.len().try_into().unwrap());
            wire.extend(label.as_bytes());
        }
        wire.push(0);
        wire
    }

    pub(crate) fn canonical_wire(&self) -> Vec<u8> {
        self.wire().to_ascii_lowercase()
    }

    pub(crate) fn depth(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn is_wildcard(&self) -> bool {
        self.0.last().is_some_and(|label| label == "*")
    }

    pub(crate) fn is_within(&self, ancestor: &Self) -> bool {
        self.0.starts_with(&ancestor.0)
    }

    pub(crate) fn is_below(&self, ancestor: &Self) -> bool {
        self.is_within(ancestor) && self != ancestor
    }

    pub(crate) fn child(&self, label: &str) -> Self {
        Self([&self.0[..], &[label.into()]].concat())
    }

    /// The root is its own parent.
    pub(crate) fn parent(&self) -> Self {
        Self(self.0[..self.depth().saturating_sub(1)].into())
    }

    /// Each name from `ancestor` down to this one.
    pub(crate) fn path_from(&self, ancestor: &Self) -> impl Iterator<Item = Self> {
        (ancestor.depth()..=self.depth()).map(|depth| Self(self.0[..depth].into()))
    }

    /// The wire form, with the wire form `target` in the place of `ancestor`.
    pub(crate) fn redirected(&self, ancestor: &Self, target: &[u8]) -> Vec<u8> {
        let wire = self.wire();
        [&wire[..wire.len() - ancestor.wire().len()], target].concat()
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return f.write_str(".");
        }
        self.0.iter().rev().try_for_each(|label| write!(f, "{label}."))
    }
}

impl fmt::Debug for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}
