//! TXT proofs in 200 zones under a signed parent and root. Each round starts with empty caches.

use std::sync::Arc;

use domain::base::{MessageBuilder, Name, Rtype};
use domain::dnssec::validator::anchor::TrustAnchors;
use domain::dnssec::validator::context::{Config, ValidationContext};
use domain::net::client::protocol::UdpConnect;
use domain::net::client::request::{RequestMessage, SendRequest};
use domain::net::client::{dgram, validator};
use domain::rdata::Txt;
use domainkit::{Client, Method};
use domainkit_benches::inputs::TOKEN;
use domainkit_examples::{Daemon, SignedZone};

use crate::bare::SignedLoop;
use crate::rig::{Rig, ZONE_HEAD, proof_name, record_with_token, records_of};
use crate::timing::{Times, rounds, wall_time};

const ZONES: usize = 200;
const HOSTS_IN_A_ZONE: usize = 10;

pub(crate) fn against_the_faster() -> Times {
    let (rig, root_key) = signed_rig();
    let hickory = || wall_time(|| by_hickory(&rig, &root_key));
    let domain = || wall_time(|| by_domain(&rig, &root_key));
    eprintln!("validators: hickory-resolver {:.0?}, domain {:.0?}", hickory(), domain());
    rounds(|| wall_time(|| by_us(&rig, &root_key)), || hickory().min(domain()))
}

pub(crate) fn against_the_limit() -> Times {
    let (rig, root_key) = signed_rig();
    let zones = (0..ZONES).map(|zone| format!("z{zone}.example.")).chain(["example.".into()]);
    let bare = SignedLoop::prepare(&rig, zones);
    rounds(|| wall_time(|| by_us(&rig, &root_key)), || wall_time(|| bare.run(&rig)))
}

/// Gives the root's DNSKEY record too.
fn signed_rig() -> (Rig, String) {
    let mut zones = Vec::new();
    let mut sign = |apex: String, records: &str| {
        let text = format!("$ORIGIN {apex}\n{ZONE_HEAD}ns A 127.0.0.1\n{records}");
        let signed = SignedZone::new(&apex, &text, "ECDSAP256SHA256", &[]).unwrap();
        let delegation = format!("{apex} NS ns.\n{}", signed.ds);
        zones.push((apex, signed.text));
        delegation
    };
    let hosts_in = |zone| (0..HOSTS_IN_A_ZONE).map(move |n| format!("d{n}.z{zone}.example"));
    let delegations: String = (0..ZONES)
        .map(|zone| sign(format!("z{zone}.example."), &records_of(&Vec::from_iter(hosts_in(zone)))))
        .collect();
    let parent = sign("example.".into(), &delegations);
    sign(".".into(), &parent);

    let is_key = |line: &&str| line.split_whitespace().nth(3) == Some("DNSKEY");
    let root_key = zones.last().unwrap().1.lines().find(is_key).unwrap();
    let root_key = format!("{}\n", root_key.split(';').next().unwrap().trim());
    let zones: Vec<_> = zones.iter().map(|(apex, text)| (apex.as_str(), text.as_str())).collect();
    let mut hosts: Vec<_> = (0..ZONES).flat_map(hosts_in).collect();
    fastrand::Rng::with_seed(5).shuffle(&mut hosts);
    (Rig::new(Daemon::nsd(&zones).unwrap(), hosts), root_key)
}

fn by_us(rig: &Rig, root_key: &str) {
    let client = Client::dns_only(rig.our_resolver().with_trust_anchor(root_key).build().unwrap());
    let policy = client.policy().clone().with_require_secure(true);
    rig.verify_all(&client.with_policy(policy), Method::DnsTxt);
}

fn by_hickory(rig: &Rig, root_key: &str) {
    let mut builder = rig.hickory().with_trust_anchor(Arc::new(root_key.parse().unwrap()));
    builder.options_mut().cache_size = 10_000;
    let resolver = builder.build().unwrap();
    rig.check_all(async |host| {
        let found = resolver.txt_lookup(proof_name(host)).await.unwrap();
        record_with_token(&found).is_some_and(|record| record.proof.is_secure())
    });
}

fn by_domain(rig: &Rig, root_key: &str) {
    let _inside = rig.runtime.enter();
    let upstream = dgram::Connection::new(UdpConnect::new(rig.nsd.address()));
    // The default has room for only 100 zones.
    let mut config = Config::new();
    config.set_max_node_cache(10_000);
    let anchors = TrustAnchors::from_u8(root_key.as_bytes()).unwrap();
    let context = ValidationContext::with_config(anchors, upstream.clone(), config);
    let connection = validator::Connection::<_, Vec<u8>, _>::new(upstream, Arc::new(context));
    rig.check_all(async |host| {
        let mut message = MessageBuilder::new_vec();
        message.header_mut().set_rd(true);
        message.header_mut().set_ad(true);
        let mut message = message.question();
        message.push((Name::vec_from_str(&proof_name(host)).unwrap(), Rtype::TXT)).unwrap();
        let mut request = connection.send_request(RequestMessage::new(message).unwrap());
        let reply = request.get_response().await.unwrap();
        let mut records = reply.answer().unwrap().limit_to::<Txt<_>>().flatten();
        reply.header().ad()
            && records.any(|txt| txt.data().as_flat_slice() == Some(TOKEN.as_bytes()))
    });
}
