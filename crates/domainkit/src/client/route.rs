use domain_routing::{Caa, CustomerName, Doubt, Query, Routing, Step, Target};
use domainkit_types::Timestamp;
use tracing::Instrument;

use super::drive::Driver;
use crate::{Client, Domain, UnsupportedSetting};

impl Client {
    /// Finds out whether a name points at your service. It asks only DNS, and dials nothing.
    ///
    /// **This is no proof of control**, since every tenant's name points at the same target.
    /// [`verify`](Self::verify) the name as well. Once it points at you, ask [`caa`](Self::caa)
    /// whether you may get its certificate.
    ///
    /// ```
    /// # use domainkit::{Client, Domain};
    /// # use domainkit::types::zone::Zone;
    /// use domainkit::routing::Target;
    /// # futures_executor::block_on(async {
    ///
    /// let dns: Zone = "www.shop.example. CNAME edge.widgets.example.".parse()?;
    /// let client = Client::dns_only(dns);
    /// let target = Target::web(["edge.widgets.example".parse()?], [])?;
    /// let name: Domain = "www.shop.example".parse()?;
    /// assert!(client.routing(&name, &target).await?.points_at_us());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    ///
    /// # Errors
    /// The client has vantage points, or asks a zone's own servers. A failure of DNS is no error,
    /// but an inconclusive outcome.
    pub async fn routing(
        &self,
        name: impl Into<CustomerName>,
        target: &Target,
    ) -> Result<Routing, UnsupportedSetting> {
        let name = name.into();
        let query = self.query_about(&name)?;
        let work = async {
            let routing = self.run(|now| query.start_routing(target, now)).await;
            trace_end(&routing.outcome(), routing.doubt());
            routing
        };
        Ok(work.instrument(tracing::info_span!("routing", %name)).await)
    }

    /// Finds out whether CAA records let one of `issuers` issue a certificate for a name. For a
    /// wildcard, give a [`CustomerName`] that starts with `*.`.
    ///
    /// If the outcome is that none may, show the customer what to [`publish`](Caa::publish).
    ///
    /// ```
    /// # use domainkit::Client;
    /// # use domainkit::types::zone::Zone;
    /// use domainkit::routing::{CaaOutcome, CustomerName};
    /// # futures_executor::block_on(async {
    ///
    /// let dns: Zone = "shop.example. CAA 0 issue letsencrypt.org".parse()?;
    /// let name: CustomerName = "*.shop.example".parse()?;
    /// let caa = Client::dns_only(dns).caa(name, &["letsencrypt.org".parse()?]).await?;
    /// assert_eq!(caa.outcome(), CaaOutcome::Allowed);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    ///
    /// # Errors
    /// As for [`routing`](Self::routing).
    pub async fn caa(
        &self,
        name: impl Into<CustomerName>,
        issuers: &[Domain],
    ) -> Result<Caa, UnsupportedSetting> {
        let name = name.into();
        let query = self.query_about(&name)?;
        let work = async {
            let caa = self.run(|now| query.start_caa(issuers, now)).await;
            trace_end(&caa.outcome(), caa.doubt());
            caa
        };
        Ok(work.instrument(tracing::info_span!("caa", %name)).await)
    }

    fn query_about(&self, name: &CustomerName) -> Result<Query, UnsupportedSetting> {
        self.refuse_second_opinions()?;
        let registrable = self.policy.equivalence().suffix_list().registrable(name.domain());
        let zone = registrable.and_then(|zone| zone.parse().ok());
        Ok(Query::new(name.clone(), zone.unwrap_or_else(|| name.domain().clone()))
            .with_require_secure(self.policy.requires_secure())
            .with_timeout(self.policy.timeout())
            .with_max_aliases(self.policy.max_aliases())
            .with_max_requests(self.policy.max_requests()))
    }

    async fn run<T>(&self, start: impl FnOnce(Timestamp) -> Step<T>) -> T {
        let driver = Driver::new(self);
        let mut step = start(driver.started());
        loop {
            step = match step {
                Step::Lookup(lookup) => {
                    let answers = driver.answer(&lookup).await;
                    lookup.resume(answers, driver.now())
                }
                Step::Done(result) => return result,
            };
        }
    }
}

fn trace_end(outcome: &dyn std::fmt::Display, doubt: Option<&Doubt>) {
    tracing::debug!(%outcome, doubt = doubt.map(display), "ended");
}
