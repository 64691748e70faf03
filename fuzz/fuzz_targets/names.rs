//! A domain has one normal form, which a URL parser takes for the same host.
#![no_main]

use domainkit_types::dns::Name;
use domainkit_types::{Domain, Host};

libfuzzer_sys::fuzz_target!(|text: &str| {
    assert_eq!(Host::validate(text).is_ok(), Host::normalize(text).is_ok());
    if let Ok(host) = Host::normalize(text) {
        assert!(host.matches(text));
    }
    if let Ok(domain) = text.parse::<Domain>() {
        assert_eq!(Domain::normalize(text), Ok(domain));
    }
    match Domain::from_user_input(text) {
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
        Ok(domain) => {
            assert_eq!(domain.as_str().parse().as_ref(), Ok(&domain));
            assert_eq!(domain.to_unicode().parse().as_ref(), Ok(&domain));
            assert_eq!(
                url::Host::parse(domain.as_str()),
                Ok(url::Host::Domain(domain.to_string()))
            );
            assert_eq!(Domain::try_from(domain.to_name().as_name_ref()), Ok(domain));
        }
    }
    if let Ok(name) = text.parse::<Name>() {
        assert_eq!(name.to_string().parse::<Name>().unwrap().as_wire(), name.as_wire());
    }
});
