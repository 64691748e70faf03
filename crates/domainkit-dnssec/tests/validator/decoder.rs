//! Queries and replies on the wire.

use std::time::Duration;

use domainkit_dnssec::types::dns::{Answer, DnsFailure, RecordType};
use domainkit_dnssec::{Query, ReplyError};

use crate::kit::{Chain, Message, NO_SUCH_NAME, Record, Set, World, name, question, record};

const ASKED: &str = "www.example TXT";
/// Where the question's name is, where its second label is, and where the question ends.
const WWW: [u8; 2] = [0xc0, 12];
const EXAMPLE: [u8; 2] = [0xc0, 16];
const BODY: u8 = 29;
const HOUR: Duration = Duration::from_hours(1);

fn message(asked: &str, answers: &[&str], authorities: &[&str]) -> Message {
    let sets = |lines: &[&str]| lines.iter().map(|line| Set::unsigned([record(line)])).collect();
    Message {
        answers: sets(answers),
        authorities: sets(authorities),
        ..Message::new(&question(asked))
    }
}

fn read(asked: &str, wire: &[u8]) -> Result<Answer, ReplyError> {
    Ok(Message::new(&question(asked)).query().read_reply(wire)?.to_unchecked_answer())
}

/// Reads a reply whose answers are these octets.
fn read_answers(asked: &str, answers: &[Vec<u8>]) -> Result<Answer, ReplyError> {
    let mut wire = message(asked, &[], &[]).wire();
    wire[6..8].copy_from_slice(&u16::try_from(answers.len()).unwrap().to_be_bytes());
    wire.extend(answers.concat());
    read(asked, &wire)
}

fn at_www(kind: RecordType, rdata: &[&[u8]]) -> Vec<u8> {
    Record::new(name("."), kind, rdata.concat()).wire_under(WWW.into())
}

fn text_under(owner: &[u8]) -> Vec<u8> {
    record(". TXT hello").wire_under(owner.into())
}

fn hello() -> Answer {
    Answer::records([b"\x05hello".into()], HOUR)
}

#[test]
fn a_query_sets_only_the_bits_that_are_asked_for() {
    let plain = Query::new(question("a TXT"), 0x1234);
    let cases = [
        (plain.clone(), 0x00, Some(0x00)),
        (plain.clone().with_signatures(true), 0x10, Some(0x80)),
        (plain.clone().with_authentic_data(true), 0x20, Some(0x00)),
        (plain.with_edns(false), 0x00, None),
    ];
    for (query, flags, edns_flags) in cases {
        let mut wire = vec![0x12, 0x34, 1, flags, 0, 1, 0, 0, 0, 0, 0, edns_flags.is_some().into()];
        wire.extend(b"\x01a\0\0\x10\0\x01");
        wire.extend(edns_flags.iter().flat_map(|&bits| [0, 0, 41, 4, 208, 0, 0, bits, 0, 0, 0]));
        assert_eq!(query.to_wire(), wire, "{query:?}");
    }
}

#[test]
fn the_header_and_question_must_be_those_of_our_reply() {
    let cases = [
        ("capitals", 13, 0x20, Ok(hello())),
        ("another id", 1, 1, Err(ReplyError::Unrelated)),
        ("a query", 2, 0x80, Err(ReplyError::Unrelated)),
        ("another opcode", 2, 0x08, Err(ReplyError::Unrelated)),
        ("no question", 5, 1, Err(ReplyError::Unrelated)),
        ("two questions", 5, 3, Err(ReplyError::Unrelated)),
        ("another name", 13, 1, Err(ReplyError::Unrelated)),
        ("another type", 26, 1, Err(ReplyError::Unrelated)),
        ("another class", 28, 2, Err(ReplyError::Unrelated)),
        ("truncated", 2, 0x02, Err(ReplyError::Truncated)),
        ("SERVFAIL", 3, 2, Err(ReplyError::ResponseCode(2))),
        ("REFUSED", 3, 5, Err(ReplyError::ResponseCode(5))),
        ("NXDOMAIN with records", 3, 3, Err(ReplyError::Contradictory)),
    ];
    for (case, offset, flipped, expected) in cases {
        let mut wire = message(ASKED, &["www.example TXT hello"], &[]).wire();
        wire[offset] ^= flipped;
        assert_eq!(read(ASKED, &wire), expected, "{case}");
    }
}

