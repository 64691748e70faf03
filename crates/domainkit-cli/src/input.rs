//! Files and arguments that several commands take.

use std::borrow::Cow;
use std::io::{self, Read};
use std::net::IpAddr;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use domainkit::equivalence::SuffixList;
use domainkit::types::{Finding, Severity, text};
use domainkit::{Domain, Equivalence, Id, Provider, Subdomains, proof::IpNet};

use crate::provider_file::{self, Contents};

const MAX_ZONE_MIB: u64 = 1024;
pub(crate) const MAX_FILE_MIB: u64 = 16;
pub(crate) const MAX_PROVIDER_MIB: u64 = 1;

/// `-` is standard input.
pub(crate) fn open(path: &Path) -> anyhow::Result<Box<dyn Read + Send>> {
    if path == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(std::fs::File::open(path).with_context(|| cannot_read(path))?))
}

pub(crate) fn read(path: &Path, max_mib: u64) -> anyhow::Result<Vec<u8>> {
    let (max_len, mut bytes) = (max_mib << 20, Vec::new());
    let stated_len = std::fs::metadata(path).map_or(0, |file| file.len());
    if stated_len <= max_len {
        open(path)?.take(max_len + 1).read_to_end(&mut bytes).with_context(|| cannot_read(path))?;
    }
    ensure!(
        stated_len.max(bytes.len() as u64) <= max_len,
        "{} is larger than {max_mib} MiB",
        path.display()
    );
    Ok(bytes)
}

/// UTF-16 is decoded here, or each copy of a reader would hold the text again.
pub(crate) fn read_zone(path: &Path) -> anyhow::Result<Vec<u8>> {
    let file = read(path, MAX_ZONE_MIB)?;
    Ok(match text::decode(&file) {
        Ok((Cow::Owned(decoded), _)) => decoded,
        _ => file,
    })
}

pub(crate) fn cannot_read(path: &Path) -> String {
    format!("cannot read {}", path.display())
}

pub(crate) fn range(text: &str) -> anyhow::Result<IpNet> {
    let range = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
    range.ok().context("expected an address or a range, such as 10.0.0.0/8")
}

#[derive(clap::Args)]
pub(crate) struct ProviderArgs {
    /// The domain of the service that asks for proof
    #[arg(long, value_name = "DOMAIN", value_parser = Domain::from_user_input)]
    #[arg(required_unless_present = "provider_file", conflicts_with = "provider_file")]
    provider: Option<Domain>,
    /// That service with forms of its own, in TOML
    #[arg(long, value_name = "FILE")]
    provider_file: Option<PathBuf>,
    /// The first label of the TXT record [default: _PROVIDER-challenge]
    #[arg(long, value_name = "LABEL")]
    txt_label: Option<String>,
}

impl ProviderArgs {
    /// The provider, if its forms can do with this id.
    pub(crate) fn provider_for(&self, id: Option<&Id>) -> anyhow::Result<Provider> {
        let provider = self.provider()?;
        ensure!(
            id.is_some() || !provider.needs_id(),
            "the provider's forms have {{id}}, so give --id"
        );
        Ok(provider)
    }

    pub(crate) fn provider(&self) -> anyhow::Result<Provider> {
        let label = self.txt_label.as_deref();
        if let Some(path) = &self.provider_file {
            let Contents { provider, findings } =
                provider_file::read(&read(path, MAX_PROVIDER_MIB)?, label);
            let mut errors =
                findings.iter().filter(|finding| finding.severity() == Severity::Error);
            return provider.with_context(|| {
                let first = errors.next().map(describe).unwrap_or_default();
                format!("in {}: {first}", path.display())
            });
        }
        let domain = self.provider.clone().context("give --provider or --provider-file")?;
        Ok(match label {
            Some(label) => Provider::with_txt_label(domain, label)?,
            None => Provider::new(domain)?,
        })
    }
}

fn describe(finding: &Finding) -> String {
    let line = finding.line().map(|line| format!("line {line}: "));
    line.unwrap_or_default() + finding.message()
}

#[derive(clap::Args)]
pub(crate) struct SuffixListArgs {
    /// A Public Suffix List to use in place of the built-in one
    #[arg(long, value_name = "FILE")]
    suffix_list: Option<PathBuf>,
}

impl SuffixListArgs {
    pub(crate) fn load(&self) -> anyhow::Result<SuffixList> {
        let Some(path) = &self.suffix_list else { return Ok(SuffixList::built_in()) };
        SuffixList::parse(read(path, MAX_FILE_MIB)?)
            .with_context(|| format!("in {}", path.display()))
    }
}

#[derive(clap::Args)]
pub(crate) struct EquivalenceArgs {
    /// Let a file on www.DOMAIN count for DOMAIN
    #[arg(long)]
    www: bool,
    /// Let a proof on a parent domain count for its subdomains
    #[arg(long)]
    subdomains: bool,
    #[command(flatten)]
    list: SuffixListArgs,
}

impl EquivalenceArgs {
    pub(crate) fn rules(&self) -> anyhow::Result<Equivalence> {
        let subdomains = if self.subdomains { Subdomains::Any } else { Subdomains::Never };
        Ok(Equivalence::new()
            .with_www(self.www)
            .with_subdomains(subdomains)
            .with_suffix_list(self.list.load()?))
    }
}
