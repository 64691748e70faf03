//! In-memory doubles of both adapters, for testing a service. They open no socket.
//!
//! A clone shares its state, so a test can publish a proof after the client has been built.
//!
//! ```
//! use domainkit::memory::{MemoryFetcher, MemoryResolver};
//! use domainkit::{Client, Method, Provider, Verdict};
//!
//! # futures_executor::block_on(async {
//! let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
//! let client = Client::new(dns.clone(), web.clone());
//! let challenge = client.issue(&Provider::new("widgets.example".parse()?)?, "shop.example".parse()?)?;
//!
//! let file = client.policy().instruction(&challenge, Method::Appspecific).unwrap();
//! dns.publish_host(&"shop.example".parse()?);
//! web.publish_text(file.location(), file.content());
//! assert_eq!(client.verify(&challenge).await.verdict(), Verdict::Verified);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! # }).unwrap();
//! ```

mod clock;
mod fetcher;
mod resolver;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub use clock::MemoryClock;
pub use fetcher::MemoryFetcher;
pub use resolver::MemoryResolver;

fn lock<T>(state: &Mutex<T>) -> MutexGuard<'_, T> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}
