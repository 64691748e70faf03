//! A file name never leaves its directory, and the linter agrees with the parser.
#![no_main]

use appspecific_name::{FileName, Severity, lint};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let has_error = lint(text, |_| true).iter().any(|it| it.severity() == Severity::Error);
    assert_eq!(has_error, text.parse::<FileName>().is_err());
    if let Ok(name) = text.parse::<FileName>() {
        let url = url::Url::parse(&name.url(&"client.example".parse().unwrap())).unwrap();
        assert!(url.path_segments().unwrap().eq([".well-known", "appspecific", text]));
    }
    if let Ok(domain) = text.parse()
        && let Ok(name) = FileName::new(&domain, &[], "txt")
    {
        assert!(name.belongs_to(&domain));
    }
});
