//! The examples of the registration, and real names.
#![cfg(test)]

use appspecific_name::{Domain, FileName, FileNameError, Severity, lint};

fn is_tld(label: &str) -> bool {
    ["corp", "com", "io"].contains(&label)
}

fn domain(text: &str) -> Domain {
    text.parse().unwrap()
}

#[test]
fn allowed_names_have_no_findings() {
    for name in [
        "corp.application.txt",
        "corp.application.json",
        "corp.application.app.txt",
        "corp.application.primary.txt",
        "corp.application.3ta0in5rd1u.txt",
        "corp.xn--jxalpdlp.txt",
        "com.tesla.3p.public-key.pem",
        "com.chrome.devtools.json",
        "io.github.sec-o-simple.json",
    ] {
        assert_eq!(lint(name, is_tld), [], "{name}");
    }
}

#[test]
fn each_error_names_its_rule() {
    for (name, rule) in [
        ("corp.APPLICATION.txt", "1.2"),
        ("corp..application..txt", "1.2"),
        ("corp.appli_cation.txt", "1.2"),
        ("corp.-example-.txt", "1.2"),
        ("corp.application/data.txt", "1.2"),
        ("x.application.txt", "1.4"),
        ("application.corp.txt", "1.4"),
        ("corp.δοκιμή.txt", "1.3"),
        ("corp.application.李", "1.3"),
        ("corp", "1.1"),
        ("", "1.2"),
        (&format!("corp.{}.txt", "a".repeat(64)), "1.2"),
        (&format!("corp.{}txt", "a.".repeat(124)), "1.2"),
    ] {
        let error = name.parse().and_then(|name: FileName| name.check_tld(is_tld)).unwrap_err();
        assert_eq!(error.rule(), rule, "{name}");
        assert!(lint(name, is_tld)[0].message().starts_with(&format!("rule {rule}:")), "{name}");
    }
}

#[test]
fn a_missing_extension_is_a_warning() {
    let findings = lint("corp.application.primary", is_tld);
    assert_eq!(findings.iter().map(|it| it.severity()).collect::<Vec<_>>(), [Severity::Warning]);
}

#[test]
fn a_name_is_built_in_reverse_and_has_a_url() {
    let name = FileName::new(&domain("application.corp"), &[], "txt").unwrap();
    assert_eq!(
        name.url(&domain("www.client.corp")),
        "https://www.client.corp/.well-known/appspecific/corp.application.txt"
    );
    let escape = FileName::new(&domain("application.corp"), &["a/b"], "txt");
    assert_eq!(escape, Err(FileNameError::Character('/')));
    assert_eq!(FileName::new(&domain("corp"), &["a"], "txt"), Err(FileNameError::NoDomain));
}

#[test]
fn belonging_goes_by_whole_labels() {
    let belongs = |name: &str| name.parse::<FileName>().unwrap().belongs_to(&domain("example.com"));
    assert!(belongs("com.example.txt") && belongs("com.example.app.json"));
    assert!(!belongs("com.examples.txt") && !belongs("org.example.txt"));
}

#[cfg(feature = "serde")]
#[test]
fn deserialising_validates() {
    assert_eq!(serde_json::from_str::<FileName>("\"io.a.txt\"").unwrap().as_str(), "io.a.txt");
    assert!(serde_json::from_str::<FileName>("\"../a.txt\"").is_err());
}
