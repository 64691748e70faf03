//! What a `Zone` answers around delegations and DNAME records, and what it keeps.
#![cfg(test)]

use std::collections::BTreeMap;

use domainkit_types::dns::{Answer, DnsFailure, Name, Outcome, Question, RecordType};
use domainkit_types::zone::{Reader, Zone, ZoneErrorKind as Kind};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn ask(zone: &Zone, question: &str) -> Answer {
    let (name, record_type) = question.split_once(' ').unwrap();
    zone.answer(&Question::new(name.parse().unwrap(), record_type.parse().unwrap()))
}

fn assert_answers(file: &str, table: &[(&str, &str)]) {
    let zone: Zone = file.parse().unwrap();
    for (question, says) in table {
        let answer = ask(&zone, question);
        let shown = answer.aliases().first().map(|alias| format!("alias {alias}"));
        let shown = shown.unwrap_or_else(|| answer.outcome().to_string());
        assert!(shown.contains(says), "{question}: {shown}");
    }
}

#[test]
fn a_dname_redirects_the_names_below_it() {
    let file = "$ORIGIN e.\n@ SOA a b 1 1 1 1 1\nnew DNAME old\n TXT own\nx.new TXT hidden\n\
                x.new DNAME lower\n*.new TXT hidden\nheld.new SOA a b 1 1 1 1 1\nup DNAME .";
    assert_answers(
        file,
        &[
            ("A.b.NEW.e TXT", "alias A.b.old.e."),
            ("x.new.e TXT", "alias x.old.e."),
            ("y.x.new.e TXT", "alias y.x.old.e."),
            ("x.up.e TXT", "alias x."),
            ("y.new.e CNAME", "1 record"),
            ("new.e TXT", "1 record"),
            ("new.e DNAME", "1 record"),
            ("new.e A", "no data"),
            ("x.held.new.e A", "no such name"),
        ],
    );
    assert_answers("a. DNAME b.\n NS c.", &[("x.a A", "alias x.b.")]);
}

#[test]
fn a_dname_whose_result_is_too_long_is_a_failure() {
    let long = format!("{}.", "a".repeat(62)).repeat(4);
    let zone: Zone = format!("e. DNAME {long}").parse().unwrap();
    assert_eq!(ask(&zone, "x.e A").aliases()[0].as_wire().len(), 255);
    let answer = ask(&zone, "xy.e A");
    assert_eq!(answer.failed(), Some(&DnsFailure::ResponseCode(6)));
    assert!(answer.cause().unwrap().contains("DNAME"));
}

#[test]
fn a_delegated_name_is_a_failure_unless_its_zone_is_held() {
    let file = "$ORIGIN e.\n@ SOA a b 1 1 1 1 1\n NS ns\n* TXT wild\n\
                sub NS ns.sub\n DS 1 1 1 00\n DNAME x\nns.sub A 192.0.2.1\n*.sub TXT hidden\n\
                held NS ns\n SOA a b 1 1 1 1 1\n TXT own\nfar.held NS ns\n\
                deep.sub SOA a b 1 1 1 1 1\n TXT own\n*.w NS ns";
    assert_answers(
        file,
        &[
            ("x.e TXT", "1 record"),
            ("e TXT", "no data"),
            ("sub.e TXT", "delegated zone sub.e."),
            ("sub.e DS", "no data"),
            ("x.sub.e DS", "delegated"),
            ("ns.sub.e A", "delegated"),
            ("x.SUB.e TXT", "delegated"),
            ("held.e TXT", "1 record"),
            ("x.held.e TXT", "no such name"),
            ("x.far.held.e TXT", "delegated zone far.held.e."),
            ("deep.sub.e TXT", "1 record"),
            ("x.w.e TXT", "delegated"),
        ],
    );
    let zone: Zone = file.parse().unwrap();
    let hidden = Reader::new(file).filter_map(|entry| zone.occlusion(&entry.unwrap())?.line());
    assert_eq!(Vec::from_iter(hidden), [7, 9]);
    let is_outside = |name: &str| zone.is_outside(name.parse::<Name>().unwrap().as_name_ref());
    assert!(is_outside("other") && !is_outside("x.e"));
}

