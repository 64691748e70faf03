use std::path::{Path, PathBuf};

use domainkit::ddds::registration::{KeyStatus, Registration};
use domainkit::ddds::{self, NaptrRecord};
use domainkit::dns::{Name, NameError, RecordType};
use domainkit::types::zone::{Entry, Reader};
use domainkit::types::{Finding, Severity};
use domainkit::uri::UriRecord;
use domainkit::verify_txt::{Document, Strictness};
use domainkit::{Form, Provider};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::input::{self, MAX_FILE_MIB, MAX_PROVIDER_MIB, MAX_ZONE_MIB, SuffixListArgs};
use crate::network::NO_ORIGIN;
use crate::output::{Output, Status};
use crate::provider_file::{self, Reading};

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
    /// Check the URI and NAPTR records of a zone file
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
                &domainkit::appspecific::lint(&name, |label| list.is_tld(label)),
                || json!({}),
                &[],
            )
        }
        Command::VerifyTxt { file, strict } => {
            verify_txt(&file, if strict { Strictness::Strict } else { Strictness::Lenient }, output)
        }
        Command::Provider { file } => provider(&file, output),
        Command::Zone { file, origin } => zone(&file, origin, output),
        Command::Registration { file, sample } => registration(&file, &sample, output),
    }
}

fn zone(path: &Path, origin: Option<Name>, output: Output) -> anyhow::Result<Status> {
    let file = input::read(path, MAX_ZONE_MIB)?;
    let lint = ddds::lint_zone(origin.into_iter().fold(Reader::new(&file), Reader::with_origin));
    // The library knows nothing of the flag.
    let no_origin = NameError::NoOrigin.to_string();
    let name_the_flag = |finding: &Finding| match (finding.line(), finding.column()) {
        (Some(line), Some(column)) if finding.message() == no_origin => {
            Finding::error(NO_ORIGIN).with_line(line).with_column(column)
        }
        _ => finding.clone(),
    };
    let findings: Vec<_> = lint.findings().iter().map(name_the_flag).collect();
    let records = || Records { records: lint.entries().iter().map(record_json) };
    show(output, &findings, records, &[format!("URI and NAPTR records: {}", lint.entries().len())])
}

fn provider(path: &Path, output: Output) -> anyhow::Result<Status> {
    let Reading { provider, findings } =
        provider_file::read(&input::read(path, MAX_PROVIDER_MIB)?, None);
    let forms = provider.as_ref().map_or(&[][..], Provider::forms);
    let one = |form: &Form| json!({"method": form.method(), "name": form.name(), "value": form.value(), "anchor": form.anchor()});
    let json = || json!({"domain": provider.as_ref().map(Provider::domain), "forms": forms.iter().map(one).collect::<Vec<_>>()});
    show(output, &findings, json, &[format!("Forms: {}", forms.len())])
}

fn verify_txt(path: &Path, strictness: Strictness, output: Output) -> anyhow::Result<Status> {
    let file = input::read(path, MAX_FILE_MIB)?;
    let (document, findings) = match Document::parse(&file) {
        Ok(document) => (document.clone(), document.lint(strictness)),
        Err(error) => (Document::new(), vec![Finding::error(error).with_line(1)]),
    };
    let one = |(line, record): (usize, domainkit::verify_txt::Record<'_>)| json!({"domain": record.host(), "provider": record.provider(), "value": record.value(), "line": line});
    let records = || Records { records: document.entries().flatten().map(one) };
    show(output, &findings, records, &[format!("Records: {}", document.records().count())])
}

/// Written one at a time: the JSON of a large zone takes thirty times the room of its text.
#[derive(Serialize)]
#[serde(bound = "I: Iterator<Item = Value> + Clone")]
struct Records<I> {
    #[serde(serialize_with = "each")]
    records: I,
}

fn each<S: Serializer>(
    items: &(impl Iterator<Item = Value> + Clone),
    to: S,
) -> Result<S::Ok, S::Error> {
    to.collect_seq(items.clone())
}

fn record_json(entry: &Entry) -> Value {
    let rdata = entry.rdata().unwrap_or_default();
    let text = match entry.record_type() {
        RecordType::URI => UriRecord::from_wire(rdata).ok().map(|record| record.to_string()),
        _ => NaptrRecord::from_wire(rdata).ok().map(|record| record.to_string()),
    };
    let rdata = data_encoding::HEXLOWER.encode(rdata);
    json!({"owner": entry.owner(), "type": entry.record_type(), "rdata": rdata, "text": text, "line": entry.line()})
}

fn registration(path: &Path, samples: &[String], output: Output) -> anyhow::Result<Status> {
    let registration = match Registration::parse(input::read(path, MAX_FILE_MIB)?) {
        Ok(registration) => registration,
        Err(error) => return show(output, error.findings(), || json!({}), &[]),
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
        &findings,
        || json!({"key": key, "zone": root.to_string(), "samples": trials}),
        &notes,
    )
}

/// `more` gives the JSON object that the findings are added to.
fn show<M: Serialize>(
    output: Output,
    findings: &[Finding],
    more: impl FnOnce() -> M,
    notes: &[String],
) -> anyhow::Result<Status> {
    let errors = findings.iter().filter(|finding| finding.severity() == Severity::Error).count();
    #[derive(Serialize)]
    struct Lint<'a, M> {
        findings: &'a [Finding],
        #[serde(flatten)]
        more: M,
    }
    let json = || Lint { findings, more: more() };
    output.show(Status::of(errors == 0), json, |out| {
        for finding in findings {
            let colour =
                if finding.severity() == Severity::Error { Status::No } else { Status::Unknown };
            writeln!(out, "{}: {finding}", colour.paint(finding.severity()))?;
        }
        notes.iter().try_for_each(|note| writeln!(out, "{note}"))?;
        writeln!(out, "Errors: {errors}. Warnings: {}.", findings.len() - errors)
    })
}
