//! Zone text, and zones that answer questions.
#![cfg(test)]

use domainkit_types::dns::{Outcome, Question, RecordType};
use domainkit_types::zone::{Generic, MAX_GENERATED_RECORDS, Reader, Zone, ZoneErrorKind as Kind};

/// One line for each entry or error.
fn read(file: impl AsRef<[u8]>) -> Vec<String> {
    let reader = Reader::new(file.as_ref()).with_origin("example".parse().unwrap());
    let show = |entry: domainkit_types::zone::Entry| {
        let data = entry.rdata().map(|rdata| Generic::new(rdata).to_string());
        let data = data.unwrap_or_else(|| entry.unread_text().unwrap().into());
        let ttl = entry.ttl().map_or(0, |ttl| ttl.as_secs());
        format!("{} {ttl} {} {data}", entry.owner(), entry.record_type())
    };
    reader
        .map(|entry| {
            entry.map_or_else(|error| format!("error {}:{}", error.line(), error.column()), show)
        })
        .collect()
}

const FILE: &str = r#"; a comment (with "marks
$TTL 1h30m
@ IN SOA ns admin ( 1 2 3
   4 5 ) ; passed over
a 60 IN A 192.0.2.1
  in 1W txt "a;(" b\032c "\""
$origin sub
b\.c.d. CLASS1 TYPE256 \# 5 0001 0002 61

e(SRV 1 2 3 @)
"#;

#[test]
fn the_master_file_syntax_is_read() {
    assert_eq!(
        read(FILE),
        [
            "example. 5400 SOA ns admin 1 2 3 4 5",
            r"a.example. 60 A \# 4 c0000201",
            r"a.example. 604800 TXT \# 10 03613b28036220630122",
            r"b\.c.d. 5400 URI \# 5 0001000261",
            r"e.sub.example. 5400 SRV \# 19 00010002000303737562076578616d706c6500",
        ]
    );
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let marked = format!("\u{feff}{FILE}");
    for saved in [
        FILE.replace('\n', "\r\n").into_bytes(),
        FILE.replace('\n', "\r").into_bytes(),
        FILE.trim_end().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        marked.clone().into_bytes(),
    ] {
        assert_eq!(read(saved), read(FILE));
    }
    let unmarked: Vec<u8> = FILE.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let error = Reader::new(&unmarked).next().unwrap().unwrap_err();
    assert!(error.to_string().contains("UTF-16"), "{error}");
}

