use std::io::{self, Write};

use domainkit::routing::{
    CustomerName, Destination, Doubt, IpNet, Record, Routing, RoutingOutcome, Target,
};
use serde::Serialize;

use crate::input;
use crate::network::PointerArgs;
use crate::output::{Output, Status};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("ours").required(true).multiple(true))]
pub(crate) struct Args {
    /// The customer's name. It may have labels such as _domainkey
    name: CustomerName,
    /// A name of yours for customers' CNAME records. May be repeated
    #[arg(long, value_name = "HOST", group = "ours")]
    alias: Vec<CustomerName>,
    /// An address or a range of yours. May be repeated
    #[arg(long, value_name = "IP|CIDR", value_parser = input::range, group = "ours")]
    address: Vec<IpNet>,
    /// A range of proxies that a customer may put in front of you. May be repeated
    #[arg(long, value_name = "CIDR", value_parser = input::range)]
    proxy_range: Vec<IpNet>,
    /// A mail host of yours, in place of the above. May be repeated
    #[arg(long, value_name = "HOST", group = "ours")]
    #[arg(conflicts_with_all = ["alias", "address", "proxy_range"])]
    mx: Vec<CustomerName>,
    #[command(flatten)]
    network: PointerArgs,
}

/// A result, with the doubt that its own JSON leaves out.
#[derive(Serialize)]
pub(super) struct WithError<'a, T> {
    #[serde(flatten)]
    result: &'a T,
    error: Option<String>,
}

pub(crate) fn run(args: Args, output: Output) -> anyhow::Result<Status> {
    let target = if args.mx.is_empty() {
        Target::web(args.alias.into_iter().map(Into::into), args.address)?
            .with_proxy_ranges(args.proxy_range)?
    } else {
        Target::mail(args.mx.into_iter().map(Into::into))?
    };
    let network = args.network.connect()?;
    let routing = network.block_on(network.client.routing(args.name, &target))?;
    let status = match routing.outcome() {
        RoutingOutcome::Inconclusive => Status::Unknown,
        _ => Status::of(routing.points_at_us()),
    };
    let json = || WithError::new(&routing, routing.doubt());
    output.show(network.qualify(status), json, |out| write(out, &routing, status))
}

fn write(out: &mut dyn Write, routing: &Routing, status: Status) -> io::Result<()> {
    let headline = match routing.outcome() {
        RoutingOutcome::ByAlias => "points at us by an alias",
        RoutingOutcome::ByAddress => "points at us by its addresses",
        RoutingOutcome::ByMx => "points at us by its mail hosts",
        RoutingOutcome::Partly => "points at us only in part",
        RoutingOutcome::Proxied => "is behind a proxy",
        RoutingOutcome::Elsewhere => "points elsewhere",
        RoutingOutcome::Absent => "points nowhere",
        _ => "could not be checked",
    };
    writeln!(out, "{:#} {}.", routing.name(), status.paint(headline))?;
    routing.doubt().iter().try_for_each(|doubt| writeln!(out, "\n{doubt}"))?;
    routing.hints().iter().try_for_each(|hint| writeln!(out, "\n{hint}"))?;

    let aliases: Vec<_> = routing.aliases().iter().cloned().map(Destination::Name).collect();
    let lists = [("alias", &aliases[..]), ("ours", routing.ours()), ("foreign", routing.foreign())];
    let mut facts = Vec::new();
    for (label, list) in lists {
        facts.extend(list.iter().map(|item| (label, item.to_string())));
    }
    facts.extend(routing.ttl().map(|ttl| ("cached", format!("for up to {} s", ttl.as_secs()))));
    write_details(out, &facts, routing.publish())
}

pub(super) fn write_details(
    out: &mut dyn Write,
    facts: &[(&str, String)],
    publish: &[Record],
) -> io::Result<()> {
    if !facts.is_empty() {
        writeln!(out)?;
    }
    facts.iter().try_for_each(|(label, fact)| writeln!(out, "  {label:8} {fact}"))?;
    if !publish.is_empty() {
        writeln!(out, "\nTo publish:")?;
    }
    publish.iter().try_for_each(|record| writeln!(out, "  {record}"))
}

impl<'a, T> WithError<'a, T> {
    pub(super) fn new(result: &'a T, doubt: Option<&Doubt>) -> Self {
        Self { result, error: doubt.map(ToString::to_string) }
    }
}
