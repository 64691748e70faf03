//! Rechecks a second, by one worker on each database, against the store's goals.
//!
//! Each measurement is a process of its own, so that its peak memory is its own too.

mod domains;
mod measure;

use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use measure::{Figures, Run};

const POSTGRES: &str = "DOMAINKIT_TEST_DATABASE";
const RUN: &str = "DOMAINKIT_FLEET_RUN";
const SMALL: usize = 100_000;
const LARGE: usize = 1_000_000;
/// At the first the window is the limit, and at the second the machine.
const WINDOWS: [usize; 2] = [256, 4096];
/// The most that counts as the same memory.
const SAME_MEMORY: f64 = 1.1;

fn main() -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    if let Ok(run) = std::env::var(RUN) {
        println!("{}", runtime.block_on(run.parse::<Run>()?.measure())?);
        return Ok(());
    }
    let Ok(postgres) = std::env::var(POSTGRES) else {
        let with_postgres = concat!(env!("CARGO_MANIFEST_DIR"), "/../.ci/with-postgres");
        let status = Command::new(with_postgres).arg(std::env::current_exe()?).status()?;
        ensure!(status.success(), "the benchmark failed. It needs PostgreSQL's programs");
        return Ok(());
    };
    let folder = tempfile::tempdir()?;
    let sqlite = format!("sqlite:{}/fleet.sqlite?mode=rwc", folder.path().display());

    println!("| Database | Rows | Window | Hanging | Rechecks a second | Peak memory |");
    println!("|---|---|---|---|---|---|");
    let bare = Fleet { name: "None", url: None, rows: 0, runs: 0 }.measure(false)?;
    let mut goals = Vec::new();
    for (name, url) in [("SQLite", sqlite), ("PostgreSQL", postgres)] {
        let mut fleet = Fleet { name, url: Some(url), rows: 0, runs: 0 };
        runtime.block_on(fleet.grow_to(SMALL))?;
        let small = fleet.measure(false)?;
        runtime.block_on(fleet.grow_to(LARGE))?;
        let large = fleet.measure(false)?;
        let hanging = fleet.measure(true)?;
        for (index, window) in WINDOWS.into_iter().enumerate() {
            let mut goal = |what: &str, result| {
                goals.push(format!("| {name} | {window} | {what} | {result} |"))
            };
            let [bare, small, large, hanging] =
                [&bare, &small, &large, &hanging].map(|all| all[index]);
            goal("Rate, 2% hanging over none", at_least(hanging.rate / large.rate, 0.5));
            goal("Rate, 1,000,000 rows over 100,000", at_least(large.rate / small.rate, 0.8));
            goal("Memory, the same", at_most(large.mebibytes / small.mebibytes, SAME_MEMORY));
            if name == "PostgreSQL" {
                goal("Rate, over that with no database", at_least(large.rate / bare.rate, 0.2));
            }
        }
    }
    println!(
        "\n| Database | Window | Ratio | Measured | Goal | Result |\n|---|---|---|---|---|---|"
    );
    println!("{}", goals.join("\n"));
    Ok(())
}

struct Fleet {
    name: &'static str,
    url: Option<String>,
    rows: usize,
    runs: u32,
}

impl Fleet {
    async fn grow_to(&mut self, rows: usize) -> Result<()> {
        domains::import(self.url.as_deref().context("no database")?, self.rows..rows).await?;
        self.rows = rows;
        Ok(())
    }

    /// Gives the figures for each window.
    fn measure(&mut self, hanging: bool) -> Result<Vec<Figures>> {
        let measure_one = |window| {
            self.runs += 1;
            let run = Run { window, hanging, number: self.runs, url: self.url.clone() };
            let mut child = Command::new(std::env::current_exe()?);
            let output = child.env(RUN, run.to_string()).stderr(Stdio::inherit()).output()?;
            ensure!(output.status.success(), "a measurement failed");
            let figures: Figures = String::from_utf8(output.stdout)?.parse()?;
            let share = if hanging { "2%" } else { "0" };
            println!(
                "| {} | {} | {window} | {share} | {:.0} | {:.0} MiB |",
                self.name, self.rows, figures.rate, figures.mebibytes,
            );
            Ok(figures)
        };
        WINDOWS.into_iter().map(measure_one).collect()
    }
}

fn at_least(ratio: f64, goal: f64) -> String {
    format!("{ratio:.2} | at least {goal} | {}", if ratio >= goal { "met" } else { "missed" })
}

fn at_most(ratio: f64, goal: f64) -> String {
    format!("{ratio:.2} | at most {goal} | {}", if ratio <= goal { "met" } else { "missed" })
}
