//! Runs the Rust in `README.md` and `docs/`.
//!
//! Each folder has a copy of one snippet in `snippet.rs`, and what runs it in `tests.rs`. The tests
//! are a child of the snippet's module, so their imports cannot make up for one that it lacks.
#![cfg(test)]
#![deny(dead_code, reason = "a test must call every function of a snippet")]

mod pages;
mod site;
mod widgets;

/// Compiles a snippet, and keeps its text for `pages` to compare.
macro_rules! snippet {
    ($file:literal) => {
        include!($file);
        pub(crate) const TEXT: &str = include_str!($file);
    };
}

mod choosing {
    snippet!("choosing/snippet.rs");
    mod tests;
}

mod claims {
    snippet!("claims/snippet.rs");
    mod tests;
}

mod dns_over_https {
    snippet!("dns_over_https/snippet.rs");
    mod tests;
}

mod events {
    snippet!("events/snippet.rs");
    mod tests;
}

mod forms {
    snippet!("forms/snippet.rs");
    mod tests;
}

mod handles {
    snippet!("handles/snippet.rs");
    mod tests;
}

mod instructions {
    snippet!("instructions/snippet.rs");
    mod tests;
}

mod issuing {
    snippet!("issuing/snippet.rs");
    mod tests;
}

mod migration {
    snippet!("migration/snippet.rs");
    mod tests;
}

mod production {
    snippet!("production/snippet.rs");
    mod tests;
}

mod readme {
    snippet!("readme/snippet.rs");
    mod tests;
}

mod serving {
    snippet!("serving/snippet.rs");
    mod tests;
}

mod suffixes {
    snippet!("suffixes/snippet.rs");
    mod tests;
}

mod verifying {
    snippet!("verifying/snippet.rs");
    mod tests;
}

const SNIPPETS: &[&str] = &[
    choosing::TEXT,
    claims::TEXT,
    dns_over_https::TEXT,
    events::TEXT,
    forms::TEXT,
    handles::TEXT,
    instructions::TEXT,
    issuing::TEXT,
    migration::TEXT,
    production::TEXT,
    readme::TEXT,
    serving::TEXT,
    suffixes::TEXT,
    verifying::TEXT,
];
