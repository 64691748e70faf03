use domainkit::Domain;
use domainkit::proof::FileName;
use serde_json::json;

use super::report::View;
use crate::network::WebArgs;
use crate::output::{self, Output, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The domain that publishes the file
    #[arg(value_parser = Domain::from_user_input)]
    domain: Domain,
    /// The file's name, such as com.example.key.pem
    file_name: FileName,
    #[command(flatten)]
    web: WebArgs,
}

pub(crate) fn run(args: &Args, output: Output) -> anyhow::Result<Status> {
    let (network, view) = (args.web.connect(&[])?, View { with_evidence: args.web.dns.trace });
    let names = std::slice::from_ref(&args.file_name);
    match (network.block_on(network.client.retrieve_first(&args.domain, names)), output) {
        (Ok(file), output) => {
            file.evidence().iter().filter(|_| view.with_evidence).for_each(output::note);
            let json = json!({
                "domain": args.domain,
                "found": true,
                "url": file.url(),
                "rule": file.rule(),
                "media_type": file.media_type(),
                "content": str::from_utf8(file.bytes()).ok(),
                "base64": data_encoding::BASE64.encode(file.bytes()),
            });
            output::finish(Status::Yes, |out| match output {
                Output::Json => output::write_json(out, &json),
                Output::Human => output::write_data(out, file.bytes()),
            })
        }
        (Err(error), output) => {
            let status =
                network.qualify(if error.is_inconclusive() { Status::Unknown } else { Status::No });
            let hints: Vec<_> = error.attempts().iter().flat_map(|it| it.hints()).collect();
            let attempts = view.attempts_json(error.attempts());
            let json = || json!({"domain": args.domain, "found": false, "attempts": attempts, "hints": hints});
            // Standard output is for the file alone.
            output.show(status, json, |_| {
                output::note(match error.is_inconclusive() {
                    true => "The file could not be fetched.",
                    false => "The file was not found.",
                });
                view.write_attempts(&mut anstream::stderr(), error.attempts())?;
                hints.first().into_iter().for_each(|hint| output::note(format_args!("\n{hint}")));
                Ok(())
            })
        }
    }
}
