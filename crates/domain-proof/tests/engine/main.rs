//! The engine, driven against a scripted world on a fake clock. No socket is opened.
#![cfg(test)]

mod authoritative;
mod coordinator;
mod corroboration;
mod driver;
mod files;
mod first_hints;
mod forms;
mod guard;
mod hints;
mod http;
mod laws;
#[cfg(feature = "html")]
mod meta;
mod our_resolver;
#[cfg(feature = "html")]
mod pages;
mod properties;
mod reading;
mod rechecks;
mod redirects;
mod reports;
mod sole;
#[cfg(feature = "serde")]
mod standings;
#[cfg(feature = "serde")]
mod stored;
mod txt;
mod world;

/// A program may hold one across `catch_unwind`.
const _: fn(&domain_proof::Check) -> &dyn std::panic::RefUnwindSafe = |check| check;
