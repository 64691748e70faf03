//! The fixtures stand for users' databases. Every later release must read them: never edit one.

use std::time::Duration;

use domain_proof::types::dns::{Answer, DnsFailure};
use domain_proof::{
    Anchor, Challenge, Event, Form, Hint, HintCode, Matching, Method, Policy, ProblemOwner,
    Provider, Reason, Report, Schedule, Standing, Status, Stored, Verdict,
};
use serde_json::{Value, from_str, from_value, to_value};

use crate::world::*;

const CHALLENGE: &str = include_str!("../fixtures/challenge-v1.json");
const STANDINGS: &str = include_str!("../fixtures/standings-v1.json");
const REPORTS: &str = include_str!("../fixtures/reports-v1.json");
const STANDINGS_2: &str = include_str!("../fixtures/standings-v2.json");
const REPORTS_2: &str = include_str!("../fixtures/reports-v2.json");
const STANDINGS_3: &str = include_str!("../fixtures/standings-v3.json");
const CHALLENGE_3: &str = include_str!("../fixtures/challenge-v3.json");
const REPORT_3: &str = include_str!("../fixtures/report-v3.json");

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
    assert_eq!(to_value(challenge("shop.example")).unwrap(), from_str::<Value>(CHALLENGE).unwrap());
    assert_holds(&to_value(&standings).unwrap(), &from_str(STANDINGS).unwrap());
    assert_holds(&to_value(&reports).unwrap(), &from_str(REPORTS).unwrap());
}

/// Every field of `old` is in `new`, with the same value.
fn assert_holds(new: &Value, old: &Value) {
    match old {
        Value::Object(fields) => fields.iter().for_each(|(key, field)| {
            assert_holds(new.get(key).or(new.get("v2").filter(|_| key == "v1")).unwrap(), field);
        }),
        Value::Array(items) => {
            assert_eq!(new.as_array().unwrap().len(), items.len());
            items.iter().enumerate().for_each(|(index, item)| assert_holds(&new[index], item));
        }
        plain => assert_eq!(new, plain),
    }
}

#[test]
fn version_2_opens_whole_in_json_and_in_postcard() {
    let standings: Vec<Standing> = from_str(STANDINGS_2).unwrap();
    let reports: Vec<Report> = from_str(REPORTS_2).unwrap();
    assert_eq!(to_value(&standings).unwrap(), from_str::<Value>(STANDINGS_2).unwrap());
    assert_eq!(to_value(&reports).unwrap(), from_str::<Value>(REPORTS_2).unwrap());
    let both = (standings, reports);
    assert_eq!(
        postcard::from_bytes::<(Vec<Standing>, Vec<Report>)>(&postcard::to_stdvec(&both).unwrap())
            .unwrap(),
        both
    );

    let (standings, reports) = both;
    assert_eq!(standings[0].challenge(), &with_forms(&own_forms(), "shop.example"));
    assert_eq!(standings[1].last_place(), Some((Method::DnsCname, "_a1.shop.example")));
    assert_eq!(reports[1].hints()[0].value("difference"), Some("missing-text"));
    let applied =
        standings[0].clone().apply(&reports[0], &Schedule::new(), reports[0].checked_at());
    assert_eq!(applied.event(), Some(Event::Verified));
}

