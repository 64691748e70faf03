use std::io::{self, Write};

use domainkit::Domain;
use domainkit::routing::{Caa, CaaOutcome, CustomerName, Grant};

use super::routing::{WithError, write_details};
use crate::network::PointerArgs;
use crate::output::{Output, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The name in the certificate. It may start with *.
    name: CustomerName,
    /// An authority that you use, as CAA records name it, such as letsencrypt.org. May be repeated
    #[arg(long, value_name = "DOMAIN", value_parser = Domain::from_user_input, required = true)]
    issuer: Vec<Domain>,
    #[command(flatten)]
    network: PointerArgs,
}

pub(crate) fn run(args: Args, output: Output) -> anyhow::Result<Status> {
    let network = args.network.connect()?;
    let caa = network.block_on(network.client.caa(args.name, &args.issuer))?;
    let (status, headline) = match caa.outcome() {
        CaaOutcome::Allowed => (Status::Yes, "is allowed"),
        CaaOutcome::Forbidden => (Status::No, "is forbidden"),
        CaaOutcome::Inconclusive => (Status::Unknown, "could not be checked"),
    };
    let json = || WithError::new(&caa, caa.doubt());
    output.show(network.qualify(status), json, |out| write(out, &caa, &status.paint(headline)))
}

fn write(out: &mut dyn Write, caa: &Caa, headline: &str) -> io::Result<()> {
    writeln!(out, "A certificate for {:#} {headline}.", caa.name())?;
    caa.doubt().iter().try_for_each(|doubt| writeln!(out, "\n{doubt}"))?;
    if caa.has_unknown_critical_tag() {
        writeln!(
            out,
            "\nA record has an unknown tag that is marked as critical, which forbids all."
        )?;
    }
    let mut facts = Vec::from_iter(caa.at().map(|at| ("records", format!("at {at:#}"))));
    facts.extend(caa.grants().iter().map(|grant| ("named", describe(grant))));
    facts.extend(caa.issuers().iter().map(|issuer| ("allowed", issuer.to_string())));
    write_details(out, &facts, caa.publish())
}

fn describe(grant: &Grant) -> String {
    let parameters = grant.parameters().map(|(tag, value)| format!("; {tag}={value}"));
    grant.issuer().to_owned() + &parameters.collect::<String>()
}
