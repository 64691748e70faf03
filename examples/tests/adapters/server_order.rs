//! Addresses and transports are asked in the order in which they were given.

use std::{io, net::UdpSocket};

use domainkit::dns::{Answer, Question, RecordType};
use domainkit::{BoxFuture, DnsRequest, DnsResolver, DnsTransport, Resolver};

/// It says at once that no name exists.
struct Denying;

impl DnsTransport for Denying {
    fn exchange<'a>(&'a self, request: &'a DnsRequest) -> BoxFuture<'a, io::Result<Vec<u8>>> {
        let mut reply = request.message().to_vec();
        reply[2..4].copy_from_slice(&[0x81, 0x83]);
        Box::pin(async { Ok(reply) })
    }
}

#[tokio::test]
async fn only_the_addresses_before_a_transport_that_answers_are_asked() {
    let silent = [(); 2].map(|()| UdpSocket::bind("127.0.0.1:0").unwrap());
    let [one, other] = silent.each_ref().map(|socket| socket.local_addr().unwrap());
    let start = DnsResolver::builder;
    for (builder, expected) in [
        (start().with_transport(Denying).with_servers([one, other]), [false, false]),
        (start().with_servers([one]).with_transport(Denying), [true, false]),
        (start().with_servers([one]).with_servers([other]).with_transport(Denying), [false, true]),
        (
            start().with_servers([one]).with_transport(Denying).with_added_server(other),
            [true, false],
        ),
    ] {
        let question = Question::new("a.example".parse().unwrap(), RecordType::TXT);
        assert_eq!(builder.build().unwrap().resolve(&question).await, Answer::no_such_name());
        assert_eq!(silent.each_ref().map(|socket| drain(socket) > 0), expected);
    }
}

fn drain(socket: &UdpSocket) -> usize {
    socket.set_nonblocking(true).unwrap();
    std::iter::from_fn(|| socket.recv(&mut [0; 512]).ok()).count()
}
