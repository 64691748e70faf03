//! TXT proofs without DNSSEC.

use domain::base::Rtype;
use domainkit::{Client, Method};
use domainkit_benches::inputs::TOKEN;

use crate::bare;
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
    against(&rig, async |host| {
        let query = bare::query(&proof_name(host), Rtype::TXT);
        bare::reply_holds(rig.nsd.address(), &query, TOKEN.as_bytes()).await
    })
}
