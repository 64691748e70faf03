use std::{sync::Arc, time::Duration};

use domain_equivalence::Equivalence;
use domain_equivalence::Section;
use domainkit_types::dns::Budget;
use domainkit_types::{Domain, Host, Timestamp};

use crate::value::{AddressGuard, FormError, Method};

/// What counts as proof, and the limits of a check. The defaults are strict. Cloning is cheap.
///
/// Give it to a client or a [`Coordinator`](crate::Coordinator), and take a challenge's
/// [`instructions`](Self::instructions) from the same policy.
///
/// ```
/// # use std::time::Duration;
/// use domain_proof::{Equivalence, Method, Policy};
///
/// let policy = Policy::new()
///     .with_methods([Method::DnsTxt, Method::Appspecific])
///     .with_equivalence(Equivalence::new().with_www(true))
///     .with_timeout(Duration::from_secs(5));
/// assert!(policy.allows(Method::DnsTxt));
/// assert!(!policy.allows(Method::VerifyTxt));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Policy(Arc<Settings>);

#[derive(Clone, Debug)]
struct Settings {
    methods: Methods,
    equivalence: Equivalence,
    redirects: Redirects,
    guard: AddressGuard,
    allow_http: bool,
    allow_any_content_type: bool,
    allow_private_suffixes: bool,
    require_secure: bool,
    authoritative: bool,
    proxy_resolves: bool,
    user_agent: String,
    timeout: Duration,
    max_requests: usize,
    max_aliases: usize,
    max_redirects: usize,
    max_appspecific_len: usize,
    max_verify_txt_len: usize,
}

/// A policy only narrows a provider's forms, so by default it lets every method through.
#[derive(Clone, Debug)]
enum Methods {
    Any,
    AnyInDns,
    Listed(Vec<Method>),
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            methods: Methods::Any,
            equivalence: Equivalence::new(),
            redirects: Redirects::Related,
            guard: AddressGuard::new(),
            allow_http: false,
            allow_any_content_type: false,
            allow_private_suffixes: false,
            require_secure: false,
            authoritative: false,
            proxy_resolves: false,
            user_agent: concat!("domainkit/", env!("CARGO_PKG_VERSION")).into(),
            timeout: Duration::from_secs(15),
            max_requests: 512,
            max_aliases: 8,
            max_redirects: 10,
            max_appspecific_len: 64 << 10,
            max_verify_txt_len: 1 << 20,
        }
    }
}

/// Where a redirect may lead.
///
/// ```
/// # use domain_proof::{Policy, Reason, Redirects, Step};
/// # use domain_proof::types::Timestamp;
/// # use domain_proof::types::zone::Zone;
/// # use domain_proof::http::Response;
/// # let now = Timestamp::UNIX_EPOCH;
/// # let (domain, path) = ("shop.example".parse()?, "/key.txt".parse()?);
/// let policy = Policy::new().with_redirects(Redirects::SameHost);
/// let redirect = Response::new(301).with_header("location", "https://www.shop.example/key.txt");
/// # let mut step = domain_proof::retrieve_path(&policy, &domain, &path, now).remove(0);
/// # let dns: Zone = "shop.example. A 93.184.215.14".parse()?;
/// # while let Step::Lookup(lookup) = step {
/// #     let questions = lookup.questions().iter();
/// #     let answers: Vec<_> = questions.map(|question| dns.answer(question)).collect();
/// #     step = lookup.resume(answers, now);
/// # }
/// # let Step::Fetch(fetch) = step else { panic!("the host has an address") };
/// # let Step::Done(Err(attempt)) = fetch.resume(Ok(redirect), now) else { panic!("followed") };
/// // When shop.example answers so, the attempt ends there.
/// assert_eq!(attempt.reason(), Some(Reason::RedirectRefused));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "arbitrary", derive(arbitrary::Arbitrary))]
#[non_exhaustive]
pub enum Redirects {
    /// Only to the host that was asked.
    SameHost,
    /// Also to the claim's `www`, a parent or a parent's `www`, within its registrable domain.
    #[default]
    Related,
    /// To any domain, as ACME does. This goes beyond appspecific rule 3.4: a site that forwards
    /// all its traffic hands its proof to whoever receives it.
    Any,
}

/// Why a host cannot be claimed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ClaimError {
    /// Strangers register names below it.
    #[error("{0} is a public suffix, which nobody can claim")]
    PublicSuffix(Domain),
    /// No enabled method has a place for the proof.
    #[error("none of the enabled methods applies to {0}")]
    NoMethod(Host),
    /// The challenge's token or id does not fit a form of the provider.
    #[error(transparent)]
    Form(#[from] FormError),
}

