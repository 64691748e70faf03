//! Custom domains for a SaaS: a page for the customer, and the same claims as JSON.
//!
//! ```sh
//! cargo run --example service --features service   # then open http://localhost:3000
//! curl localhost:3000/domains --json '{"domain": "shop.example.org"}'
//! curl localhost:3000/domains/1
//! ```
//!
//! That keeps its data in SQLite, and its records in memory: publish one with
//! `curl localhost:3000/demo/records --data-binary 'NAME. TXT TOKEN'`. With `--resolver IP:PORT` it
//! checks real domains. With `--database postgres://...`, any number of copies share the work.
//!
//! `domainkit-store` does the rechecking. Logins are left out: a real service gives the store the
//! key of the customer's account, and shows a claim to that customer alone.

mod api;
mod app;
mod cross_site;
mod page;

use std::{net::SocketAddr, sync::Arc, time::Duration};

use clap::{Parser, ValueEnum};
use domainkit::memory::MemoryResolver;
use domainkit::routing::Target;
use domainkit::{Client, DnsResolver, Domain, HttpFetcher, Provider, Resolver};
use domainkit_store::{Change, Error, HolderRule, Store};

use crate::app::App;

#[derive(Parser)]
struct Args {
    /// An SQLite or PostgreSQL URL
    #[arg(long, default_value = "sqlite:domains.sqlite?mode=rwc")]
    database: String,
    /// Where the page and the API listen
    #[arg(long, default_value = "127.0.0.1:3000")]
    listen: SocketAddr,
    /// A recursive DNS server [default: records in memory]
    #[arg(long, value_name = "IP:PORT")]
    resolver: Option<SocketAddr>,
    /// How long a worker may hold a domain before another takes it
    #[arg(long, value_name = "SECONDS", default_value_t = 120)]
    lease: u64,
    /// Who has a domain that several customers prove [default: the database's rule, at first many]
    #[arg(long)]
    holders: Option<Holders>,
    /// The name that customers point their domains at
    #[arg(long, value_name = "NAME", default_value = "edge.widgets.example")]
    target: Domain,
    /// How long a customer waits between two uses of "Check now"
    #[arg(long, value_name = "SECONDS", default_value_t = 30)]
    cooldown: u64,
}

#[derive(Clone, Copy, ValueEnum)]
enum Holders {
    Many,
    FirstKeeps,
    NewestTakes,
}

impl From<Holders> for HolderRule {
    fn from(holders: Holders) -> Self {
        match holders {
            Holders::Many => Self::Many,
            Holders::FirstKeeps => Self::FirstKeeps,
            Holders::NewestTakes => Self::NewestTakes,
        }
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<()> {
    let args = Args::parse();
    tracing_subscriber::fmt().with_writer(std::io::stderr).init();
    let demo = MemoryResolver::new();
    let (client, resolver): (Client, Arc<dyn Resolver>) = match args.resolver {
        Some(server) => {
            let resolver = Arc::new(DnsResolver::builder().with_servers([server]).build()?);
            (Client::new(resolver.clone(), HttpFetcher::builder().build()?), resolver)
        }
        None => {
            // A bare domain can have no CNAME record, so it is told the target's address.
            demo.publish(&format!("{}. A 192.0.2.1", args.target))?;
            (Client::dns_only(demo.clone()), Arc::new(demo.clone()))
        }
    };
    let store = Store::open(&args.database, client).await?;
    let store = store.with_cooldown(Duration::from_secs(args.cooldown));
    if let Some(holders) = args.holders {
        store.set_holder_rule(holders.into()).await?;
    }
    let provider = Provider::new("widgets.example".parse()?)?;
    let app = App { store: store.clone(), provider };
    let target = Target::web([args.target.to_name()], [])?;
    let routes = api::routes(app.clone(), args.resolver.is_none().then_some(demo))
        .merge(page::routes(app, resolver, target))
        .layer(axum::middleware::from_fn(cross_site::refuse));
    let listener = tokio::net::TcpListener::bind(args.listen).await?;
    println!("listening on http://{}", listener.local_addr()?);
    if args.resolver.is_none() {
        tracing::warn!("records are in memory; give --resolver to check real domains");
    }

    tokio::spawn(axum::serve(listener, routes).into_future());
    tokio::spawn(handle_events(store.clone()));
    let worker = store.worker().with_lease(Duration::from_secs(args.lease));
    Ok(worker.run_until(tokio::signal::ctrl_c()).await?)
}

async fn handle_events(store: Store) {
    loop {
        let change = store.outbox().next().await;
        if let Err(error) = handle(&store, &change).await {
            tracing::warn!(%error, "the event will come again");
        }
    }
}

/// A real service would send mail here, and start or stop serving the domain.
async fn handle(store: &Store, change: &Change) -> Result<(), Error> {
    // The event may be old, or be about one of several accounts, so it cannot say whether to serve.
    let is_served = !store.holders(change.host()).await?.is_empty();
    tracing::info!(domain = %change.host(), event = %change.event(), is_served, "changed");
    store.outbox().acknowledge([change.id()]).await
}
