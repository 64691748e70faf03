mod template;

use domainkit_types::Finding;

use template::{Placeholder, Template, Values};

use crate::challenge::{Challenge, Provider};
use crate::method::{dns_name, rules_of};
use crate::value::{Expected, FormError, FormErrorKind, FormKey, Matching, Method};

/// Far more than any place takes, but a bound on what a template can grow to.
const MAX_VALUE_LEN: usize = 16 << 10;

/// Where a provider's proof goes, and what it looks like. Instructions, checks and hints all come
/// from it.
///
/// A name or a value may hold `{token}`, `{id}` (see [`Id`](crate::Id)) and `{domain}`, which is
/// the claim in ASCII. Any other `{word}` is an error, and other braces are text. A value must hold
/// `{token}`, and a URL must not.
///
/// Give your forms to [`Provider::with_forms`].
///
/// ```
/// # use domain_proof::{Challenge, Policy};
/// # use domain_proof::types::Timestamp;
/// use domain_proof::{Form, Method, Provider};
///
/// // New customers are shown the first form. Those who published the second stay verified.
/// let provider = Provider::new("widgets.example".parse()?)?.with_forms([
///     Form::usual(Method::DnsTxt)?,
///     Form::dns_txt("@", "widgets-verification={token}")?,
/// ])?;
/// # let now = Timestamp::UNIX_EPOCH;
/// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
/// let instructions = Policy::new().instructions(&challenge)?;
/// assert_eq!(instructions.len(), 1);
/// assert_eq!(instructions[0].location(), "_widgets-challenge.shop.example");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Form {
    method: Method,
    /// `None` stands for the provider's usual one.
    name: Option<Template>,
    value: Template,
    anchor: Anchor,
    matching: Matching,
}

/// The domain under which a [`Form`]'s DNS name stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
#[non_exhaustive]
pub enum Anchor {
    /// The claim, or a parent if the policy allows that.
    #[default]
    Claim,
    /// The claim's registrable domain. The value must then hold `{domain}`.
    Registrable,
}