impl Policy {
    /// Every form of the provider, on the claimed host only, over HTTPS only.
    pub fn new() -> Self {
        Self::default()
    }

    fn with(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(Arc::make_mut(&mut self.0));
        self
    }

    /// Narrows a provider's forms to those of these methods.
    ///
    /// To keep every method in DNS without listing them, use
    /// [`without_web_methods`](Self::without_web_methods).
    #[must_use]
    pub fn with_methods(self, methods: impl IntoIterator<Item = Method>) -> Self {
        let methods = std::collections::BTreeSet::from_iter(methods);
        self.with(|settings| settings.methods = Methods::Listed(methods.into_iter().collect()))
    }

    /// Leaves out the methods that need HTTP. To name those that stay, use
    /// [`with_methods`](Self::with_methods).
    #[must_use]
    pub fn without_web_methods(self) -> Self {
        self.with(|settings| match &mut settings.methods {
            Methods::Listed(methods) => methods.retain(|method| method.is_dns()),
            any => *any = Methods::AnyInDns,
        })
    }

    /// Sets which other hosts may stand for the claim, and the suffix list.
    #[must_use]
    pub fn with_equivalence(self, equivalence: Equivalence) -> Self {
        self.with(|settings| settings.equivalence = equivalence)
    }

    /// Sets where a redirect may lead. The default is [`Redirects::Related`].
    #[must_use]
    pub fn with_redirects(self, redirects: Redirects) -> Self {
        self.with(|settings| settings.redirects = redirects)
    }

    /// Sets which addresses may be dialled.
    #[must_use]
    pub fn with_address_guard(self, guard: AddressGuard) -> Self {
        self.with(|settings| settings.guard = guard)
    }

    /// Uses plain HTTP when HTTPS gives no response, and follows redirects to it. Anyone on the
    /// path can then forge a proof.
    #[must_use]
    pub fn with_allow_http(self, allow: bool) -> Self {
        self.with(|settings| settings.allow_http = allow)
    }

    /// Takes verify.txt under any content type but HTML, and not only `text/plain`.
    #[must_use]
    pub fn with_allow_any_content_type(self, allow: bool) -> Self {
        self.with(|settings| settings.allow_any_content_type = allow)
    }

    /// Lets a suffix from the list's private section be claimed, for that name alone.
    #[must_use]
    pub fn with_allow_private_suffixes(self, allow: bool) -> Self {
        self.with(|settings| settings.allow_private_suffixes = allow)
    }

    /// Demands DNSSEC of proofs in DNS, and of addresses that are dialled without TLS. A file over
    /// HTTPS still counts: its certificate vouches for the host.
    #[must_use]
    pub fn with_require_secure(self, require: bool) -> Self {
        self.with(|settings| settings.require_secure = require)
    }

    /// When the recursive server does not show a proof in DNS, asks the zone's own servers, so that
    /// a cached absence does not hold up a customer who has just published it.
    ///
    /// If every server that answers has the proof, it verifies. If some have, or if none has and one
    /// is silent, the attempt is inconclusive. Their addresses pass the guard. A vantage point never
    /// asks them, and a driver of a [`Check`](crate::Check) must call
    /// [`Finished::ask_zone`](crate::Finished::ask_zone).
    #[must_use]
    pub fn with_authoritative(self, ask: bool) -> Self {
        self.with(|settings| settings.authoritative = ask)
    }

    /// For a driver of your own whose proxy resolves and filters names: a request to a name then has
    /// no addresses, and is [by name](crate::http::Request::is_by_name). `domainkit`'s client sets
    /// this from its fetcher, whatever it was.
    #[must_use]
    pub fn with_proxy_resolves(self, resolves: bool) -> Self {
        self.with(|settings| settings.proxy_resolves = resolves)
    }

    /// Sets the `User-Agent`. A character that a header cannot hold becomes `?`.
    #[must_use]
    pub fn with_user_agent(self, agent: &str) -> Self {
        let agent = agent.replace(|c| !matches!(c, ' '..='~'), "?");
        self.with(|settings| settings.user_agent = agent)
    }

