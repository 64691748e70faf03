use anyhow::Context;
use domainkit::proof::{Evidence, FileName};
use domainkit::{Attempt, Host, Listing, Resource, RetrieveError, http::Path};
use serde_json::json;

use super::report::View;
use crate::network::WebArgs;
use crate::output::{self, Output, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The domain that publishes the file
    #[arg(value_parser = Host::from_user_input)]
    domain: Host,
    /// The name of a file under /.well-known/appspecific/, such as com.example.key.pem
    #[arg(required_unless_present_any = ["verify_txt", "path"])]
    file_name: Option<FileName>,
    /// Get the records that the domain's /verify.txt has for it
    #[arg(long, conflicts_with = "file_name")]
    verify_txt: bool,
    /// Get the file at this path, which may have a query
    #[arg(long, value_name = "/PATH", conflicts_with_all = ["file_name", "verify_txt"])]
    path: Option<Path>,
    #[command(flatten)]
    web: WebArgs,
}

pub(crate) fn run(args: &Args, output: Output) -> anyhow::Result<Status> {
    let network = args.web.connect()?;
    let client = &network.client;
    let domain =
        || args.domain.domain().context("an IP address has only verify.txt; give a domain");
    let shown = match (&args.file_name, &args.path) {
        (Some(name), _) => {
            let file =
                network.block_on(client.retrieve_first(domain()?, std::slice::from_ref(name)));
            file.map(|file| args.show_file(&file.into(), output))
        }
        (None, Some(path)) => {
            let file = network.block_on(client.retrieve_path(domain()?, path));
            file.map(|file| args.show_file(&file, output))
        }
        (None, None) => {
            let listing = network.block_on(client.retrieve_verify_txt(&args.domain));
            listing.map(|listing| args.show_listing(&listing, output))
        }
    };
    shown.unwrap_or_else(|error| {
        let status = if error.is_inconclusive() { Status::Unknown } else { Status::No };
        args.show_miss(&error, network.qualify(status), output)
    })
}

impl Args {
    fn show_file(&self, file: &Resource, output: Output) -> anyhow::Result<Status> {
        self.trace(file.evidence());
        let json = json!({
            "domain": self.domain,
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

    fn show_listing(&self, listing: &Listing, output: Output) -> anyhow::Result<Status> {
        self.trace(listing.evidence());
        let records = listing.records();
        let json = || json!({"domain": self.domain, "found": true, "url": listing.url(), "records": records});
        output.show(Status::of(!records.is_empty()), json, |out| {
            if records.is_empty() {
                output::note(format_args!("The file has no record for {}.", self.domain));
            }
            records
                .iter()
                .try_for_each(|record| output::write_data(out, format!("{record}\n").as_bytes()))
        })
    }

    fn show_miss(
        &self,
        error: &RetrieveError,
        status: Status,
        output: Output,
    ) -> anyhow::Result<Status> {
        let view = View { with_evidence: self.web.dns.trace };
        let hints: Vec<_> = error.attempts().iter().flat_map(Attempt::hints).collect();
        let attempts = view.attempts_json(error.attempts());
        let json =
            || json!({"domain": self.domain, "found": false, "attempts": attempts, "hints": hints});
        // Standard output is for the file alone.
        output.show(status, json, |_| {
            let outcome =
                if error.is_inconclusive() { "could not be fetched" } else { "was not found" };
            output::note(format_args!("The file {outcome}."));
            hints.first().into_iter().for_each(|hint| output::note(format_args!("\n{hint}")));
            view.write_attempts(&mut anstream::stderr(), error.attempts())
        })
    }

    fn trace(&self, evidence: &[Evidence]) {
        evidence.iter().filter(|_| self.web.dns.trace).for_each(output::note);
    }
}
