//! Stored form `v2`, as 0.1.1 wrote it. It is frozen too. It adds forms and ids, the values and order of hints, what a standing
//! remembers, and vantage points. What it does not change, it takes from `v1`.

use std::collections::BTreeMap;

use domain_equivalence::Rule;
use domainkit_types::dns::Security;
use domainkit_types::{Domain, Host, Timestamp};
use serde::{Deserialize, Serialize};

use super::v1::Evidence;
use super::version::{AnyChallenge, required};
use crate::challenge::Anchor;
use crate::report::{HintCode, Reason, Verdict};
use crate::value::{Id, Method, Token};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Provider {
    pub(super) domain: Domain,
    pub(super) txt_label: String,
    pub(super) forms: Vec<Form>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Form {
    pub(super) method: Method,
    #[serde(deserialize_with = "required")]
    pub(super) name: Option<String>,
    pub(super) value: String,
    pub(super) anchor: Anchor,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Challenge {
    pub(super) provider: Provider,
    pub(super) host: Host,
    pub(super) token: Token,
    #[serde(deserialize_with = "required")]
    pub(super) id: Option<Id>,
    pub(super) issued_at: Timestamp,
    #[serde(deserialize_with = "required")]
    pub(super) expires_at: Option<Timestamp>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Standing {
    /// Under a version of its own.
    pub(super) challenge: AnyChallenge,
    pub(super) phase: Phase,
    #[serde(deserialize_with = "required")]
    pub(super) place: Option<Place>,
    #[serde(deserialize_with = "required")]
    pub(super) last_checked: Option<Timestamp>,
    #[serde(deserialize_with = "required")]
    pub(super) next_check: Option<Timestamp>,
    pub(super) misses: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(super) enum Phase {
    Pending,
    Verified { seen: Timestamp },
    AtRisk { seen: Timestamp, warned: Timestamp },
    Grace { seen: Timestamp, warned: Timestamp, until: Timestamp },
    Lapsed,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Place {
    pub(super) method: Method,
    pub(super) location: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Report {
    /// The challenge's fingerprint, in hex.
    pub(super) challenge: String,
    pub(super) host: Host,
    pub(super) checked_at: Timestamp,
    pub(super) attempts: Vec<Attempt>,
    pub(super) hints: Vec<Hint>,
    pub(super) vantages: Vec<Vote>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Vote {
    pub(super) name: String,
    #[serde(deserialize_with = "required")]
    pub(super) region: Option<String>,
    #[serde(deserialize_with = "required")]
    pub(super) verdict: Option<Verdict>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Attempt {
    pub(super) method: Method,
    pub(super) location: String,
    pub(super) rule: Rule,
    pub(super) outcome: Outcome,
    pub(super) security: Security,
    pub(super) evidence: Vec<Evidence>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Outcome {
    Verified,
    Failed(Failure),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Failure {
    pub(super) reason: Reason,
    pub(super) message: String,
    pub(super) hints: Vec<Hint>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Hint {
    pub(super) code: HintCode,
    pub(super) message: String,
    /// A hint or an attempt can be stored by itself, with no version, and 0.1.0 wrote no values.
    #[serde(default)]
    pub(super) values: BTreeMap<String, String>,
}
