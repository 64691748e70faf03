//! The flags, exit statuses and JSON fields of 0.1.0. The files in `released` were recorded from
//! that release, and are never changed.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::run_with;

#[test]
fn every_released_flag_is_still_there() {
    for line in include_str!("released/flags.txt").lines() {
        let (command, flags) = line.split_once(": ").unwrap();
        let (_, help, _) = run_with(&format!("{command} --help"), "");
        let offered: BTreeSet<_> = help
            .lines()
            .filter_map(|line| line.split_whitespace().take(2).find(|word| word.starts_with("--")))
            .collect();
        for flag in flags.split(' ') {
            assert!(offered.contains(flag), "{command} has lost {flag}");
        }
    }
}

#[test]
fn every_released_field_keeps_its_place_and_type() {
    let cases: Vec<Value> = serde_json::from_str(include_str!("released/output.json")).unwrap();
    for case in cases {
        let args = case["args"].as_str().unwrap();
        let (status, out, err) = run_with(args, case["input"].as_str().unwrap());
        assert_eq!(case["status"], status, "{args}: {err}");
        let mut fields = BTreeSet::new();
        for line in out.lines() {
            collect_fields(&line.parse().unwrap(), "", &mut fields);
        }
        for field in case["fields"].as_str().unwrap().split(' ') {
            assert!(fields.contains(field), "{args} has lost {field}: {out}");
        }
    }
}

/// Each value's path and type, such as `.attempts[].reason=string`.
fn collect_fields(value: &Value, path: &str, fields: &mut BTreeSet<String>) {
    let kind = match value {
        Value::Object(object) => {
            for (key, member) in object {
                collect_fields(member, &format!("{path}.{key}"), fields);
            }
            "object"
        }
        Value::Array(items) => {
            for item in items {
                collect_fields(item, &format!("{path}[]"), fields);
            }
            "array"
        }
        Value::Null => "null",
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
    };
    fields.insert(format!("{path}={kind}"));
}
