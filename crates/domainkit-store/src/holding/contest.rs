//! Decides between a new proof and the holder of its host.

use std::collections::HashSet;

use super::HolderRule;
use crate::canary::Health;
use crate::ledger::Ledger;
use crate::revision::{Bid, Hold, LastReport, Revision};
use crate::{ClaimId, Error, Fault};

impl Ledger<'_> {
    /// Writes the results of checks, as the rule allows. Their claims are due as the revisions say.
    pub(crate) async fn write_under(
        &mut self,
        rule: HolderRule,
        revisions: &[&Revision],
    ) -> Result<(), Error> {
        if rule == HolderRule::Many {
            return self.write(revisions).await;
        }
        let mut bids = Vec::new();
        let mut others = Vec::new();
        let mut freed = Vec::new();
        for &revision in revisions {
            match &revision.hold {
                Hold::Begins(bid) => bids.push((revision, &**bid)),
                Hold::Ends { host } => {
                    freed.push(host.as_str());
                    others.push(revision);
                }
                Hold::Unchanged => others.push(revision),
            }
        }
        // A holder that lapses makes room for a bid in the same batch.
        self.write(&others).await?;
        self.wake_waiting(&freed).await?;
        if bids.is_empty() { Ok(()) } else { self.decide(rule, bids).await }
    }

    async fn decide(
        &mut self,
        rule: HolderRule,
        bids: Vec<(&Revision, &Bid)>,
    ) -> Result<(), Error> {
        let hosts: Vec<_> = bids.iter().map(|(_, bid)| bid.host.as_str()).collect();
        let holders = self.holders_of(&hosts).await?;
        let mut held: HashSet<_> = holders.iter().map(|holder| holder.host.as_str()).collect();
        let mut decided = Vec::new();
        let mut challengers = Vec::new();
        for (proven, bid) in bids {
            if held.insert(&bid.host) {
                decided.push(proven);
            } else if rule == HolderRule::NewestTakes && bid.canary == Health::Sound {
                challengers.push((proven, bid));
            } else {
                decided.push(&bid.waiting);
            }
        }
        self.reschedule(&decided).await?;
        self.write(&decided).await?;

        // One at a time, since each may displace the one before.
        for (proven, bid) in challengers {
            let mut revision = proven;
            for holder in self.holders_of(&[&bid.host]).await? {
                match self.displace(holder.claim).await {
                    // Its status cannot be changed without its standing, so it keeps the host.
                    Err(Error::Unreadable { .. }) => revision = &bid.waiting,
                    displaced => displaced?,
                }
            }
            self.reschedule(&[revision]).await?;
            self.write(&[revision]).await?;
        }
        Ok(())
    }

    async fn displace(&mut self, claim: ClaimId) -> Result<(), Error> {
        let mut standing = self.lock(claim).await?.standing().clone();
        // Only an edit by hand gives a holder a standing that is not active.
        let transition = standing
            .displace(self.now)
            .map_err(|_| Error::Unreadable { claim, fault: Fault::Corrupt })?;
        let revision = Revision::new(claim, &standing, transition, LastReport::Kept, self.now)?;
        self.reschedule(&[&revision]).await?;
        self.write(&[&revision]).await
    }
}
