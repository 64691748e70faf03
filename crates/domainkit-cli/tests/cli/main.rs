//! The built command. Every lookup is answered from a zone file, so no socket is opened.
#![cfg(test)]

mod batch;
mod provider_file;
mod reading;
mod released;
mod resolve;
mod zone;

use std::io::Write;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};
use tempfile::TempDir;

const ZONE: &str = r#"$ORIGIN example.
_widgets-challenge.good TXT t0k
apex TXT t0k
_7.good CNAME t0k.widgets.example.
_widgets-challenge.loop CNAME _widgets-challenge.loop
_s.loop CNAME _s.loop
loop CNAME loop
_ftp._tcp.good URI 1 1 "ftp://a/\027[2J\194\155\255"
good NAPTR 1 1 a EM:p "" Host
     NAPTR 2 1 s EM:p "" srv
srv SRV 0 0 99 host
ab.urn.arpa. NAPTR 1 1 p z3950 "" next
1.e164.arpa. NAPTR 1 1 u E2U+sip "!.*!sip:a@b!" .
"#;
const VERIFY: &str = "verify --provider widgets.example --method dns-txt --zone zone";
const PROVIDER: &str = r#"domain = "widgets.example"

[[proof]]
method = "dns-cname"
name = "_{id}"
value = "{token}.widgets.example"
"#;
const OWN_FORMS: &str = "verify --provider-file provider --zone zone";

fn spawn(args: &str) -> (Child, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("zone"), ZONE).unwrap();
    std::fs::write(folder.path().join("sound"), "_widgets-challenge.good.example. TXT t0k")
        .unwrap();
    std::fs::write(folder.path().join("provider"), PROVIDER).unwrap();
    std::fs::write(folder.path().join("flawed"), format!("{ZONE}_s.good URI 65536 1 a:b\n"))
        .unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_domainkit"));
    command.args(args.split(' ')).current_dir(folder.path()).env("NO_COLOR", "1");
    (
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap(),
        folder,
    )
}

/// The exit status, standard output and standard error.
fn run_with(args: &str, input: impl Into<Vec<u8>>) -> (i32, String, String) {
    let ((mut child, _folder), input) = (spawn(args), input.into());
    let mut stdin = child.stdin.take().unwrap();
    std::thread::spawn(move || stdin.write_all(&input));
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(
        ![&out, &err]
            .iter()
            .any(|text| text.contains(|c: char| c.is_control() && !"\n\t".contains(c))),
        "{args}"
    );
    (output.status.code().unwrap(), out, err)
}

fn assert_json(args: &str, input: &str, status: i32, pointer: &str, expected: Value) {
    let (code, out, err) = run_with(&format!("{args} --json"), input);
    let object: Value = out.parse().unwrap_or_else(|_| panic!("{args}: {out}{err}"));
    assert_eq!((code, object.pointer(pointer)), (status, Some(&expected)), "{args}: {out}");
}

#[test]
fn each_command_has_its_json_and_exit_status() {
    let verify = |host| format!("{VERIFY} --token t0k {host}");
    for (args, status, pointer, expected) in [
        (
            "challenge A.example --provider widgets.example --token t",
            0,
            "/instructions/2/content",
            json!("a.example widgets.example t"),
        ),
        (&verify("https://Good.example/"), 0, "/verdict", json!("verified")),
        (&verify("apex.example"), 1, "/hints/0/code", json!("record-at-apex")),
        (&verify("loop.example"), 3, "/attempts/0/reason", json!("dns-failure")),
        (&verify("good.example --require-secure"), 3, "/attempts/0/reason", json!("unvalidated")),
        (&verify("good.example --require-secure"), 3, "/attempts/0/owner", json!("service")),
        ("covers www.a.co.uk a.co.uk --www", 0, "/registrable", json!("a.co.uk")),
        ("covers www.co.uk co.uk --www", 1, "/registrable", json!(null)),
        (
            "uri good.example --service ftp --proto tcp --zone zone",
            0,
            "/results/0/uri",
            json!("ftp://a/\x1b[2J\u{9b}%FF"),
        ),
        ("uri good.example --enumservice a:b --zone zone", 1, "/results", json!([])),
        ("uri loop.example --service s --zone zone", 3, "/results", json!([])),
        (
            "resolve service good.example --service EM --zone zone",
            0,
            "/results/0/port",
            json!(null),
        ),
        ("resolve service good.example --service EM --zone zone", 0, "/results/1/port", json!(99)),
        ("resolve service loop.example --service EM --zone zone", 3, "/results", json!([])),
        ("resolve uri urn:ab:c --zone zone", 0, "/results/0/handoff", json!("next.example")),
        ("resolve enum +1 --zone zone", 0, "/results/0/security", json!("unchecked")),
        (r"rewrite !(b)!\1\1! abc", 0, "/output", json!("bb")),
        ("rewrite !z!y! abc", 1, "/output", json!(null)),
        ("lint name com.example", 0, "/findings/0/severity", json!("warning")),
        ("lint name example.COM.txt", 1, "/findings/0/severity", json!("error")),
        ("lint zone flawed", 1, "/findings/4/line", json!(14)),
    ] {
        assert_json(args, "", status, pointer, expected);
    }
    assert_json(
        "lint verify-txt -",
        "odd\nA.example. p",
        1,
        "/records/0/domain",
        json!("a.example"),
    );
    assert_json(
        "lint zone - --origin x",
        "a URI 1 2 b:c",
        0,
        "/records/0/rdata",
        json!("00010002623a63"),
    );
    assert_json(
        "lint registration -",
        "Key: a",
        1,
        "/findings/0/message",
        json!("the field To is missing"),
    );
}

