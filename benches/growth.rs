//! How the time grows for ten times the input, and the slowest rewrite that the limits allow.

use std::{ops::Deref, time::Duration};

use domainkit::ddds::{Substitution, profile::Sip};
use domainkit::dns::{Answer, Question, RecordType};
use domainkit::dnssec::Query;
use domainkit::types::zone::{Reader, Zone};
use domainkit::uri::KdcTarget;
use domainkit::verify_txt::{Document, Strictness};
use domainkit::{Form, Method, Timestamp, routing};
use domainkit_benches::command::BuiltCommand;
use domainkit_benches::inputs::{self, TOKEN};
use domainkit_benches::{
    page::{META_NAME, PageCheck},
    time,
};

const MAX_INPUT_LEN: usize = 8192;

/// Patterns that spend all the steps that one match may take, each in another way.
const RULES_AT_THE_LIMIT: &[(&str, &str)] = &[
    (r"!((.*){255}){5}!\1!", "a"),
    (r"!(.{255}){16}!\1!", "a"),
    // Random input defeats the processor's branch prediction.
    (r"!(.{255}){15}a!\1!", "ab"),
    (r"!((a|b|[ab]a|b[ab]){255})!\2!", "ab"),
    (r"!((a?b?.){200})!\2!", "ab"),
    (r"!(([ab]*a|[bc]*b|c*){100})!\2!", "abc"),
    (r"!(.?){255}!\1!", "a"),
    (r"!((.*){48})!\2!", "a"),
    (r"!((a|aa|a?){1,16})*!\2!", "a"),
    (r"!(((((((((a*b?){4})*b?)*b?)*b?)*b?)*b?)*b?)*b?)*!\9!", "a"),
    (r"!((){255}){16}a!\2!", "a"),
    (r"!(^|$|()|a{0}){200}.*!\1!", "a"),
    (r"!([é]*){255}!\1!i", "É"),
];

fn main() -> anyhow::Result<()> {
    println!("| Work | Small input | Ten times that | Growth |\n|---|---|---|---|");
    let lint =
        |file: &str| Document::parse(file).map(|document| document.lint(Strictness::Strict).len());
    row("Lint verify.txt, 1 MB", [1, 10].map(|n| inputs::verify_txt(n * 1_000_000)), lint);
    let host = "a.example".parse()?;
    let search = |file: &str| {
        Document::parse(file).map(|document| document.contains(&host, "p", Some("token")))
    };
    row(
        "Search verify.txt with the token on each line, 1 MB",
        [1, 10].map(|n| "b p token\n".repeat(n * 100_000)),
        search,
    );
    let read = |zone: &str| Reader::new(zone).count();
    row("Read a zone, 10 MB", [1, 10].map(|n| inputs::naptr_zone(n * 127_000)), read);
    row(
        "Read a zone of unclosed parentheses, 1 MB",
        [1, 10].map(|n| "a. TXT ( b\n".repeat(n * 91_000)),
        read,
    );
    zones();
    pages().map_err(|error| anyhow::anyhow!("{error}"))?;
    replies()?;
    caa()?;
    short_texts();
    files_of_the_command()?;
    for &(rule, letters) in inputs::HARD_RULES {
        let substitution: Substitution = rule.parse()?;
        let inputs = [1, 10].map(|n| inputs::drawn_from(letters, n * 800));
        substitution.apply(&inputs[1])?;
        row(&format!("`{}`, 800 bytes", rule.replace('|', r"\|")), inputs, |input| {
            substitution.apply(input)
        });
    }

    let mut slowest = (Duration::ZERO, "");
    for &(rule, letters) in RULES_AT_THE_LIMIT.iter().chain(inputs::HARD_RULES) {
        let input = inputs::drawn_from(letters, MAX_INPUT_LEN);
        rule.parse::<Substitution>()?;
        slowest = slowest
            .max((measure(|| rule.parse().map(|parsed: Substitution| parsed.apply(&input))), rule));
    }
    println!("\nThe slowest rewrite: {:.1?}, by {} on {MAX_INPUT_LEN} bytes", slowest.0, slowest.1);
    Ok(())
}

fn zones() {
    let load = |zone: &str| zone.parse::<Zone>().is_ok();
    row("Load a `Zone`, 1 MB", [1, 10].map(|n| inputs::naptr_zone(n * 12_700)), |zone| {
        assert!(load(zone))
    });
    row(
        "Expand `$GENERATE`, 10,000 records",
        [1, 10].map(|n| format!("$GENERATE 1-{} host$.example. TXT $", n * 10_000)),
        |zone| assert!(Reader::new(zone).all(|entry| entry.is_ok())),
    );
}

fn pages() -> Result<(), Box<dyn std::error::Error>> {
    let check = PageCheck::default();
    let pages = [1, 10].map(|n| inputs::page(n * 100_000, TOKEN));
    row("Find a meta tag, 100 kB", pages, |page| assert!(check.verifies(page)));
    // The token in the body makes the check read on, for a hint.
    let nested = [1, 10].map(|n| "<div>".repeat(n * 20_000) + TOKEN);
    row("A page of endless nesting, 100 kB", nested, |page| assert!(!check.verifies(page)));
    let wide = [1, 10]
        .map(|n| (0..n * 15_000).fold("<meta".into(), |tag: String, n| tag + &format!(" a{n:x}")));
    row("A tag of endless attributes, 90 kB", wide, |page| assert!(!check.verifies(page)));

    let check =
        PageCheck::new(Form::html_meta(META_NAME, "{token}")?, TOKEN, "application/xhtml+xml")?;
    let root = r#"<html xmlns="http://www.w3.org/1999/xhtml"><head>"#;
    let nested = [1, 10].map(|n| root.to_owned() + &"<div>".repeat(n * 10_000));
    row("XHTML of endless nesting, 50 kB", nested, |page| assert!(!check.verifies(page)));
    let check = PageCheck::new(Form::usual(Method::VerifyTxt)?, &"t".repeat(4096), "text/plain")?;
    let blank = [1, 10].map(|n| "\n".repeat(n * 100_000));
    row("A verify.txt of line ends, 100 kB, with a token of 4 kB", blank, |file| {
        assert!(!check.verifies(file))
    });
    Ok(())
}

