use std::sync::Arc;

use domain_proof::{Coordinator, Quorum, Roster, RosterError, Vantage};
use tracing::Instrument;

use crate::{BoxFuture, Challenge, Client, Report};

/// Checks a proof again from another place on the network.
///
/// A [`Client`] with a resolver and a proxy in that place is one. For a process on another machine,
/// send it the challenge and the report, which are serde data, and have it call
/// [`Client::confirm`].
///
/// Give your points to [`Client::with_vantages`].
///
/// ```
/// # use domainkit::{Client, Provider, Quorum, Vantage, Verdict};
/// # use domainkit::memory::MemoryResolver;
/// use domainkit::{BoxFuture, Challenge, Report, VantagePoint};
/// # futures_executor::block_on(async {
///
/// /// Stands in for a machine that cannot be reached.
/// struct Unreachable;
///
/// impl VantagePoint for Unreachable {
///     fn confirm<'a>(
///         &'a self,
///         _challenge: &'a Challenge,
///         _first: &'a Report,
///     ) -> BoxFuture<'a, Option<Report>> {
///         // A real one sends both to that machine, and gives the report that comes back.
///         Box::pin(async { None })
///     }
/// }
///
/// # let dns = MemoryResolver::new();
/// # let client = Client::dns_only(dns.clone());
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
/// # dns.publish(client.policy().instructions(&challenge)?[0].record().unwrap().zone_text())?;
/// assert_eq!(client.verify(&challenge).await.verdict(), Verdict::Verified);
/// let client = client.with_vantages([(Vantage::new("paris"), Unreachable)], Quorum::new())?;
/// assert_eq!(client.verify(&challenge).await.verdict(), Verdict::Inconclusive);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// # }).unwrap();
/// ```
pub trait VantagePoint: Send + Sync + 'static {
    /// Looks at the place where `first` found the proof. `None` is silence. The client enforces
    /// the deadline by dropping the future.
    ///
    /// Call this one on a client in your own process. A process that is itself the point calls
    /// [`Client::confirm`].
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
    /// Points confirm only proofs. `read`, `routing`, `caa` and `retrieve_path` then give an error,
    /// so make those calls [without them](Self::without_second_opinions).
    ///
    /// ```
    /// # use domainkit::{Client, Provider, Quorum, Reason, Vantage, Verdict};
    /// # use domainkit::memory::MemoryResolver;
    /// # futures_executor::block_on(async {
    /// # let dns = MemoryResolver::new();
    /// # let client = Client::dns_only(dns.clone());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # dns.publish(client.policy().instructions(&challenge)?[0].record().unwrap().zone_text())?;
    /// # let [paris, tokyo] = [(); 2].map(|()| Client::dns_only(MemoryResolver::new()));
    /// assert_eq!(client.verify(&challenge).await.verdict(), Verdict::Verified);
    ///
    /// // The resolvers of these two clients do not see the record.
    /// let points = [(Vantage::new("paris"), paris), (Vantage::new("tokyo"), tokyo)];
    /// let client = client.with_vantages(points, Quorum::new())?;
    /// let report = client.verify(&challenge).await;
    /// assert_eq!(report.attempts()[0].reason(), Some(Reason::Uncorroborated));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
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

    pub(super) fn roster(&self) -> Option<&Roster> {
        self.vantages.as_ref().map(|vantages| &vantages.roster)
    }

    /// Looks only at the place where another client's report found the proof, as a vantage point.
    /// It never asks the zone's own servers, whatever the policy says.
    ///
    /// This is for a point on another machine. To wrap a client in this process, call
    /// [`VantagePoint::confirm`] on it, which also keeps it from fetching over this machine's
    /// route.
    ///
    /// ```
    /// # use domainkit::{Client, Provider, Verdict};
    /// # use domainkit::memory::MemoryResolver;
    /// # futures_executor::block_on(async {
    /// # let dns = MemoryResolver::new();
    /// # let client = Client::dns_only(dns.clone());
    /// # let provider = Provider::new("widgets.example".parse()?)?;
    /// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
    /// # dns.publish(client.policy().instructions(&challenge)?[0].record().unwrap().zone_text())?;
    /// # let client_in_paris = client.clone();
    /// let first = client.verify(&challenge).await;
    ///
    /// // The other machine is sent the challenge and the report, and sends this back.
    /// let second = client_in_paris.confirm(&challenge, &first).await;
    /// assert_eq!(second.verdict(), Verdict::Verified);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    pub async fn confirm(&self, challenge: &Challenge, first: &Report) -> Report {
        let work = self
            .coordinate(challenge, |now| Coordinator::confirm(&self.policy, challenge, first, now));
        work.instrument(tracing::info_span!("confirm", host = %challenge.host())).await.0
    }
}

impl Vantages {
    pub(super) fn point(&self, vantage: &Vantage) -> Option<&dyn VantagePoint> {
        let index = self.roster.vantages().iter().position(|listed| listed == vantage)?;
        Some(&*self.points[index])
    }
}

/// In this process, a client can confirm a file or a tag only through a proxy of its own.
impl VantagePoint for Client {
    fn confirm<'a>(
        &'a self,
        challenge: &'a Challenge,
        first: &'a Report,
    ) -> BoxFuture<'a, Option<Report>> {
        let mut point = self.clone();
        if self.fetcher.as_ref().is_some_and(|fetcher| fetcher.is_direct()) {
            point.policy = point.policy.without_web_methods();
        }
        Box::pin(async move { Some(Self::confirm(&point, challenge, first).await) })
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
