//! Rechecks a second by one worker on each database, and a new customer's wait behind a crowd.
//!
//! Each rate is measured by a process of its own, so that its peak memory is its own too. The two
//! sides of a ratio are measured in the same round, and the ratio is the median of the rounds.
//! Arguments narrow the run to a database, a window or `newcomer`, as in `-- SQLite 4096`.

mod domains;
mod measure;
mod newcomer;

use std::collections::HashMap;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};
use tokio::runtime::Runtime;

use domains::Fleet;
use measure::{Figures, Run};
use newcomer::Crowd;

const POSTGRES: &str = "DOMAINKIT_TEST_DATABASE";
const RUN: &str = "DOMAINKIT_FLEET_RUN";

/// What is measured. With no fleet there is no database.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Subject {
    name: &'static str,
    fleet: Option<Fleet>,
    hanging: bool,
}

const fn on(name: &'static str, fleet: Fleet) -> Subject {
    Subject { name, fleet: Some(fleet), hanging: false }
}

const BARE: Subject = Subject { name: "no database", fleet: None, hanging: false };
const SMALL: Subject = on("100,000 rows", Fleet::Small);
const LARGE: Subject = on("1,000,000 rows", Fleet::Large);
const HANGING: Subject =
    Subject { hanging: true, ..on("1,000,000 rows, 2% hanging", Fleet::Large) };
const SETTLED: Subject = on("100,000 rows beside 1,000,000 settled", Fleet::BesideSettled);
const ONE_ACCOUNT: Subject = on("100,000 rows of one account", Fleet::OneAccount);

const RATIOS: [(Subject, Subject); 5] =
    [(LARGE, BARE), (LARGE, SMALL), (HANGING, LARGE), (SETTLED, SMALL), (ONE_ACCOUNT, SMALL)];

struct Series {
    window: usize,
    rounds: usize,
    /// The sides of a ratio stand near each other.
    subjects: &'static [Subject],
}

/// The first window is the default. In the first two the window is the limit, and the rates are
/// steady. In the last the machine is.
const SERIES: [Series; 3] = [
    Series { window: 64, rounds: 3, subjects: &[BARE, HANGING, LARGE, SMALL, ONE_ACCOUNT] },
    Series { window: 256, rounds: 3, subjects: &[HANGING, LARGE] },
    Series { window: 4096, rounds: 5, subjects: &[HANGING, LARGE, BARE, SMALL, SETTLED] },
];

fn main() -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    if let Ok(run) = std::env::var(RUN) {
        println!("{}", runtime.block_on(run.parse::<Run>()?.measure())?);
        return Ok(());
    }
    let filters: Vec<_> = std::env::args().skip(1).filter(|arg| !arg.starts_with('-')).collect();
    let Ok(postgres) = std::env::var(POSTGRES) else {
        let with_postgres = concat!(env!("CARGO_MANIFEST_DIR"), "/../.ci/with-postgres");
        let mut command = Command::new(with_postgres);
        let status = command.arg(std::env::current_exe()?).args(filters).status()?;
        ensure!(status.success(), "the benchmark failed. It needs PostgreSQL's programs");
        return Ok(());
    };
    let folder = tempfile::tempdir()?;
    for server in [Server::Sqlite(folder.path()), Server::Postgres(&postgres)] {
        let is_wanted =
            |part: &str| filters.iter().all(|filter| filter == server.name() || filter == part);
        let mut bench = Bench { runtime: &runtime, server, fleets: HashMap::new() };
        for series in SERIES {
            if is_wanted(&series.window.to_string()) {
                bench.rates(series)?;
            }
        }
        if is_wanted("newcomer") {
            bench.newcomers()?;
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
enum Server<'a> {
    Sqlite(&'a Path),
    Postgres(&'a str),
}

impl Server<'_> {
    fn name(self) -> &'static str {
        match self {
            Self::Sqlite(_) => "SQLite",
            Self::Postgres(_) => "PostgreSQL",
        }
    }

    /// Gives the URL of an empty database.
    fn create(self, name: &str) -> Result<String> {
        match self {
            Self::Sqlite(folder) => Ok(format!("sqlite:{}/{name}?mode=rwc", folder.display())),
            Self::Postgres(url) => {
                let status =
                    Command::new("createdb").args(["--maintenance-db", url, name]).status()?;
                ensure!(status.success(), "could not create a database");
                Ok(format!("{url}?dbname={name}"))
            }
        }
    }
}

struct Bench<'a> {
    runtime: &'a Runtime,
    server: Server<'a>,
    /// The URL of each, and how many runs it has had.
    fleets: HashMap<Fleet, (String, u32)>,
}

impl Bench<'_> {
    fn rates(&mut self, Series { window, rounds: count, subjects }: Series) -> Result<()> {
        for fleet in subjects.iter().filter_map(|subject| subject.fleet) {
            if !self.fleets.contains_key(&fleet) {
                let url = self.server.create(&format!("fleet{fleet:?}"))?;
                self.runtime.block_on(fleet.import(&url))?;
                self.fleets.insert(fleet, (url, 1));
            }
        }
        let mut rounds = HashMap::<Subject, Vec<Figures>>::new();
        let mut order = subjects.to_vec();
        for _ in 0..count {
            for &subject in &order {
                rounds.entry(subject).or_default().push(self.measure(window, subject)?);
            }
            // What one run leaves the disk to do then falls on each side in turn.
            order.reverse();
        }

        println!("\n{}, with a window of {window}", self.server.name());
        for subject in subjects {
            let [_, rate, _] = spread(rounds[subject].iter().map(|figures| figures.rate));
            let [_, memory, _] = spread(rounds[subject].iter().map(|figures| figures.mebibytes));
            println!("  {}: {rate:.0} a second, {memory:.0} MiB", subject.name);
        }
        for (over, under) in RATIOS {
            if let (Some(overs), Some(unders)) = (rounds.get(&over), rounds.get(&under)) {
                let ratios = overs.iter().zip(unders).map(|(over, under)| over.rate / under.rate);
                let [least, median, most] = spread(ratios);
                println!("  {} / {}: {median:.2} ({least:.2} to {most:.2})", over.name, under.name);
            }
        }
        Ok(())
    }

    fn measure(&mut self, window: usize, subject: Subject) -> Result<Figures> {
        let mut run = Run { window, hanging: subject.hanging, number: 1, url: None };
        if let Some((url, runs)) = subject.fleet.and_then(|fleet| self.fleets.get_mut(&fleet)) {
            *runs += 1;
            (run.number, run.url) = (*runs, Some(url.clone()));
        }
        let mut child = Command::new(std::env::current_exe()?);
        let output = child.env(RUN, run.to_string()).stderr(Stdio::inherit()).output()?;
        ensure!(output.status.success(), "a measurement failed");
        String::from_utf8(output.stdout)?.parse()
    }

    fn newcomers(&self) -> Result<()> {
        println!("\n{}, a new customer's longest wait", self.server.name());
        for (crowd, name) in
            [(Crowd::OneAccount, "of one account"), (Crowd::OneHost, "on one host")]
        {
            let url = self.server.create(&format!("crowd{crowd:?}"))?;
            let wait = self.runtime.block_on(newcomer::longest_wait(&url, crowd))?;
            let delays = wait.div_duration_f64(domains::DELAY);
            println!(
                "  behind 2,000 claims {name}: {wait:.2?}, or {delays:.0} times the double's delay"
            );
        }
        Ok(())
    }
}

/// The least, the median and the most.
fn spread(values: impl Iterator<Item = f64>) -> [f64; 3] {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    [0, values.len() / 2, values.len() - 1].map(|index| values[index])
}
