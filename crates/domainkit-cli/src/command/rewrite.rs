use domainkit::ddds::Substitution;
use serde_json::json;

use crate::output::{self, Output, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The expression in wire form, with single backslashes: '!^(.*)$!sip:\1@example.com!'
    expression: Substitution,
    /// The string to rewrite
    input: String,
}

pub(crate) fn run(args: &Args, output: Output) -> anyhow::Result<Status> {
    let rewritten = args.expression.apply(&args.input)?;
    output::finish(Status::of(rewritten.is_some()), |out| match (output, &rewritten) {
        (Output::Json, _) => output::write_json(out, &json!({"output": rewritten})),
        (Output::Human, Some(text)) => output::write_data(out, format!("{text}\n").as_bytes()),
        (Output::Human, None) => {
            output::note("The pattern does not match, or the output is empty.");
            Ok(())
        }
    })
}
