//! Replies that do not come whole in a datagram, from a server on loopback.

use std::net::SocketAddr;

use domainkit::dns::{Question, RecordType};
use domainkit::{DnsResolver, Resolver};
use domainkit_examples::free_port;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, UdpSocket};

const QUESTION_END: usize = 12 + b"\x01a\x07example\0".len() + 4;
const RECORD_LEN: usize = 112;

/// It has this many TXT records, and no TC bit.
fn reply(query: &[u8], records: u8) -> Vec<u8> {
    let header = [0x81, 0x80, 0, 1, 0, records, 0, 0, 0, 0];
    let mut message = [&query[..2], &header, &query[12..QUESTION_END]].concat();
    for filler in 0..records {
        message.extend(b"\xc0\x0c\0\x10\0\x01\0\0\0\x3c\0\x64\x63");
        message.extend([filler; 99]);
    }
    message
}

#[tokio::test]
async fn a_datagram_that_is_too_long_or_cut_short_leads_to_tcp() {
    for (records, sent_len) in
        [(50, usize::MAX), (8, 512), (8, QUESTION_END + RECORD_LEN), (8, QUESTION_END), (8, 5)]
    {
        let address = SocketAddr::from(([127, 0, 0, 1], free_port().unwrap()));
        let udp = UdpSocket::bind(address).await.unwrap();
        let tcp = TcpListener::bind(address).await.unwrap();
        let serve = async {
            let mut query = [0; 512];
            let (_, peer) = udp.recv_from(&mut query).await.unwrap();
            let mut datagram = reply(&query, records);
            datagram.truncate(sent_len);
            udp.send_to(&datagram, peer).await.unwrap();
            loop {
                let (mut stream, _) = tcp.accept().await.unwrap();
                let len = usize::from(stream.read_u16().await.unwrap());
                stream.read_exact(&mut query[..len]).await.unwrap();
                let whole = reply(&query, records);
                stream.write_u16(whole.len().try_into().unwrap()).await.unwrap();
                stream.write_all(&whole).await.unwrap();
            }
        };
        let resolver = DnsResolver::builder().with_servers([address]).build().unwrap();
        let question = Question::new("a.example".parse().unwrap(), RecordType::TXT);
        let answer = tokio::select! { answer = resolver.resolve(&question) => answer, never = serve => never };
        assert_eq!(answer.rdata().len(), usize::from(records), "{sent_len}: {answer:?}");
    }
}

/// Linux drops the packets for a listener whose queue is full.
#[cfg(target_os = "linux")]
#[tokio::test]
async fn a_tcp_connection_that_is_never_made_is_no_timeout() {
    const TRUNCATED: u8 = 0x02;
    let address = SocketAddr::from(([127, 0, 0, 1], free_port().unwrap()));
    let udp = UdpSocket::bind(address).await.unwrap();
    let full = tokio::net::TcpSocket::new_v4().unwrap();
    full.bind(address).unwrap();
    let _full = full.listen(0).unwrap();
    let _filler = tokio::net::TcpStream::connect(address).await.unwrap();
    let serve = async {
        let mut query = [0; 512];
        let (_, peer) = udp.recv_from(&mut query).await.unwrap();
        let mut datagram = reply(&query, 0);
        datagram[2] |= TRUNCATED;
        udp.send_to(&datagram, peer).await.unwrap();
        tokio::time::pause();
    };
    let resolver = DnsResolver::builder().with_servers([address]).build().unwrap();
    let question = Question::new("a.example".parse().unwrap(), RecordType::TXT);
    let (answer, ()) = tokio::join!(resolver.resolve(&question), serve);
    let cause = format!("no TCP connection to {address} was made in time");
    assert_eq!(answer.failed(), Some(&domainkit::dns::DnsFailure::Other(cause)));
}
