//! Our validator beside unbound's, on zones that ldns signs and NSD serves. `.ci/run` installs them
//! and passes `--ignored`.
#![cfg(test)]

use domainkit::dns::{DnsFailure, Security};
use domainkit::uri::{Owner, UriQuery, UriQueryError};
use domainkit::{Client, DnsResolver, Dnssec};
use domainkit_examples::{Daemon, SignedZone};

const P256: &str = "ECDSAP256SHA256";
const NSEC3: &[&str] = &["-n", "-t", "0"];
const HEAD: &str =
    "$TTL 300\n@ SOA ns.example. admin.example. 1 300 300 300 300\n@ NS ns.example.\n";
const RECORDS: &str = r#"
_s URI 1 1 "x:before"
_s.no-data TXT a
a._s.empty TXT a
*.wild URI 1 1 "x:a"
host.wild TXT a
*.wild-no-data TXT a
*.wild-alias CNAME _s
_s.alias CNAME _s
_s.dangling CNAME nothing
_s.to-wild CNAME a.wild.nsec3.example.
_s.to-unsigned CNAME _s.unsigned.example.
_s.to-expired CNAME _s.expired.example.
moved DNAME NSEC.example.
"#;
const SUBDOMAINS: &str = "@ nothing no-data empty wild a.wild host.wild wild-no-data wild-alias \
                          alias dangling to-wild to-unsigned to-expired moved nothing.moved";

/// Each zone's name and text, and the root's anchor.
fn hierarchy() -> (Vec<(String, String)>, String) {
    let unsigned = format!("{HEAD}{RECORDS}");
    let mut zones = vec![("unsigned.example.".to_owned(), unsigned.clone())];
    let mut parent = format!("{HEAD}unsigned NS ns\n");
    let mut add = |label: &str, algorithm, options: &[&str], edit: fn(&SignedZone) -> String| {
        let apex = format!("{label}.example.");
        let zone = SignedZone::new(&apex, &unsigned, algorithm, options).unwrap();
        parent += &format!("{label} NS ns\n{}", if label == "island" { "" } else { &zone.ds });
        zones.push((apex, edit(&zone)));
    };
    let sound = |zone: &SignedZone| zone.text.clone();
    add("nsec", P256, &[], sound);
    add("nsec3", P256, NSEC3, sound);
    add("salted", "ED25519", &["-n", "-t", "9", "-s", "abcd"], sound);
    add("opt-out", "ECDSAP384SHA384", &["-n", "-t", "0", "-p"], sound);
    add("rsa-sha1", "RSASHA1", &[], sound);
    add("rsa-sha256", "RSASHA256", &[], sound);
    add("rsa-sha512", "RSASHA512", NSEC3, sound);
    add("island", P256, &[], sound);
    add("expired", P256, &["-e", "20200201"], sound);
    add("altered", P256, &[], |zone| zone.text.replace("x:before", "x:after!"));
    add("stripped", P256, &[], |zone| zone.without("\tRRSIG\tURI"));
    add("keyless", P256, &[], |zone| zone.without("\tDNSKEY\t"));
    add("no-denials", P256, &[], |zone| zone.without("\tRRSIG\tNSEC"));
    add("withheld", P256, &[], |zone| zone.without("host.wild.withheld.example.\t300"));

    let example = SignedZone::new("example.", &parent, P256, NSEC3).unwrap();
    let root = format!("{HEAD}example. NS ns.example.\n{}", example.ds);
    let root = SignedZone::new(".", &root, "RSASHA256", &[]).unwrap();
    zones.extend([("example.".into(), example.text), (".".into(), root.text)]);
    (zones, root.ds)
}

/// How many records there are and how secure that is, or `None` for a failure.
async fn outcome(client: &Client, domain: &str) -> Option<(usize, Security)> {
    let set = client.lookup_uri(&query(domain)).await.ok()?;
    Some((set.records().len(), set.security()))
}

fn query(domain: &str) -> UriQuery {
    UriQuery::new(Owner::label(&domain.parse().unwrap(), "s").unwrap())
}

#[tokio::test]
#[ignore = "needs nsd, unbound and ldnsutils"]
async fn every_verdict_is_unbounds() {
    let (zones, anchor) = hierarchy();
    let zones: Vec<_> = zones.iter().map(|(apex, text)| (&**apex, &**text)).collect();
    let apexes: Vec<_> = zones.iter().map(|&(apex, _)| apex).collect();
    let nsd = Daemon::nsd(&zones).unwrap();
    let unbound = Daemon::unbound(&nsd, &apexes, Some(&anchor), None).unwrap();

    let through = |server: &Daemon| DnsResolver::builder().with_servers([server.address()]);
    let theirs = Client::dns_only(through(&unbound).with_dnssec(Dnssec::TrustAd).build().unwrap());
    let ours = [&unbound, &nsd].map(|server| {
        Client::dns_only(through(server).with_trust_anchor(&*anchor).build().unwrap())
    });

    let mut kinds = std::collections::BTreeSet::new();
    for apex in apexes.iter().filter(|apex| apex.ends_with(".example.")) {
        let domains = SUBDOMAINS.split(' ').map(|subdomain| format!("{subdomain}.{apex}"));
        let compare = async |domain: String| {
            let domain = domain.trim_start_matches("@.").trim_end_matches('.');
            let expected = outcome(&theirs, domain).await;
            for client in &ours {
                assert_eq!(outcome(client, domain).await, expected, "{domain}");
            }
            expected
        };
        kinds.extend(futures_util::future::join_all(domains.map(compare)).await);
    }
    assert_eq!(kinds.len(), 5, "found and absent, secure and insecure, and failure: {kinds:?}");
}

#[tokio::test]
#[ignore = "needs nsd and ldnsutils"]
async fn a_server_that_strips_signatures_does_not_defeat_a_sound_one() {
    let zone = SignedZone::new("example.", &format!("{HEAD}{RECORDS}"), P256, &[]).unwrap();
    let sound = Daemon::nsd(&[("example.", &zone.text)]).unwrap();
    for stripped_part in ["\tRRSIG\tURI", "\tRRSIG\tDNSKEY"] {
        let stripping = Daemon::nsd(&[("example.", &zone.without(stripped_part))]).unwrap();
        let client = |servers: &[&Daemon]| {
            let builder = DnsResolver::builder().with_trust_anchor(&*zone.ds);
            let addresses = servers.iter().map(|server| server.address());
            Client::dns_only(builder.with_servers(addresses).build().unwrap())
        };
        let alone = client(&[&stripping]).lookup_uri(&query("alias.example")).await;
        assert_eq!(alone, Err(UriQueryError::Dns(DnsFailure::Bogus)));
        let together = outcome(&client(&[&stripping, &sound]), "alias.example").await;
        assert_eq!(together, Some((1, Security::Secure)));
    }
}