#[expect(clippy::missing_errors_doc, reason = "they all fail as `new` does")]
impl Form {
    /// A TXT record at `name` under the claim, where `@` is the claim itself.
    ///
    /// ```
    /// # use domain_proof::{Challenge, Form, Policy, Provider};
    /// # use domain_proof::types::Timestamp;
    /// let form = Form::dns_txt("@", "widgets={token}")?;
    /// # let provider = Provider::new("widgets.example".parse()?)?.with_forms([form])?;
    /// # let (host, now) = ("shop.example".parse()?, Timestamp::UNIX_EPOCH);
    /// # let challenge = Challenge::try_new(provider, host, "k7qm".parse()?, None, now)?;
    /// // This challenge has that form, the host shop.example and the token `k7qm`.
    /// let shown = Policy::new().instructions(&challenge)?.remove(0);
    /// assert_eq!((shown.location(), shown.content()), ("shop.example", "widgets=k7qm"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn dns_txt(name: &str, value: &str) -> Result<Self, FormError> {
        Self::new(Method::DnsTxt, Some(name), Some(value))
    }

    /// A CNAME record at `name` under the claim, which points to `target`. The target need not
    /// exist.
    ///
    /// ```
    /// # use domain_proof::{Challenge, Form, Policy, Provider};
    /// # use domain_proof::types::Timestamp;
    /// let form = Form::dns_cname("_widgets", "{token}.verify.widgets.example")?;
    /// # let provider = Provider::new("widgets.example".parse()?)?.with_forms([form])?;
    /// # let (host, now) = ("shop.example".parse()?, Timestamp::UNIX_EPOCH);
    /// # let challenge = Challenge::try_new(provider, host, "k7qm".parse()?, None, now)?;
    /// // This challenge has that form, the host shop.example and the token `k7qm`.
    /// let shown = Policy::new().instructions(&challenge)?.remove(0);
    /// assert_eq!(shown.location(), "_widgets.shop.example");
    /// assert!(shown.content().starts_with("k7qm.verify.widgets.example"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn dns_cname(name: &str, target: &str) -> Result<Self, FormError> {
        Self::new(Method::DnsCname, Some(name), Some(target))
    }

    /// A `meta` tag in the head of the home page.
    ///
    /// ```
    /// # use domain_proof::{Challenge, Form, Policy, Provider};
    /// # use domain_proof::types::Timestamp;
    /// let form = Form::html_meta("widgets-verification", "{token}")?;
    /// # let provider = Provider::new("widgets.example".parse()?)?.with_forms([form])?;
    /// # let (host, now) = ("shop.example".parse()?, Timestamp::UNIX_EPOCH);
    /// # let challenge = Challenge::try_new(provider, host, "k7qm".parse()?, None, now)?;
    /// // This challenge has that form, the host shop.example and the token `k7qm`.
    /// let shown = Policy::new().instructions(&challenge)?.remove(0);
    /// assert_eq!(shown.location(), "https://shop.example/");
    /// assert_eq!(shown.tag().unwrap().content(), "k7qm");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[cfg(feature = "html")]
    pub fn html_meta(name: &str, content: &str) -> Result<Self, FormError> {
        Self::new(Method::HtmlMeta, Some(name), Some(content))
    }

    /// A file at `path` that is `value`, or has it as a line.
    ///
    /// Pick it for a path of your choice, and [`appspecific`](Self::appspecific) for a file under
    /// `/.well-known/appspecific/`.
    ///
    /// ```
    /// # use domain_proof::{Challenge, Form, Policy, Provider};
    /// # use domain_proof::types::Timestamp;
    /// let form = Form::http_file("/widgets.txt", "{token}")?;
    /// # let provider = Provider::new("widgets.example".parse()?)?.with_forms([form])?;
    /// # let (host, now) = ("shop.example".parse()?, Timestamp::UNIX_EPOCH);
    /// # let challenge = Challenge::try_new(provider, host, "k7qm".parse()?, None, now)?;
    /// // This challenge has that form, the host shop.example and the token `k7qm`.
    /// let shown = Policy::new().instructions(&challenge)?.remove(0);
    /// assert_eq!(shown.location(), "https://shop.example/widgets.txt");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn http_file(path: &str, value: &str) -> Result<Self, FormError> {
        Self::new(Method::HttpFile, Some(path), Some(value))
    }

    /// A file under `/.well-known/appspecific/` that is `value`, or has it as a line. The name must
    /// belong to the provider's domain. For any other path, use [`http_file`](Self::http_file).
    ///
    /// ```
    /// # use domain_proof::{Challenge, Form, Policy, Provider};
    /// # use domain_proof::types::Timestamp;
    /// let form = Form::appspecific("example.widgets.id.txt", "{token}")?;
    /// # let provider = Provider::new("widgets.example".parse()?)?.with_forms([form])?;
    /// # let (host, now) = ("shop.example".parse()?, Timestamp::UNIX_EPOCH);
    /// # let challenge = Challenge::try_new(provider, host, "k7qm".parse()?, None, now)?;
    /// // This challenge has that form, the host shop.example and the token `k7qm`.
    /// let shown = Policy::new().instructions(&challenge)?.remove(0);
    /// assert!(shown.location().ends_with("/.well-known/appspecific/example.widgets.id.txt"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn appspecific(file_name: &str, value: &str) -> Result<Self, FormError> {
        Self::new(Method::Appspecific, Some(file_name), Some(value))
    }

    /// A record in `/verify.txt`, with `provider` as its second field and `value` as its third.
    ///
    /// ```
    /// # use domain_proof::{Challenge, Form, Policy, Provider};
    /// # use domain_proof::types::Timestamp;
    /// let form = Form::verify_txt("Widgets", "{token}")?;
    /// # let provider = Provider::new("widgets.example".parse()?)?.with_forms([form])?;
    /// # let (host, now) = ("shop.example".parse()?, Timestamp::UNIX_EPOCH);
    /// # let challenge = Challenge::try_new(provider, host, "k7qm".parse()?, None, now)?;
    /// // This challenge has that form, the host shop.example and the token `k7qm`.
    /// let shown = Policy::new().instructions(&challenge)?.remove(0);
    /// assert_eq!(shown.content(), "shop.example Widgets k7qm");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn verify_txt(provider: &str, value: &str) -> Result<Self, FormError> {
        Self::new(Method::VerifyTxt, Some(provider), Some(value))
    }

    /// The bare token under the provider's usual name. A meta tag and a file of one's own have
    /// none.
    ///
    /// Pick it to keep one of the usual three forms beside your own. To keep only the usual name or
    /// only the usual value, use [`new`](Self::new).
    ///
    /// ```
    /// # use domain_proof::{Challenge, Form, Method, Policy, Provider};
    /// # use domain_proof::types::Timestamp;
    /// let form = Form::usual(Method::DnsTxt)?;
    /// # let provider = Provider::new("widgets.example".parse()?)?.with_forms([form])?;
    /// # let (host, now) = ("shop.example".parse()?, Timestamp::UNIX_EPOCH);
    /// # let challenge = Challenge::try_new(provider, host, "k7qm".parse()?, None, now)?;
    /// // This challenge has that form, the host shop.example and the token `k7qm`.
    /// let shown = Policy::new().instructions(&challenge)?.remove(0);
    /// assert_eq!(shown.location(), "_widgets-challenge.shop.example");
    /// assert!(Form::usual(Method::HttpFile).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn usual(method: Method) -> Result<Self, FormError> {
        Self::new(method, None, None)
    }
}

