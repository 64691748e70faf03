//! What opens is stored and opened again unchanged, also after a report has been applied.
#![no_main]

use domain_proof::{Challenge, Check, Policy, Report, Schedule, Standing, types::Timestamp};
use serde::{Serialize, de::DeserializeOwned};

fn open<T: Serialize + DeserializeOwned + PartialEq + std::fmt::Debug>(json: &[u8]) -> Option<T> {
    let value = serde_json::from_slice(json).ok()?;
    assert_eq!(serde_json::from_slice::<T>(&serde_json::to_vec(&value).unwrap()).unwrap(), value);
    Some(value)
}

libfuzzer_sys::fuzz_target!(|json: &[u8]| {
    open::<Report>(json);
    let Some(mut standing) = open::<Challenge>(json).map(Standing::new).or_else(|| open(json))
    else {
        return;
    };
    for now in standing.next_check().into_iter().chain([Timestamp::from_unix_millis(u64::MAX)]) {
        let (report, was_active) = (
            Check::start(&Policy::new(), standing.challenge(), now).0.finish(),
            standing.is_active(),
        );
        assert_eq!(
            standing.apply(&report, &Schedule::new(), now).next_check(),
            standing.next_check()
        );
        assert!(was_active || !standing.is_active(), "no proof was seen");
        assert_eq!(open(&serde_json::to_vec(&standing).unwrap()).as_ref(), Some(&standing));
        assert_eq!(open(&serde_json::to_vec(&report).unwrap()), Some(report));
    }
});
