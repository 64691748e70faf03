use std::sync::Arc;

use appspecific_name::{FileName, FileNameError};
use domain_equivalence::SuffixList;
use domainkit_types::{Domain, text::Escaped};

use crate::challenge::Form;
use crate::method::UsualName;
use crate::value::{FormError, Matching, Method, is_plain_label};

const MAX_FORMS: usize = 16;

/// The service that asks for proof. Make one when your service starts, and issue each
/// [`Challenge`](crate::Challenge) for it. Cloning is cheap.
///
/// ```
/// let provider = domain_proof::Provider::new("app.widgets.example".parse()?)?;
/// assert_eq!(provider.file_name().as_str(), "example.widgets.app.txt");
/// assert_eq!(provider.txt_label(), "_widgets-challenge");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Provider(Arc<Names>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Names {
    domain: Domain,
    file_name: FileName,
    txt_label: Box<str>,
    forms: Vec<Form>,
    is_sole: bool,
}

/// Why a [`Provider`] cannot be made.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ProviderError {
    /// The domain gives no appspecific file name.
    #[error("the provider must be a domain such as widgets.example: {0}")]
    FileName(#[from] FileNameError),
    /// The label is not one that only a zone's owner can publish.
    #[error(
        "expected a TXT label of '_' and up to 62 letters, digits, '-' or '_', found \"{}\"",
        Escaped::excerpt(.0)
    )]
    TxtLabel(String),
    /// There are this many forms, which is none or over 16.
    #[error("expected 1 to 16 forms, found {0}")]
    FormCount(usize),
    /// The form at this index, from 0, is not this provider's to use.
    #[error("{1}")]
    Form(usize, FormError),
}

impl Provider {
    /// A provider whose TXT label comes from the first label of its registrable domain.
    ///
    /// That goes by the built-in suffix list. A stored [`Challenge`](crate::Challenge) keeps its
    /// label; if you store tokens alone, fix it with [`with_txt_label`](Self::with_txt_label).
    ///
    /// # Errors
    /// The domain has one label, or is too long for a file name or a TXT label.
    pub fn new(domain: Domain) -> Result<Self, ProviderError> {
        let registrable = SuffixList::built_in().registrable(&domain).unwrap_or(domain.as_str());
        let label = format!("_{}-challenge", registrable.split('.').next().unwrap_or_default());
        Self::with_txt_label(domain, &label)
    }

    /// A provider with a TXT label of its own, such as `_widgets-verification`.
    ///
    /// Pick it over [`new`](Self::new) if the label that comes from your domain does not suit you,
    /// or must never change. To change more than the label, use [`with_forms`](Self::with_forms).
    ///
    /// ```
    /// # use domain_proof::Provider;
    /// let provider = Provider::with_txt_label("widgets.example".parse()?, "_widgets-proof")?;
    /// assert_eq!(provider.txt_label(), "_widgets-proof");
    /// assert!(Provider::with_txt_label("widgets.example".parse()?, "widgets").is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for [`new`](Self::new). The label must start with `_`: a host's name does not, so
    /// whoever is given a subdomain cannot take it.
    pub fn with_txt_label(domain: Domain, label: &str) -> Result<Self, ProviderError> {
        let file_name = FileName::new(&domain, &[], "txt")?;
        if !label.strip_prefix('_').is_some_and(|rest| is_plain_label(rest, 62)) {
            return Err(ProviderError::TxtLabel(label.into()));
        }
        Ok(Self(Arc::new(Names {
            domain,
            file_name,
            txt_label: label.to_ascii_lowercase().into(),
            forms: Method::USUAL.map(Form::known_usual).into(),
            is_sole: false,
        })))
    }

