//! A claim's status, its rivals and its history, in the customer's words.

use domainkit::{Event, Standing, Status};
use domainkit_store::{HolderRule, PastEvent};
use serde::Serialize;

use super::badge::{Badge, Tone};
use super::time::in_utc;

#[derive(Serialize)]
pub(super) struct StatusView {
    badge: Badge,
    meaning: &'static str,
    deadline: Option<String>,
}

impl StatusView {
    pub(super) fn of(standing: &Standing) -> Self {
        use Tone::{Attention, Good, Neutral};
        let (tone, label, meaning) = match standing.status() {
            Status::Pending => (
                Neutral,
                "Pending",
                "Publish the proof below to show that you control this domain. We will keep \
                 checking for it.",
            ),
            Status::Verified if standing.is_settled() => {
                (Good, "Verified", "You have proven that you control this domain.")
            }
            Status::Verified if standing.warned_at().is_some() => (
                Attention,
                "Verified, at risk",
                "For some days, our checks could not tell whether your proof is in place. If that \
                 goes on, the verification will end.",
            ),
            Status::Verified => (
                Good,
                "Verified",
                "You have proven that you control this domain. Leave the proof in place, since we \
                 check it again from time to time.",
            ),
            Status::Grace if standing.is_proof_requested() => (
                Attention,
                "New proof needed",
                "Publish the proof below to keep this domain verified.",
            ),
            Status::Grace => (
                Attention,
                "Proof missing",
                "A check found that your proof had gone. Put it back to keep this domain verified.",
            ),
            Status::Waiting => (
                Neutral,
                "Waiting",
                "We found your proof, but another account had this domain first. Leave the proof \
                 in place, and we will check it again when the domain is free.",
            ),
            Status::Lapsed if standing.is_displaced() => (
                Attention,
                "Taken over",
                "Another account proved this domain after you, and took it over.",
            ),
            Status::Lapsed => (
                Attention,
                "Ended",
                "We could not confirm a proof in time, and no longer check this domain.",
            ),
            _ => (Neutral, "Unknown", "We cannot show this domain's status at present."),
        };
        let deadline = standing.grace_until().and_then(in_utc);
        Self { badge: Badge { tone, label }, meaning, deadline }
    }
}

/// What it means for this claim that another account holds its host.
pub(super) fn rival_note(standing: &Standing, rule: HolderRule) -> &'static str {
    match (standing.status(), rule) {
        (Status::Verified | Status::Grace, _) => "Another account has proven this domain too.",
        (Status::Pending, HolderRule::FirstKeeps) => {
            "Another account holds this domain. You can prove it, but must then wait until it is \
             free."
        }
        (Status::Pending, HolderRule::NewestTakes) => {
            "Another account holds this domain. A new proof from you can take it over."
        }
        _ => "Another account holds this domain.",
    }
}

#[derive(Serialize)]
pub(super) struct EventView {
    at: Option<String>,
    what: &'static str,
}

impl EventView {
    pub(super) fn of(past: &PastEvent) -> Self {
        let what = match past.event() {
            Event::Verified => "Verified",
            Event::Expired => "The time to prove the domain ran out",
            Event::GraceStarted => "The proof went missing",
            Event::Restored => "The proof was seen again",
            Event::Lapsed => "The verification ended",
            Event::AtRisk => "Our checks could not tell for some days",
            Event::Waiting => "Proven, but held by another account",
            Event::Displaced => "Taken over by another account",
            Event::ProofRequested => "We asked for a new proof",
            _ => "The status changed",
        };
        Self { at: past.at().and_then(in_utc), what }
    }
}
