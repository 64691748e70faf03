use domainkit::Domain;
use domainkit::ddds::{
    Candidate, DddsError, DddsQuery, Endpoint, Enum, ServiceLocation, Tag, UriResolution,
};
use domainkit::dns::{Name, Security};
use serde_json::{Value, json};

use crate::network::DnsArgs;
use crate::output::{self, Output, Status};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Find resolvers for a URI or URN (RFC 3404)
    Uri {
        /// The URI or URN
        uri: String,
        /// A protocol that you speak, such as thttp. May be repeated
        #[arg(long)]
        protocol: Vec<Tag>,
        /// A service that you want, such as I2L. May be repeated
        #[arg(long)]
        service: Vec<Tag>,
        /// Start a URN at urn.uri.arpa
        #[arg(long)]
        via_uri_arpa: bool,
        #[command(flatten)]
        dns: DnsArgs,
    },
    /// Find the URIs of a telephone number (RFC 6116)
    Enum {
        /// The number, such as '+44 1632 960083'
        number: String,
        /// An Enumservice that you want. May be repeated
        #[arg(long, value_name = "TYPE[:SUB]")]
        service: Vec<Tag>,
        /// The top of the tree of numbers
        #[arg(long, value_name = "NAME", default_value = "e164.arpa")]
        apex: Name,
        /// Keep the P- services of a private network
        #[arg(long)]
        private: bool,
        #[command(flatten)]
        dns: DnsArgs,
    },
    /// Find a domain's servers for a service (RFC 3958, 4848)
    Service {
        /// The domain that offers the service
        #[arg(value_parser = Domain::from_user_input)]
        domain: Domain,
        /// The service, such as x-eduroam
        #[arg(long)]
        service: Tag,
        /// A protocol that you speak, best first. May be repeated
        #[arg(long)]
        protocol: Vec<Tag>,
        #[command(flatten)]
        dns: DnsArgs,
    },
}

pub(crate) fn run(command: Command, output: Output) -> anyhow::Result<Status> {
    let (query, dns) = match command {
        Command::Uri { uri, protocol, service, via_uri_arpa, dns } => {
            let application =
                UriResolution::new(&uri)?.with_protocols(protocol).with_services(service);
            (DddsQuery::new(application.with_via_uri_arpa(via_uri_arpa)), dns)
        }
        Command::Enum { number, service, apex, private, dns } => {
            let application = Enum::under(&number, &apex)?.with_services(service);
            (DddsQuery::new(application.with_private_services(private)), dns)
        }
        Command::Service { domain, service, protocol, dns } => {
            (DddsQuery::new(ServiceLocation::new(domain, service).with_protocols(protocol)), dns)
        }
    };
    let (query, network) =
        (query.with_require_secure(dns.require_secure).with_timeout(dns.timeout), dns.connect()?);
    let resolution = network.block_on(network.client.discover_all(&query));

    let found: Vec<_> = resolution.candidates().iter().map(found).collect();
    let status = match resolution.error() {
        Some(DddsError::Dns(..)) if found.is_empty() => Status::Unknown,
        _ => Status::of(!found.is_empty()),
    };
    let trace = dns.trace.then(|| resolution.trace().iter().map(ToString::to_string).collect());
    show(
        output,
        network.qualify(status),
        &found,
        resolution.error().map(ToString::to_string),
        trace,
    )
}

/// One result of `resolve` or `uri`.
pub(super) struct Found {
    pub(super) text: String,
    pub(super) security: Security,
    pub(super) json: Value,
}

fn found(candidate: &Candidate) -> Found {
    let (endpoint, security) = (candidate.endpoint(), candidate.security());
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

pub(super) fn show(
    output: Output,
    status: Status,
    found: &[Found],
    error: Option<String>,
    trace: Option<Vec<String>>,
) -> anyhow::Result<Status> {
    let json = || {
        let mut object =
            json!({"results": found.iter().map(|it| &it.json).collect::<Vec<_>>(), "error": error});
        trace.iter().for_each(|trace| object["trace"] = json!(trace));
        object
    };
    output.show(status, json, |out| {
        trace.iter().flatten().try_for_each(|line| writeln!(out, "; {line}"))?;
        match (&error, found.is_empty()) {
            (Some(error), true) => output::note(format_args!("Nothing was found: {error}")),
            (Some(error), false) => {
                output::note(format_args!("warning: there may be more: {error}"))
            }
            (None, true) => output::note("Nothing was found."),
            (None, false) => {}
        }
        found.iter().try_for_each(|Found { text, security, .. }| match security {
            Security::Unchecked => writeln!(out, "{text}"),
            _ => writeln!(out, "{text}  ({security})"),
        })
    })
}
