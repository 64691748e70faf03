//! The fixtures stand for users' databases. Every later release must read them: never edit one.

use std::time::Duration;

use domain_proof::{Challenge, Event, Report, Schedule, Standing, Status, Verdict};
use serde_json::{Value, from_str, from_value, to_value};

use crate::world::*;

const CHALLENGE: &str = include_str!("../fixtures/challenge-v1.json");
const STANDINGS: &str = include_str!("../fixtures/standings-v1.json");
const REPORTS: &str = include_str!("../fixtures/reports-v1.json");

#[test]
fn version_1_opens_whole() {
    let (standings, reports): (Vec<Standing>, Vec<Report>) =
        (from_str(STANDINGS).unwrap(), from_str(REPORTS).unwrap());
    assert_eq!(from_str::<Challenge>(CHALLENGE).unwrap(), challenge("shop.example"));
    assert!(standings.iter().map(Standing::status).eq([
        Status::Pending,
        Status::Verified,
        Status::Grace,
        Status::Lapsed
    ]));
    assert_eq!(standings[2].grace_until(), Some(START + Duration::from_hours(9 * 24)));
    assert!(reports.iter().map(Report::verdict).eq([Verdict::Verified, Verdict::Inconclusive]));
    assert_eq!(summary(&reports[1]), "absent HiddenDirectory");
    assert_eq!(to_value(standings).unwrap(), from_str::<Value>(STANDINGS).unwrap());
    assert_eq!(to_value(reports).unwrap(), from_str::<Value>(REPORTS).unwrap());
}

#[test]
fn a_stored_report_still_belongs_to_its_stored_challenge() {
    let (mut standing, report) = (
        Standing::new(from_str(CHALLENGE).unwrap()),
        &from_str::<Vec<Report>>(REPORTS).unwrap()[0],
    );
    assert_eq!(
        standing.apply(report, &Schedule::new(), report.checked_at()).event(),
        Some(Event::Verified)
    );
}

#[test]
fn a_later_version_is_a_clear_error() {
    let later = r#"{"v2": {"anything": "else"}}"#;
    for error in [
        from_str::<Challenge>(later).err(),
        from_str::<Standing>(later).err(),
        from_str::<Report>(later).err(),
    ] {
        assert!(error.unwrap().to_string().starts_with("unknown format version \"v2\""));
    }
}

/// A copy of `value` for each field in it, without that field.
fn lacking_one_field(value: &Value) -> Vec<Value> {
    let replaced = |key: &dyn Fn(&mut Value) -> &mut Value, inner: Value| {
        let mut copy = value.clone();
        *key(&mut copy) = inner;
        copy
    };
    let mut damaged = Vec::new();
    for (key, field) in value.as_object().into_iter().flatten() {
        damaged.push(
            value.as_object().unwrap().clone().into_iter().filter(|it| it.0 != *key).collect(),
        );
        damaged.extend(
            lacking_one_field(field).into_iter().map(|it| replaced(&|copy| &mut copy[key], it)),
        );
    }
    for (index, item) in value.as_array().into_iter().flatten().enumerate() {
        damaged.extend(
            lacking_one_field(item).into_iter().map(|it| replaced(&|copy| &mut copy[index], it)),
        );
    }
    damaged
}

#[test]
fn corrupt_state_is_an_error_and_never_a_default() {
    for damaged in lacking_one_field(&from_str(STANDINGS).unwrap()) {
        assert!(from_value::<Vec<Standing>>(damaged.clone()).is_err(), "{damaged}");
    }
    for damaged in lacking_one_field(&from_str(REPORTS).unwrap()) {
        assert!(from_value::<Vec<Report>>(damaged.clone()).is_err(), "{damaged}");
    }
    for (sound, corrupt) in [
        (TOKEN, ""),
        ("shop.example", "shop..example"),
        ("\"pending\"", "\"lapsed\""),
        ("misses", "extra\": 1, \"misses"),
    ] {
        assert!(
            from_str::<Vec<Standing>>(&STANDINGS.replace(sound, corrupt)).is_err(),
            "{corrupt}"
        );
    }
}
