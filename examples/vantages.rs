//! Vantage points in other processes. The challenge and the reports travel as JSON, here over pipes.
//!
//! Each point has a DNS server of its own on loopback. A real one runs in another region, behind an
//! HTTPS endpoint or a queue that only your service can use: whoever can answer for it can vote.

use std::{io, net::SocketAddr, process::Stdio};

use anyhow::{Context, ensure};
use domainkit::memory::MemoryResolver;
use domainkit::{
    BoxFuture, Challenge, Client, DnsResolver, Provider, Quorum, Report, Vantage, VantagePoint,
    Verdict,
};
use domainkit_examples::DnsServer;
use tokio::{io::AsyncWriteExt, process::Command};

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<()> {
    match std::env::args().nth(1) {
        Some(resolver) => act_as_point(resolver.parse()?).await,
        None => act_as_service().await,
    }
}

async fn act_as_point(resolver: SocketAddr) -> anyhow::Result<()> {
    let (challenge, first): (Challenge, Report) = serde_json::from_reader(io::stdin())?;
    let client = Client::dns_only(DnsResolver::builder().with_servers([resolver]).build()?);
    Ok(serde_json::to_writer(io::stdout(), &client.confirm(&challenge, &first).await)?)
}

async fn act_as_service() -> anyhow::Result<()> {
    let (near, far) = (MemoryResolver::new(), MemoryResolver::new());
    let far_server = DnsServer::start(far.clone()).await?;
    let points =
        [("paris", "eu"), ("tokyo", "asia"), ("lima", "americas")].map(|(name, region)| {
            (Vantage::new(name).with_region(region), Process(far_server.address()))
        });
    let client =
        Client::dns_only(near.clone()).with_vantages(points, Quorum::new().with_min_regions(2))?;

    let challenge =
        client.issue(&Provider::new("widgets.example".parse()?)?, "shop.example".parse()?)?;
    let instructions = client.policy().instructions(&challenge)?;
    let record = instructions[0].record().context("the first instruction is a record")?.zone_text();
    for (story, dns, expected) in [
        ("A forger poisons the cache next to the service", &near, Verdict::NotVerified),
        ("The owner publishes the record for all to see", &far, Verdict::Verified),
    ] {
        dns.publish(record)?;
        let report = client.verify(&challenge).await;
        println!("{story}: {}", report.verdict());
        for vote in report.votes() {
            let verdict =
                vote.verdict().map_or("not waited for".into(), |verdict| verdict.to_string());
            println!("  {}: {verdict}", vote.vantage().name());
        }
        ensure!(report.verdict() == expected);
    }
    Ok(())
}

/// A copy of this program, which asks the DNS server at this address.
struct Process(SocketAddr);

impl VantagePoint for Process {
    fn confirm<'a>(
        &'a self,
        challenge: &'a Challenge,
        first: &'a Report,
    ) -> BoxFuture<'a, Option<Report>> {
        Box::pin(async {
            self.ask(challenge, first).await.inspect_err(|error| eprintln!("error: {error:#}")).ok()
        })
    }
}

impl Process {
    async fn ask(&self, challenge: &Challenge, first: &Report) -> anyhow::Result<Report> {
        let mut command = Command::new(std::env::current_exe()?);
        command
            .arg(self.0.to_string())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .kill_on_drop(true);
        let mut child = command.spawn()?;
        let request = serde_json::to_vec(&(challenge, first))?;
        child.stdin.take().context("no pipe")?.write_all(&request).await?;
        Ok(serde_json::from_slice(&child.wait_with_output().await?.stdout)?)
    }
}