fn replies() -> anyhow::Result<()> {
    let query = Query::new(Question::new("a.example".parse()?, RecordType::A), 1).with_edns(false);
    let reply = |records: u16| {
        let mut message = query.to_wire();
        message[2..4].copy_from_slice(&[0x81, 0x80]);
        message[6..8].copy_from_slice(&records.to_be_bytes());
        for number in 0..u32::from(records) {
            message.extend(b"\xc0\x0c\0\x01\0\x01\0\0\0\x3c\0\x04");
            message.extend(number.to_be_bytes());
        }
        message
    };
    let read = |message: &[u8]| query.read_reply(message).map(|reply| reply.to_unchecked_answer());
    anyhow::ensure!(read(&reply(4000))?.rdata().len() == 4000);
    row("Read a DNS reply, 400 records", [400, 4000].map(reply), read);
    Ok(())
}

fn caa() -> anyhow::Result<()> {
    let query = routing::Query::new("a.example".parse()?, "a.example".parse()?);
    let (issuers, now) = (["ca.example".parse()?], Timestamp::UNIX_EPOCH);
    let record =
        |number| format!("\0\x05issueca{number}.example; a=1; accounturi=https://ca/1").into();
    let sets = [200, 2000].map(|count| (0..count).map(record).collect::<Vec<Vec<u8>>>());
    row("Judge a set of CAA records, 200 records", sets, |set| {
        let answers = [Answer::records(set.to_vec(), Duration::ZERO), Answer::no_data()];
        let step = match query.start_caa(&issuers, now) {
            routing::Step::Lookup(lookup) => lookup.resume(answers, now),
            done => done,
        };
        assert!(matches!(step, routing::Step::Done(caa) if caa.grants().len() == set.len()));
    });
    Ok(())
}

fn short_texts() {
    let uris = [1, 10].map(|n| format!("sip:a@example.com{}", ";p%61=b".repeat(n * 100)));
    row("Read a SIP URI, 700 bytes", uris, |uri| assert!(Sip::new(uri).is_ok()));
    let targets =
        [1, 10].map(|n| format!("krb5srv::kkdcp:https://a.example/{}", "a/".repeat(n * 3000)));
    row("Read a Kerberos target, 6 kB", targets, |target| {
        assert!(target.parse::<KdcTarget>().is_ok())
    });
}

/// Each time includes the start of a process.
fn files_of_the_command() -> anyhow::Result<()> {
    let command = BuiltCommand::build()?;
    let command_row = |work, args: &[&str], files, exit| {
        row(work, files, |file: &str| assert_eq!(command.run(args, file).ok(), Some(Some(exit))));
    };
    let zone = tempfile::NamedTempFile::new()?;
    std::fs::write(&zone, format!("_widgets-challenge.a.example. TXT {TOKEN}"))?;
    let zone = zone.path().to_string_lossy();
    let verify = "verify --batch - --provider widgets.example --method dns-txt --zone";
    let verify: Vec<_> = verify.split(' ').chain([&*zone]).collect();
    let table = |row: &str| [1, 10].map(|n| format!("domain,token,note\n{}", row.repeat(n * 5000)));
    let noted = table(&format!("a.example,{TOKEN},\"Head office,\nsecond floor\"\n"));
    command_row("Verify a CSV batch, 5,000 rows", &verify, noted, 0);
    command_row(
        "A CSV batch with a quote left open in each row, 5,000 rows",
        &verify,
        table("a\",\"b\n"),
        2,
    );
    let item = format!(r#"{{"domain": "a.example", "token": "{TOKEN}"}}"#);
    let arrays = [1, 10].map(|n| format!("[{}]", vec![&*item; n * 5000].join(",")));
    command_row("Verify a JSON array, 5,000 claims", &verify, arrays, 0);

    let form = "[[proof]]\nmethod = \"dns-txt\"\n";
    let providers =
        [1, 10].map(|n| format!("domain = \"widgets.example\"\n{}", form.repeat(n * 3400)));
    command_row(
        "Lint a provider file of too many forms, 100 kB",
        &["lint", "provider", "-"],
        providers,
        1,
    );
    let zones = [1, 10].map(|n| inputs::naptr_zone(n * 12_700));
    command_row("Lint a zone, 1 MB", &["lint", "zone", "-"], zones, 0);
    Ok(())
}

/// The median of five.
fn measure<T>(work: impl Fn() -> T) -> Duration {
    let mut samples = [(); 5].map(|()| time(Duration::from_millis(50), &work));
    samples.sort();
    samples[2]
}

fn row<I: Deref, T>(work: &str, inputs: [I; 2], run: impl Fn(&I::Target) -> T) {
    let [small, large] = inputs.map(|input| measure(|| run(&input)));
    println!("| {work} | {small:.1?} | {large:.1?} | {:.1} |", large.div_duration_f64(small));
}