    /// Replaces the usual three forms. The first of each method is the one in the instructions,
    /// and all are accepted. [`Form`] has an example.
    ///
    /// # Errors
    /// There are none or over 16, an appspecific name is not under this provider's domain, or a form
    /// does not suit a [sole](Self::with_sole) provider.
    pub fn with_forms(
        mut self,
        forms: impl IntoIterator<Item = Form>,
    ) -> Result<Self, ProviderError> {
        let forms: Vec<_> = forms.into_iter().collect();
        if !(1..=MAX_FORMS).contains(&forms.len()) {
            return Err(ProviderError::FormCount(forms.len()));
        }
        for (index, form) in forms.iter().enumerate() {
            form.check_owner(&self).map_err(|error| ProviderError::Form(index, error))?;
        }
        Arc::make_mut(&mut self.0).forms = forms;
        self.checked_for_sole()
    }

    /// Makes a challenge verify only if [reading](crate::Coordinator::read) its host gives one
    /// value, and that is the token. Use it where a domain names one account, as a handle does.
    ///
    /// The order of the forms is then their precedence, and any other value gives
    /// [`Reason::Mismatch`](crate::Reason::Mismatch) with the hint `rival-value`.
    ///
    /// Only the forms that the policy allows are looked at. So a policy that drops an earlier form,
    /// as a client for DNS alone does, does not see a rival there.
    ///
    /// ```
    /// # use domain_proof::{Form, Provider};
    /// let provider = Provider::new("widgets.example".parse()?)?;
    /// let forms = [Form::dns_txt("_atproto", "did={token}")?];
    /// assert!(provider.with_forms(forms)?.with_sole(true)?.is_sole());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// A form has `{token}` in its name, or twice in its value, and so cannot be read.
    pub fn with_sole(mut self, is_sole: bool) -> Result<Self, ProviderError> {
        Arc::make_mut(&mut self.0).is_sole = is_sole;
        self.checked_for_sole()
    }

    fn checked_for_sole(self) -> Result<Self, ProviderError> {
        if self.is_sole() {
            for (index, form) in self.forms().iter().enumerate() {
                form.check_readable().map_err(|error| ProviderError::Form(index, error))?;
            }
        }
        Ok(self)
    }

    /// Whether its token must be [the only value](Self::with_sole).
    pub fn is_sole(&self) -> bool {
        self.0.is_sole
    }

    /// The forms in which it takes a proof.
    pub fn forms(&self) -> &[Form] {
        &self.0.forms
    }

    /// Whether its challenges need an [`Id`](crate::Id).
    pub fn needs_id(&self) -> bool {
        self.forms().iter().any(Form::needs_id)
    }

    pub(super) fn usual_name(&self, name: UsualName) -> &str {
        match name {
            UsualName::TxtLabel => self.txt_label(),
            UsualName::FileName => self.file_name().as_str(),
            UsualName::Domain => self.domain().as_str(),
        }
    }

    /// Whether 0.1.0 could have made it.
    pub(crate) fn is_plain(&self) -> bool {
        !self.is_sole() && self.forms() == Method::USUAL.map(Form::known_usual)
    }

    /// Whether it has a rule that 0.1.1 does not know.
    pub(crate) fn has_rules_of_v3(&self) -> bool {
        self.is_sole() || self.forms().iter().any(|form| form.matching() != Matching::Whole)
    }

    /// The provider's domain, which is also its usual field in verify.txt.
    pub fn domain(&self) -> &Domain {
        &self.0.domain
    }

    /// The usual name of its appspecific file.
    pub fn file_name(&self) -> &FileName {
        &self.0.file_name
    }

    /// The usual first label of its TXT record.
    pub fn txt_label(&self) -> &str {
        &self.0.txt_label
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> arbitrary::Arbitrary<'a> for Provider {
    fn arbitrary(u: &mut arbitrary::Unstructured<'a>) -> arbitrary::Result<Self> {
        let fallback = || Self::new("widgets.example".parse().ok()?).ok();
        Self::new(u.arbitrary()?).ok().or_else(fallback).ok_or(arbitrary::Error::IncorrectFormat)
    }
}
