//! Where trust starts.

use data_encoding::BASE64;
use domainkit_dnssec::types::dns::Security::{Insecure, Secure};
use domainkit_dnssec::{Fault, TrustAnchors, TrustAnchorsError};

use crate::kit::{Chain, Key, Plan, World, name, question};

fn parse(text: impl AsRef<[u8]>) -> TrustAnchors {
    TrustAnchors::parse(text).unwrap()
}

fn dnskey(zone: &str, key: &Key) -> String {
    let Key { flags, protocol, algorithm, public, .. } = key;
    format!("{zone} DNSKEY {flags} {protocol} {algorithm} {}\n", BASE64.encode(public))
}

/// Its parent publishes no DS for `island.example`.
fn world() -> World {
    World::new([
        Plan::new("."),
        Plan::new("example").with(["www.example TXT above"]),
        Plan::new("island.example").with_ds([]).with(["www.island.example TXT ours"]),
        Plan::new("child.island.example"),
    ])
}

#[test]
fn an_anchor_is_a_ds_or_a_dnskey_record() {
    let world = World::sample(Chain::Nsec);
    let right = world.key(".");
    let wrong = Key::new("retired");
    let cases = [
        (right.anchor("."), Ok(Secure)),
        (dnskey(".", &right), Ok(Secure)),
        (wrong.anchor(".") + &dnskey(".", &right), Ok(Secure)),
        (wrong.anchor("."), Err(Fault::NoTrustedKey)),
        (dnskey(".", &wrong), Err(Fault::NoTrustedKey)),
    ];
    for (text, expected) in cases {
        let status = world.client_trusting(parse(&text)).ask("www.example TXT").status();
        assert_eq!(status, expected, "{text}");
    }
}

#[test]
fn the_built_in_anchors_trust_no_other_root_until_it_is_added() {
    let world = world();
    let status = |anchors| world.client_trusting(anchors).ask("www.example TXT").status();
    assert_eq!(status(TrustAnchors::root()), Err(Fault::NoTrustedKey));
    assert_eq!(status(TrustAnchors::root().and(parse(world.key(".").anchor(".")))), Ok(Secure));
}

#[test]
fn an_anchor_below_the_root_secures_its_own_tree_and_no_other() {
    let world = world();
    let client = world.client_trusting(parse(world.key("island.example").anchor("island.example")));
    let run = client.ask("www.island.example TXT");
    assert_eq!(run.status(), Ok(Secure));
    assert_eq!(run.asked, [question("island.example DNSKEY")]);
    assert_eq!(client.ask("missing.child.island.example TXT").status(), Ok(Secure));

    // The anchor's own DS record belongs to the zone above.
    for asked in ["www.example TXT", "missing TXT", "island.example DS"] {
        let run = client.ask(asked);
        assert_eq!(run.outcome(), Ok((world.truth(&question(asked)).0, Insecure)), "{asked}");
        assert_eq!(run.asked, []);
    }
}

#[test]
fn an_anchor_beside_the_roots_overrides_an_insecure_delegation() {
    let world = World::new([
        Plan::new("."),
        Plan::new("example").unsigned(),
        Plan::new("corp.example").with(["www.corp.example TXT ours"]),
    ]);
    assert_eq!(world.client().ask("www.corp.example TXT").status(), Ok(Insecure));

    let ours = parse(world.key("corp.example").anchor("corp.example"));
    let client = world.client_trusting(parse(world.key(".").anchor(".")).and(ours));
    // This leaves the insecure cut in the cache.
    assert_eq!(client.ask("example TXT").status(), Ok(Insecure));
    assert_eq!(client.ask("www.corp.example TXT").status(), Ok(Secure));
    assert_eq!(client.ask("missing TXT").status(), Ok(Secure));
}

#[test]
fn a_wrong_anchor_is_not_rescued_by_a_right_one_above_it() {
    let world = world();
    let anchors = parse(world.key(".").anchor(".") + &Key::new("retired").anchor("example"));
    let status = world.client_trusting(anchors).ask("www.example TXT").status();
    assert_eq!(status, Err(Fault::NoTrustedKey));
}

