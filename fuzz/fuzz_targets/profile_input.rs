//! The profiles' parsers. What they give, and each refusal, is safe to print, and `sips:` never
//! yields a plain transport.
#![no_main]

use naptr_ddds::Step;
use naptr_ddds::profile::{Diameter, Kerberos, Peppol, ProfileError, Radius, ServerQuery, Sip};
use naptr_ddds::types::dns::{Answer, SrvRecord};
use naptr_ddds::types::{HostPort, Timestamp};
use uri_rr::KdcTarget;

fn assert_printable(text: impl ToString) {
    assert!(!text.to_string().contains(char::is_control));
}

/// Runs a profile in a DNS that holds nothing, and says whether all its servers are encrypted.
fn is_all_encrypted(profile: Result<impl Into<ServerQuery>, ProfileError>) -> bool {
    let now = Timestamp::UNIX_EPOCH;
    let Ok(profile) = profile.inspect_err(|error| assert_printable(error)) else { return true };
    let mut step = profile.into().start(now, || 0);
    loop {
        step = match step {
            Step::Lookup(lookup) => lookup.resume([Answer::no_data()], now),
            Step::Found(found) => found.resume(now),
            Step::Done(resolution) => {
                resolution.candidates().iter().for_each(assert_printable);
                return resolution
                    .candidates()
                    .iter()
                    .all(|server| server.transport().is_encrypted());
            }
        };
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok(record) = SrvRecord::from_wire(data) {
        assert_eq!(record.to_wire(), data);
        assert_printable(record);
    }
    let text = String::from_utf8_lossy(data);
    is_all_encrypted(Sip::new(&text));
    assert!(is_all_encrypted(Sip::new(&format!("sips:{text}"))));
    assert!(is_all_encrypted(Radius::new(&text)));
    assert!(is_all_encrypted(Diameter::new(&text, 4)));
    assert!(is_all_encrypted(Kerberos::new(&text)));
    assert!(is_all_encrypted(Peppol::new(&text)));

    match text.parse::<HostPort>() {
        Ok(place) => assert_eq!(place.to_string().parse(), Ok(place)),
        Err(error) => assert_printable(error),
    }
    for target in [text.to_string(), format!("krb5srv::kkdcp:https://{text}")] {
        match target.parse::<KdcTarget>() {
            Ok(kdc) => assert_ne!(kdc.port(), 0),
            Err(error) => assert_printable(error),
        }
    }
});
