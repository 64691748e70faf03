//! A template that is read can be written and read again.
#![no_main]

use naptr_ddds::registration::{KeyStatus, Registration};

libfuzzer_sys::fuzz_target!(|template: &[u8]| {
    let findings = match Registration::parse(template) {
        Err(error) => {
            assert!(!error.findings().is_empty());
            error.findings().into()
        }
        Ok(registration) => {
            assert_eq!(registration.to_string().parse().as_ref(), Ok(&registration));
            for sample in [
                format!("{}://a.example/", registration.key()),
                format!("urn:{}:a", registration.key()),
            ] {
                assert!(
                    registration
                        .try_uri(&sample)
                        .iter()
                        .all(|it| it.len() == registration.records().len())
                );
            }
            registration.lint(|_, _| KeyStatus::Unknown)
        }
    };
    assert!(findings.iter().all(|it| !it.message().contains(char::is_control)));
});