#[test]
fn anchors_are_read_however_a_tool_has_written_them() {
    let key = Key::new("example");
    let plain = dnskey("example.", &key);
    let encoded = BASE64.encode(&key.public);
    let revoked = dnskey("example.", &Key::new("retired").changed(|key| key.flags = 385))
        .replace('\n', " ;{id = 1 (ksk)} ;;state=4 [ REVOKED ] ;;count=0\n");
    let (front, back) = encoded.split_at(10);
    let utf16 = |to_bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{plain}").encode_utf16().flat_map(to_bytes).collect()
    };
    let cases: [(_, Vec<u8>); _] = [
        ("DS", key.anchor("example").into()),
        ("DS in lower case", key.anchor("example").to_lowercase().into()),
        ("owner in capitals", dnskey("EXAMPLE.", &key).into()),
        ("no last newline", plain.trim_end().into()),
        ("BOM", format!("\u{feff}{plain}").into()),
        ("CRLF", format!("; ours\n{plain}\n").replace('\n', "\r\n").into()),
        ("UTF-16LE", utf16(u16::to_le_bytes)),
        ("UTF-16BE", utf16(u16::to_be_bytes)),
        (
            "dig",
            format!("example.\t60\tIN\tDNSKEY\t257 3 15 (\n\t{front}\n\t{back} ) ; KSK").into(),
        ),
        ("origin", format!("$ORIGIN example.\n{}", dnskey("@", &key)).into()),
        ("other records", format!("example. A 192.0.2.1\n{plain}").into()),
        ("a mnemonic in a DNSKEY", plain.replace(" 3 15 ", " 3 Ed25519 ").into()),
        ("a mnemonic in a DS", key.anchor("example").replace(" 15 2 ", " ED25519 2 ").into()),
        ("an unsupported mnemonic too", format!("example. DS 1 ECC-GOST 2 00\n{plain}").into()),
        ("a revoked key before", format!("{revoked}{plain}").into()),
        ("a revoked key after", format!("{plain}{revoked}").into()),
        ("an unknown algorithm too", format!("example. DS 1 16 2 00\n{plain}").into()),
    ];
    for (case, text) in cases {
        assert_eq!(TrustAnchors::parse(text), Ok(parse(&plain)), "{case}");
    }
}

#[test]
fn text_without_a_usable_anchor_is_an_error() {
    let key = Key::new("example");
    let good = key.anchor(".");
    let changed = |change: fn(&mut Key)| dnskey("example.", &key.clone().changed(change));
    let unsupported = TrustAnchorsError::Unsupported(name("example").to_public());
    let cases = [
        ("example. DS 1 15 2 00".into(), TrustAnchorsError::Record(2)),
        ("example. DS 1 15 2 XYZ".into(), TrustAnchorsError::Record(2)),
        ("example. DS 65536 15 2 00".into(), TrustAnchorsError::Record(2)),
        ("example. DS 1 ED2551 2 00".into(), TrustAnchorsError::Record(2)),
        ("example. DS 1 15".into(), TrustAnchorsError::Record(2)),
        ("example. DNSKEY 257 3 15".into(), TrustAnchorsError::Record(2)),
        ("example. DNSKEY 257 3 15 ???".into(), TrustAnchorsError::Record(2)),
        (changed(|key| key.flags = 385), TrustAnchorsError::Record(2)),
        (changed(|key| key.flags = 1), TrustAnchorsError::Record(2)),
        (changed(|key| key.protocol = 2), TrustAnchorsError::Record(2)),
        (changed(|key| key.algorithm = 16), unsupported.clone()),
        ("example. DS 1 15 3 00".into(), unsupported),
    ];
    for (line, error) in cases {
        assert_eq!(TrustAnchors::parse(format!("{good}{line}")), Err(error), "{line}");
    }
    for text in ["", "; nothing\n", "example. A 192.0.2.1"] {
        assert_eq!(TrustAnchors::parse(text), Err(TrustAnchorsError::Empty), "{text}");
    }
    let error = TrustAnchors::parse(good + "example. DNSKYE 257 3 15 AAAA").unwrap_err();
    assert!(matches!(&error, TrustAnchorsError::Text(error) if error.line() == 2), "{error}");
}

#[test]
fn another_tools_format_is_named() {
    use TrustAnchorsError::{BindClause, Xml};
    for (text, expected) in [
        ("<?xml version=\"1.0\"?>\n<TrustAnchor>\n<Zone>.</Zone>\n</TrustAnchor>\n", Xml),
        ("\r\n<TrustAnchor><Zone>.</Zone></TrustAnchor>", Xml),
        ("/* Ours. */\ntrust-anchors {\n\t. static-ds 1 15 2 \"00\";\n};\n", BindClause),
        ("Trusted-Keys{ \".\" 257 3 15 \"AAAA\"; };", BindClause),
        (". initial-key 257 3 15 \"AAAA\";", BindClause),
    ] {
        let marked = format!("\u{feff}{text}");
        let utf16: Vec<_> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for file in [text.as_bytes(), marked.as_bytes(), &utf16] {
            assert_eq!(TrustAnchors::parse(file), Err(expected.clone()), "{text}");
        }
    }
    let error = TrustAnchors::parse("; from trust-anchors\n. DNSKYE 257 3 15 AAAA").unwrap_err();
    assert!(matches!(error, TrustAnchorsError::Text(_)), "{error}");
}
