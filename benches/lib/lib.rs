//! What the benchmarks share: seeded inputs, and a way to time them.

pub mod command;
pub mod inputs;
pub mod page;

use std::hint::black_box;
use std::time::{Duration, Instant};

/// The time of one call, averaged over as many as fit in `span`, and at least one.
pub fn time<T>(span: Duration, mut work: impl FnMut() -> T) -> Duration {
    let (start, mut calls) = (Instant::now(), 0);
    while calls == 0 || start.elapsed() < span {
        black_box(work());
        calls += 1;
    }
    start.elapsed() / calls
}
