//! One check of a claim, and whether to believe it.

use domainkit::{Report, Standing};

use crate::canary::Health;
use crate::{ClaimId, Store};

pub(crate) struct Examination {
    pub(crate) report: Report,
    /// The canary's, around the time of the check.
    pub(crate) health: Health,
    /// The canary verified before the check, and was not asked again after it.
    is_provisional: bool,
}

impl Examination {
    /// Whatever broke this check may have begun or ended meanwhile. So before a report changes what
    /// anyone has, the canary must verify both before and after it.
    pub(crate) async fn of(store: &Store, standing: &Standing) -> Self {
        let client = store.client();
        let Some(canary) = store.canary() else {
            let report = client.recheck(standing).await;
            return Self { report, health: Health::Sound, is_provisional: false };
        };
        let health = canary.recent(client).await;
        let report = client.recheck(standing).await;
        let first = Self { report, health, is_provisional: health == Health::Sound };
        if first.suffices_for(store, standing) {
            return first;
        }
        Self { health: canary.fresh(client).await, is_provisional: false, ..first }
    }

    /// Whether the canary has been asked as often as a report on this standing needs.
    pub(crate) fn suffices_for(&self, store: &Store, standing: &Standing) -> bool {
        !self.is_provisional || !matters(store, standing, &self.report)
    }

    /// A broken resolver or network hides proofs, but cannot guess a token.
    pub(crate) fn counts(&self) -> bool {
        self.health == Health::Sound || self.report.proof().is_some()
    }
}

/// Even a first proof can be bad news, for a holder whom it displaces.
fn matters(store: &Store, standing: &Standing, report: &Report) -> bool {
    let mut after = standing.clone();
    let transition = after.apply(report, store.schedule(), store.client().now());
    transition.event().is_some() || after.status() != standing.status()
}

pub(crate) fn repair_dates(store: &Store, claim: ClaimId, standing: &mut Standing) {
    if standing.repair_dates(store.schedule(), store.client().now()) {
        tracing::warn!(%claim, "repaired dates in the future: some clock is or was wrong");
    }
}