    /// Sets the deadline of a whole check. The default is 15 s.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        self.with(|settings| settings.timeout = timeout)
    }

    /// Sets the DNS questions and HTTP requests of a whole check, which is 512 by default. Each
    /// place is sure of an even share, and may use what others have left over.
    #[must_use]
    pub fn with_max_requests(self, count: usize) -> Self {
        self.with(|settings| settings.max_requests = count)
    }

    /// Sets the aliases followed for one question. The default is 8.
    #[must_use]
    pub fn with_max_aliases(self, count: usize) -> Self {
        self.with(|settings| settings.max_aliases = count)
    }

    /// Sets the redirects followed from one place. The default is 10.
    #[must_use]
    pub fn with_max_redirects(self, count: usize) -> Self {
        self.with(|settings| settings.max_redirects = count)
    }

    /// Sets the decoded size of an appspecific file, or of a file in a provider's own form.
    /// The default is 64 KiB.
    #[must_use]
    pub fn with_max_appspecific_len(self, bytes: usize) -> Self {
        self.with(|settings| settings.max_appspecific_len = bytes)
    }

    /// Sets the decoded size of verify.txt. The default is 1 MiB.
    #[must_use]
    pub fn with_max_verify_txt_len(self, bytes: usize) -> Self {
        self.with(|settings| settings.max_verify_txt_len = bytes)
    }

    /// Whether a provider's forms of this method count.
    ///
    /// Pick it over [`methods`](Self::methods), which leaves out the methods that have no usual
    /// form unless they were set.
    ///
    /// ```
    /// # use domain_proof::{Method, Policy};
    /// let policy = Policy::new();
    /// assert!(policy.allows(Method::DnsCname));
    /// assert!(!policy.methods().contains(&Method::DnsCname));
    /// ```
    pub fn allows(&self, method: Method) -> bool {
        match &self.0.methods {
            Methods::Any => true,
            Methods::AnyInDns => method.is_dns(),
            Methods::Listed(methods) => methods.contains(&method),
        }
    }

    /// The methods that were set or, if none were, those of the usual forms that count.
    ///
    /// Pick it only to list what a provider with the usual forms can offer. To learn whether a
    /// method counts, ask [`allows`](Self::allows).
    pub fn methods(&self) -> &[Method] {
        match &self.0.methods {
            Methods::Any => &Method::USUAL,
            Methods::AnyInDns => &[Method::DnsTxt],
            Methods::Listed(methods) => methods,
        }
    }

    /// The deadline of a whole check.
    pub fn timeout(&self) -> Duration {
        self.0.timeout
    }

    /// The equivalence rules, with their suffix list.
    pub fn equivalence(&self) -> &Equivalence {
        &self.0.equivalence
    }

    pub(crate) fn redirects(&self) -> Redirects {
        self.0.redirects
    }

    pub(crate) fn guard(&self) -> &AddressGuard {
        &self.0.guard
    }

    pub(crate) fn allows_http(&self) -> bool {
        self.0.allow_http
    }

    pub(crate) fn allows_any_content_type(&self) -> bool {
        self.0.allow_any_content_type
    }

    /// Whether it [demands DNSSEC](Self::with_require_secure).
    pub fn requires_secure(&self) -> bool {
        self.0.require_secure
    }

    /// Whether it [asks a zone's own servers](Self::with_authoritative).
    pub fn asks_authoritative(&self) -> bool {
        self.0.authoritative
    }

    pub(crate) fn proxy_resolves(&self) -> bool {
        self.0.proxy_resolves
    }

    pub(crate) fn user_agent(&self) -> &str {
        &self.0.user_agent
    }

    pub(crate) fn max_redirects(&self) -> usize {
        self.0.max_redirects
    }

    pub(crate) fn max_appspecific_len(&self) -> usize {
        self.0.max_appspecific_len
    }

    pub(crate) fn max_verify_txt_len(&self) -> usize {
        self.0.max_verify_txt_len
    }

    pub(crate) fn refuse_public_suffix(&self, host: &Host) -> Result<(), ClaimError> {
        let Some(domain) = host.domain() else { return Ok(()) };
        match self.0.equivalence.suffix_list().section(domain) {
            None => Ok(()),
            Some(Section::Private) if self.0.allow_private_suffixes => Ok(()),
            Some(_) => Err(ClaimError::PublicSuffix(domain.clone())),
        }
    }

    /// The aliases followed for one question.
    pub fn max_aliases(&self) -> usize {
        self.0.max_aliases
    }

    /// The DNS questions and HTTP requests of a whole check.
    pub fn max_requests(&self) -> usize {
        self.0.max_requests
    }

    pub(crate) fn budget(&self, requests: usize, now: Timestamp, timeout: Duration) -> Budget {
        Budget::new(now, timeout, requests, self.0.max_aliases)
    }

    pub(crate) fn budget_for_each(&self, places: usize, now: Timestamp) -> Budget {
        self.budget(self.0.max_requests / places.max(1), now, self.0.timeout)
    }
}
