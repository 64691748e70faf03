//! Stored form `v3`. It adds `sole` and `match`, phases of a standing, and the owner of a problem.
//! Reasons and hint codes are text, so a reader keeps those that it does not know, and adding one
//! needs no new version.
//!
//! What it does not change, it takes from `v1` and `v2`.

use std::collections::BTreeMap;

use domain_equivalence::Rule;
use domainkit_types::dns::Security;
use domainkit_types::{Domain, Host, Timestamp};
use serde::{Deserialize, Serialize};

use super::v1::Evidence;
use super::v2::{Place, Vote};
use super::version::{AnyChallenge, required};
use crate::challenge::Anchor;
use crate::report::{ProblemOwner, Verdict};
use crate::value::{Id, Matching, Method, Token};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Provider {
    pub(super) domain: Domain,
    pub(super) txt_label: String,
    pub(super) forms: Vec<Form>,
    pub(super) sole: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Form {
    pub(super) method: Method,
    #[serde(deserialize_with = "required")]
    pub(super) name: Option<String>,
    pub(super) value: String,
    pub(super) anchor: Anchor,
    #[serde(rename = "match")]
    pub(super) matching: Matching,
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
    #[serde(deserialize_with = "required")]
    pub(super) rewound_from: Option<Timestamp>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(super) enum Phase {
    Pending,
    Verified { seen: Timestamp },
    AtRisk { seen: Timestamp, warned: Timestamp },
    Grace { seen: Timestamp, warned: Timestamp, until: Timestamp },
    Lapsed,
    Waiting { seen: Timestamp },
    Settled { seen: Timestamp },
    Failing { seen: Timestamp, since: Timestamp },
    Requested { seen: Timestamp, warned: Timestamp, until: Timestamp },
    Displaced,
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
    pub(super) reason: String,
    /// For a reader that does not know the reason.
    pub(super) verdict: Verdict,
    pub(super) owner: ProblemOwner,
    pub(super) message: String,
    pub(super) hints: Vec<Hint>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Hint {
    pub(super) code: String,
    pub(super) message: String,
    pub(super) values: BTreeMap<String, String>,
}
