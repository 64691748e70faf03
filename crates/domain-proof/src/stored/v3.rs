//! Stored form `v3`. It adds the owner of a problem. Reasons and hint codes are text, so a reader
//! keeps those that it does not know, and adding one needs no new version.
//!
//! What it does not change, it takes from `v1` and `v2`.

use std::collections::BTreeMap;

use domain_equivalence::Rule;
use domainkit_types::dns::Security;
use domainkit_types::{Host, Timestamp};
use serde::{Deserialize, Serialize};

use super::v1::Evidence;
use super::v2::Vote;
pub(super) use super::v2::{Challenge, Standing};
use crate::report::{ProblemOwner, Verdict};
use crate::value::Method;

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