#[test]
fn human_output_says_what_matters_as_plain_text() {
    for (args, says) in [
        (
            "challenge app.shop.example --provider widgets.example",
            "Name:   _widgets-challenge.app\n",
        ),
        (
            &format!("{VERIFY} --token t0k apex.example"),
            "with the name _widgets-challenge.apex.example.",
        ),
        (
            "uri good.example --service ftp --proto tcp --zone zone --trace",
            r"ftp://a/\u{1b}[2J\u{9b}%FF",
        ),
        (
            "resolve enum +1 --service h323 --zone zone --trace",
            "the services are not the wanted ones",
        ),
        ("completions bash", "complete -F"),
    ] {
        let (_, out, _) = run_with(args, "");
        assert!(out.contains(says), "{out}");
    }
}

#[test]
fn bad_input_exits_2_and_names_the_cause() {
    for (args, says) in [
        (&format!("{VERIFY} --token t ann@good.example")[..], "e-mail"),
        (&format!("{VERIFY} --token= good.example"), "token is empty"),
        (&format!("{VERIFY} --token a\x1b[2J good.example"), "controls"),
        (&format!("{VERIFY} --token t good.example --timeout -1"), "-1"),
        (&format!("{VERIFY} --token t good.example --allow-address 10/8"), "range"),
        (&format!("{VERIFY} --token t good.example --ca-file zone"), "CERTIFICATE"),
        (&format!("{VERIFY} --token t good.example --proxy socks5://a:1"), "http://"),
        (&format!("{VERIFY} --token t good.example --proxy-resolves"), "needs --proxy"),
        (&format!("{VERIFY} --token t good.example --vantage name=a"), "no resolver"),
        (
            &format!("{VERIFY} --token t good.example --vantage name=a,resolver=http://a/"),
            "https://",
        ),
        (
            &format!(
                "{VERIFY} --token t good.example --vantage name=a,resolver=::1 --min-regions 2"
            ),
            "2 regions",
        ),
        (&format!("{VERIFY} --batch missing"), "cannot read missing"),
        (&format!("{VERIFY} --batch ."), "cannot read ."),
        ("challenge co.uk --provider widgets.example", "public suffix"),
        ("challenge a.example --provider widgets", "provider must be a domain"),
        ("fetch a.example ../passwd --zone zone", "rule 1.2"),
        ("covers a.example b.example --suffix-list zone", "BEGIN ICANN"),
        ("uri good.example --service s --zone flawed", "line 14, column 13"),
        ("resolve enum 555 --zone zone", "international"),
        (r"rewrite !a!\1! a", "no such group"),
    ] {
        let (status, _, err) = run_with(args, "");
        assert!(status == 2 && err.contains(says), "{args}: {status} {err}");
    }
    assert_eq!(
        run_with("resolve enum +1 --zone flawed", "").0,
        0,
        "a bad record spares its neighbours"
    );
}

#[test]
fn a_person_reads_the_first_hint_first() {
    let (_, out, _) = run_with(&format!("{VERIFY} --token t0k apex.example"), "");
    assert!(
        out.starts_with(
            "apex.example is not verified.\n\nYour token is in a record at apex.example itself."
        ),
        "{out}"
    );
}
