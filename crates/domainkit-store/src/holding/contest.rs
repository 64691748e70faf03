//! Decides between a new proof and the holder of its host.

use std::collections::HashSet;

use domainkit::Report;

use super::{HolderRule, may_hide_proof};
use crate::canary::Health;
use crate::database::Statement;
use crate::ledger::Ledger;
use crate::revision::{Bid, Hold, LastReport, Revision};
use crate::{ClaimId, Error, Fault, stored};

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
        let mut unopposed = Vec::new();
        let mut held_back = Vec::new();
        let mut challengers = Vec::new();
        for (proven, bid) in bids {
            if held.insert(&bid.host) {
                unopposed.push(proven);
            } else if rule == HolderRule::FirstKeeps || !bid.is_new() {
                held_back.push(bid.waiting(self.store)?);
            } else if bid.canary() == Health::Failing {
                held_back.push(bid.postponed(self.store)?);
            } else {
                challengers.push((proven, bid));
            }
        }
        self.write(&unopposed).await?;
        self.reschedule_and_write(&Vec::from_iter(&held_back)).await?;
        // One at a time, since each may displace the one before.
        for (proven, bid) in challengers {
            self.take_over(proven, bid).await?;
        }
        Ok(())
    }

    async fn take_over(&mut self, proven: &Revision, bid: &Bid) -> Result<(), Error> {
        for holder in self.holders_of(&[&bid.host]).await? {
            if self.may_be_older(bid, holder.claim).await? {
                return self.reschedule_and_write(&[&bid.waiting(self.store)?]).await;
            }
            match self.displace(holder.claim).await {
                // It cannot lapse without its standing. If it is settled, no check would find out.
                Err(Error::Unreadable { claim, .. }) => {
                    let make_due = "UPDATE domainkit_queue SET due = $2 WHERE claim = $1";
                    let make_due = Statement::new(make_due).integer(claim.get()).time(self.now);
                    self.transaction.run(make_due).await?;
                    return self.reschedule_and_write(&[&bid.postponed(self.store)?]).await;
                }
                displaced => displaced?,
            }
        }
        self.write(&[proven]).await
    }

    /// Whether the holder's proof appeared while failed checks could have been hiding the bid's.
    async fn may_be_older(&mut self, bid: &Bid, holder: ClaimId) -> Result<bool, Error> {
        let last_report = self.last_report(bid.claim).await?;
        if !may_hide_proof(&bid.before, last_report.as_ref()) {
            return Ok(false);
        }
        let issued_at = bid.before.challenge().issued_at();
        // A holder that was only at risk never lost its proof: our checks could not see it.
        let proved_since = Statement::new(
            "SELECT at FROM (
                 SELECT event, at, lag(event) OVER (ORDER BY id) AS previous
                 FROM domainkit_events WHERE claim = $1) AS history
             WHERE at > $2
                 AND (event = 'verified' OR (event = 'restored' AND previous <> 'at-risk'))",
        );
        let proved_since = proved_since.integer(holder.get()).time(issued_at);
        Ok(!self.transaction.run(proved_since).await?.is_empty())
    }

    async fn last_report(&mut self, claim: ClaimId) -> Result<Option<Report>, Error> {
        let select = Statement::new("SELECT report FROM domainkit_claims WHERE id = $1");
        let rows = self.transaction.run(select.integer(claim.get())).await?;
        Ok(rows.first().and_then(|row| stored::decode(row.text(0)).ok()))
    }

    async fn displace(&mut self, claim: ClaimId) -> Result<(), Error> {
        let mut standing = self.lock(claim).await?.standing().clone();
        // Only an edit by hand gives a holder a standing that is not active.
        let transition = standing
            .displace(self.now)
            .map_err(|_| Error::Unreadable { claim, fault: Fault::Corrupt })?;
        let revision = Revision::new(claim, &standing, transition, LastReport::Kept, self.now)?;
        self.reschedule_and_write(&[&revision]).await
    }
}
