//! Ours and a peer's in turn, in one process and on the same inputs. An argument picks rows.
#![expect(clippy::unwrap_used, reason = "a failure should end the benchmark")]

mod network;
mod parsers;
mod rules;

use std::{fmt::Debug, time::Duration};

use domainkit_benches::{median, time};

const ROUNDS: usize = 15;
const SPAN: Duration = Duration::from_millis(200);

struct Row {
    work: &'static str,
    peer: &'static str,
    goal: f64,
    measure: fn() -> Times,
}

/// For one operation, in seconds.
struct Times {
    ours: f64,
    theirs: f64,
}

#[rustfmt::skip]
const ROWS: &[Row] = &[
    Row { work: "Parse an ASCII domain", peer: "url", goal: 0.5, measure: parsers::domain },
    Row { work: "An equivalence decision", peer: "psl, one lookup", goal: 5.0, measure: parsers::equivalence },
    Row { work: "Search 1 MB of verify.txt", peer: "lines()", goal: 0.25, measure: parsers::verify_txt },
    Row { work: "Decode NAPTR wire data", peer: "domain", goal: 0.8, measure: parsers::naptr_wire },
    Row { work: "Read NAPTR zone text", peer: "domain", goal: 0.8, measure: parsers::naptr_text },
    Row { work: "Compile and apply a rule", peer: "regex-lite", goal: 0.33, measure: rules::once },
    Row { work: "Apply a compiled rule", peer: "regex", goal: 0.9, measure: rules::compiled },
    Row { work: "10,000 TXT verifications", peer: "hickory-resolver", goal: 1.1, measure: network::txt },
    Row { work: "1,000 file verifications", peer: "reqwest", goal: 1.0, measure: network::files },
];

fn main() {
    let filter = std::env::args().skip(1).find(|arg| !arg.starts_with('-')).unwrap_or_default();
    println!(
        "| Work | Ours | Peer | Peer's | Ratio | Goal | Result |\n|---|---|---|---|---|---|---|"
    );
    for Row { work, peer, goal, measure } in ROWS.iter().filter(|row| row.work.contains(&filter)) {
        let Times { ours, theirs } = measure();
        let (ratio, [ours, theirs]) = (ours / theirs, [ours, theirs].map(show));
        let result = if ratio <= *goal { "met" } else { "missed" };
        println!("| {work} | {ours} | {peer} | {theirs} | {ratio:.2} | {goal} | {result} |");
    }
}

fn show(seconds: f64) -> String {
    match seconds {
        ..1e-6 => format!("{:.1} ns", seconds * 1e9),
        ..1e-3 => format!("{:.1} µs", seconds * 1e6),
        _ => format!("{:.1} ms", seconds * 1e3),
    }
}

/// Checks that both give the same result for each input, then times them on all the inputs.
fn compare<'a, I, A: PartialEq<B> + Debug, B: Debug>(
    inputs: &'a [I],
    ours: impl Fn(&'a I) -> A,
    theirs: impl Fn(&'a I) -> B,
) -> Times {
    use std::hint::black_box;

    inputs.iter().for_each(|input| assert_eq!(ours(input), theirs(input)));
    let (mut our_samples, mut their_samples) = (Vec::new(), Vec::new());
    for _ in 0..ROUNDS {
        our_samples
            .push(time(SPAN, || inputs.iter().for_each(|it| drop(black_box(ours(black_box(it)))))));
        their_samples.push(time(SPAN, || {
            inputs.iter().for_each(|it| drop(black_box(theirs(black_box(it)))))
        }));
    }
    let each = |samples| median(samples).as_secs_f64() / inputs.len() as f64;
    Times { ours: each(our_samples), theirs: each(their_samples) }
}
