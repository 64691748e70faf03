//! One measurement, and the text in which it passes between processes.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};
use std::{fmt, str::FromStr};

use anyhow::{Context, Result, bail, ensure};
use domainkit::{Client, Concurrency, Event, Schedule};
use domainkit_store::Store;
use futures_util::{StreamExt, stream};

use crate::domains::{self, BETWEEN_RUNS, DELAY, Double, START};

/// The rechecks to warm up with and to count, for each place in the window.
const WARM_UP: usize = 4;
const COUNTED: usize = 60;
/// With the warm-up and those in hand, this is nearly all of the small fleet.
const MOST_COUNTED: usize = 70_000;

pub(crate) struct Run {
    pub(crate) window: usize,
    pub(crate) hanging: bool,
    /// Of the runs on its database.
    pub(crate) number: u32,
    pub(crate) url: Option<String>,
}

#[derive(Clone, Copy)]
pub(crate) struct Figures {
    pub(crate) rate: f64,
    pub(crate) mebibytes: f64,
}

impl Run {
    pub(crate) async fn measure(self) -> Result<Figures> {
        let double = Arc::new(Double { delay: DELAY, hanging: self.hanging, ..Double::default() });
        let client = domains::client(double.clone(), START + BETWEEN_RUNS * self.number);
        // Hanging checks pile up until the first of them reach their deadline.
        let settling = if self.hanging { client.policy().timeout() } else { Duration::ZERO };
        let mut rate = 0.0;
        let counting = async { rate = steady_rate(&double, self.window, settling).await };
        match &self.url {
            Some(url) => {
                let store = Store::open(url, client).await?;
                store.worker().with_window(self.window).run_until(counting).await?;
                self.empty_outbox(&store).await?;
                store.close().await;
            }
            None => tokio::select! {
                () = counting => {}
                result = recheck_in_memory(&client, self.window) => result?,
            },
        }
        Ok(Figures { rate, mebibytes: peak_mebibytes()? })
    }

    async fn empty_outbox(&self, store: &Store) -> Result<()> {
        let is_expected =
            |event| self.hanging && event == Event::AtRisk || event == Event::Restored;
        loop {
            let changes = store.outbox().take(1000).await?;
            if changes.is_empty() {
                return Ok(());
            }
            for change in &changes {
                ensure!(is_expected(change.event()), "a check failed: {change:?}");
            }
            store.outbox().acknowledge(changes.iter().map(|change| change.id())).await?;
        }
    }
}

/// A healthy recheck is one answer. The worker takes no more claims than it saves, so over many
/// windowfuls this is also the rate of saves. Checks that hang are not counted.
async fn steady_rate(double: &Double, window: usize, settling: Duration) -> f64 {
    let reach = async |count| loop {
        let answered = double.answered.load(Relaxed);
        if answered >= count {
            return (answered, Instant::now());
        }
        tokio::time::sleep(Duration::from_millis(5)).await;
    };
    tokio::time::sleep(settling).await;
    let (first, started) = reach(WARM_UP * window).await;
    let (last, ended) = reach(first + MOST_COUNTED.min(COUNTED * window)).await;
    (last - first) as f64 / (ended - started).as_secs_f64()
}

async fn recheck_in_memory(client: &Client, window: usize) -> Result<()> {
    let standings = domains::verified(0..2 * window, &Schedule::new()).await?;
    let endless = stream::iter(standings.iter().cycle().cloned());
    let mut checked = client.recheck_many(endless, Concurrency::new().with_total(window));
    while let Some((mut standing, report)) = checked.next().await {
        let transition = standing.apply(&report, &Schedule::new(), client.now());
        ensure!(transition.is_applied() && transition.event().is_none(), "a check failed");
    }
    Ok(())
}

fn peak_mebibytes() -> Result<f64> {
    let status = std::fs::read_to_string("/proc/self/status").context("this needs Linux")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).context("no VmHWM")?;
    Ok(peak.trim_end_matches("kB").trim().parse::<f64>()? / 1024.0)
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { window, hanging, number, url } = self;
        write!(f, "{window} {hanging} {number} {}", url.as_deref().unwrap_or_default())
    }
}

impl FromStr for Run {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let [window, hanging, number, url] = text.splitn(4, ' ').collect::<Vec<_>>()[..] else {
            bail!("expected four fields");
        };
        let url = (!url.is_empty()).then(|| url.into());
        Ok(Self {
            window: window.parse()?,
            hanging: hanging.parse()?,
            number: number.parse()?,
            url,
        })
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.rate, self.mebibytes)
    }
}

impl FromStr for Figures {
    type Err = anyhow::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (rate, mebibytes) = text.trim().split_once(' ').context("expected two numbers")?;
        Ok(Self { rate: rate.parse()?, mebibytes: mebibytes.parse()? })
    }
}
