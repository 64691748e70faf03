use domain::base::{ParsedName, rdata::ComposeRecordData};
use domain::dep::octseq::Parser;
use domain::rdata::Naptr;
use domain::zonefile::inplace::{Entry, Zonefile};
use domainkit::ddds::NaptrRecord;
use domainkit::types::zone::Reader;
use domainkit::verify_txt::Document;
use domainkit::{Domain, Equivalence, Host, Subdomains};
use domainkit_benches::inputs::{self, TOKEN};

use crate::timing::{Times, compare};

#[derive(Debug)]
struct Parsed(Domain);

impl PartialEq<url::Host> for Parsed {
    fn eq(&self, other: &url::Host) -> bool {
        matches!(other, url::Host::Domain(name) if name == self.0.as_str())
    }
}

pub(crate) fn domain() -> Times {
    // Like the peer, `normalize` takes any case.
    compare(
        &inputs::domains(1000),
        |text| Parsed(Domain::normalize(text).unwrap()),
        |text| url::Host::parse(text).unwrap(),
    )
}

/// The peer does a part of the work, so the decisions are checked against the known ones.
pub(crate) fn equivalence() -> Times {
    let rules = Equivalence::new().with_www(true).with_subdomains(Subdomains::Any);
    let parse = |(placed, claimed, covers): (String, String, bool)| {
        (placed.parse::<Domain>().unwrap(), claimed.parse::<Domain>().unwrap(), covers)
    };
    let pairs: Vec<_> = inputs::host_pairs(1000).into_iter().map(parse).collect();
    for (_, claimed, _) in &pairs {
        assert_eq!(rules.suffix_list().registrable(claimed), psl::domain_str(claimed.as_str()));
    }
    compare(
        &pairs,
        |(placed, claimed, _)| rules.covers(placed, claimed).is_ok(),
        |(_, claimed, covers)| psl::domain(claimed.as_str().as_bytes()).is_some() && *covers,
    )
}

pub(crate) fn verify_txt() -> Times {
    let (file, host): (_, Host) = (inputs::verify_txt(1_000_000), "shop.example".parse().unwrap());
    // One search finds the last line, and one finds nothing.
    compare(
        &[TOKEN, "a7qm2vx5pl4tr6wz3nb6cyd2hs7fj4ak"],
        |token| Document::parse(&file).unwrap().contains(&host, "widgets.example", Some(token)),
        |token| {
            file.lines().any(|line| {
                line.split_ascii_whitespace().eq(["shop.example", "widgets.example", token])
            })
        },
    )
}

fn our_rdata(zone: &str) -> Vec<Vec<u8>> {
    Reader::new(zone).map(|entry| entry.unwrap().rdata().unwrap().into()).collect()
}

pub(crate) fn naptr_wire() -> Times {
    fn theirs(wire: &[u8]) -> Naptr<&[u8], ParsedName<&[u8]>> {
        Naptr::parse(&mut Parser::from_ref(wire)).unwrap()
    }
    let wires = our_rdata(&inputs::naptr_zone(1000));
    for wire in &wires {
        let (ours, theirs) = (NaptrRecord::from_wire(wire).unwrap(), theirs(wire));
        assert_eq!(
            [ours.services(), ours.regexp()],
            [theirs.services().as_slice(), theirs.regexp().as_slice()]
        );
        let their_labels = theirs.replacement().iter().map(|label| label.as_slice());
        assert!(ours.replacement().labels().chain([&[][..]]).eq(their_labels));
    }
    compare(
        &wires,
        |wire| std::hint::black_box(NaptrRecord::from_wire(wire).unwrap()).order(),
        |wire| std::hint::black_box(theirs(wire)).order(),
    )
}

pub(crate) fn naptr_text() -> Times {
    const RECORDS: usize = 10_000;
    let zone = inputs::naptr_zone(RECORDS);
    let their_rdata = Zonefile::from(zone.as_str()).map(|entry| {
        let (Entry::Record(record), mut wire) = (entry.unwrap(), Vec::new()) else {
            unreachable!()
        };
        record.data().compose_rdata(&mut wire).unwrap();
        wire
    });
    assert!(their_rdata.eq(our_rdata(&zone)));
    let all = compare(
        &[zone.as_str()],
        |zone| Reader::new(zone).flat_map(std::hint::black_box).count(),
        |zone| Zonefile::from(*zone).flat_map(std::hint::black_box).count(),
    );
    all.for_each_of(RECORDS)
}
