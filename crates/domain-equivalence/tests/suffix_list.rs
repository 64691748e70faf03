//! The built-in and the loaded list.
#![cfg(test)]
#![cfg(feature = "load")]

use domain_equivalence::{Domain, Section, SuffixList, SuffixListError};
use proptest::prelude::*;

const LIST: &str = "// ===BEGIN ICANN DOMAINS===\napp\nuk\nCO.UK\n*.ck\n!www.ck\nco.za\ncn\n公司.cn\n\
                    // ===BEGIN PRIVATE DOMAINS===\n*.run.app\n*.mtls.run.app\n";

fn domain(text: &str) -> Domain {
    text.parse().unwrap()
}

#[test]
fn both_lists_are_right_on_wildcards_and_exceptions() {
    let saved = format!("\u{feff}{}", LIST.replace('\n', "\r\n"));
    for list in [SuffixList::built_in(), SuffixList::parse(saved).unwrap()] {
        for (name, registrable) in [
            ("a.b.co.uk", Some("b.co.uk")),
            ("a.b.unlisted", Some("b.unlisted")),
            ("a.公司.cn", Some("a.xn--55qx5d.cn")),
            ("a.ck", None),
            ("www.ck", Some("www.ck")),
            ("a.www.ck", Some("www.ck")),
            ("run.app", Some("run.app")),
            ("mtls.run.app", None),
            ("a.mtls.run.app", None),
            ("b.a.mtls.run.app", Some("b.a.mtls.run.app")),
        ] {
            assert_eq!(list.registrable(&domain(name)), registrable, "{list:?} {name}");
        }
        let sections =
            ["co.uk", "mtls.run.app", "corp", "a.co.uk"].map(|it| list.section(&domain(it)));
        let expected =
            [Some(Section::Icann), Some(Section::Private), Some(Section::Unlisted), None];
        assert_eq!(sections, expected);
        assert!(["uk", "za", "ck", "corp", "test"].iter().all(|label| list.is_tld(label)));
        assert!(!["x", "application", "", "co.uk"].iter().any(|label| list.is_tld(label)));
    }
}

#[test]
fn a_damaged_list_is_refused() {
    let error = |text: &str| SuffixList::parse(text).unwrap_err();
    assert_eq!(error("// a list\ncom\n"), SuffixListError::NoSection(2));
    assert_eq!(error(""), SuffixListError::NoRules);
    assert!(matches!(error(&format!("{LIST}a..b\n")), SuffixListError::Rule(13, _)));
    assert_eq!(
        error(&format!("// https://publicsuffix.org/list/\n{LIST}")),
        SuffixListError::Truncated
    );
}

proptest! {
    #[test]
    fn the_longest_matching_rule_wins(
        rules in prop::collection::vec("(\\*\\.)?([ab]\\.){0,3}t", 1..6),
        name in "([abc]\\.){0,5}t",
    ) {
        let list = SuffixList::parse(format!("// BEGIN ICANN DOMAINS\n{}", rules.join("\n"))).unwrap();
        let labels: Vec<_> = name.split('.').collect();
        let matching = rules.iter().filter_map(|rule| {
            let rule: Vec<_> = rule.split('.').collect();
            let tail = &labels[labels.len().checked_sub(rule.len())?..];
            rule.iter().zip(tail).all(|(a, b)| a == b || *a == "*").then_some(rule.len())
        });
        let start = labels.len().checked_sub(matching.max().unwrap_or(1) + 1);
        let (expected, name) = (start.map(|start| labels[start..].join(".")), domain(&name));
        prop_assert_eq!(list.registrable(&name), expected.as_deref());
    }
}
