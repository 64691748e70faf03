use std::{net::SocketAddr, sync::Arc};

use domainkit::Resolver;
use domainkit::dns::{Outcome, Question, RecordType, Security};
use hickory_proto::op::{Message, ResponseCode};
use hickory_proto::rr::{RData, Record, rdata::NULL};
use tokio::{net::UdpSocket, task::JoinSet};

/// Serves what a [`Resolver`] says, over UDP. A secure answer gets the AD bit, and the answer to a
/// query without recursion gets the AA bit.
#[derive(Debug)]
pub struct DnsServer {
    address: SocketAddr,
    _task: JoinSet<()>,
}

impl DnsServer {
    /// Starts on a free port.
    pub async fn start(source: impl Resolver) -> anyhow::Result<Self> {
        let (socket, source) = (Arc::new(UdpSocket::bind("127.0.0.1:0").await?), Arc::new(source));
        let (address, mut task) = (socket.local_addr()?, JoinSet::new());
        task.spawn(async move {
            let (mut buffer, mut replies) = ([0; 1500], JoinSet::new());
            while let Ok((len, peer)) = socket.recv_from(&mut buffer).await {
                let (query, socket, source) =
                    (buffer[..len].to_vec(), socket.clone(), source.clone());
                replies.spawn(async move {
                    socket.send_to(&reply(&query, &source).await?, peer).await.ok()
                });
                while replies.try_join_next().is_some() {}
            }
        });
        Ok(Self { address, _task: task })
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }
}

async fn reply(query: &[u8], source: &impl Resolver) -> Option<Vec<u8>> {
    let mut message = Message::from_vec(query).ok()?.into_response();
    let asked = message.queries.first()?.clone();
    let question =
        Question::new(asked.name().try_into().ok()?, u16::from(asked.query_type()).into());
    let answer = source.resolve(&question).await;

    message.metadata.recursion_available = true;
    message.metadata.authoritative = !message.metadata.recursion_desired;
    message.metadata.authentic_data &= answer.security() == Security::Secure;
    message.metadata.response_code = match answer.outcome() {
        Outcome::NoSuchName => ResponseCode::NXDomain,
        Outcome::Failure(_) => ResponseCode::ServFail,
        _ => ResponseCode::NoError,
    };
    let record = |record_type: RecordType, rdata: &[u8]| {
        let data =
            RData::Unknown { code: u16::from(record_type).into(), rdata: NULL::with(rdata.into()) };
        Record::from_rdata(asked.name().clone(), 300, data)
    };
    message.answers = match answer.aliases().first() {
        Some(target) => vec![record(RecordType::CNAME, target.as_wire())],
        None => answer.rdata().iter().map(|rdata| record(question.record_type(), rdata)).collect(),
    };
    message.to_vec().ok()
}