impl Form {
    /// A form of any method, as from a configuration file. For [`Method::HttpFile`], the name is
    /// the path. Without a name it is the provider's usual one, and without a value it is
    /// `{token}`.
    ///
    /// In code, the constructor that is named for the method, such as [`dns_txt`](Self::dns_txt),
    /// or [`usual`](Self::usual), reads better.
    ///
    /// ```
    /// # use domain_proof::{Form, Method};
    /// let form = Form::new("dns-txt".parse()?, Some("@"), Some("widgets={token}"))?;
    /// assert_eq!(form, Form::dns_txt("@", "widgets={token}")?);
    ///
    /// // Without the token, the value would prove nothing.
    /// assert!(Form::new(Method::DnsTxt, Some("@"), Some("widgets=yes")).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The form could prove the wrong token, or nothing could be published in it.
    pub fn new(method: Method, name: Option<&str>, value: Option<&str>) -> Result<Self, FormError> {
        let rules = rules_of(method);
        let name_error = |kind| FormError::new(method, rules.name_key(), kind);
        let value_error = |kind| FormError::new(method, FormKey::Value, kind);
        if !rules.is_available() {
            return Err(FormError::new(method, FormKey::Method, FormErrorKind::Unavailable));
        }

        let name = name.map(Template::parse).transpose().map_err(name_error)?;
        match &name {
            None if rules.usual_name().is_none() => Err(FormErrorKind::Missing),
            None => Ok(()),
            Some(name) if rules.has_name_in_url() && name.has(Placeholder::Token) => {
                Err(FormErrorKind::TokenInUrl)
            }
            Some(name) => rules.check_name(&name.fill(Values::SAMPLE).0),
        }
        .map_err(name_error)?;

        let value = value.map_or(Ok(Template::token()), Template::parse).map_err(value_error)?;
        if !value.has(Placeholder::Token) {
            return Err(value_error(FormErrorKind::NoToken));
        }
        rules.check_value(&value.fill(Values::SAMPLE).0).map_err(value_error)?;
        Ok(Self { method, name, value, anchor: Anchor::Claim, matching: Matching::Whole })
    }

    /// Sets the domain under which a DNS name stands.
    ///
    /// # Errors
    /// The method is not one of DNS, or many claims would share a place and a value.
    pub fn with_anchor(self, anchor: Anchor) -> Result<Self, FormError> {
        let error = |key, kind| Err(FormError::new(self.method, key, kind));
        match anchor {
            Anchor::Claim => {}
            Anchor::Registrable if !self.method.is_dns() => {
                return error(FormKey::Anchor, FormErrorKind::NotDns);
            }
            Anchor::Registrable if !self.value.has(Placeholder::Domain) => {
                return error(FormKey::Value, FormErrorKind::NoDomain);
            }
            Anchor::Registrable => {}
        }
        Ok(Self { anchor, ..self })
    }

