//! The least that any client with a fresh port for each query must do. It has no timer, retry or
//! random id, and does not parse a reply.

use std::collections::HashMap;
use std::net::{Ipv4Addr, SocketAddr};

use aws_lc_rs::signature::{ECDSA_P256_SHA256_FIXED, ParsedPublicKey};
use domain::base::{Message, ParsedName, Rtype};
use domain::dnssec::validator::base::RrsigExt;
use domain::rdata::{AllRecordData, Dnskey, Rrsig};
use tokio::net::UdpSocket;

use crate::rig::{Rig, proof_name};

/// One question, with recursion desired.
const HEADER: &[u8] = b"\0\0\x01\0\0\x01\0\0\0\0\0\0";
const ADDITIONAL_COUNT_AT: usize = 11;
const CLASS_IN: &[u8] = b"\0\x01";
/// An OPT record that asks for signatures, in replies of up to 1,232 bytes.
const WITH_SIGNATURES: &[u8] = b"\0\0\x29\x04\xd0\0\0\x80\0\0\0";
/// Marks a point of the curve as uncompressed.
const UNCOMPRESSED: &[u8] = b"\x04";
const MAX_REPLY_LEN: usize = 512;

pub(crate) fn query(name: &str, record_type: Rtype) -> Vec<u8> {
    let mut query = HEADER.to_vec();
    for label in name.split('.').filter(|label| !label.is_empty()).chain([""]) {
        query.push(u8::try_from(label.len()).unwrap());
        query.extend(label.as_bytes());
    }
    query.extend(record_type.to_int().to_be_bytes());
    query.extend(CLASS_IN);
    query
}

pub(crate) async fn reply_holds(server: SocketAddr, query: &[u8], part: &[u8]) -> bool {
    let mut buffer = [0; MAX_REPLY_LEN];
    let reply = exchange(server, query, &mut buffer).await;
    reply.windows(part.len()).any(|window| window == part)
}

async fn exchange<'a>(server: SocketAddr, query: &[u8], buffer: &'a mut [u8]) -> &'a [u8] {
    let socket = UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0)).await.unwrap();
    socket.connect(server).await.unwrap();
    socket.send(query).await.unwrap();
    let len = socket.recv(buffer).await.unwrap();
    &buffer[..len]
}

/// Each question that a validator must ask, once, and the one signature in its reply. What was
/// signed is worked out before the clock starts, and no question waits for another.
pub(crate) struct SignedLoop {
    checks: Vec<Check>,
    /// By the name of the zone.
    keys: HashMap<String, Vec<u8>>,
}

struct Check {
    query: Vec<u8>,
    signer: String,
    signed_data: Vec<u8>,
    signature: Vec<u8>,
}

impl SignedLoop {
    /// `zones` are those below the root.
    pub(crate) fn prepare(rig: &Rig, zones: impl Iterator<Item = String>) -> Self {
        let mut prepared = Self { checks: Vec::new(), keys: HashMap::new() };
        prepared.add(rig, ".", Rtype::DNSKEY);
        for zone in zones {
            prepared.add(rig, &zone, Rtype::DS);
            prepared.add(rig, &zone, Rtype::DNSKEY);
        }
        for host in &rig.hosts {
            prepared.add(rig, &proof_name(host), Rtype::TXT);
        }
        prepared
    }

    fn add(&mut self, rig: &Rig, name: &str, record_type: Rtype) {
        let mut query = [&query(name, record_type), WITH_SIGNATURES].concat();
        query[ADDITIONAL_COUNT_AT] = 1;
        let mut buffer = [0; MAX_REPLY_LEN];
        let reply = rig.runtime.block_on(exchange(rig.nsd.address(), &query, &mut buffer));
        let reply = Message::from_octets(reply).unwrap();
        let answer = reply.answer().unwrap();

        let signature = answer.limit_to::<Rrsig<_, _>>().next().unwrap().unwrap().into_data();
        let records = answer.limit_to::<AllRecordData<_, ParsedName<_>>>().map(Result::unwrap);
        let mut records: Vec<_> = records.filter(|record| record.rtype() == record_type).collect();
        let mut signed_data = Vec::new();
        signature.signed_data(&mut signed_data, &mut records).unwrap();

        let signer = signature.signer_name().to_string();
        if let Some(key) = answer.limit_to::<Dnskey<_>>().next() {
            let point = [UNCOMPRESSED, key.unwrap().data().public_key()].concat();
            self.keys.insert(signer.clone(), point);
        }
        let signature = signature.signature().to_vec();
        self.checks.push(Check { query, signer, signed_data, signature });
    }

    pub(crate) fn run(&self, rig: &Rig) {
        let parse = |point| ParsedPublicKey::new(&ECDSA_P256_SHA256_FIXED, point).unwrap();
        let keys: HashMap<_, _> =
            self.keys.iter().map(|(zone, point)| (zone, parse(point))).collect();
        rig.check_each(&self.checks, async |check| {
            reply_holds(rig.nsd.address(), &check.query, &check.signature).await
                && keys[&check.signer].verify_sig(&check.signed_data, &check.signature).is_ok()
        });
    }
}