#[test]
fn a_refusal_or_a_truncation_needs_only_its_header() {
    for (flags, error) in [(0x8101, ReplyError::ResponseCode(1)), (0x8380, ReplyError::Truncated)] {
        let mut wire = Message { flags, ..message(ASKED, &[], &[]) }.wire();
        wire.truncate(12);
        wire[5] = 0;
        assert_eq!(read(ASKED, &wire), Err(error));
    }
}

#[test]
fn an_empty_reply_is_an_absence_only_from_a_server_that_could_know() {
    const SOA: &str = "example SOA ns admin";
    const NS: &str = "example NS ns";
    let cases: [(_, _, &[_], _); _] = [
        ("recursive", 0x8180, &[], Ok(Answer::no_data())),
        ("authoritative", 0x8500, &[], Ok(Answer::no_data())),
        ("with its SOA", 0x8100, &[NS, SOA], Ok(Answer::no_data())),
        ("NXDOMAIN with NS", 0x8183, &[NS], Ok(Answer::no_such_name())),
        ("only NS", 0x8180, &[NS], Err(ReplyError::Referral)),
        ("neither", 0x8100, &[], Err(ReplyError::Lame)),
        ("NXDOMAIN from neither", 0x8103, &[], Err(ReplyError::Lame)),
    ];
    for (case, flags, authorities, expected) in cases {
        let wire = Message { flags, ..message(ASKED, &[], authorities) }.wire();
        assert_eq!(read(ASKED, &wire), expected, "{case}");
    }
}

#[test]
fn edns_extends_the_response_code() {
    let cases = [
        (0, 0, Ok(Answer::no_data())),
        (1, 0, Err(ReplyError::ResponseCode(16))),
        (1, NO_SUCH_NAME, Err(ReplyError::ResponseCode(19))),
        // BADCOOKIE, whose low bits alone would be YXRRSET.
        (1, 7, Err(ReplyError::ResponseCode(23))),
    ];
    for (high, code, expected) in cases {
        let mut wire = Message { code, ..message(ASKED, &[], &[]) }.wire();
        wire[11] = 1;
        wire.extend([0, 0, 41, 4, 208, high, 0, 0, 0, 0, 0]);
        assert_eq!(read(ASKED, &wire), expected, "{high} and {code}");
    }
}

#[test]
fn no_reply_answers_a_question_for_any_type() {
    let error = message("www.example TYPE255", &["www.example TXT hello"], &[]).read().unwrap_err();
    assert_eq!(error, ReplyError::AnyQuestion);
}

#[test]
fn only_a_response_code_keeps_its_kind_as_a_failure() {
    assert_eq!(DnsFailure::from(ReplyError::ResponseCode(2)), DnsFailure::ResponseCode(2));
    let words = "the server's reply is garbled at byte 7";
    assert_eq!(DnsFailure::from(ReplyError::Garbled(7)), DnsFailure::Other(words.into()));
}

#[test]
fn a_reply_that_breaks_off_anywhere_is_garbled() {
    let asked = "x.wild.example TXT";
    let wire = World::sample(Chain::NSEC3).reply(&question(asked)).wire();
    for len in 2..wire.len() {
        let result = read(asked, &wire[..len]);
        assert!(matches!(result, Err(ReplyError::Garbled(at)) if at <= len), "{len}: {result:?}");
    }
}

#[test]
fn a_name_that_loops_or_runs_on_is_garbled() {
    let too_long = [[&[63][..], &[b'x'; 63]].concat().repeat(4), vec![0]].concat();
    let cases: [(_, &[u8]); _] = [
        ("points at itself", &[0xc0, BODY]),
        ("points at its own label", &[1, b'x', 0xc0, BODY]),
        ("points forward", &[0xc0, BODY + 2, 0]),
        ("points outside", &[0xff, 0xff]),
        ("has a reserved kind of label", &[0x41, b'x', 0]),
        ("has 257 octets", &too_long),
    ];
    for (case, owner) in cases {
        let result = read_answers(ASKED, &[text_under(owner)]);
        assert_eq!(result, Err(ReplyError::Garbled(BODY.into())), "{case}");
    }
}

#[test]
fn a_reply_may_not_expand_beyond_a_mebibyte() {
    let asked = format!("{} TXT", vec!["x".repeat(62); 4].join("."));
    assert_eq!(read_answers(&asked, &vec![text_under(&WWW); 4000]), Ok(hello()));
    let too_many = vec![at_www(RecordType::NS, &[&WWW]); 4000];
    assert_eq!(read_answers(&asked, &too_many), Err(ReplyError::TooLarge));
}

