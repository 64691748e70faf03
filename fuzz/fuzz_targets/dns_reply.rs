//! The decoder of replies. It takes only the reply to its own query, finds the records that the
//! `domain` crate finds, and gives a validator nothing that passes for signed.
#![no_main]

use std::collections::HashSet;
use std::sync::LazyLock;

use domain::base::iana::Class;
use domain::base::{Message, ToName};
use domainkit_dnssec::{Query, ReplyError, Step, TrustAnchors, Validator};
use domainkit_types::Timestamp;
use domainkit_types::dns::{Answer, NameRef, Outcome, Question, RecordType, Security};

const HEADER_LEN: usize = 12;
/// Their data has no names, so it must come through as it was sent.
const OPAQUE: [RecordType; 4] = [RecordType::A, RecordType::AAAA, RecordType::TXT, RecordType::URI];

static VALIDATOR: LazyLock<Validator> = LazyLock::new(|| Validator::new(TrustAnchors::root()));

/// The message's own question, so that the fuzzer need not guess ours.
fn question_of(wire: &[u8]) -> Option<Question> {
    let (name, rest) = NameRef::from_wire(wire.get(HEADER_LEN..)?).ok()?;
    Some(Question::new(name.to_name(), u16::from_be_bytes(*rest.first_chunk()?).into()))
}

/// Gives `None` if the peer cannot read the message.
fn their_rdata(wire: &[u8], owner: NameRef<'_>, kind: RecordType) -> Option<HashSet<Vec<u8>>> {
    let mut found = HashSet::new();
    for record in Message::from_octets(wire).ok()?.answer().ok()? {
        let record = record.ok()?;
        if record.class() == Class::IN
            && record.rtype().to_int() == u16::from(kind)
            && record.owner().to_vec().as_slice().eq_ignore_ascii_case(owner.as_wire())
        {
            let record = record.into_record::<domain::base::UnknownRecordData<_>>().ok()??;
            found.insert(record.data().data().to_vec());
        }
    }
    Some(found)
}

fn check_answer(wire: &[u8], question: &Question, answer: &Answer) {
    assert_eq!(answer.security(), Security::Unchecked);
    assert!(answer.aliases().len() <= 32 && answer.ttl().as_secs() < 1 << 31);
    assert!(*answer.outcome() != Outcome::NoSuchName || wire[3] & 0x0f == 3);

    let kind = question.record_type();
    let owner = answer.aliases().last().unwrap_or(question.name()).as_name_ref();
    let ours: HashSet<_> = answer.rdata().iter().cloned().collect();
    assert_eq!(ours.len(), answer.rdata().len());
    // A chain of aliases may be left unfinished.
    let is_finished = !ours.is_empty() || answer.aliases().is_empty();
    if OPAQUE.contains(&kind) && is_finished {
        assert!(their_rdata(wire, owner, kind).is_none_or(|theirs| theirs == ours));
    }
}

libfuzzer_sys::fuzz_target!(|wire: &[u8]| {
    let fallback = || Question::new(NameRef::ROOT.to_name(), RecordType::TXT);
    let question = question_of(wire).unwrap_or_else(fallback);
    let id = wire.first_chunk().copied().map_or(0, u16::from_be_bytes);
    let other = Question::new(question.name().clone(), (!u16::from(question.record_type())).into());
    assert_eq!(
        Query::new(question.clone(), !id).read_reply(wire).err(),
        Some(ReplyError::Unrelated)
    );

    let query = Query::new(question.clone(), id);
    let reply = match query.read_reply(wire) {
        Ok(reply) => reply,
        Err(ReplyError::Garbled(offset)) => return assert!(offset <= wire.len()),
        Err(_) => return,
    };
    // A whole reply to a standard query, with NOERROR or NXDOMAIN.
    assert!(wire[2] & 0xfa == 0x80 && matches!(wire[3] & 0x0f, 0 | 3));
    assert_eq!(Query::new(other, id).read_reply(wire).err(), Some(ReplyError::Unrelated));
    check_answer(wire, &question, &reply.to_unchecked_answer());

    // The message may be the very reply that is asked for: the root's keys.
    let now = Timestamp::UNIX_EPOCH;
    let Step::Ask(pending) = VALIDATOR.validate(reply.clone(), now) else {
        panic!("a validation ended without the root's keys");
    };
    assert!(matches!(pending.resume(Ok(&reply), now), Step::Done(Err(_))));
});
