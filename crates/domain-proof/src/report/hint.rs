//! What the customer should do. Each hint is one entry in `advice`.

mod advice;
mod table;
mod weight;

use std::collections::BTreeMap;
use std::fmt;

use crate::report::Shown;
pub use advice::HintCode;
pub(crate) use advice::{Advice, Way};
pub(crate) use weight::{Weighed, Weight};

/// A mistake or a fault, and how to mend it. `Display` gives the message.
///
/// The message is made from the [code](Self::code) and the [values](Self::values), so you can word
/// or translate it yourself. Neither it nor a value holds `<` or `>`, or a token of 8 bytes or
/// more. An issued token is longer than that.
///
/// ```
/// # use domain_proof::{Challenge, Coordinator, HintCode, Method, Policy, Provider};
/// # use domain_proof::types::Timestamp;
/// # use domain_proof::types::zone::Zone;
/// # use domain_proof::task::{Action, Reply, Work};
/// # let now = Timestamp::UNIX_EPOCH;
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
/// let dns: Zone = "_widgets-challenge.shop.example.shop.example. TXT k7qm".parse()?;
/// # let policy = Policy::new().with_methods([Method::DnsTxt]);
/// # let mut coordinator = Coordinator::verify(&policy, &challenge, None, now);
/// # while let Action::Start(task) = coordinator.next_action(now) {
/// #     let Work::Resolve(question) = task.work() else { continue };
/// #     coordinator.accept(&task, Reply::Answer(dns.answer(question)));
/// # }
/// # let report = coordinator.finish();
/// // A check against those records sees that the DNS panel has added the zone a second time.
/// let hint = report.hints()[0];
/// assert_eq!(hint.code(), HintCode::DoubledZone);
/// assert_eq!(hint.value("zone"), Some("shop.example"));
/// assert!(hint.message().contains("Enter the name without that ending."));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Hint {
    code: StatedCode,
    message: Shown,
    values: Values,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum StatedCode {
    Known(HintCode),
    /// The name of one that a later release stored.
    #[cfg_attr(not(feature = "serde"), expect(dead_code, reason = "only stored forms have one"))]
    Later(Box<str>),
}

type Values = BTreeMap<Box<str>, Shown>;

impl Hint {
    /// The kind of mistake. Match on this, and log [`code_name`](Self::code_name).
    pub fn code(&self) -> HintCode {
        match self.code {
            StatedCode::Known(code) => code,
            StatedCode::Later(_) => HintCode::Unrecognized,
        }
    }

    /// The code as text. For [`HintCode::Unrecognized`] it is the name that was stored.
    ///
    /// Pick it for a log or as the key of a translation, and [`code`](Self::code) to match on.
    pub fn code_name(&self) -> &str {
        match &self.code {
            StatedCode::Known(code) => code.as_str(),
            StatedCode::Later(name) => name,
        }
    }

    /// What to do about it, in English.
    pub fn message(&self) -> &str {
        self.message.as_str()
    }

    /// One of the facts, by the name that its [`HintCode`] gives it.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(Shown::as_str)
    }

    /// Each fact with its name. A hint that 0.1.0 stored has none.
    pub fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        self.values.iter().map(|(name, value)| (&**name, value.as_str()))
    }

    #[cfg(feature = "serde")]
    pub(crate) fn from_stored(
        code: StatedCode,
        message: String,
        values: BTreeMap<String, String>,
    ) -> Self {
        let values =
            values.into_iter().map(|(name, value)| (name.into(), Shown::from_stored(value)));
        Self { code, message: Shown::from_stored(message), values: values.collect() }
    }
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())
    }
}
