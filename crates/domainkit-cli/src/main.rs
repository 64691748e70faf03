//! The `domainkit` command: a thin shell over the library.

mod command;
mod explain;
mod input;
mod network;
mod output;
mod provider_file;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use command::{caa, challenge, covers, fetch, lint, read, resolve, rewrite, routing, uri, verify};
use output::{Output, Status};

/// Verify domains, resolve their service records, and lint what they publish.
#[derive(Parser)]
#[command(name = "domainkit", version)]
#[command(after_help = "Exit status: 0 yes, 1 no, 2 bad usage or input, 3 could not tell.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Print one JSON object
    #[arg(long, global = true)]
    json: bool,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Issue a token and show how to publish it
    Challenge(challenge::Args),
    /// Check that a token is published on a domain
    Verify(verify::Args),
    /// Show what a domain publishes in a provider's forms
    Read(read::Args),
    /// Get a file from a domain's site, or its verify.txt records
    Fetch(fetch::Args),
    /// Say whether a name points at a service. That is no proof of control
    Routing(routing::Args),
    /// Say whether CAA records let an authority issue a name's certificate
    Caa(caa::Args),
    /// Say whether a file on one host counts for another
    Covers(covers::Args),
    /// Look up URI records
    Uri(uri::Args),
    /// Resolve a URI, a number or a service through NAPTR records
    #[command(subcommand)]
    Resolve(resolve::Command),
    /// Apply a NAPTR substitution expression
    Rewrite(rewrite::Args),
    /// Check a file name, a verify.txt, a provider file, a zone or a registration
    #[command(subcommand)]
    Lint(lint::Command),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

fn main() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(help) if !help.use_stderr() => help.exit(),
        // clap repeats the argument, which may hold anything.
        Err(error) => return output::complain(error).into(),
    };
    let status = run(cli.command, Output::new(cli.json));
    status.unwrap_or_else(|error| output::complain(format_args!("error: {error:#}"))).into()
}

fn run(command: Command, output: Output) -> anyhow::Result<Status> {
    match command {
        Command::Challenge(args) => challenge::run(args, output),
        Command::Verify(args) => verify::run(args, output),
        Command::Read(args) => read::run(args, output),
        Command::Fetch(args) => fetch::run(&args, output),
        Command::Routing(args) => routing::run(args, output),
        Command::Caa(args) => caa::run(args, output),
        Command::Covers(args) => covers::run(&args, output),
        Command::Uri(args) => uri::run(&args, output),
        Command::Resolve(command) => resolve::run(command, output),
        Command::Rewrite(args) => rewrite::run(&args, output),
        Command::Lint(command) => lint::run(command, output),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "domainkit", &mut script);
            output::finish(Status::Yes, |out| out.write_all(&script))
        }
    }
}
