//! A signer, a server and a forger, which the fuzz targets use too.
//!
//! Names, canonical form, key tags and hashes are all worked out afresh here, so that a mistake in
//! the crate is not repeated in its tests.

mod chain;
mod client;
mod forger;
mod key;
mod message;
mod name;
mod record;
mod truth;
mod world;
mod zone;

pub(crate) use chain::{Chain, OptOut};
pub(crate) use client::Client;
pub(crate) use forger::{Dice, Forger};
pub(crate) use key::{Key, Period};
pub(crate) use message::{Message, NO_ERROR, NO_SUCH_NAME, question};
pub(crate) use name::{Name, name};
pub(crate) use record::{Record, Set, record};
pub(crate) use truth::Verdict;
pub(crate) use world::World;
pub(crate) use zone::Plan;

/// When the tests run, in seconds of Unix time.
pub(crate) const NOW: u32 = 1_800_000_000;
pub(crate) const DAY: u32 = 86_400;
/// Of every record, unless a test says otherwise.
pub(crate) const TTL: u32 = 3600;
