use domainkit::Domain;
use serde_json::json;

use crate::input::EquivalenceArgs;
use crate::output::{Output, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The host that has the file
    #[arg(value_parser = Domain::from_user_input)]
    placed: Domain,
    /// The domain that is claimed
    #[arg(value_parser = Domain::from_user_input)]
    claimed: Domain,
    #[command(flatten)]
    equivalence: EquivalenceArgs,
}

pub(crate) fn run(
    Args { placed, claimed, equivalence }: &Args,
    output: Output,
) -> anyhow::Result<Status> {
    let rules = equivalence.rules()?;
    let decision = rules.covers(placed, claimed);
    let status = Status::of(decision.is_ok());
    output.show(
        status,
        || {
            json!({
                "covers": decision.is_ok(),
                "registrable": rules.suffix_list().registrable(claimed),
                "rule": decision.ok(),
                "refusal": decision.err(),
            })
        },
        |out| match decision {
            Ok(rule) => writeln!(
                out,
                "A file on {placed} {} for {claimed}: {rule}.",
                status.paint("counts")
            ),
            Err(why) => writeln!(
                out,
                "A file on {placed} {} for {claimed}: {why}.",
                status.paint("does not count")
            ),
        },
    )
}
