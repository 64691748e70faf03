use std::sync::Arc;

use domain_proof::{Check, Quorum, Roster, RosterError, Vantage};
use futures_util::stream::{FuturesUnordered, StreamExt};
use tracing::Instrument;

use super::drive::Driver;
use crate::clock::within;
use crate::{BoxFuture, Challenge, Client, Report};

/// Checks a proof again from another place on the network.
///
/// A [`Client`] with a resolver and a proxy in that place is one. For a process on another machine,
/// send it the challenge and the report, which are serde data, and have it call [`Client::confirm`].
pub trait VantagePoint: Send + Sync + 'static {
    /// Looks at the place where `first` found the proof. `None` is silence. The client enforces
    /// the deadline by dropping the future.
    fn confirm<'a>(
        &'a self,
        challenge: &'a Challenge,
        first: &'a Report,
    ) -> BoxFuture<'a, Option<Report>>;
}

pub(super) struct Vantages {
    roster: Roster,
    /// In the roster's order.
    points: Vec<Box<dyn VantagePoint>>,
}

impl Client {
    /// Has each proof confirmed from these other places, so that one hijacked route or poisoned
    /// cache cannot forge it. It applies to `verify` and `recheck`, within their deadline.
    ///
    /// ```
    /// # use domainkit::{Client, Quorum, Vantage, memory::MemoryResolver};
    /// # let [here, paris, tokyo] = [(); 3].map(|()| Client::dns_only(MemoryResolver::new()));
    /// let points = [(Vantage::new("paris"), paris), (Vantage::new("tokyo"), tokyo)];
    /// let client = here.with_vantages(points, Quorum::new())?;
    /// # Ok::<(), domainkit::proof::RosterError>(())
    /// ```
    ///
    /// # Errors
    /// There is no point, a name is given twice, or the quorum could never be met.
    pub fn with_vantages<P: VantagePoint>(
        self,
        points: impl IntoIterator<Item = (Vantage, P)>,
        quorum: Quorum,
    ) -> Result<Self, RosterError> {
        let boxed = |(vantage, point)| (vantage, Box::new(point) as Box<dyn VantagePoint>);
        let (vantages, points): (Vec<_>, _) = points.into_iter().map(boxed).unzip();
        let roster = Roster::new(vantages, quorum)?;
        Ok(Self { vantages: Some(Arc::new(Vantages { roster, points })), ..self })
    }

    /// Looks only at the place where another client's report found the proof, as a vantage point.
    pub async fn confirm(&self, challenge: &Challenge, first: &Report) -> Report {
        let work = async {
            let driver = Driver::new(self, Some(challenge.token()));
            let (check, steps) = Check::start_at(&self.policy, challenge, first, driver.started());
            self.run(&driver, check, steps).await
        };
        work.instrument(tracing::info_span!("confirm", host = %challenge.host())).await
    }
}

impl Vantages {
    pub(super) async fn corroborate(
        &self,
        challenge: &Challenge,
        first: Report,
        driver: &Driver<'_>,
    ) -> Report {
        let mut round = self.roster.start(first.clone());
        if round.is_settled() {
            return round.finish();
        }
        let first = &first;
        let points = self.roster.vantages().iter().zip(&self.points);
        let mut reports: FuturesUnordered<_> = points
            .map(|(vantage, point)| async move { (vantage, point.confirm(challenge, first).await) })
            .collect();
        while !round.is_settled()
            && let Some(Some((vantage, report))) = within(driver.time_left(), reports.next()).await
        {
            let is_counted =
                report.is_some_and(|report| round.record(vantage.name(), &report, driver.now()));
            if !is_counted {
                tracing::warn!(
                    vantage = vantage.name(),
                    "the vantage point gave no report of this round"
                );
            }
        }
        round.finish()
    }
}

impl VantagePoint for Client {
    fn confirm<'a>(
        &'a self,
        challenge: &'a Challenge,
        first: &'a Report,
    ) -> BoxFuture<'a, Option<Report>> {
        Box::pin(async { Some(Self::confirm(self, challenge, first).await) })
    }
}

impl<P: VantagePoint + ?Sized> VantagePoint for Arc<P> {
    fn confirm<'a>(
        &'a self,
        challenge: &'a Challenge,
        first: &'a Report,
    ) -> BoxFuture<'a, Option<Report>> {
        (**self).confirm(challenge, first)
    }
}
