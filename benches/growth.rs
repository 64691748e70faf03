//! How the time grows for ten times the input, and the slowest rewrite that the limits allow.

use std::time::Duration;

use domainkit::ddds::Substitution;
use domainkit::types::zone::Reader;
use domainkit::verify_txt::{Document, Strictness};
use domainkit_benches::{inputs, time};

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
    let lint = |file: &str| Document::parse(file).map(|it| it.lint(Strictness::Strict).len());
    row("Lint verify.txt, 1 MB", [1, 10].map(|n| inputs::verify_txt(n * 1_000_000)), lint);
    let host = "a.example".parse()?;
    let search =
        |file: &str| Document::parse(file).map(|it| it.contains(&host, "p", Some("token")));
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
        slowest =
            slowest.max((measure(|| rule.parse().map(|it: Substitution| it.apply(&input))), rule));
    }
    println!("\nThe slowest rewrite: {:.1?}, by {} on {MAX_INPUT_LEN} bytes", slowest.0, slowest.1);
    Ok(())
}

/// The median of five.
fn measure<T>(work: impl Fn() -> T) -> Duration {
    let mut samples = [(); 5].map(|()| time(Duration::from_millis(50), &work));
    samples.sort();
    samples[2]
}

fn row<T>(work: &str, inputs: [String; 2], run: impl Fn(&str) -> T) {
    let [small, large] = inputs.map(|input| measure(|| run(&input)));
    println!("| {work} | {small:.1?} | {large:.1?} | {:.1} |", large.div_duration_f64(small));
}
