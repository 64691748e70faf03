//! Times two sides against each other.

use std::fmt::Debug;
use std::hint::black_box;
use std::time::{Duration, Instant};

use domainkit_benches::time;

const MIN_ROUNDS: usize = 5;
const MAX_ROUNDS: usize = 31;
const TIME_FOR_A_ROW: Duration = Duration::from_secs(15);
const SPAN: Duration = Duration::from_millis(120);

/// For one operation, in seconds.
pub(crate) struct Times {
    pub(crate) ours: f64,
    pub(crate) theirs: f64,
}

impl Times {
    pub(crate) fn ratio(&self) -> f64 {
        self.ours / self.theirs
    }

    pub(crate) fn for_each_of(self, count: usize) -> Self {
        Self { ours: self.ours / count as f64, theirs: self.theirs / count as f64 }
    }
}

/// Checks that both give the same result for each input, then times them on all the inputs.
pub(crate) fn compare<'a, I, A: PartialEq<B> + Debug, B: Debug>(
    inputs: &'a [I],
    ours: impl Fn(&'a I) -> A,
    theirs: impl Fn(&'a I) -> B,
) -> Times {
    inputs.iter().for_each(|input| assert_eq!(ours(input), theirs(input)));
    rounds(|| time_all(inputs, &ours), || time_all(inputs, &theirs)).for_each_of(inputs.len())
}

fn time_all<'a, I, T>(inputs: &'a [I], work: impl Fn(&'a I) -> T) -> Duration {
    time(SPAN, || inputs.iter().for_each(|input| drop(black_box(work(black_box(input))))))
}

/// Runs both sides many times, each measuring itself, and gives the round with the median ratio.
pub(crate) fn rounds(ours: impl Fn() -> Duration, theirs: impl Fn() -> Duration) -> Times {
    let ours = || ours().as_secs_f64();
    let theirs = || theirs().as_secs_f64();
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

pub(crate) fn wall_time(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

/// The time that all threads of this process spend on a processor, in the kernel too.
pub(crate) fn cpu_time(work: impl FnOnce()) -> Duration {
    let now = || rustix::time::clock_gettime(rustix::time::ClockId::ProcessCPUTime);
    let start = now();
    work();
    (now() - start).try_into().unwrap()
}
