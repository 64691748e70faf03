mod findings;
mod zone;

use std::path::{Path, PathBuf};

use domainkit::ddds::registration::{KeyStatus, Registration};
use domainkit::verify_txt::{Document, Strictness};
use domainkit::{Form, Provider, dns::Name, types::Finding};
use serde_json::json;

use crate::input::{self, MAX_FILE_MIB, MAX_PROVIDER_MIB, SuffixListArgs};
use crate::output::{Output, Status};
use crate::provider_file::{self, Contents};
use findings::{Records, show};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Check a name for a file under /.well-known/appspecific/
    Name {
        /// The name, such as com.example.txt
        #[arg(allow_hyphen_values = true)]
        name: String,
        #[command(flatten)]
        list: SuffixListArgs,
    },
    /// Check a verify.txt file
    VerifyTxt {
        /// The file, or - for standard input
        file: PathBuf,
        /// Make UTF-16 an error
        #[arg(long)]
        strict: bool,
    },
    /// Check a file for --provider-file
    Provider {
        /// The file, or - for standard input
        file: PathBuf,
    },
    /// Check a zone file
    Zone {
        /// The file, or - for standard input
        file: PathBuf,
        /// The origin until the first $ORIGIN
        #[arg(long, value_name = "NAME")]
        origin: Option<Name>,
    },
    /// Check a request for rules in uri.arpa or urn.arpa (RFC 3405)
    Registration {
        /// The file, or - for standard input
        file: PathBuf,
        /// Run this URI through the rules. May be repeated
        #[arg(long, value_name = "URI")]
        sample: Vec<String>,
    },
}

pub(crate) fn run(command: Command, output: Output) -> anyhow::Result<Status> {
    match command {
        Command::Name { name, list } => {
            let list = list.load()?;
            show(
                output,
                domainkit::appspecific::lint(&name, |label| list.is_tld(label)),
                || json!({}),
                &[],
            )
        }
        Command::VerifyTxt { file, strict } => {
            verify_txt(&file, if strict { Strictness::Strict } else { Strictness::Lenient }, output)
        }
        Command::Provider { file } => provider(&file, output),
        Command::Zone { file, origin } => zone::run(&file, origin, output),
        Command::Registration { file, sample } => registration(&file, &sample, output),
    }
}

fn provider(path: &Path, output: Output) -> anyhow::Result<Status> {
    let Contents { provider, findings } =
        provider_file::read(&input::read(path, MAX_PROVIDER_MIB)?, None);
    let forms = provider.as_ref().map_or(&[][..], Provider::forms);
    let one = |form: &Form| json!({"method": form.method(), "name": form.name(), "value": form.value(), "anchor": form.anchor(), "match": form.matching()});
    let json = || json!({"domain": provider.as_ref().map(Provider::domain), "sole": provider.as_ref().map(Provider::is_sole), "forms": forms.iter().map(one).collect::<Vec<_>>()});
    show(output, findings, json, &[format!("Forms: {}", forms.len())])
}

fn verify_txt(path: &Path, strictness: Strictness, output: Output) -> anyhow::Result<Status> {
    let file = input::read(path, MAX_FILE_MIB)?;
    let (document, findings) = match Document::parse(&file) {
        Ok(document) => (document.clone(), document.lint(strictness)),
        Err(error) => (Document::new(), vec![Finding::error(error).with_line(1)]),
    };
    let one = |(line, record): (usize, domainkit::verify_txt::Record<'_>)| json!({"domain": record.host(), "provider": record.provider(), "value": record.value(), "line": line});
    let records = || Records::new(document.entries().flatten().map(one));
    show(output, findings, records, &[format!("Records: {}", document.records().count())])
}

fn registration(path: &Path, samples: &[String], output: Output) -> anyhow::Result<Status> {
    let registration = match Registration::parse(input::read(path, MAX_FILE_MIB)?) {
        Ok(registration) => registration,
        Err(error) => return show(output, error.findings().to_vec(), || json!({}), &[]),
    };
    let mut notes = Vec::new();
    let mut trials = Vec::new();
    for sample in samples {
        let trace: Vec<_> = registration.try_uri(sample)?.iter().map(ToString::to_string).collect();
        notes.push(format!(
            "{}\n  {}",
            domainkit::types::text::Escaped::new(sample),
            trace.join("\n  ")
        ));
        trials.push(json!({"uri": sample, "trace": trace}));
    }
    let key = registration.key();
    let root = registration.root();
    let review_ends = Registration::review_ends(domainkit::now()).unix_millis().try_into()?;
    let review_ends = jiff::Timestamp::from_millisecond(review_ends)?.strftime("%Y-%m-%d");
    notes.push(format!("Not checked: whether IANA has registered {key}. Sent today, the review ends on {review_ends}."));
    let findings = registration.lint(|_, _| KeyStatus::Unknown);
    show(
        output,
        findings,
        || json!({"key": key, "zone": root.to_string(), "samples": trials}),
        &notes,
    )
}
