//! Remembers which zones are signed, and with which keys.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{mem, time::Duration};

use domainkit_types::Timestamp;
use domainkit_types::dns::{Name, NameRef};

use crate::zone::Zone;

const MAX_TTL: Duration = Duration::from_hours(24);
/// Estimates of the memory that an entry and a parsed key take, beyond their own octets.
const ENTRY_OVERHEAD: usize = 192;
const KEY_OVERHEAD: usize = 1024;

/// A point at which a zone starts, and what is proven about that zone.
#[derive(Clone, Debug)]
pub(crate) struct Cut {
    /// `None` if the zone, and so all below it, is insecure.
    pub(crate) zone: Option<Arc<Zone>>,
    pub(crate) expires: Timestamp,
}

/// Two generations, each of half the size. When the recent one is full, the older one is dropped;
/// whatever is used meanwhile moves up.
#[derive(Debug)]
pub(crate) struct Cache(Mutex<Generations>);

#[derive(Debug, Default)]
struct Generations {
    recent: HashMap<Name, Cut>,
    older: HashMap<Name, Cut>,
    recent_size: usize,
    max_size_of_each: usize,
}

impl Cache {
    pub(crate) fn new(max_size: usize) -> Self {
        Self(Mutex::new(Generations { max_size_of_each: max_size / 2, ..Generations::default() }))
    }

    pub(crate) fn get(&self, name: NameRef<'_>, now: Timestamp) -> Option<Cut> {
        let name = name.to_name();
        let mut generations = self.lock();
        if let Some(cut) = generations.recent.get(&name) {
            return (now < cut.expires).then(|| cut.clone());
        }
        let cut = generations.older.remove(&name).filter(|cut| now < cut.expires)?;
        generations.insert(name, cut.clone());
        Some(cut)
    }

    pub(crate) fn insert(&self, name: Name, cut: Cut, now: Timestamp) {
        self.lock().insert(name, Cut { expires: cut.expires.min(now + MAX_TTL), ..cut });
    }

    fn lock(&self) -> MutexGuard<'_, Generations> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Generations {
    fn insert(&mut self, name: Name, cut: Cut) {
        if let Some(replaced) = self.recent.remove(&name) {
            self.recent_size -= size(&name, &replaced);
        }
        self.older.remove(&name);
        let size = size(&name, &cut);
        if size > self.max_size_of_each {
            return;
        }
        if self.recent_size + size > self.max_size_of_each {
            self.older = mem::take(&mut self.recent);
            self.recent_size = 0;
        }
        self.recent_size += size;
        self.recent.insert(name, cut);
    }
}

fn size(name: &Name, cut: &Cut) -> usize {
    let keys = cut.zone.iter().flat_map(|zone| zone.keys());
    // A parsed RSA key holds its modulus several times over.
    let key_sizes = keys.map(|key| KEY_OVERHEAD + 4 * key.rdata().len());
    ENTRY_OVERHEAD + 2 * name.as_wire().len() + key_sizes.sum::<usize>()
}