#[test]
fn standings_of_version_3_open_whole() {
    use Status::{Grace, Lapsed, Verified, Waiting};
    let standings: Vec<Standing> = from_str(STANDINGS_3).unwrap();
    let statuses = [Waiting, Verified, Verified, Grace, Lapsed, Verified];
    assert!(standings.iter().map(Standing::status).eq(statuses));
    assert!(standings[1].is_settled() && standings[3].is_proof_requested());
    assert!(standings[4].is_displaced());
    assert_eq!(to_value(&standings).unwrap(), from_str::<Value>(STANDINGS_3).unwrap());
    let settled_but_due = STANDINGS_3.replacen(r#""next_check": null"#, r#""next_check": 1"#, 1);
    assert!(from_str::<Vec<Standing>>(&settled_but_due).is_err());
}

fn own_forms() -> [Form; 2] {
    let shared = Form::dns_txt("_w", "{domain}={token}").unwrap().with_anchor(Anchor::Registrable);
    [Form::dns_cname("_{id}", "{token}.widgets.example").unwrap(), shared.unwrap()]
}

fn by_word() -> Challenge {
    let form = Form::dns_txt("@", "w={token}").unwrap().with_matching(Matching::Word);
    with_forms(&[form.unwrap()], "shop.example")
}

#[test]
fn a_challenge_with_a_rule_that_version_2_lacks_is_version_3_and_has_reports_of_its_own() {
    assert_eq!(from_str::<Challenge>(CHALLENGE_3).unwrap(), sole(&by_word()));
    assert_eq!(to_value(sole(&by_word())).unwrap(), from_str::<Value>(CHALLENGE_3).unwrap());
    for damaged in lacking_one_field(&from_str(CHALLENGE_3).unwrap()) {
        assert!(from_value::<Challenge>(damaged.clone()).is_err(), "{damaged}");
    }
    let usual = challenge("shop.example");
    let whole = with_forms(&[Form::dns_txt("@", "w={token}").unwrap()], "shop.example");
    for (newer, older) in [(sole(&usual), usual), (by_word(), whole)] {
        assert!(to_value(&newer).unwrap().get("v3").is_some());
        let standing = Standing::new(newer.clone());
        assert_eq!(postcard::from_bytes(&postcard::to_stdvec(&standing).unwrap()), Ok(standing));
        for (checked, other) in [(&newer, &older), (&older, &newer)] {
            let report = World::default().check_at(&Policy::new(), checked, START);
            assert!(
                !Standing::new(other.clone()).apply(&report, &Schedule::new(), START).is_applied()
            );
        }
    }
}

#[test]
fn a_report_belongs_to_one_id_and_one_list_of_forms() {
    let own = with_forms(&own_forms(), "shop.example");
    let other_id = Some("a2".parse().unwrap());
    let other_id = Challenge::try_new(
        own.provider().clone(),
        own.host().clone(),
        own.token().clone(),
        other_id,
        START,
    );
    let report = World::default().check_at(&Policy::new(), &own, START);
    let applies =
        |challenge| Standing::new(challenge).apply(&report, &Schedule::new(), START).is_applied();
    let others = [
        other_id.unwrap(),
        with_forms(&own_forms()[..1], "shop.example"),
        challenge("shop.example"),
    ];
    assert_eq!((others.map(applies), applies(own)), ([false; 3], true));
}

#[test]
fn a_provider_or_hint_stored_by_itself_still_opens() {
    let usual = r#"{"domain":"widgets.example","txt_label":"_widgets-challenge"}"#;
    assert_eq!(serde_json::to_string(&provider()).unwrap(), usual);
    assert_eq!(
        postcard::to_stdvec(&provider()).unwrap(),
        b"\x0fwidgets.example\x12_widgets-challenge"
    );
    let providers = vec![
        provider(),
        provider().with_forms(own_forms()).unwrap(),
        provider().with_sole(true).unwrap(),
        by_word().provider().clone(),
        provider(),
    ];
    assert_eq!(from_value::<Vec<Provider>>(to_value(&providers).unwrap()).unwrap(), providers);
    assert_eq!(
        postcard::from_bytes::<Vec<Provider>>(&postcard::to_stdvec(&providers).unwrap()).unwrap(),
        providers
    );
    assert_eq!(
        from_str::<Hint>(r#"{"code": "blocked", "message": "Old."}"#).unwrap().message(),
        "Old."
    );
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
fn a_later_version_is_a_typed_error() {
    let later = r#"{"v4": {"anything": "else"}}"#;
    let inside = to_value(Standing::new(challenge("shop.example")))
        .unwrap()
        .to_string()
        .replace("v1", "v12");
    let versions = [
        from_str::<Stored<Challenge>>(later).unwrap().into_result().err(),
        from_str::<Stored<Standing>>(later).unwrap().into_result().err(),
        from_str::<Stored<Report>>(later).unwrap().into_result().err(),
        postcard::from_bytes::<Stored<Report>>(&[3, 1, 2, 3]).unwrap().into_result().err(),
        from_str::<Stored<Standing>>(&inside).unwrap().into_result().err(),
    ];
    assert_eq!(versions.map(|error| error.unwrap().version()), [4, 4, 4, 4, 12]);
    assert!(
        from_str::<Report>(later)
            .unwrap_err()
            .to_string()
            .starts_with("unknown format version \"v4\"")
    );
    for corrupt in [r#"{"v0": {}}"#, r#"{"version": {}}"#, r#"{"v3": {}}"#, r#"{"v4": {"#] {
        assert!(from_str::<Stored<Report>>(corrupt).is_err(), "{corrupt}");
    }
}

#[test]
fn a_report_is_version_3_only_if_version_2_cannot_hold_it() {
    let failing = |code| {
        let failure = Answer::failure(DnsFailure::ResponseCode(code));
        World::default().script(move |question| {
            (question.name().to_string() == RECORD).then(|| failure.clone())
        })
    };
    let unvalidated = World::default().zone(&format!("{RECORD} TXT {TOKEN}"));
    let with_new_hint = zone(r#"_widgets-challenge TXT "v=spf1 TOKEN""#);
    for (mut world, version) in [
        (World::default(), "v2"),
        (with_new_hint, "v3"),
        (failing(2), "v2"),
        (failing(5), "v3"),
        (unvalidated, "v3"),
    ] {
        let report = world.check(&only(Method::DnsTxt).with_require_secure(true), "shop.example");
        let json = to_value(&report).unwrap();
        assert!(json.get(version).is_some(), "{json}");
        assert_eq!(from_value::<Report>(json).unwrap(), report);
        assert_eq!(
            postcard::from_bytes::<Report>(&postcard::to_stdvec(&report).unwrap()).unwrap(),
            report
        );
    }
}

#[test]
fn version_3_keeps_reasons_and_hint_codes_that_it_does_not_know() {
    let report: Report = from_str(REPORT_3).unwrap();
    let [known, later] = report.attempts() else { panic!("{report:?}") };
    assert_eq!(
        (known.reason(), known.owner()),
        (Some(Reason::Unvalidated), Some(ProblemOwner::Service))
    );
    assert_eq!(
        (later.reason(), later.reason_name(), later.verdict()),
        (Some(Reason::Unrecognized), Some("not-invented-yet"), Verdict::NotVerified)
    );
    let hints: Vec<_> = report
        .hints()
        .iter()
        .map(|hint| (hint.code(), hint.code_name(), hint.value("a")))
        .collect();
    assert_eq!(
        hints,
        [(HintCode::Unrecognized, "new-one", Some("b")), (HintCode::Unrecognized, "new-two", None)]
    );
    assert_eq!(to_value(&report).unwrap(), from_str::<Value>(REPORT_3).unwrap());
    assert_eq!(
        postcard::from_bytes::<Report>(&postcard::to_stdvec(&report).unwrap()).unwrap(),
        report
    );

    for (sound, corrupt) in [
        ("\"not-verified\"", "\"verified\""),
        ("\"inconclusive\"", "\"not-verified\""),
        ("\"domain\"", "\"service\""),
        ("not-invented-yet", "timeout"),
        ("new-one", "<b>"),
    ] {
        assert!(from_str::<Report>(&REPORT_3.replace(sound, corrupt)).is_err(), "{corrupt}");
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
    let fixtures = [STANDINGS, STANDINGS_2].map(|fixture| from_str(fixture).unwrap());
    for damaged in fixtures.iter().flat_map(lacking_one_field) {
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
