//! Stored form `v1`, as 0.1.0 wrote it. It is frozen: change no name, type or order here.
//!
//! The enums that it takes from the live vocabulary only ever gain variants, at their end.

use std::net::IpAddr;

use domain_equivalence::Rule;
use domainkit_types::dns::{Name, Question, Security};
use domainkit_types::{Domain, Host, Timestamp};
use serde::{Deserialize, Serialize};

use super::version::{AnyChallenge, required};
use crate::report::{HintCode, Reason};
use crate::value::{Method, Token};

/// The label is kept, because a later suffix list could derive another.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Provider {
    pub(super) domain: Domain,
    pub(super) txt_label: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Fields", deny_unknown_fields)]
pub(super) struct Challenge {
    pub(super) provider: Provider,
    pub(super) host: Host,
    pub(super) token: Token,
    pub(super) issued_at: Timestamp,
    #[serde(deserialize_with = "required")]
    pub(super) expires_at: Option<Timestamp>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Fields", deny_unknown_fields)]
pub(super) struct Standing {
    /// Under a version of its own.
    pub(super) challenge: AnyChallenge,
    pub(super) phase: Phase,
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
    Grace { seen: Timestamp, until: Timestamp },
    Lapsed,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Fields", deny_unknown_fields)]
pub(super) struct Report {
    /// The challenge's fingerprint, in hex.
    pub(super) challenge: String,
    pub(super) host: Host,
    pub(super) checked_at: Timestamp,
    pub(super) attempts: Vec<Attempt>,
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
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(super) enum Evidence {
    Lookup { question: Question, aliases: Vec<Name>, security: Security, outcome: String },
    Refused { addresses: Vec<IpAddr> },
    Response { url: String, addresses: Vec<IpAddr>, status: u16 },
    NoResponse { url: String, addresses: Vec<IpAddr>, error: String },
}
