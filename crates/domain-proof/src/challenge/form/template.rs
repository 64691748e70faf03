//! Text with `{token}`, `{id}` and `{domain}` in it.

use std::{borrow::Cow, iter, ops::Range};

use crate::challenge::Challenge;
use crate::value::{FormErrorKind, Id, MASK};

const MAX_LEN: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Template(Cow<'static, str>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Placeholder {
    Token,
    Id,
    Domain,
}

enum Piece<'a> {
    Text(&'a str),
    Known(Placeholder),
    Unknown(&'a str),
}

#[derive(Clone, Copy)]
pub(super) struct Values<'a> {
    token: &'a str,
    /// Empty if there is none.
    pub(super) id: &'a str,
    domain: Claim<'a>,
}

#[derive(Clone, Copy)]
enum Claim<'a> {
    Name(&'a str),
    Address(std::net::IpAddr),
}

impl<'a> Values<'a> {
    /// Values that fit anywhere, so that a fault with them is the form's own.
    pub(super) const SAMPLE: Self = Self { token: "t", id: "i", domain: Claim::Name("d.example") };

    pub(super) fn masked(self) -> Self {
        Self { token: MASK, ..self }
    }

    pub(super) fn of(challenge: &'a Challenge) -> Self {
        let domain = match challenge.host() {
            domainkit_types::Host::Domain(domain) => Claim::Name(domain.as_str()),
            &domainkit_types::Host::Ip(address) => Claim::Address(address),
        };
        Self {
            token: challenge.token().as_str(),
            id: challenge.id().map_or("", Id::as_str),
            domain,
        }
    }
}

impl Template {
    pub(super) const fn token() -> Self {
        Self(Cow::Borrowed("{token}"))
    }

    pub(super) fn parse(text: &str) -> Result<Self, FormErrorKind> {
        if text.is_empty() {
            return Err(FormErrorKind::Empty);
        } else if text.len() > MAX_LEN {
            return Err(FormErrorKind::TooLong(MAX_LEN));
        } else if let Some(odd) = text.chars().find(|&c| c.is_control() || c == '\u{feff}') {
            return Err(FormErrorKind::Character(odd));
        } else if text.trim() != text {
            return Err(FormErrorKind::OuterSpace);
        }
        for piece in pieces(text) {
            if let Piece::Unknown(word) = piece {
                return Err(FormErrorKind::UnknownPlaceholder(word.into()));
            }
        }
        Ok(Self(Cow::Owned(text.into())))
    }

    pub(super) fn as_str(&self) -> &str {
        &self.0
    }

    pub(super) fn has(&self, wanted: Placeholder) -> bool {
        pieces(&self.0).any(|piece| matches!(piece, Piece::Known(found) if found == wanted))
    }

    pub(super) fn count(&self, wanted: Placeholder) -> usize {
        pieces(&self.0)
            .filter(|piece| matches!(piece, Piece::Known(found) if *found == wanted))
            .count()
    }

    /// Gives the text, and its span from the start of the first token to the end of the last.
    pub(super) fn fill(&self, values: Values<'_>) -> (String, Range<usize>) {
        let mut text = String::with_capacity(self.0.len() + values.token.len());
        let mut span: Option<Range<usize>> = None;
        for piece in pieces(&self.0) {
            match piece {
                Piece::Text(plain) | Piece::Unknown(plain) => text += plain,
                Piece::Known(Placeholder::Id) => text += values.id,
                Piece::Known(Placeholder::Domain) => match values.domain {
                    Claim::Name(name) => text += name,
                    Claim::Address(address) => text += &address.to_string(),
                },
                Piece::Known(Placeholder::Token) => {
                    let start = span.map_or(text.len(), |span| span.start);
                    text += values.token;
                    span = Some(start..text.len());
                }
            }
        }
        (text, span.unwrap_or_default())
    }
}

fn pieces(mut rest: &str) -> impl Iterator<Item = Piece<'_>> {
    iter::from_fn(move || {
        if let Some((word, after)) = placeholder(rest) {
            rest = after;
            return Some(match word {
                "token" => Piece::Known(Placeholder::Token),
                "id" => Piece::Known(Placeholder::Id),
                "domain" => Piece::Known(Placeholder::Domain),
                unknown => Piece::Unknown(unknown),
            });
        }
        let next_brace = rest.match_indices('{').map(|(at, _)| at).find(|&at| at > 0);
        let (text, after) = rest.split_at(next_brace.unwrap_or(rest.len()));
        rest = after;
        (!text.is_empty()).then_some(Piece::Text(text))
    })
}

/// The word of a `{word}` at the start, and the text after it.
fn placeholder(text: &str) -> Option<(&str, &str)> {
    let inner = text.strip_prefix('{')?;
    let (word, rest) =
        inner.split_at(inner.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '-')?);
    Some((word, rest.strip_prefix('}').filter(|_| !word.is_empty())?))
}
