//! `--zone`, and its agreement with `lint zone`.

use std::io::Write;

use crate::{run_with, spawn};

const URI: &str = "uri a.example --service did --zone -";
const DID: &str = "_did.a URI 1 1 x:a\n";
const HEAD: &str = "$ORIGIN example.\n@ SOA ns admin 1 1 1 1 1\n";

#[test]
fn a_relative_name_needs_an_origin() {
    for file in [DID, "_did.a.example. URI 1 1 x:a\nb.example. CNAME c\n", "$ORIGIN example\n"] {
        let (status, _, err) = run_with(URI, file);
        assert!(status == 2 && err.contains("--origin"), "{file}: {err}");
        assert!(run_with("lint zone -", file).1.contains("--origin"), "{file}");
    }
    assert_eq!(run_with(&format!("{URI} --origin example"), DID).0, 0);
}

#[test]
fn a_miss_says_why() {
    for (records, status, says, lint_status) in [
        ("a NS ns.example.org.", 3, "delegated zone a.example.", 0),
        ("a DNAME b\nb DNAME a", 3, "loop", 0),
        ("a DNAME example.org.", 1, "outside the zones", 0),
        ("_did.a CH URI 1 1 x:a", 1, "class", 0),
        ("a ALIAS lb.example.org.", 1, "ALIAS", 0),
        ("_did.a LUA URI x", 3, "vendor", 0),
        ("_did.a CNAME b\n URI 1 1 x:a", 2, "only record", 1),
        ("$GENERATE 0-999999999 _did.a URI \"1 1 x:$\"", 2, "limit", 1),
        ("$INCLUDE more", 2, "$INCLUDE", 1),
    ] {
        let file = format!("{HEAD}{records}\n");
        let (found, out, err) = run_with(URI, &*file);
        assert!(found == status && (out + &err).contains(says), "{records}: {found} {err}");
        assert_eq!(run_with("lint zone -", file).0, lint_status, "{records}");
    }
}

#[test]
fn lint_and_lookups_warn_alike_of_what_a_panel_exports() {
    for (record, says) in [
        ("_x.a.example TXT a", "origin twice"),
        ("_sip._udp.@ SRV 0 0 1 pbx", "only by itself"),
        ("a.example SOA ns admin 1 1 1 1 1", "origin twice"),
        ("$ORIGIN a.example", "origin twice"),
        ("www CNAME lb.host.net", "final dot"),
        ("www CNAME 192.0.2.1", "IP address"),
        ("@ NAPTR 1 1 a SIP+D2T \"\" pbx", "flag S"),
        ("@ WINSR L2 C900 ( corp.example. )", "vendor"),
    ] {
        let file = format!("_did URI 1 1 x:a\n{record}\n");
        let (status, _, err) = run_with(&format!("{URI} --origin a.example"), &*file);
        let warning = err.strip_prefix("warning: -: line 2: ").unwrap_or_default();
        assert!(status == 0 && warning.contains(says), "{record}: {status} {err}");
        let (status, out, _) = run_with("lint zone - --origin a.example", file);
        assert!(status == 0 && out.starts_with(&format!("warning: line 2: {warning}URI")), "{out}");
    }
}

#[test]
fn a_closed_pipe_does_not_hide_a_late_error() {
    let (mut child, _folder) = spawn("lint zone -");
    drop(child.stdout.take());
    let file = "a. CNAME 192.0.2.1.\n".repeat(1000) + "b. A x";
    child.stdin.take().unwrap().write_all(file.as_bytes()).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(1));
}
