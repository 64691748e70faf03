//! Advances a standing by a report.

use std::time::Duration;

use domainkit_types::Timestamp;

use super::phase::{Phase, Sight};
use crate::challenge::LIFETIME;
use crate::recheck::{Event, Schedule, Standing, Transition};
use crate::report::{Attempt, CLOCK_SKEW, ProblemOwner, Reason, Report, Verdict};

/// How long a pending token outlives a postponed check, so that a late worker still looks for it.
const REPRIEVE: Duration = Duration::from_hours(24);

impl Standing {
    /// Advances the standing by a report.
    ///
    /// Nothing changes if the report is for another challenge, is no newer than the last one
    /// applied, or is dated over five minutes after `now`; nor if the standing is settled or
    /// lapsed.
    ///
    /// Afterwards, save the standing and the transition's [`event`](Transition::event) together. If
    /// you allow one holder and somebody else has the host, use
    /// [`apply_while_held`](Self::apply_while_held). If you do not trust the report, use
    /// [`postpone`](Self::postpone).
    ///
    /// ```
    /// # use domain_proof::{Challenge, Check, Policy, Provider, Schedule, Standing, Status};
    /// # use domain_proof::types::Timestamp;
    /// # let now = Timestamp::UNIX_EPOCH;
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
    /// # let report = Check::start(&Policy::new(), &challenge, now).0.finish();
    /// let mut standing = Standing::new(challenge);
    /// // The check was inconclusive, so nothing happens but a retry.
    /// let transition = standing.apply(&report, &Schedule::new(), now);
    /// assert_eq!((standing.status(), transition.event()), (Status::Pending, None));
    /// assert!(transition.next_check() > Some(now));
    ///
    /// // A report counts only once.
    /// assert!(!standing.apply(&report, &Schedule::new(), now).is_applied());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn apply(&mut self, report: &Report, schedule: &Schedule, now: Timestamp) -> Transition {
        self.advance(report, self.sight_in(report), schedule, now)
    }

    /// Advances the standing by a report while somebody else keeps the host. A proof then makes a
    /// pending standing [wait](crate::Status::Waiting), and the first that is given to
    /// [`apply`](Self::apply) verifies it.
    ///
    /// Pick it only in a service that allows one holder, and only while the host has one. Otherwise
    /// use `apply`.
    ///
    /// ```
    /// # use domain_proof::{Challenge, Check, Event, Method, Policy, Provider, Schedule, Standing};
    /// # use domain_proof::Step;
    /// # use domain_proof::types::Timestamp;
    /// # use domain_proof::types::zone::Zone;
    /// # let now = Timestamp::UNIX_EPOCH;
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
    /// # let dns: Zone = "_widgets-challenge.shop.example. TXT k7qm".parse()?;
    /// # let policy = Policy::new().with_methods([Method::DnsTxt]);
    /// # let (mut check, mut steps) = Check::start(&policy, &challenge, now);
    /// # let mut step = steps.remove(0);
    /// # while let Step::Lookup(lookup) = step {
    /// #     let questions = lookup.questions().iter();
    /// #     let answers: Vec<_> = questions.map(|question| dns.answer(question)).collect();
    /// #     step = lookup.resume(answers, now);
    /// # }
    /// # if let Step::Done(finished) = step { check.record(finished) }
    /// # let report = check.finish();
    /// let mut standing = Standing::new(challenge);
    /// // This report has found the proof.
    /// let transition = standing.apply_while_held(&report, &Schedule::new(), now);
    /// assert_eq!(transition.event(), Some(Event::Waiting));
    /// assert!(!standing.is_active());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn apply_while_held(
        &mut self,
        report: &Report,
        schedule: &Schedule,
        now: Timestamp,
    ) -> Transition {
        let sight = match self.sight_in(report) {
            Sight::Seen => Sight::SeenWhileHeld,
            unseen => unseen,
        };
        self.advance(report, sight, schedule, now)
    }

    /// Sets a retry in place of a report that you do not trust, as when your own domain fails the
    /// same check. The time since the last check does not count towards a warning or a lapse, and a
    /// pending token lives until a day after the retry.
    ///
    /// Give a report that you do trust to [`apply`](Self::apply), even if it is inconclusive.
    ///
    /// ```
    /// # use std::time::Duration;
    /// # use domain_proof::{Challenge, Provider, Schedule, Standing, Status};
    /// # use domain_proof::types::Timestamp;
    /// # let now = Timestamp::UNIX_EPOCH;
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = Challenge::new(provider, "shop.example".parse()?, "k7qm".parse()?, now);
    /// let mut standing = Standing::import(challenge, now, &Schedule::new());
    /// let much_later = now + Duration::from_hours(90 * 24);
    /// let transition = standing.postpone(&Schedule::new(), much_later);
    /// assert_eq!((standing.status(), transition.event()), (Status::Verified, None));
    /// assert!(transition.next_check() > Some(much_later));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn postpone(&mut self, schedule: &Schedule, now: Timestamp) -> Transition {
        if self.0.phase.is_at_rest() {
            return self.unchanged();
        }
        self.undo_repair(now);
        self.0.phase = match self.0.phase {
            Phase::Verified { seen } => Phase::Failing { seen, since: now },
            phase => phase.delayed(now.saturating_duration_since(self.latest_date())),
        };
        self.0.last_checked = self.0.last_checked.max(Some(now));
        let retry = self.count_miss(schedule, now);
        self.0.next_check = Some(retry);
        let expiry = self.0.challenge.expires_at().map(|expiry| expiry.max(retry + REPRIEVE));
        self.0.challenge.set_expiry(expiry);
        self.changed(None)
    }

    fn advance(
        &mut self,
        report: &Report,
        sight: Sight,
        schedule: &Schedule,
        now: Timestamp,
    ) -> Transition {
        let at = report.checked_at();
        let fingerprint = self.0.challenge.fingerprint();
        if report.fingerprint() != fingerprint
            || Some(at) <= self.0.last_checked
            || !(self.0.challenge.issued_at()..=now + CLOCK_SKEW).contains(&at)
            || self.0.phase.is_at_rest()
        {
            return self.unchanged();
        }
        self.undo_repair(at);
        let (phase, event) = if self.0.challenge.is_expired(at) {
            (Phase::Lapsed, Some(Event::Expired))
        } else {
            self.0.phase.after(sight, at, schedule)
        };
        let expiry = match phase {
            Phase::Lapsed => Some(at),
            // One that was waiting has no expiry.
            Phase::Pending => self.0.challenge.expires_at().or(Some(at + LIFETIME)),
            _ => None,
        };
        self.0.challenge.set_expiry(expiry);
        self.0.phase = phase;
        self.0.last_checked = Some(at);

        let now = now.max(at);
        self.0.next_check = match (phase, report.proof()) {
            (Phase::Lapsed, _) => None,
            (_, Some(proof)) => {
                self.0.place_id = Some(proof.place_id().clone());
                self.0.misses = 0;
                (!phase.is_at_rest()).then(|| schedule.next_recheck(fingerprint, now))
            }
            (_, None) => {
                let retry = self.count_miss(schedule, now);
                // A check at each deadline makes the change happen on time.
                let deadlines = phase.deadlines(schedule).into_iter().chain([expiry]);
                deadlines.flatten().filter(|&deadline| deadline > at).chain([retry]).min()
            }
        };
        self.changed(event)
    }

    /// Gives the time of the retry.
    fn count_miss(&mut self, schedule: &Schedule, now: Timestamp) -> Timestamp {
        let retry = schedule.next_retry(self.0.challenge.fingerprint(), self.0.misses, now);
        self.0.misses = self.0.misses.saturating_add(1);
        retry
    }

    fn sight_in(&self, report: &Report) -> Sight {
        match self.verdict_on_proof(report) {
            Verdict::Verified => Sight::Seen,
            Verdict::NotVerified => Sight::Missing,
            Verdict::Inconclusive => Sight::Unknown,
        }
    }

    fn verdict_on_proof(&self, report: &Report) -> Verdict {
        if report.proof().is_some() {
            return Verdict::Verified;
        }
        // The proof may be where we failed to look. And a claim that was once proven is refused
        // without a look only for an old copy of its challenge, or under other settings.
        let is_ours = |attempt: &Attempt| {
            attempt.owner() == Some(ProblemOwner::Service)
                || matches!(
                    attempt.reason(),
                    Some(Reason::Expired | Reason::NoMethod | Reason::PublicSuffix)
                )
        };
        if report.attempts().iter().any(is_ours) {
            return Verdict::Inconclusive;
        }
        // Only the remembered place can show that the proof is gone, whatever is wrong elsewhere.
        let Some(remembered) = self.place_id() else { return report.verdict() };
        let attempt = report.attempts().iter().find(|attempt| attempt.place_id() == remembered);
        attempt.map_or(Verdict::Inconclusive, Attempt::verdict)
    }
}