#[test]
fn a_bad_record_has_a_place_and_spares_its_neighbours() {
    for (record, column, says) in [
        ("x URI 65536 1 a", 7, "priority"),
        ("x URI 1 -1 a", 9, "weight"),
        ("x URI 1 +1 a", 9, "weight"),
        ("x URI 1 1", 9, "target"),
        ("x URI 1 1 \"\"", 11, "empty"),
        ("x URI 1 1 a b", 13, "end of the record"),
        ("x URI 1 1 \"a", 11, "quote"),
        ("x URI 1 1 ( a", 11, "parenthesis"),
        ("x URI 1 1 a )", 13, "parenthesis"),
        (r"x TXT \256", 7, "000 to 255"),
        (r#"x TXT "!\1!""#, 7, "double it"),
        (r"x URI \# 4 00010001", 12, "not a valid URI"),
        (r"x URI \# 6 0001000161", 12, "stated length"),
        (r"x CNAME \# 2 c00c", 14, "not a valid CNAME"),
        (r"x TXT \# 2 0261", 12, "not a valid TXT"),
        ("x 4294967296 A 192.0.2.1", 3, "TTL"),
        ("x 99999999w A 192.0.2.1", 3, "TTL"),
        ("x URL 1 1 a", 3, "record type"),
        ("x TYPE65792 1 1 a", 3, "record type"),
        ("x..y A 192.0.2.1", 1, "empty label"),
        ("bücher URI 1 1 a", 1, "xn--"),
        ("$INCLUDE /etc/passwd", 1, "never acted on"),
        ("x NAPTR 1 1 a b \"\" bücher", 20, "xn--"),
        ("x 2147483648 URI 1 1 a", 3, "TTL"),
        ("x [AGE:] A 192.0.2.1", 3, "record type"),
        ("x AWS A 192.0.2.1", 3, "record type"),
        (r"x TXT \# 5 hello", 12, "hex"),
        ("$GENERATE 9-1 $ A 192.0.2.$", 11, "range"),
        ("$GENERATE 1-9/0 $ A 192.0.2.$", 11, "range"),
        ("$GENERATE 0-2147483648 $ TXT a", 11, "range"),
        ("$GENERATE 0-2147483647 $ TXT a", 11, "2147483648 records"),
        ("$GENERATE 1-9 ${0,128} TXT a", 15, "width"),
        ("$GENERATE 1-9 ${0,1,q} TXT a", 15, "base"),
        ("$GENERATE 1-9 ${1 TXT a", 15, "OFFSET"),
        ("$GENERATE 1-9 ${2147483640} TXT a", 15, "offset"),
        ("$GENERATE 1-9 a..$ TXT a", 15, "empty label"),
        ("$GENERATE 1-9 é$ URI \"1 1 a\"", 15, "xn--"),
        ("$GENERATE 1-9 $ MX 1 a", 22, "in quotes"),
        ("$GENERATE 1-9 $ TXT", 17, "data"),
        ("$GENERATE 256-300 $ A 192.0.2.$", 23, "192.0.2.256"),
        (&format!("$GENERATE 1-9999 $ TXT {}", "$.".repeat(999)), 11, "32 MiB"),
        (&format!("x TXT {}", "a".repeat(256)), 7, "255 octets"),
        (&format!("x URI 1 1 {}", "a".repeat(65_532)), 11, "65535 octets"),
    ] {
        let file = format!("a TXT a\n{record}\nb TXT ( b\n)\n");
        let expected = [r"a.example. 0 TXT \# 2 0161", &format!("error 2:{column}")];
        assert_eq!(read(&file), [&expected[..], &[r"b.example. 0 TXT \# 2 0162"]].concat());
        let error = Reader::new(&file).with_origin("example".parse().unwrap()).nth(1).unwrap();
        assert!(error.as_ref().unwrap_err().to_string().contains(says), "{error:?}");
    }
}

#[test]
fn what_bind_and_windows_load_is_read() {
    for (written, plain) in [
        ("café TXT x", r"caf\195\169 TXT x"),
        (r"\é\\é TXT x", r"\195\169\\\195\169 TXT x"),
        ("a CNAME é", r"a CNAME \195\169"),
        ("$ORIGIN é.\na TXT x", "\na.\\195\\169. TXT x"),
        ("a 4294967295 TXT x", "a 0 TXT x"),
        ("a 7000w TXT x", "a 0 TXT x"),
        ("$TTL 2147483648\na URI 1 1 x", "a 0 URI 1 1 x"),
        (r"a TXT \# hello", "a TXT # hello"),
        (r"a TXT \#", "a TXT #"),
        (r"a TXT \# 2 0161", "a TXT a"),
        ("a [AGE:3700001] 600 TXT x\n\t[age:1]\tIN TXT y", "a 600 TXT x\na TXT y"),
    ] {
        assert_eq!(read(written), read(plain), "{written}");
        assert!(!read(written)[0].starts_with("error"), "{written}");
    }
    assert_eq!(read("é TXT a\n URI 1 1 a")[1], "error 2:2");
    assert_eq!(read("$ORIGIN é.\nb. URI 1 1 a"), read("b. URI 1 1 a"));
    assert_eq!(read("$ORIGIN é.\na URI 1 1 a"), ["error 2:1"]);
}

#[test]
fn a_record_that_lookups_cannot_use_has_a_warning() {
    for (record, says) in [
        ("a. alias b.", "ALIAS"),
        ("a. 60 IN ANAME b.", "ANAME"),
        ("a. 60 AWS ALIAS A b. Z1 false", "AWS ALIAS"),
        ("a. AZURE ALIAS A /subscriptions/1", "AZURE ALIAS"),
        ("a. 0 WINS L2 C900 ( 192.0.2.1 )", "WINS"),
        ("a. 0 WINSR L2 C900 ( corp.example. )", "WINSR"),
        ("a. LUA A \"ifportup(443, {'192.0.2.1'})\"", "LUA"),
        ("a. CH TXT b", "class"),
        ("é. TXT b", "xn--"),
    ] {
        let warning = Reader::new(record).next().unwrap().unwrap().warning().unwrap();
        assert!(warning.line() == Some(1) && warning.message().contains(says), "{warning}");
    }
    assert_eq!(Reader::new(r"\195\169. TXT b").next().unwrap().unwrap().warning(), None);
}

/// The expansions are those that `named-compilezone` 9.18 gives.
#[test]
fn generate_is_expanded_as_by_bind() {
    for (line, plain) in [
        ("1-6/2 h$ A 192.0.2.$", "h1 A 192.0.2.1\nh3 A 192.0.2.3\nh5 A 192.0.2.5"),
        ("0-0 $ IN 60 CNAME @", "0 60 CNAME @"),
        (r#"26-26 @ TXT "${+1} ${1,3} ${0,4,o} ${0,4,X}""#, "@ TXT 27 027 0032 001A"),
        (r#"26-26 @ TXT "${-30,4,d} ${-30,0,x}""#, "@ TXT -004 fffffffc"),
        (r#"26-26 @ TXT "${0,0,n} ${0,4,N} ${0,5,n}""#, "@ TXT a.1 A.1. a.1.0"),
        (r#"1-1 $$a TXT "$$ \$ \\$ \065 $$$""#, r"\$a TXT $ $ \\1 A $1"),
        (r#"1-1 a TXT "\"a b$\" c ; d""#, r#"a TXT "a b1" c"#),
        (r#"7-7 $ MX "1 m$""#, "7 MX 1 m7"),
        (
            r#"7-7 $ NAPTR "1 1 u E2U+sip \"!^(.*)\$!sip:\\1@h$!\" .""#,
            r#"7 NAPTR 1 1 u E2U+sip "!^(.*)$!sip:\\1@h7!" ."#,
        ),
    ] {
        assert_eq!(read(format!("$generate {line}")), read(plain), "{line}");
    }
    assert_eq!(read("a TXT a\n$GENERATE 1-1 b TXT b\n TXT c")[2], read("a TXT c")[0]);
}

#[test]
fn the_limit_on_generated_records_is_for_the_whole_file() {
    let most = MAX_GENERATED_RECORDS - 1;
    let file =
        format!("$GENERATE 1-{most} $. NS a.\n$GENERATE 1-2 $. NS a.\n$GENERATE 1-1 $. NS a.");
    let rest = Reader::new(&file).skip(most);
    let lines: Vec<_> =
        rest.map(|entry| entry.map(|entry| entry.line()).map_err(|error| error.line())).collect();
    assert_eq!(lines, [Err(2), Ok(3)]);
}

#[test]
fn records_never_fall_to_an_older_owner_or_origin() {
    assert_eq!(read("a TXT a\nb..c TXT b\n TXT c")[1..], ["error 2:1", "error 3:2"]);
    assert_eq!(read("a TXT a\n\"b TXT b\n TXT c")[1..], ["error 2:1", "error 3:2"]);
    assert_eq!(read("a TXT a\nb TXT \"b\n TXT c")[2], r"b.example. 0 TXT \# 2 0163");
    assert_eq!(read("$ORIGIN a..b.\nc TXT c"), ["error 1:9", "error 2:1"]);
}

#[test]
fn each_unclosed_parenthesis_is_one_error() {
    let lines = read("a SRV ( 1 2\n 3 x\n".repeat(20_000) + "b TXT b");
    assert_eq!((lines.len(), lines[19_999].as_str()), (20_001, "error 39999:7"));
}

#[test]
fn wildcards_follow_rfc_4592() {
    let zone: Zone = "$ORIGIN example.\n* TXT wild\nhost A 192.0.2.1\n_ssh._tcp.host SRV 0 0 1 a\n\
                      mail MX 1 a\nsub.* TXT own\nalias CNAME host\nchaos CH TXT other\n"
        .parse()
        .unwrap();
    let wild = Outcome::Records(vec![b"\x04wild".into()]);
    for (name, outcome) in [
        ("other.example", wild.clone()),
        ("A.B.Example", wild.clone()),
        ("chaos.example", wild),
        ("host.example", Outcome::NoData),
        ("mail.example", Outcome::NoData),
        ("_tcp.host.example", Outcome::NoData),
        ("_ftp._tcp.host.example", Outcome::NoSuchName),
        ("ghost.*.example", Outcome::NoSuchName),
        ("example.org", Outcome::NoSuchName),
    ] {
        let answer = zone.answer(&Question::new(name.parse().unwrap(), RecordType::TXT));
        assert_eq!(*answer.outcome(), outcome, "{name}");
    }
    let alias = zone.answer(&Question::new("alias.example".parse().unwrap(), RecordType::A));
    assert_eq!(alias.aliases(), ["host.example".parse().unwrap()]);
}

#[test]
fn a_zone_keeps_order_drops_twins_and_refuses_an_alias_beside_data() {
    let zone: Zone = "a. TXT z\na. TXT b\na. TXT z".parse().unwrap();
    let answer = zone.answer(&Question::new("a".parse().unwrap(), RecordType::TXT));
    assert_eq!(answer.rdata(), [b"\x01z", b"\x01b"]);
    let error = "a. TXT z\na. CNAME b.".parse::<Zone>().unwrap_err();
    assert_eq!((error.line(), error.kind()), (2, &Kind::AliasWithOtherData));
}

#[test]
fn mail_hosts_name_servers_and_caa_are_read_and_keep_their_text() {
    let long_value = "a".repeat(300);
    for (record_type, text, rdata) in [
        (RecordType::MX, "10 Mail", b"\0\x0a\x04Mail\x07example\0".to_vec()),
        (RecordType::MX, "0 .", b"\0\0\0".into()),
        (RecordType::NS, "ns.org.", b"\x02ns\x03org\0".into()),
        (RecordType::CAA, r#"128 issue "a; b=\"c""#, b"\x80\x05issuea; b=\"c".into()),
        (RecordType::CAA, "0 issue ca.example", b"\0\x05issueca.example".into()),
        (RecordType::CAA, r#"0 issue """#, b"\0\x05issue".into()),
        (RecordType::CAA, r"\# 4 00016162", b"\0\x01ab".into()),
        (RecordType::CAA, &format!("0 x {long_value}"), format!("\0\x01x{long_value}").into()),
    ] {
        let file = format!("$ORIGIN example.\n@ {record_type} {text}");
        let entry = Reader::new(&file).next().unwrap().unwrap();
        assert_eq!((entry.unread_text(), entry.warning()), (Some(text), None));
        let question = Question::new("example".parse().unwrap(), record_type);
        assert_eq!(file.parse::<Zone>().unwrap().answer(&question).rdata(), [rdata], "{text}");
    }
}

#[test]
fn faulty_data_of_those_types_loads_with_a_finding_and_is_no_absence() {
    use domainkit_types::Severity::{Error, Warning};
    for (record, severity, says) in [
        ("MX mail.example.", Error, "a preference"),
        ("MX 10 mail", Warning, "no origin"),
        ("NS a. b.", Error, "end of the record"),
        ("CAA 256 issue a", Error, "flags"),
        ("CAA 0 issue", Error, "a value"),
        (r"CAA \# 2 0005", Error, "not a valid CAA"),
    ] {
        let file = format!("example. {record}");
        let entry = Reader::new(&file).next().unwrap().unwrap();
        let finding = entry.warning().unwrap();
        assert!(finding.severity() == severity && finding.message().contains(says), "{finding:?}");
        let question = Question::new(entry.owner().clone(), entry.record_type());
        let answer = file.parse::<Zone>().unwrap().answer(&question);
        assert!(if severity == Error { answer.rdata() == [[]] } else { answer.failed().is_some() });
    }
}
