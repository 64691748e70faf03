//! A store in memory, on a clock that the test moves.

use std::time::Duration;

use domainkit::memory::{MemoryClock, MemoryResolver};
use domainkit::{Client, Provider};
use domainkit_store::{Claim, Store};

pub(crate) struct Widgets {
    pub(crate) store: Store,
    pub(crate) dns: MemoryResolver,
    clock: MemoryClock,
}

impl Widgets {
    pub(crate) async fn open() -> Self {
        let (dns, clock) = (MemoryResolver::new(), MemoryClock::new(domainkit::now()));
        let client = Client::dns_only(dns.clone()).with_clock(clock.clone());
        Self { store: Store::open("sqlite::memory:", client).await.unwrap(), dns, clock }
    }

    /// The account claims `shop.example`, and its proof replaces any other.
    pub(crate) async fn sign_up(&self, account: &str) -> Claim {
        let client = self.store.client();
        let provider = Provider::new("widgets.example".parse().unwrap()).unwrap();
        let challenge = client.issue(&provider, "shop.example".parse().unwrap()).unwrap();
        let instructions = client.policy().instructions(&challenge).unwrap();
        self.dns.clear();
        self.dns.publish(instructions[0].record().unwrap().zone_text()).unwrap();
        let claim = self.store.add(&account.parse().unwrap(), challenge).await.unwrap();
        self.store.worker().run_until_idle().await;
        claim
    }

    pub(crate) async fn work_for(&self, days: u32) {
        for _ in 0..days {
            self.clock.advance(Duration::from_hours(24));
            self.store.worker().run_until_idle().await;
        }
    }
}
