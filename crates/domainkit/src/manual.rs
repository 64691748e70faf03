//! The guide and the reference pages. This module has no code, and exists only in the documentation.
//!
//! Start with [the guide](guide), and read [security] before you rely on a verdict.
//!
//! | Topic | Pages |
//! |---|---|
//! | Proving control | [verification], [forms] and the provider file, [hints], [reading] |
//! | Keeping it proven | [rechecks], [store], [database], [stored_forms] |
//! | Serving a domain | [routing], [network] |
//! | Finding services | [discovery], [zone_files] |
//! | From a shell | [command] |
//! | The project | [architecture], [conformance], [performance] |

// A page ends with the definitions of its links, which lead to files. In Markdown the first
// definition of a label wins, so `links.md` goes before the page and leads them to modules instead.
// `.ci/links --write` writes both. The pages' Rust is run by `examples/tests/recipe`.
macro_rules! pages {
    ($($module:ident = $file:literal,)*) => {$(
        #[doc = include_str!("manual/links.md")]
        #[doc = include_str!(concat!("../docs/", $file))]
        pub mod $module {}
    )*};
}

pages! {
    architecture = "architecture.md",
    command = "command.md",
    conformance = "conformance.md",
    database = "database.md",
    discovery = "discovery.md",
    forms = "forms.md",
    guide = "guide.md",
    hints = "hints.md",
    network = "network.md",
    performance = "performance.md",
    reading = "reading.md",
    rechecks = "rechecks.md",
    routing = "routing.md",
    security = "security.md",
    store = "store.md",
    stored_forms = "stored-forms.md",
    verification = "verification.md",
    zone_files = "zone-files.md",
}
