//! The results of `resolve uri`, `enum` and `service`.

use std::collections::HashSet;

use domainkit::ddds::{Candidate, Endpoint};
use domainkit::types::text::Escaped;
use serde_json::json;

use super::results::Found;

pub(super) fn describe(candidates: &[Candidate]) -> Vec<Found> {
    let shows_services = needs_services(candidates);
    let describe = |candidate| {
        let mut found = found(candidate);
        if shows_services {
            found.text = format!("{}  {}", found.text, services(candidate));
        }
        found
    };
    candidates.iter().map(describe).collect()
}

/// A URI says what it is for, unless it comes twice. A host does not.
fn needs_services(candidates: &[Candidate]) -> bool {
    let kinds: HashSet<_> = candidates.iter().map(services).collect();
    let endpoints: HashSet<_> = candidates.iter().map(Candidate::endpoint).collect();
    let are_distinct_uris = endpoints.len() == candidates.len()
        && endpoints.iter().all(|endpoint| matches!(endpoint, Endpoint::Uri(_)));
    kinds.len() > 1 && !are_distinct_uris
}

/// What a result offers, narrowed to the protocol that was searched for.
fn services(candidate: &Candidate) -> String {
    let offered = Escaped::new(candidate.record().services()).to_string();
    match (offered.split_once(':'), candidate.protocol()) {
        (Some((service, _)), Some(protocol)) => format!("{service}:{protocol}"),
        _ => offered,
    }
}

fn found(candidate: &Candidate) -> Found {
    let endpoint = candidate.endpoint();
    let security = candidate.security();
    let (mut json, text) = match endpoint {
        Endpoint::Uri(uri) => (json!({"uri": uri}), endpoint.to_string()),
        Endpoint::Host(host, port) => (json!({"host": host, "port": port}), endpoint.to_string()),
        Endpoint::Handoff(output) => (json!({"handoff": output}), format!("handoff {endpoint}")),
        _ => (json!({}), endpoint.to_string()),
    };
    json["security"] = json!(security);
    json["services"] = json!(String::from_utf8_lossy(candidate.record().services()));
    json["protocol"] = json!(candidate.protocol());
    Found { text, security, json }
}