    /// Sets how much of a TXT record the value must be.
    ///
    /// ```
    /// # use domain_proof::{Form, Matching};
    /// // This also takes a pasted line such as `shop.example TXT widgets=k7qm2vx9`.
    /// let form = Form::dns_txt("@", "widgets={token}")?.with_matching(Matching::Word)?;
    /// # Ok::<(), domain_proof::FormError>(())
    /// ```
    ///
    /// # Errors
    /// A word is asked for, and the method is not `dns-txt` or the value has a space.
    pub fn with_matching(self, matching: Matching) -> Result<Self, FormError> {
        let error = |key, kind| Err(FormError::new(self.method, key, kind));
        match matching {
            Matching::Word if self.method != Method::DnsTxt => {
                error(FormKey::Match, FormErrorKind::NotTxt)
            }
            Matching::Word if self.value().contains(char::is_whitespace) => {
                error(FormKey::Value, FormErrorKind::NotOneWord)
            }
            _ => Ok(Self { matching, ..self }),
        }
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The name or path with its placeholders, or `None` for the provider's usual one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_ref().map(Template::as_str)
    }

    /// The value with its placeholders.
    pub fn value(&self) -> &str {
        self.value.as_str()
    }

    /// The domain under which a DNS name stands.
    pub fn anchor(&self) -> Anchor {
        self.anchor
    }

    /// How much of a TXT record the value must be.
    pub fn matching(&self) -> Matching {
        self.matching
    }

    /// Whether a challenge in this form needs an [`Id`](crate::Id).
    pub fn needs_id(&self) -> bool {
        self.name.iter().chain([&self.value]).any(|template| template.has(Placeholder::Id))
    }

