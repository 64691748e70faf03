use domainkit::types::{text::Escaped, zone::Generic};
use domainkit::uri::{Owner, UriQuery, UriQueryError, UriRecord, UriSet};
use domainkit::{Domain, dns::Outcome};
use serde_json::json;

use super::resolve::results::{Found, Results};
use crate::network::DnsArgs;
use crate::output::{Output, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The domain that offers the service
    #[arg(value_parser = Domain::from_user_input)]
    domain: Domain,
    /// The service, such as ftp or kerberos
    #[arg(long, required_unless_present = "enumservice")]
    service: Option<String>,
    /// Its transport protocol, such as tcp
    #[arg(long, requires = "service")]
    proto: Option<String>,
    /// An Enumservice in place of those two
    #[arg(long, value_name = "A:B:C", conflicts_with_all = ["service", "proto"])]
    enumservice: Option<String>,
    #[command(flatten)]
    dns: DnsArgs,
}

pub(crate) fn run(args: &Args, output: Output) -> anyhow::Result<Status> {
    let service = args.service.as_deref().unwrap_or_default();
    let owner = match (&args.enumservice, &args.proto) {
        (Some(enumservice), _) => Owner::enumservice(&args.domain, enumservice),
        (None, Some(protocol)) => Owner::service(&args.domain, service, protocol),
        (None, None) => Owner::label(&args.domain, service),
    }?;
    let query = UriQuery::new(owner.clone())
        .with_require_secure(args.dns.require_secure)
        .with_timeout(args.dns.timeout);
    let network = args.dns.connect()?;
    let result = network.block_on(network.client.lookup_uri(&query));

    let found = result.iter().flat_map(|set| set.records().iter().map(|record| found(record, set)));
    let status = match &result {
        Ok(set) => Status::of(!set.records().is_empty()),
        Err(UriQueryError::Unsigned(_)) => Status::No,
        Err(_) => Status::Unknown,
    };
    let results = Results {
        status,
        found: found.collect(),
        error: result.as_ref().err().map(ToString::to_string),
        offered: Vec::new(),
        dead_ends: dead_ends(&owner, &result),
        trace: args.dns.trace.then(|| trace(&owner, &result)),
    };
    results.show(&network, output)
}

fn found(record: &UriRecord<'_>, set: &UriSet) -> Found {
    // JSON cannot hold other octets, and a URI holds them percent-encoded.
    let mut uri = String::new();
    for chunk in record.target().utf8_chunks() {
        uri += chunk.valid();
        uri.extend(chunk.invalid().iter().map(|byte| format!("%{byte:02X}")));
    }
    let warnings: Vec<_> = record.warnings().iter().map(ToString::to_string).collect();
    let (priority, weight, security) = (record.priority(), record.weight(), set.security());
    let json = json!({"uri": uri, "security": security, "priority": priority, "weight": weight, "warnings": warnings});
    Found { text: Escaped::new(&uri).to_string(), security, json }
}

/// The question and what came of it, in the words of `resolve`.
fn asked(owner: &Owner, result: &Result<UriSet, UriQueryError>) -> String {
    let set = match result {
        Ok(set) => set,
        Err(error) => return format!("ask {owner} URI: {error}"),
    };
    let aliases: String = set.aliases().iter().map(|alias| format!(" -> {alias}")).collect();
    let outcome = if !set.name_exists() {
        Outcome::NoSuchName.to_string()
    } else if set.records().is_empty() && set.skipped().next().is_none() {
        Outcome::NoData.to_string()
    } else {
        format!("{} usable", set.records().len())
    };
    format!("ask {owner} URI{aliases}: {outcome} ({})", set.security())
}

fn dead_ends(owner: &Owner, result: &Result<UriSet, UriQueryError>) -> Vec<String> {
    let skipped: Vec<_> = result.iter().flat_map(skipped_records).collect();
    if skipped.is_empty() { vec![asked(owner, result)] } else { skipped }
}

fn trace(owner: &Owner, result: &Result<UriSet, UriQueryError>) -> Vec<String> {
    let mut lines = vec![asked(owner, result)];
    let Ok(set) = result else { return lines };
    for record in set.records() {
        lines.push(format!("take URI {record}"));
        lines.extend(record.warnings().iter().map(|warning| format!("  warning: {warning}")));
    }
    lines.extend(skipped_records(set));
    lines
}

fn skipped_records(set: &UriSet) -> impl Iterator<Item = String> {
    set.skipped().map(|(rdata, error)| format!("skip URI {}: {error}", Generic::new(rdata)))
}
