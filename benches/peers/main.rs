//! Ours and a peer's in turn, in one process and on the same inputs. An argument picks rows.
#![expect(clippy::unwrap_used, reason = "a failure should end the benchmark")]

mod network;
mod parsers;
mod rules;

use std::fmt::Debug;
use std::time::{Duration, Instant};

use domainkit_benches::time;

const MIN_ROUNDS: usize = 5;
const MAX_ROUNDS: usize = 31;
const TIME_FOR_A_ROW: Duration = Duration::from_secs(25);
const SPAN: Duration = Duration::from_millis(120);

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

impl Times {
    fn ratio(&self) -> f64 {
        self.ours / self.theirs
    }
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
        let times = measure();
        let (ratio, [ours, theirs]) = (times.ratio(), [times.ours, times.theirs].map(show));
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
    let each = |pass: Duration| pass.as_secs_f64() / inputs.len() as f64;
    let ours =
        || each(time(SPAN, || inputs.iter().for_each(|it| drop(black_box(ours(black_box(it)))))));
    let theirs =
        || each(time(SPAN, || inputs.iter().for_each(|it| drop(black_box(theirs(black_box(it)))))));
    // A shared machine drifts, so each round is compared within itself, and each side leads in turn.
    let round = |number| match number % 2 {
        0 => Times { ours: ours(), theirs: theirs() },
        _ => Times { theirs: theirs(), ours: ours() },
    };
    let start = Instant::now();
    let in_time = |&number: &usize| number < MIN_ROUNDS || start.elapsed() < TIME_FOR_A_ROW;
    let mut rounds: Vec<_> = (0..MAX_ROUNDS).take_while(in_time).map(round).collect();
    rounds.sort_by(|a, b| a.ratio().total_cmp(&b.ratio()));
    rounds.swap_remove(rounds.len() / 2)
}
