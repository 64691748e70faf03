//! A set of CAA records, one on each line of the input, is judged as RFC 8659's grammar says when that
//! is written as a regular expression.
#![no_main]

use std::sync::LazyLock;
use std::time::Duration;

use domain_routing::types::Timestamp;
use domain_routing::types::dns::Answer;
use domain_routing::{Caa, CaaOutcome, Query, Step};
use regex_lite::Regex;

static NAMES_US: LazyLock<Regex> = LazyLock::new(|| {
    let parameter = r"[a-z0-9](-*[a-z0-9])*[ \t]*=[ \t]*[!-:<-~]*";
    let parameters = format!(r"{parameter}([ \t]*;[ \t]*{parameter})*");
    Regex::new(&format!(r"(?i)^[ \t]*ca\.example[ \t]*(;[ \t]*({parameters}[ \t]*)?)?$")).unwrap()
});

fn check(name: &str, records: &[Vec<u8>]) -> Caa {
    let query = Query::new(name.parse().unwrap(), "shop.example".parse().unwrap());
    let now = Timestamp::UNIX_EPOCH;
    let Step::Lookup(lookup) = query.start_caa(&["ca.example".parse().unwrap()], now) else {
        panic!("it asked nothing")
    };
    let answers = [Answer::records(records.to_vec(), Duration::ZERO), Answer::no_data()];
    let Step::Done(caa) = lookup.resume(answers, now) else { panic!("it asked twice") };
    caa
}

fn values_of<'a>(records: &'a [Vec<u8>], tag: &str) -> Vec<&'a [u8]> {
    let tagged = |rdata: &'a Vec<u8>| {
        let (head, value) = rdata.split_at_checked(2 + tag.len())?;
        (usize::from(head[1]) == tag.len() && head[2..].eq_ignore_ascii_case(tag.as_bytes()))
            .then_some(value)
    };
    records.iter().filter_map(tagged).collect()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let records: Vec<Vec<u8>> = data.split(|&byte| byte == b'\n').take(64).map(Vec::from).collect();
    let (issue, wild) = (values_of(&records, "issue"), values_of(&records, "issuewild"));
    let for_wildcard = if wild.is_empty() { issue.clone() } else { wild };
    for (name, values) in [("shop.example", issue), ("*.shop.example", for_wildcard)] {
        let caa = check(name, &records);
        let names_us = |value: &&[u8]| NAMES_US.is_match(&String::from_utf8_lossy(value));
        if caa.has_unknown_critical_tag() {
            assert!(records.iter().any(|rdata| rdata.first() >= Some(&128)));
            assert_eq!(caa.outcome(), CaaOutcome::Forbidden);
        } else if values.is_empty() {
            assert_ne!(caa.outcome(), CaaOutcome::Forbidden);
        } else {
            assert_eq!(caa.outcome() == CaaOutcome::Allowed, values.iter().any(names_us));
            assert_eq!(caa.publish().len(), usize::from(caa.outcome() == CaaOutcome::Forbidden));
        }
        let json = serde_json::to_string(&caa).unwrap();
        // A parameter may hold a backslash, and JSON doubles that.
        assert!(json.is_ascii() && !json.replace(r"\\", "").contains(r"\u00"));
    }
});
