//! Ours and a peer's in turn, in one process and on the same inputs. An argument picks rows.
#![expect(clippy::unwrap_used, reason = "a failure should end the benchmark")]

mod bare;
mod files;
mod html;
mod parsers;
mod rig;
mod rules;
mod signed;
mod timing;
mod txt;

use timing::Times;

struct Row {
    work: &'static str,
    peer: &'static str,
    goal: f64,
    measure: fn() -> Times,
}

#[rustfmt::skip]
const ROWS: &[Row] = &[
    Row { work: "10,000 TXT verifications", peer: "`hickory-resolver`, cache off", goal: 0.6, measure: txt::against_hickory },
    Row { work: "10,000 TXT verifications", peer: "A bare loop of sockets", goal: 1.25, measure: txt::against_the_limit },
    Row { work: "2,000 validated TXT verifications", peer: "The faster of `hickory-resolver` and `domain`", goal: 0.7, measure: signed::against_the_faster },
    Row { work: "2,000 validated TXT verifications", peer: "A bare loop of the same queries and signature checks", goal: 1.25, measure: signed::against_the_limit },
    Row { work: "1,000 file verifications, CPU time", peer: "`reqwest`", goal: 0.9, measure: files::against_reqwest },
    Row { work: "A meta tag in a 200 kB page", peer: "`scraper`", goal: 0.1, measure: html::meta_tag },
    Row { work: "Parse an ASCII domain", peer: "`url`", goal: 0.25, measure: parsers::domain },
    Row { work: "An equivalence decision", peer: "`psl`, one lookup", goal: 1.3, measure: parsers::equivalence },
    Row { work: "Search 1 MB of verify.txt", peer: "`str::lines`", goal: 0.08, measure: parsers::verify_txt },
    Row { work: "Decode NAPTR wire data", peer: "`domain`", goal: 0.25, measure: parsers::naptr_wire },
    Row { work: "Read NAPTR zone text, a record", peer: "`domain`", goal: 0.4, measure: parsers::naptr_text },
    Row { work: "Compile and apply a rule", peer: "`regex-lite`", goal: 0.12, measure: rules::once },
    Row { work: "Apply a compiled rule", peer: "`regex`", goal: 0.2, measure: rules::compiled },
];

fn main() {
    let filters: Vec<_> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    let is_picked = |row: &&Row| {
        let is_named = |filter: &String| row.work.contains(filter) || row.peer.contains(filter);
        filters.is_empty() || filters.iter().any(is_named)
    };
    println!(
        "| Work | Ours | Peer | Peer's | Ratio | Goal | Result |\n|---|---|---|---|---|---|---|"
    );
    for Row { work, peer, goal, measure } in ROWS.iter().filter(is_picked) {
        let times = measure();
        let ratio = format!("{:.2}", times.ratio());
        let [ours, theirs] = [times.ours, times.theirs].map(show);
        // The goals have two decimals, so the ratio is judged as it is printed.
        let result = if ratio.parse::<f64>().unwrap() <= *goal { "met" } else { "missed" };
        println!("| {work} | {ours} | {peer} | {theirs} | {ratio} | {goal} | {result} |");
    }
}

fn show(seconds: f64) -> String {
    match seconds {
        ..1e-6 => format!("{:.1} ns", seconds * 1e9),
        ..1e-3 => format!("{:.1} µs", seconds * 1e6),
        _ => format!("{:.1} ms", seconds * 1e3),
    }
}
