//! Files on nginx. It is the slower end, so what counts is this process's time on a processor.

use std::net::SocketAddr;
use std::sync::Arc;

use domainkit::Method;
use domainkit_benches::inputs::TOKEN;
use domainkit_examples::{Certificate, Daemon, loopback_client};
use hickory_resolver::TokioResolver;
use rustls::crypto::aws_lc_rs::{self, kx_group};
use rustls::pki_types::{CertificateDer, pem::PemObject};
use rustls::{ClientConfig, RootCertStore, client::Resumption};

use crate::rig::Rig;
use crate::timing::{Times, cpu_time, rounds};

pub(crate) fn against_reqwest() -> Times {
    let rig = Rig::unsigned(1000);
    let certificate = Certificate::new(&["*.shop.example"]).unwrap();
    let nginx = Daemon::nginx(&certificate, &format!("return 200 {TOKEN};")).unwrap();
    let port = nginx.address().port();
    let ours = loopback_client(rig.nsd.address(), port, &certificate).unwrap();
    let theirs = reqwest::Client::builder()
        .no_proxy()
        .pool_max_idle_per_host(0)
        .dns_resolver(Lookups(rig.hickory().build().unwrap()))
        .tls_backend_preconfigured(tls_like_ours(&certificate))
        .build()
        .unwrap();
    let has_file = async |host: &str| {
        let url = format!("https://{host}:{port}/.well-known/appspecific/example.widgets.txt");
        theirs.get(url).send().await.unwrap().text().await.unwrap() == TOKEN
    };
    rounds(
        || cpu_time(|| rig.verify_all(&ours, Method::Appspecific)),
        || cpu_time(|| rig.check_all(has_file)),
    )
}

/// The same key shares, and no resumption.
fn tls_like_ours(certificate: &Certificate) -> ClientConfig {
    let mut provider = aws_lc_rs::default_provider();
    provider.kx_groups =
        vec![kx_group::X25519MLKEM768, kx_group::X25519, kx_group::SECP256R1, kx_group::SECP384R1];
    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from_pem_slice(certificate.root_pem.as_bytes()).unwrap()).unwrap();
    let mut config = ClientConfig::builder_with_provider(Arc::new(provider))
        .with_safe_default_protocol_versions()
        .unwrap()
        .with_root_certificates(roots)
        .with_no_client_auth();
    config.resumption = Resumption::disabled();
    config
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
