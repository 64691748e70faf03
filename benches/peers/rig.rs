//! Hosts with their proofs on an NSD on loopback, checked 64 at a time on one thread.

use domainkit::{
    Challenge, Client, Concurrency, DnsResolver, DnsResolverBuilder, Method, Provider,
};
use domainkit_benches::inputs::TOKEN;
use domainkit_examples::Daemon;
use futures_util::{Stream, StreamExt, stream};
use hickory_resolver::config::{LookupIpStrategy, NameServerConfig, ResolveHosts, ResolverConfig};
use hickory_resolver::lookup::Lookup;
use hickory_resolver::net::runtime::TokioRuntimeProvider;
use hickory_resolver::proto::rr::{RData, Record};
use hickory_resolver::{ResolverBuilder, TokioResolver};
use tokio::runtime::Runtime;

const AT_ONCE: usize = 64;
pub(crate) const ZONE_HEAD: &str = "$TTL 300\n@ SOA ns admin 1 300 300 300 300\n@ NS ns\n";

pub(crate) struct Rig {
    pub(crate) runtime: Runtime,
    pub(crate) nsd: Daemon,
    pub(crate) hosts: Vec<String>,
    challenges: Vec<Challenge>,
}

impl Rig {
    /// Hosts in one unsigned zone.
    pub(crate) fn unsigned(count: usize) -> Self {
        let hosts: Vec<_> = (0..count).map(|n| format!("d{n}.shop.example")).collect();
        let zone = ZONE_HEAD.to_owned() + &records_of(&hosts);
        Self::new(Daemon::nsd(&[("example", &zone)]).unwrap(), hosts)
    }

    pub(crate) fn new(nsd: Daemon, hosts: Vec<String>) -> Self {
        let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
        let challenge = |host: &String| {
            let token = TOKEN.parse().unwrap();
            Challenge::new(provider.clone(), host.parse().unwrap(), token, domainkit::now())
        };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        Self { runtime, nsd, challenges: hosts.iter().map(challenge).collect(), hosts }
    }

    pub(crate) fn verify_all(&self, client: &Client, method: Method) {
        let client = client.clone().with_policy(client.policy().clone().with_methods([method]));
        let limits = Concurrency::new().with_total(AT_ONCE).with_per_domain(AT_ONCE);
        let reports = client.verify_many(stream::iter(&self.challenges), limits);
        self.assert_passed(self.hosts.len(), reports.map(|(_, report)| report.proof().is_some()));
    }

    pub(crate) fn check_all(&self, has_proof: impl AsyncFn(&str) -> bool) {
        self.check_each(&self.hosts, async |host| has_proof(host).await);
    }

    pub(crate) fn check_each<T>(&self, items: &[T], passes: impl AsyncFn(&T) -> bool) {
        let checks = stream::iter(items).map(|item| passes(item));
        self.assert_passed(items.len(), checks.buffer_unordered(AT_ONCE));
    }

    fn assert_passed(&self, count: usize, results: impl Stream<Item = bool>) {
        let passed = results.filter(|&has_passed| std::future::ready(has_passed)).count();
        assert_eq!(self.runtime.block_on(passed), count);
    }

    pub(crate) fn our_resolver(&self) -> DnsResolverBuilder {
        DnsResolver::builder().with_servers([self.nsd.address()])
    }

    pub(crate) fn hickory(&self) -> ResolverBuilder<TokioRuntimeProvider> {
        let mut server = NameServerConfig::udp_and_tcp(self.nsd.address().ip());
        for connection in &mut server.connections {
            connection.port = self.nsd.address().port();
        }
        let config = ResolverConfig::from_name_servers(vec![server]);
        let mut builder =
            TokioResolver::builder_with_config(config, TokioRuntimeProvider::default());
        let options = builder.options_mut();
        options.cache_size = 0;
        options.use_hosts_file = ResolveHosts::Never;
        options.ip_strategy = LookupIpStrategy::Ipv4AndIpv6;
        builder
    }
}

pub(crate) fn records_of(hosts: &[String]) -> String {
    let records =
        |host: &String| format!("{host}. A 127.0.0.1\n{} TXT {TOKEN}\n", proof_name(host));
    hosts.iter().map(records).collect()
}

pub(crate) fn proof_name(host: &str) -> String {
    format!("_widgets-challenge.{host}.")
}

pub(crate) fn record_with_token(found: &Lookup) -> Option<&Record> {
    let is_token =
        |data: &RData| matches!(data, RData::TXT(txt) if *txt.txt_data[0] == *TOKEN.as_bytes());
    found.answers().iter().find(|record| is_token(&record.data))
}
