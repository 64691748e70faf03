use domainkit::{Challenge, Equivalence, Host, Id, Method, Policy, Token};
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
    /// The {id} of the provider's forms [default: a random one, if they need it]
    #[arg(long, allow_hyphen_values = true)]
    id: Option<Id>,
    /// Show only this method, such as dns-txt or html-meta. May be repeated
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
    let token = args.token.map_or_else(|| entropy().map(Token::from_entropy), Ok)?;
    let id = match args.id {
        None if provider.needs_id() => Some(Id::from_entropy(entropy()?)),
        given => given,
    };
    let challenge = Challenge::try_new(provider, args.domain, token, id, domainkit::now())?;
    let host = challenge.host();
    let instructions = policy.instructions(&challenge)?;
    output.show(
        Status::Yes,
        || json!({"domain": host, "token": challenge.token(), "id": challenge.id(), "instructions": instructions}),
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
            writeln!(out, "\nLeave it in place afterwards: it may be checked again.")?;
            // In a provider's own form, neither need be plain to see.
            challenge.id().iter().try_for_each(|id| {
                writeln!(out, "\nTo check it, give --token {} --id {id}", challenge.token().as_str())
            })
        },
    )
}

fn entropy<const LEN: usize>() -> anyhow::Result<[u8; LEN]> {
    let mut bytes = [0; LEN];
    getrandom::fill(&mut bytes)
        .map_err(|error| anyhow::anyhow!("the system's random source failed: {error}"))?;
    Ok(bytes)
}
