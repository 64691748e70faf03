use core::{fmt, str::FromStr};

use domainkit_types::dns::{Name, NameError};
use domainkit_types::{Domain, DomainError};

/// A name to ask about: a domain, perhaps below labels such as `_domainkey`, or below `*`.
///
/// As text it may have capitals and a final dot, and a plain domain may be pasted as a URL.
///
/// ```
/// # use domain_routing::CustomerName;
/// let name: CustomerName = "K1._domainkey.Shop.example.".parse()?;
/// assert_eq!(name.to_string(), "k1._domainkey.shop.example");
/// assert_eq!(name.domain().as_str(), "shop.example");
/// assert!("shop.example:443".parse::<CustomerName>().is_err());
/// # Ok::<(), domain_routing::CustomerNameError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CustomerName {
    whole: Name,
    domain: Domain,
}

/// Why some text is not a [`CustomerName`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CustomerNameError {
    /// It does not end in a domain.
    #[error(transparent)]
    Domain(#[from] DomainError),
    /// A label before the domain is empty or too long, or the whole is.
    #[error(transparent)]
    Name(#[from] NameError),
    /// A label before the domain has a character that it may not have.
    #[error("expected labels of letters, digits, '-' or '_', and '*' only as the whole first one")]
    Character,
}

impl CustomerName {
    /// The part after the last label that no host name could have.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }
}

impl FromStr for CustomerName {
    type Err = CustomerNameError;

    fn from_str(text: &str) -> Result<Self, CustomerNameError> {
        let not_a_domain = match Domain::from_user_input(text) {
            Ok(domain) => return Ok(domain.into()),
            Err(error) => error,
        };
        let text = text.trim();
        let dot_after_sign =
            text.rfind(['_', '*']).and_then(|sign| Some(sign + text[sign..].find('.')?));
        let (labels, domain) = text.split_at(dot_after_sign.ok_or(not_a_domain)? + 1);
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
        if !labels.strip_prefix("*.").unwrap_or(labels).chars().all(is_plain) {
            return Err(CustomerNameError::Character);
        }
        let domain = Domain::normalize(domain)?;
        let whole = labels.to_ascii_lowercase().parse::<Name>()?.join(&domain.to_name())?;
        Ok(Self { whole, domain })
    }
}

impl From<Domain> for CustomerName {
    fn from(domain: Domain) -> Self {
        Self { whole: domain.to_name(), domain }
    }
}

impl From<&Domain> for CustomerName {
    fn from(domain: &Domain) -> Self {
        domain.clone().into()
    }
}

impl From<CustomerName> for Name {
    fn from(name: CustomerName) -> Self {
        name.whole
    }
}

impl fmt::Display for CustomerName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#}", self.whole)
    }
}
