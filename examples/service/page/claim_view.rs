//! Gathers all that a claim's page shows.

use std::sync::Arc;

use domainkit::dns::RecordType;
use domainkit::{Domain, Instruction, Report, Status, Verdict};
use domainkit_store::{Claim, ClaimId, Store};
use serde::Serialize;

use super::check_now::Outcome;
use super::html::Failure;
use super::instructions::InstructionsView;
use super::last_check::LastCheckView;
use super::live_dns::{LiveDns, Snapshot};
use super::pointing::PointingView;
use super::standing::{EventView, StatusView, rival_note};
use super::time::in_utc;

#[derive(Serialize)]
pub(super) struct ClaimView {
    id: ClaimId,
    domain: String,
    /// Beside the `xn--` form and never in its place, since look-alike letters can deceive.
    unicode_domain: Option<String>,
    notice: Option<String>,
    status: StatusView,
    rival: Option<&'static str>,
    has_ended: bool,
    holds_domain: bool,
    /// A lapsed or settled claim is never checked, so there is nothing to publish.
    proof: Option<ProofView>,
    pointing: Option<PointingView>,
    /// The newest first.
    history: Vec<EventView>,
    token_issued: Option<String>,
}

#[derive(Serialize)]
struct ProofView {
    instructions: InstructionsView,
    last_check: Option<LastCheckView>,
    /// What stands in the record's place, to compare with what should.
    published: Vec<String>,
}

impl ClaimView {
    pub(super) async fn load(
        store: &Store,
        live_dns: &Arc<LiveDns>,
        claim: &Claim,
        check: Option<Outcome>,
    ) -> Result<Self, Failure> {
        let standing = claim.standing();
        let has_ended = standing.status() == Status::Lapsed;
        let instructions = store.client().policy().instructions(standing.challenge());
        let instructions = instructions.map_err(|error| Failure::Ours(error.into()))?;

        let (pointing, published) = match claim.host().domain() {
            Some(domain) if !has_ended => {
                let Snapshot { routing, published } =
                    live_dns.snapshot(domain, txt_name(&instructions)).await;
                (Some(PointingView::of(routing.as_ref())), published)
            }
            _ => (None, Vec::new()),
        };
        let is_proof_found = claim.report().map(Report::verdict) == Some(Verdict::Verified);
        let proof = standing.next_check().is_some().then(|| ProofView {
            instructions: InstructionsView::of(&instructions),
            last_check: claim.report().map(LastCheckView::of),
            published: if is_proof_found { Vec::new() } else { published },
        });

        let check = check
            .filter(|outcome| !claim.report().is_some_and(|report| outcome.is_outdated_by(report)));
        let holders = store.holders(claim.host()).await?;
        let rival = if holders.iter().any(|holder| holder.account() != claim.account()) {
            Some(rival_note(standing, store.holder_rule().await?))
        } else {
            None
        };
        let domain = claim.host().to_string();
        let in_unicode = claim.host().domain().map(Domain::to_unicode);
        Ok(Self {
            id: claim.id(),
            unicode_domain: in_unicode.filter(|in_unicode| *in_unicode != domain),
            domain,
            notice: check.map(|outcome| outcome.notice(store.client().now())),
            status: StatusView::of(standing),
            rival,
            has_ended,
            holds_domain: standing.is_active(),
            proof,
            pointing,
            history: store.history(claim.id()).await?.iter().rev().map(EventView::of).collect(),
            token_issued: in_utc(standing.challenge().issued_at()),
        })
    }
}

fn txt_name(instructions: &[Instruction]) -> Option<&str> {
    let is_txt = |instruction: &&Instruction| {
        instruction.record().is_some_and(|record| record.record_type() == RecordType::TXT)
    };
    instructions.iter().find(is_txt).map(Instruction::location)
}
