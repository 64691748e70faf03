//! Finds a domain's SIP servers and tries them in turn, looking up the next only when one fails.

use anyhow::bail;
use domainkit::ddds::profile::{ServerQuery, Sip, Transport};
use domainkit::{Client, types::zone::Zone};
use tokio::net::{TcpListener, TcpSocket, TcpStream};

#[tokio::main(flavor = "current_thread")]
async fn main() -> anyhow::Result<()> {
    // The first server holds its port and does not listen. Both are on loopback.
    let down = TcpSocket::new_v4()?;
    down.bind("127.0.0.1:0".parse()?)?;
    let up = TcpListener::bind("127.0.0.1:0").await?;
    let zone: Zone = format!(
        r#"$ORIGIN example.com.
@ NAPTR 10 10 s SIP+D2U "" _sip._udp
  NAPTR 20 10 s SIP+D2T "" _sip._tcp
_sip._tcp SRV 10 0 {} main
          SRV 20 0 {} backup
main   A 127.0.0.1
backup A 127.0.0.1"#,
        down.local_addr()?.port(),
        up.local_addr()?.port(),
    )
    .parse()?;

    // With TLS, a client also checks the certificate against `server.certificate_name()`.
    let sip = Sip::new("sip:alice@example.com")?.with_transports([Transport::Tcp])?;
    let mut servers = Client::dns_only(zone).locate(ServerQuery::new(sip).with_addresses(true));
    while let Some(server) = servers.next().await? {
        for &address in server.addresses().unwrap_or_default() {
            match TcpStream::connect((address, server.port())).await {
                Ok(_) => {
                    println!("{server}: connected");
                    return Ok(());
                }
                Err(error) => println!("{server}: {error}; trying the next"),
            }
        }
    }
    bail!("no server answered")
}
