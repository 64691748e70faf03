//! Ids for queries, which a forger must not be able to guess.

use std::io;
use std::sync::{Mutex, PoisonError};

/// Asking the system for each id would add a sixth system call to the five of a lookup.
const IDS_AT_A_TIME: usize = 128;

/// Holds the system's random bytes until they are used, each once.
#[derive(Default)]
pub(super) struct Ids(Mutex<Vec<[u8; 2]>>);

impl Ids {
    pub(super) fn take(&self) -> io::Result<u16> {
        let mut unused = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            if let Some(id) = unused.pop() {
                return Ok(u16::from_be_bytes(id));
            }
            let mut fresh = [[0; 2]; IDS_AT_A_TIME];
            getrandom::fill(fresh.as_flattened_mut())
                .map_err(|error| io::Error::other(error.to_string()))?;
            unused.extend(fresh);
        }
    }
}
