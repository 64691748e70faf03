//! Faults of this machine while it asks a zone's own server. The one test here uses up the
//! process's descriptors, so it can have no neighbour.
#![cfg(test)]
#![cfg(target_os = "linux")]

use std::{fs::File, iter, path::Path, process, time::Duration};

use domainkit::dns::{DnsFailure, Question, RecordType, ServerReply};
use domainkit::memory::MemoryResolver;
use domainkit::{DnsResolver, Dnssec, Resolver};
use domainkit_examples::{DnsServer, run};

const PATIENT: Duration = Duration::from_secs(30);

#[tokio::test]
#[ignore = "needs prlimit"]
async fn a_fault_of_this_machine_is_not_a_silent_server() {
    let server = DnsServer::start(MemoryResolver::new()).await.unwrap();
    let ask = async |dnssec| {
        let builder = DnsResolver::builder().with_servers([]).with_dnssec(dnssec);
        let resolver = builder.with_authoritative_port(server.address().port()).build().unwrap();
        let question = Question::new("a.example".parse().unwrap(), RecordType::TXT);
        resolver.ask_server(server.address().ip(), &question, PATIENT).await
    };
    let local_cause = |reply| match reply {
        ServerReply::LocalFailure(DnsFailure::Other(cause)) => cause,
        other => panic!("{other:?}"),
    };
    assert!(matches!(ask(Dnssec::Off).await, ServerReply::Answer(_)));
    assert!(local_cause(ask(Dnssec::Validate).await).contains("no DNS server to ask"));

    run(Path::new("."), "prlimit", &["--nofile=64", "--pid", &process::id().to_string()]).unwrap();
    let hoard: Vec<_> = iter::from_fn(|| File::open("/dev/null").ok()).collect();
    tokio::time::pause();
    let reply = ask(Dnssec::Off).await;
    drop(hoard);
    assert!(local_cause(reply).contains("too many open files"));
}
