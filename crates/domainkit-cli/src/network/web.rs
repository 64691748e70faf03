use std::num::NonZeroUsize;

use anyhow::{Context, ensure};
use domainkit::proof::IpNet;
use domainkit::{
    AddressGuard, Client, Form, HttpFetcher, Method, Policy, Provider, Proxy, Quorum, Redirects,
    Resolver,
};

use super::dns::Setup;
use super::{DnsArgs, Network, vantage};
use crate::input::{self, EquivalenceArgs};
use crate::output;

/// The flags that only verifying and reading have.
#[derive(clap::Args)]
pub(crate) struct CheckArgs {
    /// Check only this method, such as dns-txt or html-meta. May be repeated
    #[arg(long)]
    method: Vec<Method>,
    /// After a miss in DNS, ask the zone's own servers, in case the absence is cached
    #[arg(long)]
    authoritative: bool,
    /// Confirm a proof from here too: name=N,resolver=R[,proxy=URL][,region=X]. May be repeated
    #[arg(long, value_name = "POINT")]
    vantage: Vec<String>,
    /// How many regions the vantage points that agree must span [default: 1]
    #[arg(long, value_name = "N", requires = "vantage")]
    min_regions: Option<NonZeroUsize>,
    #[command(flatten)]
    pub(crate) web: WebArgs,
}

#[derive(clap::Args)]
pub(crate) struct WebArgs {
    #[command(flatten)]
    equivalence: EquivalenceArgs,
    /// Where a redirect may lead
    #[arg(long, value_name = "POLICY", default_value = "related")]
    redirects: RedirectMode,
    /// Use plain HTTP when HTTPS gives no response
    #[arg(long)]
    allow_http: bool,
    /// Permit a range of addresses that is refused by default
    #[arg(long, value_name = "CIDR", value_parser = input::range)]
    allow_address: Vec<IpNet>,
    /// Give the proxy host names. It must then refuse internal addresses by itself
    #[arg(long)]
    proxy_resolves: bool,
    /// For test rigs: dial this port in place of 443
    #[arg(long, value_name = "N", default_value_t = 443, hide_default_value = true)]
    https_port: u16,
    /// For test rigs: dial this port in place of 80
    #[arg(long, value_name = "N", default_value_t = 80, hide_default_value = true)]
    http_port: u16,
    #[command(flatten)]
    pub(crate) dns: DnsArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum RedirectMode {
    SameHost,
    Related,
    Any,
}

impl CheckArgs {
    pub(crate) fn has_vantages(&self) -> bool {
        !self.vantage.is_empty()
    }

    pub(crate) fn connect(&self, provider: &Provider) -> anyhow::Result<Network> {
        let mut policy = self.web.policy()?.with_authoritative(self.authoritative);
        if !self.method.is_empty() {
            policy = policy.with_methods(self.method.iter().copied());
        }
        let points = self.vantage.iter().map(|text| vantage::parse(text).context("in --vantage"));
        let points: Vec<_> = points.collect::<Result<_, _>>()?;
        let setup = self.web.load(points.iter().any(|point| point.proxy.is_some()))?;

        // A check in DNS must work on a machine that has no root certificates.
        let is_on_web = |form: &Form| !form.method().is_dns() && policy.allows(form.method());
        let has_web_forms = provider.forms().iter().any(is_on_web);
        let needs_fetcher = has_web_forms || setup.roots().is_some();
        let client = |resolver, proxy| -> anyhow::Result<Client> {
            let client = if needs_fetcher {
                self.web.client(&setup, resolver, proxy)?
            } else {
                Client::dns_only(resolver)
            };
            Ok(client.with_policy(policy.clone()))
        };

        let (resolver, zone_flaws) = setup.own_resolver()?;
        let mut first = client(resolver, setup.proxy.as_ref())?;
        if !points.is_empty() {
            let mut others = Vec::new();
            for point in &points {
                // Its DNS over HTTPS must not be a way around our proxy.
                let proxy = point.proxy.as_ref().or(setup.proxy.as_ref());
                let resolver = setup.resolver(std::slice::from_ref(&point.resolver), proxy)?;
                if has_web_forms && point.proxy.is_none() {
                    output::note(format_args!(
                        "warning: the vantage point {} has no proxy of its own, so it can confirm only a proof in DNS",
                        point.vantage.name()
                    ));
                }
                let other = match &point.proxy {
                    Some(own) => client(std::sync::Arc::new(resolver), Some(own))?,
                    None => Client::dns_only(resolver).with_policy(policy.clone()),
                };
                others.push((point.vantage.clone(), other));
            }
            let min_regions = self.min_regions.map_or(1, NonZeroUsize::get);
            first = first.with_vantages(others, Quorum::new().with_min_regions(min_regions))?;
        }
        Network::new(first, zone_flaws)
    }
}

impl WebArgs {
    pub(crate) fn connect(&self) -> anyhow::Result<Network> {
        let setup = self.load(false)?;
        let (resolver, zone_flaws) = setup.own_resolver()?;
        let client = self.client(&setup, resolver, setup.proxy.as_ref())?;
        Network::new(client.with_policy(self.policy()?), zone_flaws)
    }

    fn load(&self, has_other_proxy: bool) -> anyhow::Result<Setup<'_>> {
        let setup = self.dns.load()?;
        ensure!(
            !self.proxy_resolves || setup.proxy.is_some() || has_other_proxy,
            "--proxy-resolves needs --proxy"
        );
        Ok(setup)
    }

    fn policy(&self) -> anyhow::Result<Policy> {
        let guard = self
            .allow_address
            .iter()
            .copied()
            .fold(AddressGuard::new(), AddressGuard::with_allowed);
        Ok(Policy::new()
            .with_equivalence(self.equivalence.rules()?)
            .with_redirects(match self.redirects {
                RedirectMode::SameHost => Redirects::SameHost,
                RedirectMode::Related => Redirects::Related,
                RedirectMode::Any => Redirects::Any,
            })
            .with_allow_http(self.allow_http)
            .with_address_guard(guard)
            .with_require_secure(self.dns.require_secure)
            .with_timeout(self.dns.timeout))
    }

    fn client(
        &self,
        setup: &Setup<'_>,
        resolver: impl Resolver,
        proxy: Option<&Proxy>,
    ) -> anyhow::Result<Client> {
        let mut builder =
            HttpFetcher::builder().with_https_port(self.https_port).with_http_port(self.http_port);
        if let Some(roots) = setup.roots() {
            builder = builder.with_roots(roots);
        }
        if let Some(proxy) = proxy {
            builder = builder.with_proxy(proxy.clone().with_resolves_names(self.proxy_resolves));
        }
        Ok(Client::new(resolver, builder.build().map_err(|error| setup.explain(error))?))
    }
}
