//! Domains and hosts.
#![cfg(test)]

use domainkit_types::{Domain, DomainErrorKind as Kind, Host};
use proptest::prelude::*;

#[test]
fn pasted_text_gives_the_normal_form() {
    for (pasted, expected) in [
        ("example.org", "example.org"),
        ("localhost", "localhost"),
        ("\u{feff} Example.ORG.\u{a0}\r\n", "example.org"),
        ("HTTPS://Shop.Example.org./cart?a=b@c#d", "shop.example.org"),
        ("example.org/a://b", "example.org"),
        ("3com.example", "3com.example"),
        ("a--b.example.a1", "a--b.example.a1"),
        #[cfg(feature = "idna")]
        ("Bücher。example。", "xn--bcher-kva.example"),
        #[cfg(feature = "idna")]
        ("faß.de", "xn--fa-hia.de"),
    ] {
        assert_eq!(Domain::from_user_input(pasted).unwrap().as_str(), expected, "{pasted}");
    }
}

#[test]
fn each_mistake_is_named() {
    for (pasted, kind) in [
        ("  ", Kind::Empty),
        (".", Kind::Empty),
        ("ann@example.org", Kind::EmailAddress),
        ("https://example.org@evil.example/", Kind::EmailAddress),
        ("*.example.org", Kind::Wildcard),
        ("https://example.org:443/", Kind::Port),
        ("a b.example", Kind::Space),
        ("https://a.example/ https://b.example/", Kind::Space),
        ("https//a.example", Kind::Character('/')),
        ("a..example", Kind::EmptyLabel),
        (".example", Kind::EmptyLabel),
        ("example..", Kind::EmptyLabel),
        ("-a.example", Kind::OuterHyphen),
        ("a-.example", Kind::OuterHyphen),
        ("a_b.example", Kind::Character('_')),
        ("a\0.example", Kind::Character('\0')),
        ("127.0.0.1", Kind::IpAddress),
        ("0x7f.1", Kind::IpAddress),
        ("a.0xff", Kind::IpAddress),
        ("[::1]", Kind::IpAddress),
        (&"a".repeat(64), Kind::LabelTooLong),
        (&("a.".repeat(126) + "ab"), Kind::TooLong),
        #[cfg(feature = "idna")]
        ("１２７.０.０.１", Kind::IpAddress),
        #[cfg(feature = "idna")]
        ("xn--a.example", Kind::Idna),
        #[cfg(not(feature = "idna"))]
        ("bücher.example", Kind::IdnaUnavailable),
    ] {
        assert_eq!(Domain::from_user_input(pasted).unwrap_err().kind(), kind, "{pasted}");
    }
}

#[test]
fn the_limits_themselves_are_allowed() {
    for text in ["a".repeat(63), "a.".repeat(126) + "a"] {
        assert_eq!(text.parse::<Domain>().unwrap().as_str(), text);
    }
}

#[test]
fn the_strict_constructor_takes_only_the_normal_form() {
    for text in ["Example.org", "example.org.", " example.org", "https://example.org", "Ü.de"] {
        assert!(text.parse::<Domain>().is_err(), "{text}");
    }
    #[cfg(feature = "idna")]
    assert_eq!("bücher.example".parse::<Domain>().unwrap().to_unicode(), "bücher.example");
}

#[cfg(feature = "idna")]
#[test]
fn the_display_form_always_names_the_same_domain() {
    let twice_encoded = "xn--xn--bcher-xelubcher-xelu";
    assert_eq!(twice_encoded.parse::<Domain>().unwrap().to_unicode(), twice_encoded);
}

#[test]
fn an_error_is_short_and_safe_to_print() {
    let error = Domain::normalize(&"\x1b[2J".repeat(9000)).unwrap_err().to_string();
    assert!(error.len() < 600 && !error.contains('\x1b'), "{error}");
}

#[test]
fn relations_go_by_whole_labels() {
    let domain = |text: &str| text.parse::<Domain>().unwrap();
    assert!(domain("a.client.net").is_within(&domain("client.net")));
    assert!(!domain("badclient.net").is_within(&domain("client.net")));
    assert!(domain("z.a.example") < domain("a.b.example"));
}

#[test]
fn an_address_is_a_host_in_any_spelling() {
    let host = Host::from_user_input("https://[2001:DB8:0::1]/").unwrap();
    assert_eq!(host.to_string(), "2001:db8::1");
    assert!(host.matches("2001:db8:0:0::1") && !host.matches("2001:db8::2"));
    assert_eq!(Host::from_user_input("[::1]:80").unwrap_err().kind(), Kind::Port);
}

#[cfg(feature = "serde")]
#[test]
fn deserialising_validates() {
    assert_eq!(serde_json::from_str::<Domain>("\"a.example\"").unwrap().as_str(), "a.example");
    assert!(serde_json::from_str::<Domain>("\"a..example\"").is_err());
}

proptest! {
    #[test]
    fn ascii_is_judged_by_the_plain_rules(text in "[ab0._-]{0,9}") {
        let is_label = |label: &str| {
            !label.is_empty() && !label.contains('_') && label.trim_matches('-') == label
        };
        let is_number = text.rsplit('.').next().unwrap().bytes().all(|byte| byte == b'0');
        prop_assert_eq!(text.parse::<Domain>().is_ok(), text.split('.').all(is_label) && !is_number);
    }
}
