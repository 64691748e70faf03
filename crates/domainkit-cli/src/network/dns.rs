use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::{str::FromStr, sync::Arc, time::Duration};

use anyhow::{Context, bail, ensure};
use domainkit::{
    Client, DnsOverHttps, DnsResolver, Dnssec, Proxy, Resolver, SetupError, dns::Name,
};

use super::{
    Network,
    zone::{Flaws, ZoneFile},
};
use crate::explain::{Explaining, Tells};
use crate::input::{self, MAX_FILE_MIB};
use crate::output;

#[derive(clap::Args)]
#[command(next_help_heading = "Network")]
pub(crate) struct DnsArgs {
    /// A recursive server to ask, as IP:PORT or https://HOST/PATH. Repeat it for fallbacks, in order
    /// [default: the system's]
    #[arg(long, value_name = "SERVER")]
    resolver: Vec<Server>,
    /// Take DNS answers from this zone text, in place of a resolver. Web sites are still fetched from
    /// its addresses, and vantage points are still asked
    #[arg(long, value_name = "FILE")]
    zone: Option<PathBuf>,
    /// The zone's origin until its first $ORIGIN
    #[arg(long, value_name = "NAME", requires = "zone")]
    origin: Option<Name>,
    /// Where the DNSSEC status comes from [default: off]
    #[arg(long, value_name = "MODE")]
    dnssec: Option<DnssecMode>,
    /// Validate from the DNSKEY or DS records in this file, in place of the root's
    #[arg(long, value_name = "FILE")]
    trust_anchor: Option<PathBuf>,
    /// Use only records that DNSSEC has validated. A file over HTTPS relies on its certificate
    #[arg(long)]
    pub(crate) require_secure: bool,
    /// Trust these root certificates, in place of the system's
    #[arg(long, value_name = "PEM")]
    ca_file: Option<PathBuf>,
    /// Send all HTTP through this proxy: http://[USER:PASSWORD@]HOST:PORT
    // Text, because clap would repeat a bad value, password and all.
    #[arg(long, value_name = "URL")]
    proxy: Option<String>,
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

#[derive(Clone)]
pub(super) enum Server {
    Plain(SocketAddr),
    Https(String),
}

/// What the flags' files hold. Each is read once, since it may be standard input.
pub(super) struct Setup<'a> {
    args: &'a DnsArgs,
    roots: Option<Vec<u8>>,
    anchor: Option<Vec<u8>>,
    pub(super) proxy: Option<Proxy>,
}

impl DnsArgs {
    pub(crate) fn connect(&self) -> anyhow::Result<Network> {
        let (resolver, zone_flaws) = self.load()?.own_resolver()?;
        Network::new(Client::dns_only(Explaining { resolver, tells: Tells::Causes }), zone_flaws)
    }

    pub(super) fn load(&self) -> anyhow::Result<Setup<'_>> {
        if self.trust_anchor.is_some() {
            let may_validate = self.dnssec.is_none_or(|mode| mode == DnssecMode::Validate);
            ensure!(may_validate || self.zone.is_some(), "--trust-anchor needs --dnssec validate");
        } else if self.require_secure
            && self.zone.is_none()
            && self.dnssec.is_none_or(|mode| mode == DnssecMode::Off)
        {
            output::note("warning: no record can be secure without --dnssec validate or trust-ad");
        }
        let read = |path: &PathBuf| input::read(path, MAX_FILE_MIB);
        Ok(Setup {
            args: self,
            roots: self.ca_file.as_ref().map(read).transpose()?,
            anchor: self
                .trust_anchor
                .as_ref()
                .filter(|_| self.zone.is_none())
                .map(read)
                .transpose()?,
            proxy: self.proxy.as_deref().map(str::parse).transpose()?,
        })
    }

    fn zone(&self, path: &Path) -> anyhow::Result<ZoneFile> {
        if self.dnssec.is_some_and(|mode| mode != DnssecMode::Off) || self.trust_anchor.is_some() {
            output::note("warning: answers from --zone are not checked by DNSSEC");
        }
        ZoneFile::load(path, self.origin.clone())
    }
}

impl Setup<'_> {
    /// The resolver of the first check, and the flaws of its zone file.
    pub(super) fn own_resolver(&self) -> anyhow::Result<(Arc<dyn Resolver>, Flaws)> {
        match &self.args.zone {
            Some(path) => {
                let zone = self.args.zone(path)?;
                let flaws = zone.flaws();
                Ok((Arc::new(zone), flaws))
            }
            None => Ok((
                Arc::new(self.resolver(&self.args.resolver, self.proxy.as_ref())?),
                Flaws::default(),
            )),
        }
    }

    /// With no servers, it has the system's.
    pub(super) fn resolver(
        &self,
        servers: &[Server],
        proxy: Option<&Proxy>,
    ) -> anyhow::Result<DnsResolver> {
        let mut builder = DnsResolver::builder().with_dnssec(match self.args.dnssec {
            None | Some(DnssecMode::Off) => Dnssec::Off,
            Some(DnssecMode::TrustAd) => Dnssec::TrustAd,
            Some(DnssecMode::Validate) => Dnssec::Validate,
        });
        if let Some(anchor) = &self.anchor {
            builder = builder.with_trust_anchor(&**anchor);
        }
        for server in servers {
            builder = match server {
                Server::Plain(address) => builder.with_added_server(*address),
                Server::Https(url) => builder.with_transport(self.over_https(url, proxy)?),
            };
        }
        Ok(builder.build()?)
    }

    fn over_https(&self, url: &str, proxy: Option<&Proxy>) -> anyhow::Result<DnsOverHttps> {
        let mut builder = DnsOverHttps::builder(url);
        if let Some(roots) = self.roots() {
            builder = builder.with_roots(roots);
        }
        if let Some(proxy) = proxy {
            builder = builder.with_proxy(proxy.clone());
        }
        builder.build().map_err(|error| self.explain(error))
    }

    pub(super) fn roots(&self) -> Option<&[u8]> {
        self.roots.as_deref()
    }

    /// Names the file that bad roots came from.
    pub(super) fn explain(&self, error: SetupError) -> anyhow::Error {
        match (&error, &self.args.ca_file) {
            (SetupError::Roots(_), Some(path)) => {
                anyhow::Error::new(error).context(format!("in {}", path.display()))
            }
            _ => error.into(),
        }
    }
}

impl FromStr for Server {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> anyhow::Result<Self> {
        if text.contains("://") {
            return Ok(Self::Https(text.into()));
        }
        let address = text.parse().or_else(|_| text.parse().map(|ip| SocketAddr::new(ip, 53)));
        let expected = "expected a resolver such as 192.0.2.53:53 or https://dns.example/dns-query";
        address.ok().map(Self::Plain).context(expected)
    }
}

fn seconds(text: &str) -> anyhow::Result<Duration> {
    match text.parse().map(Duration::try_from_secs_f64) {
        Ok(Ok(timeout)) if timeout.as_millis() > 0 => Ok(timeout),
        _ => bail!("expected a positive number of seconds"),
    }
}