    /// Warns of a name that is allowed, but under which a stranger may be able to publish.
    ///
    /// Run it on every form. If you read the form, or your provider is sole, run
    /// [`lint_for_reading`](Self::lint_for_reading) as well.
    ///
    /// ```
    /// # use domain_proof::Form;
    /// assert!(Form::dns_txt("_widgets", "{token}")?.lint().is_empty());
    /// assert_eq!(Form::dns_txt("widgets", "{token}")?.lint().len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn lint(&self) -> Vec<Finding> {
        let warning = match self.name() {
            Some(name) if self.method.is_dns() && name != dns_name::APEX => {
                // Whoever is given the subdomain next to the claim holds every name below it.
                let label = name.rsplit('.').next().unwrap_or(name);
                (!label.starts_with('_')).then(|| {
                    format!(
                        "the last label, {label}, does not start with an underscore, so whoever is \
                         given that subdomain can publish a proof there"
                    )
                })
            }
            Some(path) if self.method == Method::HttpFile => {
                path.trim_start_matches(['/', '~', '@']).starts_with("{id}").then(|| {
                    "the path starts with {id}, so whoever is given a page of that name on the site \
                     can publish a proof there"
                        .to_owned()
                })
            }
            _ => None,
        };
        warning.into_iter().map(Finding::warning).collect()
    }

    /// Warns of a TXT form that would take unrelated records for a value, in a reading or with a
    /// [sole](Provider::with_sole) provider. A file whose value is a bare `{token}` gets no warning,
    /// although a site that answers every path with 200 and plain text has a value there too.
    ///
    /// It does not repeat the warnings of [`lint`](Self::lint), so run both.
    ///
    /// ```
    /// # use domain_proof::Form;
    /// assert!(Form::dns_txt("@", "widgets={token}")?.lint_for_reading().is_empty());
    /// assert_eq!(Form::dns_txt("@", "{token}")?.lint_for_reading().len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn lint_for_reading(&self) -> Vec<Finding> {
        let takes = match self.method {
            _ if self.value != Template::token() => return Vec::new(),
            Method::DnsTxt if self.matching == Matching::Word => "every word of every record",
            Method::DnsTxt if self.name() == Some(dns_name::APEX) => {
                "other services' records, such as SPF,"
            }
            _ => return Vec::new(),
        };
        vec![Finding::warning(format!(
            "a bare {{token}} takes {takes} for a value; put some fixed text before it"
        ))]
    }

    /// The usual form of a method that has one.
    pub(crate) const fn known_usual(method: Method) -> Self {
        Self {
            method,
            name: None,
            value: Template::token(),
            anchor: Anchor::Claim,
            matching: Matching::Whole,
        }
    }

    /// Refuses a form that belongs to another provider.
    pub(crate) fn check_owner(&self, provider: &Provider) -> Result<(), FormError> {
        let rules = rules_of(self.method);
        let Some(name) = &self.name else { return Ok(()) };
        rules
            .check_owner(&name.fill(Values::SAMPLE).0, provider.domain())
            .map_err(|kind| FormError::new(self.method, rules.name_key(), kind))
    }

    /// Refuses a form that cannot be run backwards.
    pub(crate) fn check_readable(&self) -> Result<(), FormError> {
        if self.name.as_ref().is_some_and(|name| name.has(Placeholder::Token)) {
            Err(FormError::new(self.method, FormKey::Name, FormErrorKind::TokenInName))
        } else if self.value.count(Placeholder::Token) > 1 {
            Err(FormError::new(self.method, FormKey::Value, FormErrorKind::TokenTwice))
        } else {
            Ok(())
        }
    }

    /// Puts a challenge's values in, and checks that they fit.
    pub(crate) fn fill(&self, challenge: &Challenge) -> Result<Expected, FormError> {
        let rules = rules_of(self.method);
        let name_error = |kind| FormError::new(self.method, rules.name_key(), kind).in_challenge();
        let value_error = |kind| FormError::new(self.method, FormKey::Value, kind).in_challenge();
        let values = Values::of(challenge);
        if values.id.is_empty() && self.needs_id() {
            let is_in_value = self.value.has(Placeholder::Id);
            let key = if is_in_value { FormKey::Value } else { rules.name_key() };
            return Err(FormError::new(self.method, key, FormErrorKind::NoId));
        }

        let (name, shown_name) = match (&self.name, rules.usual_name()) {
            (Some(name), _) => self.fill_name(name, challenge).map_err(name_error)?,
            (None, Some(usual)) => (challenge.provider().usual_name(usual).into(), None),
            (None, None) => return Err(name_error(FormErrorKind::Missing)),
        };
        let (value, token_span) = self.value.fill(values);
        if value.len() > MAX_VALUE_LEN {
            return Err(value_error(FormErrorKind::TooLong(MAX_VALUE_LEN)));
        }
        rules.check_value(&value).map_err(value_error)?;
        Ok(Expected::new(name, shown_name, value, token_span, self.matching))
    }

    /// Gives the name and, if that holds the token, the name to show in its place.
    fn fill_name(
        &self,
        template: &Template,
        challenge: &Challenge,
    ) -> Result<(String, Option<String>), FormErrorKind> {
        let rules = rules_of(self.method);
        let values = Values::of(challenge);
        if rules.has_name_in_url()
            && template.has(Placeholder::Id)
            && challenge.token().is_spelled_in(values.id.as_bytes())
        {
            return Err(FormErrorKind::TokenInUrl);
        }
        let (name, _) = template.fill(values);
        if rules.has_name_in_url() && challenge.token().is_given_away_by(name.as_bytes()) {
            return Err(FormErrorKind::TokenInUrl);
        }
        if self.method.is_dns() && name == dns_name::APEX && template.as_str() != dns_name::APEX {
            return Err(FormErrorKind::DnsName);
        }
        rules.check_name(&name)?;
        rules.check_owner(&name, challenge.provider().domain())?;
        let masked = || template.fill(values.masked()).0;
        Ok((name, template.has(Placeholder::Token).then(masked)))
    }
}
