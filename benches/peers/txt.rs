//! TXT proofs without DNSSEC.

use std::net::{Ipv4Addr, SocketAddr};

use domainkit::{Client, Method};
use domainkit_benches::inputs::TOKEN;
use tokio::net::UdpSocket;

use crate::rig::{Rig, proof_name, record_with_token};
use crate::timing::{Times, rounds, wall_time};

const HOSTS: usize = 10_000;

fn against(rig: &Rig, peer: impl AsyncFn(&str) -> bool) -> Times {
    let client = Client::dns_only(rig.our_resolver().build().unwrap());
    rounds(
        || wall_time(|| rig.verify_all(&client, Method::DnsTxt)),
        || wall_time(|| rig.check_all(&peer)),
    )
}

pub(crate) fn against_hickory() -> Times {
    let rig = Rig::unsigned(HOSTS);
    let resolver = rig.hickory().build().unwrap();
    against(&rig, async |host| {
        record_with_token(&resolver.txt_lookup(proof_name(host)).await.unwrap()).is_some()
    })
}

pub(crate) fn against_the_limit() -> Times {
    let rig = Rig::unsigned(HOSTS);
    against(&rig, async |host| bare_lookup(rig.nsd.address(), host).await)
}

/// The least that any client with a fresh port for each query must do. It has no timer, retry or
/// random id, and does not parse the reply.
async fn bare_lookup(server: SocketAddr, host: &str) -> bool {
    const HEADER: &[u8] = b"\0\0\x01\0\0\x01\0\0\0\0\0\0";
    const TYPE_AND_CLASS: &[u8] = b"\0\x10\0\x01";
    let mut query = HEADER.to_vec();
    for label in proof_name(host).split('.') {
        query.push(u8::try_from(label.len()).unwrap());
        query.extend(label.as_bytes());
    }
    query.extend(TYPE_AND_CLASS);

    let socket = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0)).await.unwrap();
    socket.connect(server).await.unwrap();
    socket.send(&query).await.unwrap();
    let mut reply = [0; 512];
    let len = socket.recv(&mut reply).await.unwrap();
    reply[..len].windows(TOKEN.len()).any(|window| window == TOKEN.as_bytes())
}