#[test]
fn names_in_data_are_decompressed_only_for_the_types_that_have_them() {
    let cases: [(_, &[&[u8]]); _] = [
        ("NS ns.example", &[b"\x02ns", &EXAMPLE]),
        ("CNAME example", &[&EXAMPLE]),
        ("MX 1 www.example", &[&[0, 1], &WWW]),
        ("SOA www.example example", &[&WWW, &EXAMPLE, &[1; 20]]),
        ("SRV 1 2 3 www.example", &[&[0, 1, 0, 2, 0, 3], &WWW]),
        ("NAPTR 1 2 s sip x www.example", &[b"\0\x01\0\x02\x01s\x03sip\x01x", &WWW]),
        ("A 192.12.192.12", &[&WWW, &WWW]),
    ];
    for (text, compressed) in cases {
        let Record { kind, rdata, .. } = record(&format!(". {text}"));
        let answer = read_answers(&format!("www.example {kind}"), &[at_www(kind, compressed)]);
        assert_eq!(answer, Ok(Answer::records([rdata], HOUR)), "{text}");
    }
}

#[test]
fn an_odd_naptr_is_passed_on_and_does_not_hide_its_neighbour() {
    let good = record(". NAPTR 1 2 u sip !.*!sip:x! .").rdata;
    let odd: [&[u8]; _] =
        [b"", b"\0\x01\0\x02\xffs", b"\0\x01\0\x02\x01?\0\0\0extra", b"\0\x01\0\x02\0\0\0\xff\xff"];
    for odd in odd {
        let answers = [odd, &good].map(|rdata| at_www(RecordType::NAPTR, &[rdata]));
        let expected = Answer::records([odd.into(), good.clone()], HOUR);
        assert_eq!(read_answers("www.example NAPTR", &answers), Ok(expected), "{odd:?}");
    }
}

#[test]
fn an_unreadable_alias_does_not_pass_for_an_absence() {
    for kind in [RecordType::CNAME, RecordType::DNAME] {
        for rdata in [&b""[..], b"\x05ab", b"\0extra"] {
            let result = read_answers(ASKED, &[at_www(kind, &[rdata])]);
            assert!(matches!(result, Err(ReplyError::Garbled(_))), "{kind} {rdata:?}");
        }
    }
}

#[test]
fn records_of_another_class_are_left_out() {
    let mut chaos = at_www(RecordType::TXT, &[b"\x05chaos"]);
    chaos[5] = 3;
    assert_eq!(read_answers(ASKED, &[chaos, text_under(&WWW)]), Ok(hello()));
}

#[test]
fn an_unchecked_answer_has_only_what_is_on_the_chain_from_the_question() {
    let via = |aliases: &[&str], answer: Answer| {
        answer.with_aliases(aliases.iter().map(|alias| name(alias).to_public()))
    };
    let unfinished = Answer::records([], HOUR);
    let cases: [(&[_], _); _] = [
        (&["other TXT planted", "www.example TXT hello", "www.example A 192.0.2.1"], hello()),
        (&["www.example TXT hello", "WWW.example TXT hello"], hello()),
        (&["other TXT planted"], Answer::no_data()),
        (&["b TXT hello", "a CNAME b", "www.example CNAME a"], via(&["a", "b"], hello())),
        (&["www.example CNAME a", "b TXT planted"], via(&["a"], unfinished.clone())),
        (&["example DNAME net"], via(&["www.net"], unfinished.clone())),
        (&["www.example CNAME www.example"], via(&["www.example"; 32], unfinished)),
    ];
    for (answers, expected) in cases {
        assert_eq!(read(ASKED, &message(ASKED, answers, &[]).wire()), Ok(expected), "{answers:?}");
    }
}

#[test]
fn an_unchecked_answer_has_the_least_ttl_on_its_chain() {
    let lines = ["www.example CNAME a", "a TXT one", "a TXT two"];
    for index in 0..lines.len() {
        let mut message = message(ASKED, &lines, &[]);
        message.answers[index].records[0].ttl = 5;
        assert_eq!(message.read().unwrap().to_unchecked_answer().ttl(), Duration::from_secs(5));
    }
}

#[test]
fn the_ad_bit_is_reported_and_makes_nothing_secure() {
    let mut message = message(ASKED, &["www.example TXT hello"], &[]);
    assert!(!message.read().unwrap().has_authentic_data());
    message.flags |= 0x20;
    let reply = message.read().unwrap();
    assert!(reply.has_authentic_data());
    assert_eq!(reply.to_unchecked_answer(), hello());
}
