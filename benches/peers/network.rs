//! Against NSD and nginx on loopback, 64 at a time on one thread.

use std::net::SocketAddr;

use domainkit::{Challenge, Client, Concurrency, Method, Provider};
use domainkit_benches::inputs::TOKEN;
use domainkit_examples::{Certificate, Daemon, loopback_client};
use futures_util::{StreamExt, stream};
use hickory_resolver::TokioResolver;
use hickory_resolver::config::{LookupIpStrategy, NameServerConfig, ResolveHosts, ResolverConfig};
use hickory_resolver::net::runtime::TokioRuntimeProvider;
use hickory_resolver::proto::rr::RData;
use tokio::runtime::Runtime;

use crate::{Times, compare};

const AT_ONCE: usize = 64;

struct Rig {
    runtime: Runtime,
    nsd: Daemon,
    hosts: Vec<String>,
    challenges: Vec<Challenge>,
}

impl Rig {
    fn new(count: usize) -> Self {
        let hosts: Vec<_> = (0..count).map(|n| format!("d{n}.shop.example")).collect();
        let records = hosts
            .iter()
            .map(|it| format!("{it}. A 127.0.0.1\n_widgets-challenge.{it}. TXT {TOKEN}\n"));
        let zone = "$TTL 300\n@ SOA ns admin 1 300 300 300 300\n@ NS ns\n".to_owned()
            + &records.collect::<String>();
        let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
        let challenge = |host: &String| {
            Challenge::new(
                provider.clone(),
                host.parse().unwrap(),
                TOKEN.parse().unwrap(),
                domainkit::now(),
            )
        };
        Self {
            runtime: tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap(),
            nsd: Daemon::nsd(&[("example", &zone)]).unwrap(),
            challenges: hosts.iter().map(challenge).collect(),
            hosts,
        }
    }

    fn compare(&self, client: Client, method: Method, peer: impl AsyncFn(&str) -> bool) -> Times {
        let client = client.clone().with_policy(client.policy().clone().with_methods([method]));
        let limits = Concurrency::new().with_total(AT_ONCE).with_per_domain(AT_ONCE);
        let count = |results: Vec<bool>| {
            assert!(results.iter().all(|&verified| verified));
            results.len()
        };
        compare(
            &[()],
            |()| {
                let reports = client.verify_many(stream::iter(&self.challenges), limits);
                count(self.runtime.block_on(reports.map(|(_, it)| it.proof().is_some()).collect()))
            },
            |()| {
                let checks = stream::iter(&self.hosts).map(|host| peer(host));
                count(self.runtime.block_on(checks.buffer_unordered(AT_ONCE).collect()))
            },
        )
    }

    fn hickory(&self) -> TokioResolver {
        let mut server = NameServerConfig::udp_and_tcp(self.nsd.address().ip());
        server.connections.iter_mut().for_each(|it| it.port = self.nsd.address().port());
        let config = ResolverConfig::from_name_servers(vec![server]);
        let mut builder =
            TokioResolver::builder_with_config(config, TokioRuntimeProvider::default());
        let options = builder.options_mut();
        (options.cache_size, options.use_hosts_file) = (0, ResolveHosts::Never);
        options.ip_strategy = LookupIpStrategy::Ipv4AndIpv6;
        builder.build().unwrap()
    }
}

pub(crate) fn txt() -> Times {
    let rig = Rig::new(10_000);
    let ours = domainkit::DnsResolver::builder().with_servers([rig.nsd.address()]).build().unwrap();
    let theirs = rig.hickory();
    rig.compare(Client::dns_only(ours), Method::DnsTxt, async |host| {
        let found = theirs.txt_lookup(format!("_widgets-challenge.{host}.")).await.unwrap();
        found
            .answers()
            .iter()
            .any(|it| matches!(&it.data, RData::TXT(txt) if *txt.txt_data[0] == *TOKEN.as_bytes()))
    })
}

struct Lookups(TokioResolver);

impl reqwest::dns::Resolve for Lookups {
    fn resolve(&self, name: reqwest::dns::Name) -> reqwest::dns::Resolving {
        let resolver = self.0.clone();
        Box::pin(async move {
            let found = resolver.lookup_ip(format!("{}.", name.as_str())).await?;
            let addresses: Vec<_> = found.iter().map(|ip| SocketAddr::new(ip, 0)).collect();
            Ok(Box::new(addresses.into_iter()) as reqwest::dns::Addrs)
        })
    }
}

pub(crate) fn files() -> Times {
    let (rig, certificate) = (Rig::new(1000), Certificate::new(&["*.shop.example"]).unwrap());
    let nginx = Daemon::nginx(&certificate, &format!("return 200 {TOKEN};")).unwrap();
    let port = nginx.address().port();
    let theirs = reqwest::Client::builder()
        .no_proxy()
        .pool_max_idle_per_host(0)
        .dns_resolver(Lookups(rig.hickory()))
        .tls_certs_only([reqwest::Certificate::from_pem(certificate.root_pem.as_bytes()).unwrap()])
        .build()
        .unwrap();
    rig.compare(
        loopback_client(rig.nsd.address(), port, &certificate).unwrap(),
        Method::Appspecific,
        async |host| {
            let url = format!("https://{host}:{port}/.well-known/appspecific/example.widgets.txt");
            theirs.get(url).send().await.unwrap().text().await.unwrap() == TOKEN
        },
    )
}
