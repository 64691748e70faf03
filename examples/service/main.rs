//! Custom domains for a SaaS: add a domain, read its instructions and status, and recheck it.
//!
//! ```sh
//! cargo run --example service --features service
//! curl localhost:3000/domains --json '{"domain": "shop.example.org"}'
//! curl localhost:3000/domains/1
//! ```
//!
//! That keeps its data in SQLite, and its records in memory: publish one with
//! `curl localhost:3000/demo/records --data-binary 'NAME. TXT TOKEN'`. With `--resolver IP:PORT` it
//! checks real domains. With `--database postgres://...`, any number of copies share the work.
//!
//! Logins and accounts are left out. A real service ties each row to the customer who added it.

mod api;
mod store;
mod worker;

use std::{net::SocketAddr, time::Duration};

use clap::Parser;
use domainkit::memory::MemoryResolver;
use domainkit::{Client, DnsResolver, HttpFetcher, Provider};

#[derive(Parser)]
struct Args {
    /// An SQLite or PostgreSQL URL
    #[arg(long, default_value = "sqlite:domains.sqlite?mode=rwc")]
    database: String,
    /// Where the API listens
    #[arg(long, default_value = "127.0.0.1:3000")]
    listen: SocketAddr,
    /// A recursive DNS server [default: records in memory]
    #[arg(long, value_name = "IP:PORT")]
    resolver: Option<SocketAddr>,
    /// How long a worker may hold a domain before another takes it
    #[arg(long, value_name = "SECONDS", default_value_t = 120)]
    lease: u64,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<()> {
    let (args, demo) = (Args::parse(), MemoryResolver::new());
    let client = match args.resolver {
        Some(server) => Client::new(
            DnsResolver::builder().with_servers([server]).build()?,
            HttpFetcher::builder().build()?,
        ),
        None => Client::dns_only(demo.clone()),
    };
    let store = store::Store::open(&args.database).await?;
    tokio::spawn(worker::run(store.clone(), client.clone(), Duration::from_secs(args.lease)));

    let app = api::App { store, client, provider: Provider::new("widgets.example".parse()?)? };
    let listener = tokio::net::TcpListener::bind(args.listen).await?;
    println!("listening on http://{}", listener.local_addr()?);
    Ok(axum::serve(listener, api::routes(app, args.resolver.is_none().then_some(demo))).await?)
}
