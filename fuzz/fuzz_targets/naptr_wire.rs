//! Decoding agrees with the `domain` crate, and zone text gives back the same octets.
#![no_main]

use domain::base::rdata::ComposeRecordData;
use domain::{dep::octseq::Parser, rdata::Naptr};
use naptr_ddds::NaptrRecord;

libfuzzer_sys::fuzz_target!(|wire: &[u8]| {
    // The peer follows compression pointers and leaves trailing data; then it writes other octets.
    let theirs = Naptr::parse(&mut Parser::from_ref(wire)).ok().filter(|record| {
        let mut written = Vec::new();
        record.compose_rdata(&mut written).is_ok() && written == wire
    });
    let ours = NaptrRecord::from_wire(wire).ok();
    assert_eq!(ours.is_some(), theirs.is_some());
    let Some((ours, theirs)) = ours.zip(theirs) else { return };

    assert_eq!((ours.order(), ours.preference()), (theirs.order(), theirs.preference()));
    let fields = [theirs.flags(), theirs.services(), theirs.regexp()].map(|it| it.as_slice());
    assert_eq!([ours.flags(), ours.services(), ours.regexp()], fields);
    assert!(
        ours.replacement()
            .labels()
            .chain([&[][..]])
            .eq(theirs.replacement().iter().map(|it| it.as_slice()))
    );
    assert_eq!(ours.to_string().parse::<NaptrRecord<'_>>().unwrap().as_wire(), wire);
});
