//! Against NSD, nginx and BIND's tools. `.ci/run` installs them and passes `--ignored`.
#![cfg(test)]

use domainkit::ddds::{DddsError, DddsQuery, Enum, NaptrRecord, ServiceLocation, UriResolution};
use domainkit::dns::{DnsFailure, Name, RecordType, Security};
use domainkit::proof::Reason;
use domainkit::types::zone::{Generic, Reader};
use domainkit::uri::{Owner, UriQuery, UriQueryError, UriRecord};
use domainkit::{Challenge, Client, DnsResolver, Method, Provider};
use domainkit_examples::{Certificate, Daemon, SignedZone, loopback_client, run};

const TOKEN: &str = "k7Qm2vX9pL4tR8wZ3nB6cY";
const HEAD: &str =
    "$TTL 300\n@ SOA ns.example. admin.example. 1 300 300 300 300\n@ NS ns.example.\n";

async fn reason(client: &Client, method: Method, host: &str) -> Option<Reason> {
    let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
    let challenge =
        Challenge::new(provider, host.parse().unwrap(), TOKEN.parse().unwrap(), domainkit::now());
    let client = client.clone().with_policy(client.policy().clone().with_methods([method]));
    client.verify(&challenge).await.attempts()[0].reason()
}

fn dns_client(nsd: &Daemon) -> Client {
    Client::dns_only(DnsResolver::builder().with_servers([nsd.address()]).build().unwrap())
}

#[tokio::test]
#[ignore = "needs nsd"]
async fn txt_proofs_from_nsd() {
    let padding: String =
        (0..40).map(|n| format!("_widgets-challenge.big TXT {n:0200}\n")).collect();
    let zone = format!(
        "{HEAD}{padding}_widgets-challenge.big TXT {TOKEN}
_widgets-challenge.alias CNAME proof.test.\n_widgets-challenge.dangling CNAME gone
_widgets-challenge.loop CNAME back\nback CNAME _widgets-challenge.loop\nlame NS ns.invalid.\n"
    );
    let other = format!("{HEAD}proof TXT {TOKEN}\n");
    let nsd = Daemon::nsd(&[("example", &zone), ("test", &other), ("broken.example", "")]).unwrap();
    for (host, expected) in [
        ("big.example", None),
        ("alias.example", None),
        ("dangling.example", Some(Reason::Absent)),
        ("none.example", Some(Reason::Absent)),
        ("loop.example", Some(Reason::DnsFailure)),
        ("lame.example", Some(Reason::DnsFailure)),
        ("broken.example", Some(Reason::DnsFailure)),
        ("refused.invalid", Some(Reason::DnsFailure)),
    ] {
        assert_eq!(reason(&dns_client(&nsd), Method::DnsTxt, host).await, expected, "{host}");
    }
}

