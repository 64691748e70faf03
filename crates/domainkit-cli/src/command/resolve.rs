mod candidates;
pub(super) mod results;
mod servers;

use anyhow::Context;
use domainkit::ddds::{DddsQuery, Enum, ServiceLocation, Tag, UriResolution};
use domainkit::types::{DomainError, Host};
use domainkit::{Domain, dns::Name};

use crate::network::DnsArgs;
use crate::output::{Output, Status};
use results::Results;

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
        /// The domain that offers the service, or any DNS name
        #[arg(value_parser = first_key)]
        domain: Name,
        /// The service, such as x-eduroam. May be repeated
        #[arg(long, required = true)]
        service: Vec<Tag>,
        /// A protocol that you speak, best first. May be repeated
        #[arg(long)]
        protocol: Vec<Tag>,
        /// Search for all protocols at once, in the domain's order, and give each server once
        #[arg(long)]
        merged: bool,
        #[command(flatten)]
        dns: DnsArgs,
    },
    #[command(flatten)]
    Servers(servers::Command),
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
        Command::Service { domain, service, protocol, merged, dns } => {
            let mut services = service.into_iter();
            let first = services.next().context("expected a --service")?;
            let application = ServiceLocation::at(domain, first).with_services(services);
            (DddsQuery::new(application.with_protocols(protocol).with_merged(merged)), dns)
        }
        Command::Servers(command) => return servers::run(command, output),
    };
    let query = query.with_require_secure(dns.require_secure).with_timeout(dns.timeout);
    let network = dns.connect()?;
    let resolution = network.block_on(network.client.discover_all(&query));
    let found = candidates::describe(resolution.candidates());
    Results::of_resolution(&resolution, found, dns.trace).show(&network, output)
}

/// A domain as people type it, or else a DNS name that is no host name.
fn first_key(text: &str) -> Result<Name, DomainError> {
    Domain::from_user_input(text).map(|domain| domain.to_name()).or_else(|error| {
        // An address, a URL or a mailbox would pass for a name, and then give a puzzling "no".
        let is_something_else = text.contains([':', '@']) || Host::normalize(text).is_ok();
        text.parse().ok().filter(|_| !is_something_else).ok_or(error)
    })
}