#[test]
fn without_an_soa_every_record_is_served() {
    assert_answers(
        "$ORIGIN e.\n@ NS ns\na TXT a\nsub NS ns\na.sub TXT a",
        &[
            ("a.e TXT", "1 record"),
            ("e TXT", "no data"),
            ("b.e TXT", "no such name"),
            ("a.sub.e TXT", "1 record"),
            ("a.sub.e A", "no data"),
            ("sub.e TXT", "delegated"),
            ("b.sub.e TXT", "delegated"),
        ],
    );
}

#[test]
fn what_a_vendor_would_make_up_is_a_failure() {
    let file = "*. TXT wild\na. ALIAS x.\nb. AWS ALIAS TXT x. Z1 false\nc. LUA CNAME x\nd. WINS x";
    assert_answers(
        file,
        &[
            ("a AAAA", "vendor"),
            ("a TXT", "no data"),
            ("b TXT", "vendor"),
            ("b A", "no data"),
            ("c URI", "vendor"),
            ("d TXT", "no data"),
        ],
    );
}

#[test]
fn only_signing_records_may_stand_beside_an_alias() {
    for (one, other, expected) in [
        ("CNAME b.", "MX 1 b.", Some(Kind::AliasWithOtherData)),
        ("CNAME b.", "DNAME b.", Some(Kind::AliasWithOtherData)),
        ("CNAME b.", "CNAME c.", Some(Kind::AliasWithOtherData)),
        ("DNAME b.", "DNAME c.", Some(Kind::SecondDname)),
        ("CNAME b.", "CNAME B.", None),
        ("CNAME b.", "NSEC b. CNAME", None),
        ("CNAME b.", "RRSIG CNAME 13", None),
        ("DNAME b.", "A 192.0.2.1", None),
    ] {
        for file in [format!("a. {one}\nA. {other}"), format!("a. {other}\nA. {one}")] {
            let error = file.parse::<Zone>().err();
            assert_eq!(error.map(|error| error.kind().clone()), expected, "{file}");
        }
    }
}

const NAME: &str = "([abA]{1,2}\\.){1,4}";

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn a_zone_answers_as_a_plain_map_would(
        records in prop::collection::vec((NAME, 0..70_000_u64, 0..3_usize, NAME), 0..1500),
        others in prop::collection::vec(NAME, 50),
    ) {
        let mut zone = Zone::new();
        let mut model = BTreeMap::<Name, Vec<(Vec<u8>, u64)>>::new();
        for (owner, ttl, padding, target) in records {
            let padding = format!("{}.", "p".repeat(60)).repeat(padding);
            let line = format!("{owner} {ttl} SRV 0 0 0 {padding}{target}");
            let entry = Reader::new(&line).next().unwrap().unwrap();
            zone.insert(&entry).unwrap();
            let set = model.entry(entry.owner().clone()).or_default();
            let rdata = entry.rdata().unwrap();
            if set.iter().all(|(earlier, _)| earlier != rdata) {
                set.push((rdata.into(), ttl));
            }
        }
        for name in others.iter().map(|name| name.parse().unwrap()).chain(model.keys().cloned()) {
            let answer = zone.answer(&Question::new(name.clone(), RecordType::SRV));
            if let Some(set) = model.get(&name) {
                let (rdata, ttls): (Vec<_>, Vec<_>) = set.iter().cloned().unzip();
                prop_assert_eq!(answer.rdata(), rdata);
                prop_assert_eq!(Some(answer.ttl().as_secs()), ttls.into_iter().min());
            } else if model.keys().any(|owner| owner.as_name_ref().is_within(name.as_name_ref())) {
                prop_assert_eq!(answer.outcome(), &Outcome::NoData);
            } else {
                prop_assert_eq!(answer.outcome(), &Outcome::NoSuchName);
            }
        }
    }
}
