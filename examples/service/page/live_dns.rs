//! What DNS says about a domain at present. The store keeps none of this, so a view has to ask.
//!
//! Anybody can reload a page, so views share their lookups: one look at a domain serves for
//! [`LIFETIME`], and only [`MAX_DOMAINS`] are kept. Only "Check now", which the store limits, ends
//! a look's life early.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use domainkit::dns::{Question, RecordType};
use domainkit::routing::{Routing, Target};
use domainkit::types::text::Escaped;
use domainkit::{Client, Domain, Host, Resolver};
use tokio::sync::watch;
use tokio::time::timeout;

/// Longer than the client's deadline, so that a look has ended before the next begins.
const LIFETIME: Duration = Duration::from_secs(30);
const MAX_DOMAINS: usize = 256;
const MAX_VALUES: usize = 5;
/// How long a view waits. The look goes on, and a later view shows it.
const PATIENCE: Duration = Duration::from_secs(2);

pub(super) struct LiveDns {
    client: Client,
    resolver: Arc<dyn Resolver>,
    target: Target,
    looks: Mutex<HashMap<Domain, Look>>,
}

struct Look {
    started: Instant,
    result: PendingSnapshot,
}

type PendingSnapshot = watch::Receiver<Option<Snapshot>>;

/// What is missing from it is unknown, and not absent.
#[derive(Clone, Default)]
pub(super) struct Snapshot {
    pub(super) routing: Option<Routing>,
    /// TXT values at the name where the proof belongs. They can hold markup.
    pub(super) published: Vec<String>,
}

impl LiveDns {
    pub(super) fn new(client: &Client, resolver: Arc<dyn Resolver>, target: Target) -> Self {
        // Routing refuses a client that has vantage points.
        let client = client.without_second_opinions();
        Self { client, resolver, target, looks: Mutex::default() }
    }

    /// All claims to a domain share the look, so `proof_name` must depend on the domain alone.
    pub(super) async fn snapshot(
        self: &Arc<Self>,
        domain: &Domain,
        proof_name: Option<&str>,
    ) -> Snapshot {
        let Some(mut pending) = self.join_or_start(domain, proof_name) else {
            return Snapshot::default();
        };
        match timeout(PATIENCE, pending.wait_for(Option::is_some)).await {
            Ok(Ok(finished)) => finished.clone().unwrap_or_default(),
            _ => Snapshot::default(),
        }
    }

    pub(super) fn forget(&self, host: &Host) {
        if let Some(domain) = host.domain() {
            self.looks().remove(domain);
        }
    }

    fn join_or_start(
        self: &Arc<Self>,
        domain: &Domain,
        proof_name: Option<&str>,
    ) -> Option<PendingSnapshot> {
        let mut looks = self.looks();
        looks.retain(|_domain, look| look.started.elapsed() < LIFETIME);
        if let Some(look) = looks.get(domain) {
            return Some(look.result.clone());
        }
        if looks.len() >= MAX_DOMAINS {
            return None;
        }
        let (sender, result) = watch::channel(None);
        looks.insert(domain.clone(), Look { started: Instant::now(), result: result.clone() });

        let (live_dns, domain) = (self.clone(), domain.clone());
        let proof_name = proof_name.and_then(|name| name.parse().ok());
        let question = proof_name.map(|name| Question::new(name, RecordType::TXT));
        // As a task, it is neither cancelled nor repeated when a visitor hangs up.
        tokio::spawn(async move {
            let (routing, published) =
                tokio::join!(live_dns.routing(&domain), live_dns.published(question));
            sender.send_replace(Some(Snapshot { routing, published }));
        });
        Some(result)
    }

    async fn routing(&self, domain: &Domain) -> Option<Routing> {
        let routing = self.client.routing(domain, &self.target).await;
        routing.inspect_err(|error| tracing::error!(%error, "routing was refused")).ok()
    }

    async fn published(&self, question: Option<Question>) -> Vec<String> {
        let Some(question) = question else { return Vec::new() };
        // The values are only an aid, and must not keep the routing from the page.
        match timeout(PATIENCE / 2, self.resolver.resolve(&question)).await {
            // An alias could lead to an internal name, whose records are not for the customer.
            Ok(answer) if answer.aliases().is_empty() => {
                let values =
                    answer.rdata().iter().take(MAX_VALUES).map(|rdata| join_strings(rdata));
                // This cuts it short and spells out what is invisible. HTML is the template's job.
                values.map(|value| Escaped::excerpt(&value).to_string()).collect()
            }
            _ => Vec::new(),
        }
    }

    fn looks(&self) -> MutexGuard<'_, HashMap<Domain, Look>> {
        self.looks.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A TXT record is a row of strings, each after a byte with its length.
fn join_strings(mut rdata: &[u8]) -> Vec<u8> {
    let mut value = Vec::new();
    while let Some((&len, rest)) = rdata.split_first()
        && let Some((string, further)) = rest.split_at_checked(len.into())
    {
        value.extend_from_slice(string);
        rdata = further;
    }
    value
}
