use std::{num::NonZeroU16, path::PathBuf};

use anyhow::Context;
use domainkit::{Challenge, Concurrency, Host, Id, Token};

use super::{batch, report};
use crate::input::ProviderArgs;
use crate::network::CheckArgs;
use crate::output::{Output, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The domain that is claimed
    #[arg(value_parser = Host::from_user_input, required_unless_present = "batch")]
    domain: Option<Host>,
    #[command(flatten)]
    provider: ProviderArgs,
    /// The token that should be published
    #[arg(long, allow_hyphen_values = true, required_unless_present = "batch")]
    token: Option<Token>,
    /// The {id} of the provider's forms
    #[arg(long, allow_hyphen_values = true)]
    id: Option<Id>,
    /// Check each domain and token in this file: JSON lines, a JSON array, CSV or TSV
    #[arg(long, value_name = "FILE", conflicts_with_all = ["domain", "token", "id"])]
    batch: Option<PathBuf>,
    /// How many checks of a batch run at once
    #[arg(long, value_name = "N", default_value = "64", conflicts_with = "domain")]
    concurrency: NonZeroU16,
    /// How many of those may be for one registrable domain
    #[arg(long, value_name = "N", default_value = "4", conflicts_with = "domain")]
    per_domain: NonZeroU16,
    #[command(flatten)]
    check: CheckArgs,
}

pub(crate) fn run(args: Args, output: Output) -> anyhow::Result<Status> {
    let provider = match args.batch {
        Some(_) => args.provider.provider(),
        None => args.provider.provider_for(args.id.as_ref()),
    }?;
    let network = args.check.connect(&provider)?;
    let view = report::View { with_evidence: args.check.web.dns.trace };
    if let Some(path) = &args.batch {
        let (total, per_domain) = (args.concurrency.get().into(), args.per_domain.get().into());
        let limits = Concurrency::new().with_total(total).with_per_domain(per_domain);
        return batch::run(path, provider, &network, limits, view, output)
            .map(|status| network.qualify(status));
    }
    let (host, token) = args.domain.zip(args.token).context("give a DOMAIN and --token")?;
    let challenge = Challenge::try_new(provider, host, token, args.id, domainkit::now())?;
    let report = network.block_on(network.client.verify(&challenge));
    report::Warnings::default().tell(report.attempts());
    output.show(
        network.qualify(report.verdict().into()),
        || view.json(&report),
        |out| view.write(out, &report),
    )
}
