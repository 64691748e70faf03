use alloc::{string::String, vec::Vec};

use domainkit_types::dns::Name;

use super::input::is_word;
use crate::{Application, InputError, RegexpUse, Rule, Tag, Terminal};

const PUBLIC_APEX: &str = "e164.arpa.";
const MAX_E164_DIGITS: usize = 15;

/// Finds the URIs of a telephone number: ENUM ([RFC 6116](https://www.rfc-editor.org/rfc/rfc6116)).
///
/// ```
/// # use naptr_ddds::{Application, Enum};
/// let application = Enum::new("tel:+44-20-7946-0148;ext=7")?.with_services(["sip".parse()?]);
/// assert_eq!(application.first_key().to_string(), "8.4.1.0.6.4.9.7.0.2.4.4.e164.arpa.");
/// # Ok::<(), naptr_ddds::InputError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Enum {
    number: String,
    key: Name,
    services: Vec<Tag>,
    private_services: bool,
}

impl Enum {
    /// Resolves an international number under `e164.arpa`. It may be typed with spaces, dashes,
    /// dots, brackets, `tel:` and `;parameters`.
    ///
    /// For a carrier's or a private tree, use [`under`](Self::under).
    ///
    /// # Errors
    /// The text is not a `+` and 1 to 15 digits.
    pub fn new(number: &str) -> Result<Self, InputError> {
        Self::under(number, &PUBLIC_APEX.parse()?)
    }

    /// Resolves a number under another apex, where a dialling plan may omit the `+` (section 2).
    ///
    /// For the public tree, use [`new`](Self::new).
    ///
    /// # Errors
    /// The text is not a number, or the key would be too long.
    pub fn under(number: &str, apex: &Name) -> Result<Self, InputError> {
        let typed = number.trim();
        let typed = match typed.split_at_checked(4) {
            Some((scheme, rest)) if scheme.eq_ignore_ascii_case("tel:") => rest,
            _ => typed,
        };
        let typed = typed.split(';').next().unwrap_or_default();
        let is_separator = |c: &char| {
            c.is_whitespace() || matches!(c, '-' | '.' | '(' | ')' | '\u{2010}'..='\u{2015}')
        };
        let number: String = typed.chars().filter(|c| !is_separator(c)).collect();
        let digits = number.strip_prefix('+').unwrap_or(&number);
        if let Some(odd) = digits.chars().find(|c| !c.is_ascii_digit()) {
            return Err(InputError::NumberCharacter(odd));
        }
        let is_public = *apex == PUBLIC_APEX.parse()?;
        if digits.is_empty() || (is_public && digits.len() > MAX_E164_DIGITS) {
            return Err(InputError::NumberLength(digits.len()));
        }
        // In "+44 (0)20 ...", the zero is dialled only from inside the country.
        let has_plus = number.starts_with('+');
        if (has_plus && typed.contains("(0)")) || (!has_plus && is_public) {
            return Err(InputError::NotInternational);
        }
        let key = digits.bytes().try_fold(apex.clone(), |key, digit| key.child([digit]))?;
        Ok(Self { number, key, services: Vec::new(), private_services: false })
    }

    /// Takes only rules with one of these Enumservices. `email` takes any subtype, and
    /// `email:mailto` that one. A whole services field, such as `E2U+sip`, may be given too.
    #[must_use]
    pub fn with_services(self, services: impl IntoIterator<Item = Tag>) -> Self {
        Self { services: services.into_iter().flat_map(without_e2u).collect(), ..self }
    }

    /// Keeps rules with a `P-` type, which are for use inside one private network (3.4.3.1).
    #[must_use]
    pub fn with_private_services(self, private_services: bool) -> Self {
        Self { private_services, ..self }
    }
}

impl Application for Enum {
    fn input(&self) -> &str {
        &self.number
    }

    fn first_key(&self) -> Name {
        self.key.clone()
    }

    fn terminals(&self) -> &[(char, Terminal)] {
        &[('U', Terminal::Uri)]
    }

    fn offers(&self, rule: &Rule<'_>) -> bool {
        if rule.terminal().is_none() {
            return true;
        }
        let offered = enumservices(rule.record().services());
        let is_private = |offer: &&[u8]| matches!(offer, [b'P' | b'p', b'-', ..]);
        let is_wanted = |offer: &[u8]| {
            self.services.is_empty() || self.services.iter().any(|wanted| satisfies(offer, wanted))
        };
        (self.private_services || !offered.iter().any(is_private))
            && offered.iter().any(|offer| is_enumservice(offer) && is_wanted(offer))
    }

    /// Section 5.2.1.
    fn regexp_use(&self, rule: &Rule<'_>) -> RegexpUse {
        if rule.terminal().is_some() { RegexpUse::Apply } else { RegexpUse::Ignore }
    }
}

/// The parts of `E2U+a+b:c`, or of the old `a+E2U`. Another application's field has none.
fn enumservices(services: &[u8]) -> Vec<&[u8]> {
    let mut parts: Vec<_> = services.split(|&byte| byte == b'+').collect();
    match parts.iter().position(|part| part.eq_ignore_ascii_case(b"E2U")) {
        Some(index) if index == 0 || index == parts.len() - 1 => drop(parts.remove(index)),
        _ => parts.clear(),
    }
    parts
}

/// `E2U` alone names no Enumservice, so it takes them all.
fn without_e2u(tag: Tag) -> Vec<Tag> {
    let is_e2u = |part: &&str| part.eq_ignore_ascii_case("E2U");
    let parts = || tag.as_str().split('+');
    let services: Result<Vec<_>, _> =
        parts().filter(|part| !is_e2u(part)).map(str::parse).collect();
    match services {
        Ok(services) if parts().any(|part| is_e2u(&part)) => services,
        _ => alloc::vec![tag],
    }
}

fn is_enumservice(text: &[u8]) -> bool {
    text.split(|&byte| byte == b':').all(|word| is_word(word, b"-"))
}

fn satisfies(offer: &[u8], wanted: &Tag) -> bool {
    let offered = || offer.split(|&byte| byte == b':');
    let mut wanted = wanted.parts();
    wanted.next().zip(offered().next()).is_some_and(|(kind, offered)| kind.matches(offered))
        && wanted.all(|subtype| offered().skip(1).any(|offered| subtype.matches(offered)))
}

pub(super) fn is_valid_services(services: &[u8]) -> bool {
    let offered = enumservices(services);
    !offered.is_empty() && offered.into_iter().all(is_enumservice)
}
