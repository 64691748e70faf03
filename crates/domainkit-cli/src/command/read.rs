use std::io::{self, Write};

use anyhow::ensure;
use domainkit::proof::PlaceReading;
use domainkit::types::text::Escaped;
use domainkit::{Attempt, Host, Id, ReadOutcome, Reading};
use serde_json::{Value, json};

use super::report::Warnings;
use crate::input::ProviderArgs;
use crate::network::CheckArgs;
use crate::output::{Output, Status};

#[derive(clap::Args)]
#[command(mut_arg("vantage", |flag| flag.hide(true)), mut_arg("min_regions", |flag| flag.hide(true)))]
pub(crate) struct Args {
    /// The domain that publishes the value
    #[arg(value_parser = Host::from_user_input)]
    domain: Host,
    #[command(flatten)]
    provider: ProviderArgs,
    /// The {id} of the provider's forms
    #[arg(long, allow_hyphen_values = true)]
    id: Option<Id>,
    #[command(flatten)]
    check: CheckArgs,
}

pub(crate) fn run(args: Args, output: Output) -> anyhow::Result<Status> {
    ensure!(
        !args.check.has_vantages(),
        "vantage points confirm only proofs; read without --vantage, and then verify the value as \
         the token, with sole = true in the provider file"
    );
    let provider = args.provider.provider_for(args.id.as_ref())?;
    let network = args.check.connect(&provider)?;
    let reading = network.block_on(network.client.read(&provider, args.domain, args.id))?;
    Warnings::default().tell(reading.places().iter().filter_map(PlaceReading::problem));

    let with_evidence = args.check.web.dns.trace;
    let places = reading.places().iter().map(|place| place_json(place, with_evidence));
    let json = || {
        json!({
            "domain": reading.host(),
            "outcome": reading.outcome(),
            "values": reading.values(),
            "places": places.collect::<Vec<_>>(),
            "hints": reading.hints(),
        })
    };
    let status = network.qualify(status(reading.outcome()));
    output.show(status, json, |out| write(out, &reading, with_evidence))
}

fn status(outcome: ReadOutcome) -> Status {
    match outcome {
        ReadOutcome::One | ReadOutcome::Several => Status::Yes,
        ReadOutcome::Absent => Status::No,
        ReadOutcome::Inconclusive => Status::Unknown,
    }
}

fn label(place: &PlaceReading) -> String {
    if place.values().is_empty() { place.outcome().to_string() } else { "found".into() }
}

fn place_json(place: &PlaceReading, with_evidence: bool) -> Value {
    let problem = place.problem();
    let mut object = json!({
        "method": place.method(),
        "location": place.location(),
        "outcome": label(place),
        "values": place.values(),
        "security": place.security(),
        "reason": problem.and_then(Attempt::reason),
        "owner": problem.and_then(Attempt::owner),
        "message": problem.map(Attempt::message),
    });
    if with_evidence {
        object["evidence"] = json!(place.evidence());
    }
    object
}

fn write(out: &mut dyn Write, reading: &Reading, with_evidence: bool) -> io::Result<()> {
    let headline = match reading.outcome() {
        ReadOutcome::One => "publishes one value".into(),
        ReadOutcome::Several => format!("publishes {} values", reading.values().len()),
        ReadOutcome::Absent => "publishes no value".into(),
        ReadOutcome::Inconclusive => "could not be read".into(),
    };
    writeln!(out, "{} {}.", reading.host(), status(reading.outcome()).paint(headline))?;
    reading.hints().iter().try_for_each(|hint| writeln!(out, "\n{hint}"))?;
    for place in reading.places() {
        writeln!(out, "\n  {}", place.location())?;
        let label = status(place.outcome()).paint(label(place));
        for value in place.values() {
            writeln!(out, "    {label}: {}", Escaped::new(value))?;
        }
        if let Some(problem) = place.problem() {
            writeln!(out, "    {label}: {}", problem.message())?;
        }
        for evidence in place.evidence().iter().filter(|_| with_evidence) {
            writeln!(out, "    | {evidence}")?;
        }
    }
    Ok(())
}
