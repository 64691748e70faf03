//! `read`, `routing`, `caa` and `fetch --path`.

use super::*;

const RECORDS: &str = r#"$TTL 60
$ORIGIN xn--bcher-kva.example.
@ A 192.0.2.1
  AAAA 2001:db8::9
  MX 10 in.host.
  CAA 0 issue "ca.example; accounturi=https://ca/1"
k1._domainkey CNAME key._dkim.host.
odd CNAME \027[2J.org.
loop CNAME loop
_widgets-challenge TXT "a\226\128\174b"
                   TXT c
_widgets-challenge.loop CNAME loop
"#;
const READ: &str = "read --provider widgets.example --method dns-txt";

#[test]
fn each_has_its_json_and_exit_status() {
    let record = json!({"type": "A", "zone": "xn--bcher-kva.example", "relative_name": "@", "value": "192.0.2.1"});
    #[rustfmt::skip]
    let table = [
        (&*format!("{READ} bücher.example"), 0, "/values", json!(["a\u{202e}b", "c"])),
        (&format!("{READ} bücher.example"), 0, "/places/0/outcome", json!("found")),
        (&format!("{READ} a.bücher.example"), 1, "/places/0/outcome", json!("absent")),
        (&format!("{READ} loop.bücher.example"), 3, "/hints/0/code", json!("dns-broken")),
        ("routing K1._domainkey.Bücher.example. --alias key._dkim.host", 0, "/aliases", json!(["key._dkim.host"])),
        ("routing https://bücher.example/ --address 192.0.2.1", 1, "/foreign", json!(["2001:db8::9"])),
        ("routing bücher.example --address 192.0.2.1", 1, "/publish", json!([record])),
        ("routing bücher.example --mx in.host", 0, "/ttl", json!(60)),
        ("routing bücher.example --mx in.host --require-secure", 3, "/outcome", json!("inconclusive")),
        ("routing odd.bücher.example --alias a.host", 1, "/hints/0/values/found", json!(r"\027\0912j.org")),
        ("caa *.bücher.example --issuer CA.example --issuer b.example", 0, "/issuers", json!(["ca.example"])),
        ("caa bücher.example --issuer ca.example", 0, "/grants/0/parameters/0/1", json!("https://ca/1")),
        ("caa a.bücher.example --issuer b.example", 1, "/publish/0/value", json!("0 issue \"b.example\"")),
        ("caa loop.bücher.example --issuer b.example", 3, "/at", json!(null)),
    ];
    for (args, status, pointer, expected) in table {
        assert_json(&format!("{args} --zone -"), RECORDS, status, pointer, expected);
    }
}

#[test]
fn a_person_is_told_the_same_as_plain_text() {
    for (args, says) in [
        (&*format!("{READ} bücher.example"), r"found: a\u{202e}b"),
        (
            "routing odd.bücher.example --alias a.host",
            "odd.xn--bcher-kva.example. IN CNAME a.host.",
        ),
        ("routing loop.bücher.example --alias a.host", "form a loop"),
        ("routing bücher.example --mx in.host --trace", "MX: 1 record"),
        ("caa bücher.example --issuer b.example", "ca.example; accounturi=https://ca/1"),
    ] {
        let (_, out, err) = run_with(&format!("{args} --zone -"), RECORDS);
        assert!(out.contains(says) || err.contains(says), "{args}: {out}{err}");
    }
}

#[test]
fn a_flag_that_cannot_be_honoured_and_bad_input_exit_2() {
    for (args, says) in [
        (
            &*format!("{READ} a.example --vantage name=a,resolver=127.0.0.1:1"),
            "confirm only proofs",
        ),
        ("read a.example --provider-file provider", "--id"),
        ("read a.example --provider-file provider --id 7 --method dns-txt", "none of the enabled"),
        ("routing a.example --alias b.example --authoritative", "--authoritative"),
        ("caa a.example --issuer b.example --vantage name=a", "--vantage"),
        ("routing a.example --proxy-range 10.0.0.0/8", "--alias"),
        ("routing a.example --alias b.example --mx c.example", "cannot be used with"),
        ("routing a.example --alias 192.0.2.1", "address"),
        ("caa a.*.example --issuer b.example", "whole first one"),
        ("caa a.example", "--issuer"),
        ("fetch a.example --path names.json", "the path must start with one '/'"),
        ("fetch a.example --path /a --verify-txt", "cannot be used with"),
    ] {
        let (status, _, err) = run_with(&format!("{args} --zone sound"), "");
        assert!(status == 2 && err.contains(says), "{args}: {status} {err}");
    }
}

#[test]
fn a_faulty_record_in_a_zone_file_qualifies_only_the_results_that_it_could_change() {
    let faulty_caa = "a.example. CAA 0 issue other.example\n CAA issue ca.example";
    for (args, zone, status) in [
        ("caa a.example --issuer ca.example", faulty_caa, 2),
        ("caa a.example --issuer other.example", faulty_caa, 0),
        ("uri a.example --service s", faulty_caa, 1),
        ("routing a.example --mx in.host", "a.example. MX 1 in.host.\n MX 0 old", 3),
    ] {
        let (code, _, err) = run_with(&format!("{args} --zone -"), zone);
        assert!(code == status && err.contains("data cannot be read"), "{args}: {code} {err}");
    }
}
