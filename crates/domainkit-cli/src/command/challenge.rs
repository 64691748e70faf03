use domainkit::types::zone::Zone;
use domainkit::{Challenge, Client, Equivalence, Host, Method, Policy, Token};
use serde_json::json;

use crate::input::{ProviderArgs, SuffixListArgs};
use crate::output::{Output, Status};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The domain that is claimed
    #[arg(value_parser = Host::from_user_input)]
    domain: Host,
    #[command(flatten)]
    provider: ProviderArgs,
    /// A token of your own [default: a random one]
    #[arg(long, allow_hyphen_values = true)]
    token: Option<Token>,
    /// Show only this method: dns-txt, appspecific or verify-txt. May be repeated
    #[arg(long)]
    method: Vec<Method>,
    #[command(flatten)]
    list: SuffixListArgs,
}

pub(crate) fn run(args: Args, output: Output) -> anyhow::Result<Status> {
    let provider = args.provider.provider()?;
    let mut policy =
        Policy::new().with_equivalence(Equivalence::new().with_suffix_list(args.list.load()?));
    if !args.method.is_empty() {
        policy = policy.with_methods(args.method);
    }
    let challenge = match args.token {
        Some(token) => Challenge::new(provider, args.domain, token, domainkit::now()),
        None => Client::dns_only(Zone::new())
            .with_policy(policy.clone())
            .issue(&provider, args.domain)?,
    };
    let (host, instructions) = (challenge.host(), policy.instructions(&challenge)?);
    output.show(
        Status::Yes,
        || json!({"domain": host, "token": challenge.token(), "instructions": instructions}),
        |out| {
            let choice = if instructions.len() > 1 { "any one of these" } else { "this" };
            writeln!(
                out,
                "To show {} that you control {host}, do {choice}.",
                challenge.provider().domain()
            )?;
            for (instruction, number) in instructions.iter().zip(1..) {
                writeln!(out, "\n{number}. {}", instruction.to_string().replace('\n', "\n   "))?;
            }
            writeln!(out, "\nLeave it in place afterwards: it may be checked again.")
        },
    )
}