#[tokio::test]
#[ignore = "needs nsd and nginx"]
async fn file_proofs_from_nginx() {
    let certificate = Certificate::new(&["*.shop.example", "www.moved.shop.example"]).unwrap();
    let directives = format!(
        r#"default_type text/plain; charset utf-8;
           if ($host = moved.shop.example) {{ return 301 https://www.$host$request_uri; }}
           if ($host = locked.shop.example) {{ return 403; }}
           if ($host = dropped.shop.example) {{ return 444; }}
           location = /verify.txt {{ return 200 "$host widgets.example {TOKEN}\n"; }}
           location = /.well-known/appspecific/example.widgets.txt {{ return 200 "{TOKEN}\n"; }}"#
    );
    let nginx = Daemon::nginx(&certificate, &directives).unwrap();
    let nsd = Daemon::nsd(&[("example", &format!("{HEAD}* A 127.0.0.1\n"))]).unwrap();
    let client = loopback_client(nsd.address(), nginx.address().port(), &certificate).unwrap();
    for (method, host, expected) in [
        (Method::Appspecific, "a.shop.example", None),
        (Method::VerifyTxt, "a.shop.example", None),
        (Method::Appspecific, "moved.shop.example", None),
        (Method::VerifyTxt, "moved.shop.example", Some(Reason::Mismatch)),
        (Method::Appspecific, "locked.shop.example", Some(Reason::HttpStatus)),
        (Method::Appspecific, "dropped.shop.example", Some(Reason::BadResponse)),
        (Method::Appspecific, "uncertified.example", Some(Reason::TlsFailure)),
    ] {
        assert_eq!(reason(&client, method, host).await, expected, "{method} {host}");
    }
}

#[tokio::test]
#[ignore = "needs nsd"]
async fn each_application_resolves_from_nsd() {
    let records = r#"
http.uri.arpa. NAPTR 0 0 "" "" "!^http://([^:/?#]*).*$!\\1!i" .
urn.uri.arpa. NAPTR 0 0 "" "" "/urn:([^:]+)/\\1/i" .
foo.urn.arpa. NAPTR 1 1 "" "" "" a.example.
*.4.4.e164.arpa. NAPTR 1 1 "u" "E2U+sip" "!^\\+44(.*)$!sip:\\1@a.example!" .
a.example. NAPTR 1 1 "s" "thttp+I2L" "" _thttp._tcp.a.example.
a.example. NAPTR 2 1 "d" "EM:p" "" _p.a.example.
_thttp._tcp.a.example. SRV 0 0 80 host.a.example.
_p.a.example. URI 1 1 "https://a.example/em"
"#;
    let nsd = Daemon::nsd(&[(".", &format!("{HEAD}{records}"))]).unwrap();
    let uri = |text| UriResolution::new(text).unwrap();
    let service = ServiceLocation::new("a.example".parse().unwrap(), "EM:p".parse().unwrap());
    for (query, expected) in [
        (DddsQuery::new(uri("http://a.example/x")), "host.a.example:80"),
        (DddsQuery::new(uri("urn:foo:x")), "host.a.example:80"),
        (DddsQuery::new(uri("urn:foo:x").with_via_uri_arpa(true)), "host.a.example:80"),
        (DddsQuery::new(Enum::new("+44123").unwrap()), "sip:123@a.example"),
        (DddsQuery::new(service), "https://a.example/em"),
    ] {
        let mut discovery = dns_client(&nsd).discover(&query);
        assert_eq!(discovery.next().await.unwrap().unwrap().endpoint().to_string(), expected);
        assert_eq!(discovery.next().await, Ok::<_, DddsError>(None));
    }
}

#[tokio::test]
#[ignore = "needs nsd and ldnsutils"]
async fn signatures_are_validated() {
    let records = r#"$ORIGIN example.
ns A 127.0.0.1
unsigned NS ns
_s.signed URI 1 1 "x:a"
_s.altered URI 1 1 "x:before"
*.wild URI 1 1 "x:a"
_s.alias CNAME _s.signed
_s.to-wild CNAME a.wild
_s.to-unsigned CNAME _s.unsigned
_s.to-altered CNAME _s.altered
_s.to-nothing CNAME nothing
_s.to-no-data CNAME _s.no-data
_s.no-data TXT a
*.wild-alias CNAME a.wild
*.shadowed URI 1 1 "x:a"
_s.shadowed URI 1 1 "x:withheld"
old DNAME example.
moved DNAME signed
_s.elsewhere URI 1 1 "x:a"
"#;
    // The root with NSEC, then an anchor of its own for a zone with NSEC3.
    for (apex, nsec3) in [(".", &[][..]), ("example.", &["-n", "-t", "0"])] {
        let zone =
            SignedZone::new(apex, &format!("{HEAD}{records}"), "ECDSAP256SHA256", nsec3).unwrap();
        let unsigned = format!("{HEAD}_s URI 1 1 \"x:a\"\n");
        // A forger alters a record, redirects a DNAME, and withholds a name so that the wildcard
        // answers for it.
        let root = zone.text.replace("x:before", "x:after!");
        let root =
            root.replace("DNAME\tsigned.", "DNAME\telsewhere.").replace("\n_s.shadowed.", "\n;");
        let nsd = Daemon::nsd(&[(apex, &root), ("unsigned.example", &unsigned)]).unwrap();
        let resolver = DnsResolver::builder().with_servers([nsd.address()]);
        let client = Client::dns_only(resolver.with_trust_anchor(zone.ds).build().unwrap());

        // With NSEC3, NSD notices that it has no proof to give.
        let withheld =
            if nsec3.is_empty() { DnsFailure::Bogus } else { DnsFailure::ResponseCode(2) };
        let mut wrong = Vec::new();
        for (label, expected) in [
            ("signed", Ok((1, Security::Secure))),
            ("a.wild", Ok((1, Security::Secure))),
            ("wild", Ok((1, Security::Secure))),
            ("wild-alias", Ok((1, Security::Secure))),
            ("signed.old", Ok((1, Security::Secure))),
            ("nothing.old", Ok((0, Security::Secure))),
            ("moved", Err(UriQueryError::Dns(DnsFailure::Bogus))),
            ("shadowed", Err(UriQueryError::Dns(withheld))),
            ("alias", Ok((1, Security::Secure))),
            ("to-wild", Ok((1, Security::Secure))),
            ("a.wild-alias", Ok((1, Security::Secure))),
            ("unsigned", Ok((1, Security::Insecure))),
            ("to-unsigned", Ok((1, Security::Insecure))),
            ("nothing", Ok((0, Security::Secure))),
            ("no-data", Ok((0, Security::Secure))),
            ("to-nothing", Ok((0, Security::Secure))),
            ("to-no-data", Ok((0, Security::Secure))),
            ("nothing.unsigned", Ok((0, Security::Insecure))),
            ("altered", Err(UriQueryError::Dns(DnsFailure::Bogus))),
            ("to-altered", Err(UriQueryError::Dns(DnsFailure::Bogus))),
        ] {
            let owner = Owner::label(&format!("{label}.example").parse().unwrap(), "s").unwrap();
            let found = client
                .lookup_uri(&UriQuery::new(owner))
                .await
                .map(|set| (set.records().len(), set.security()));
            wrong.extend((found != expected).then_some((label, found)));
        }
        assert_eq!(wrong, [], "{nsec3:?}");
    }
}

#[test]
#[ignore = "needs bind9-utils"]
fn bind_loads_what_we_print_and_we_read_what_bind_prints() {
    let every_octet: Vec<u8> = (0..=255).collect();
    let mut records = Vec::new();
    for octets in every_octet.chunks(32).chain([&every_octet[..], b"a;(\"b\\"]) {
        let uri = UriRecord::new(0, 65_535, octets).unwrap();
        records.extend([
            ("URI", uri.to_string(), uri.to_wire()),
            ("TYPE256", Generic::new(&uri.to_wire()).to_string(), uri.to_wire()),
        ]);
        let short = &octets[..octets.len().min(63)];
        let name = Name::root().child(short).unwrap();
        let naptr =
            NaptrRecord::new(1, 2, "u", short, r#"!^\+(.*)"$!é\1;!i"#, name.as_name_ref()).unwrap();
        records.push(("NAPTR", naptr.to_string(), naptr.as_wire().into()));
    }
    let lines =
        records.iter().enumerate().map(|(n, (kind, text, _))| format!("r{n:03} {kind} {text}\n"));
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("zone"), HEAD.to_owned() + &lines.collect::<String>())
        .unwrap();
    for style in ["full", "relative"] {
        let printed = run(
            folder.path(),
            "named-checkzone",
            &["-q", "-i", "none", "-s", style, "-o", "-", "test", "zone"],
        )
        .unwrap();
        let read_back: Vec<_> = Reader::new(&printed)
            .map(Result::unwrap)
            .filter(|entry| entry.record_type() != RecordType::NS)
            .filter_map(|entry| entry.rdata().map(Vec::from))
            .collect();
        assert!(read_back.iter().eq(records.iter().map(|(.., wire)| wire)), "{printed}");
    }
}
