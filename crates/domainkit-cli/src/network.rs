//! The flags that set up DNS, HTTP and the policy.

use std::net::{IpAddr, SocketAddr};
use std::path::{Path, PathBuf};
use std::{sync::Arc, time::Duration};

use anyhow::{Context, bail, ensure};
use domainkit::proof::IpNet;
use domainkit::types::zone::{Reader, Zone};
use domainkit::{
    AddressGuard, Client, DnsResolver, Dnssec, Form, HttpFetcher, Method, Policy, Provider,
    Redirects, Resolver, dns::Name,
};

use crate::explain::Explaining;
use crate::input::{self, EquivalenceArgs, MAX_FILE_MIB, MAX_ZONE_MIB};
use crate::output::{self, Status};

/// `lint zone` shows them all.
const MAX_ZONE_WARNINGS: usize = 10;

#[derive(clap::Args)]
#[command(next_help_heading = "DNS")]
pub(crate) struct DnsArgs {
    /// The recursive server to ask [default: the system's]
    #[arg(long, value_name = "IP:PORT", value_parser = server)]
    resolver: Vec<SocketAddr>,
    /// Answer from this zone text, and ask no server
    #[arg(long, value_name = "FILE")]
    zone: Option<PathBuf>,
    /// The zone's origin until its first $ORIGIN
    #[arg(long, value_name = "NAME", default_value = ".", requires = "zone")]
    origin: Name,
    /// Where the DNSSEC status comes from [default: off]
    #[arg(long, value_name = "MODE")]
    dnssec: Option<DnssecMode>,
    /// Validate from the DNSKEY or DS records in this file, in place of the root's
    #[arg(long, value_name = "FILE")]
    trust_anchor: Option<PathBuf>,
    /// Use only records that DNSSEC has validated. A file over HTTPS relies on its certificate
    #[arg(long)]
    pub(crate) require_secure: bool,
    /// The deadline of a whole check or resolution
    #[arg(long, value_name = "SECONDS", default_value = "15", value_parser = seconds)]
    pub(crate) timeout: Duration,
    /// Show each lookup and request, and what came of it
    #[arg(long)]
    pub(crate) trace: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum DnssecMode {
    Off,
    TrustAd,
    Validate,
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
    #[arg(long, value_name = "CIDR", value_parser = range)]
    allow_address: Vec<IpNet>,
    /// Trust these root certificates, in place of the system's
    #[arg(long, value_name = "PEM")]
    ca_file: Option<PathBuf>,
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

/// A client, with a runtime for it.
pub(crate) struct Network {
    pub(crate) client: Client,
    runtime: tokio::runtime::Runtime,
    skipped_zone_records: usize,
}

impl Network {
    pub(crate) fn block_on<T>(&self, future: impl Future<Output = T>) -> T {
        self.runtime.block_on(future)
    }

    /// A "no" from a zone with unreadable records is not to be trusted: the file is at fault.
    pub(crate) fn qualify(&self, status: Status) -> Status {
        if status == Status::No && self.skipped_zone_records > 0 {
            Status::BadInput
        } else {
            status
        }
    }
}

impl DnsArgs {
    pub(crate) fn connect(&self) -> anyhow::Result<Network> {
        self.connect_with(|resolver| Client::dns_only(Explaining(resolver)))
    }

    fn connect_with(
        &self,
        client: impl FnOnce(Arc<dyn Resolver>) -> Client,
    ) -> anyhow::Result<Network> {
        let (resolver, skipped_zone_records): (Arc<dyn Resolver>, _) = match &self.zone {
            Some(path) => self.zone(path).map(|(zone, skipped)| (Arc::new(zone) as _, skipped))?,
            None => (Arc::new(self.resolver()?), 0),
        };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        Ok(Network { client: client(resolver), runtime, skipped_zone_records })
    }

    fn zone(&self, path: &Path) -> anyhow::Result<(Zone, usize)> {
        if self.dnssec.is_some_and(|it| it != DnssecMode::Off) || self.trust_anchor.is_some() {
            output::note("warning: answers from --zone are not checked by DNSSEC");
        }
        let (file, mut zone) = (input::read(path, MAX_ZONE_MIB)?, Zone::new());
        let entries = Reader::new(&file).with_origin(self.origin.clone());
        let mut errors = entries.filter_map(|entry| entry.and_then(|it| zone.insert(&it)).err());
        let warn = |error: &_| output::note(format_args!("warning: {}: {error}", path.display()));
        let (shown, more) =
            (errors.by_ref().take(MAX_ZONE_WARNINGS).inspect(warn).count(), errors.count());
        if more > 0 {
            output::note(format_args!(
                "warning: {}: {more} more records were skipped",
                path.display()
            ));
        }
        Ok((zone, shown + more))
    }

    fn resolver(&self) -> anyhow::Result<DnsResolver> {
        let mut builder = DnsResolver::builder().with_dnssec(match self.dnssec {
            None | Some(DnssecMode::Off) => Dnssec::Off,
            Some(DnssecMode::TrustAd) => Dnssec::TrustAd,
            Some(DnssecMode::Validate) => Dnssec::Validate,
        });
        if !self.resolver.is_empty() {
            builder = builder.with_servers(self.resolver.iter().copied());
        }
        if let Some(path) = &self.trust_anchor {
            ensure!(
                self.dnssec.is_none_or(|it| it == DnssecMode::Validate),
                "--trust-anchor needs --dnssec validate"
            );
            builder = builder.with_trust_anchor(input::read(path, MAX_FILE_MIB)?);
        } else if self.require_secure && self.dnssec.is_none_or(|it| it == DnssecMode::Off) {
            output::note("warning: no record can be secure without --dnssec validate or trust-ad");
        }
        Ok(builder.build()?)
    }
}

impl WebArgs {
    /// `methods` narrows the `provider`'s forms. A retrieval has neither.
    pub(crate) fn connect(
        &self,
        provider: Option<&Provider>,
        methods: &[Method],
    ) -> anyhow::Result<Network> {
        let guard = self
            .allow_address
            .iter()
            .copied()
            .fold(AddressGuard::new(), AddressGuard::with_allowed);
        let mut policy = Policy::new()
            .with_equivalence(self.equivalence.rules()?)
            .with_redirects(match self.redirects {
                RedirectMode::SameHost => Redirects::SameHost,
                RedirectMode::Related => Redirects::Related,
                RedirectMode::Any => Redirects::Any,
            })
            .with_allow_http(self.allow_http)
            .with_address_guard(guard)
            .with_require_secure(self.dns.require_secure)
            .with_timeout(self.dns.timeout);
        if !methods.is_empty() {
            policy = policy.with_methods(methods.iter().copied());
        }
        // A check in DNS must work on a machine that has no root certificates.
        let is_on_web = |form: &Form| !form.method().is_dns() && policy.allows(form.method());
        let needs_fetcher = provider.is_none_or(|provider| provider.forms().iter().any(is_on_web))
            || self.ca_file.is_some();
        let fetcher = needs_fetcher.then(|| self.fetcher()).transpose()?;
        self.dns.connect_with(|resolver| match fetcher {
            Some(fetcher) => Client::new(resolver, fetcher).with_policy(policy),
            None => Client::dns_only(resolver).with_policy(policy),
        })
    }

    fn fetcher(&self) -> anyhow::Result<HttpFetcher> {
        let builder =
            HttpFetcher::builder().with_https_port(self.https_port).with_http_port(self.http_port);
        let Some(path) = &self.ca_file else { return Ok(builder.build()?) };
        builder
            .with_roots(input::read(path, MAX_FILE_MIB)?)
            .build()
            .with_context(|| format!("in {}", path.display()))
    }
}

fn server(text: &str) -> anyhow::Result<SocketAddr> {
    let address = text.parse().or_else(|_| text.parse().map(|ip| SocketAddr::new(ip, 53)));
    address.ok().context("expected an IP address and port, such as 192.0.2.53:53")
}

fn range(text: &str) -> anyhow::Result<IpNet> {
    let range = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
    range.ok().context("expected an address or a range, such as 10.0.0.0/8")
}

fn seconds(text: &str) -> anyhow::Result<Duration> {
    match text.parse().map(Duration::try_from_secs_f64) {
        Ok(Ok(timeout)) if timeout.as_millis() > 0 => Ok(timeout),
        _ => bail!("expected a positive number of seconds"),
    }
}
