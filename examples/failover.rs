//! Tries a service's candidates in turn, looking up the next only when one fails.

use anyhow::bail;
use domainkit::ddds::{DddsQuery, Endpoint, ServiceLocation};
use domainkit::{Client, types::zone::Zone};
use tokio::net::{TcpListener, TcpSocket, TcpStream};

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<()> {
    // The first server holds its port and does not listen. Both are on loopback.
    let (down, up) = (TcpSocket::new_v4()?, TcpListener::bind("127.0.0.1:0").await?);
    down.bind("127.0.0.1:0".parse()?)?;
    let zone: Zone = format!(
        r#"$ORIGIN example.edu.
@ NAPTR 10 10 s x-eduroam:radius.tls "" _radsec._tcp.main
  NAPTR 20 10 s x-eduroam:radius.tls "" _radsec._tcp.backup
_radsec._tcp.main   SRV 0 0 {} main
_radsec._tcp.backup SRV 0 0 {} backup"#,
        down.local_addr()?.port(),
        up.local_addr()?.port(),
    )
    .parse()?;

    let service = ServiceLocation::new("example.edu".parse()?, "x-eduroam:radius.tls".parse()?);
    let mut discovery = Client::dns_only(zone).discover(&DddsQuery::new(service));
    while let Some(candidate) = discovery.next().await? {
        let Endpoint::Host(host, Some(port)) = candidate.endpoint() else { continue };
        // A real client dials `host`, and checks that it speaks for example.edu (RFC 3958 8).
        match TcpStream::connect(("127.0.0.1", *port)).await {
            Ok(_) => {
                println!("{host}: connected");
                return Ok(());
            }
            Err(error) => println!("{host}: {error}; trying the next"),
        }
    }
    bail!("no server answered")
}
