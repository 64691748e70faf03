//! `verify --batch`: a thread reads claims, the runtime checks them, and a thread prints in order.

mod array;
mod claims;
mod fault;
mod lines;
mod row;
mod shape;
mod table;

use std::io::{self, IsTerminal, Read, Write};
use std::sync::mpsc::{Receiver, SyncSender, TryRecvError, sync_channel};
use std::{ops::ControlFlow, path::Path, thread};

use anyhow::{Context, anyhow, bail};
use domainkit::{Challenge, Concurrency, Host, Provider, Report};
use futures_util::{StreamExt, stream};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Map, Value, json};
use tokio::sync::{mpsc, oneshot};

use super::report::{self, View, Warnings};
use crate::input;
use crate::network::Network;
use crate::output::{self, Output, Status};
use claims::Claim;
use fault::MAX_CLAIM_LEN;

/// How far the reader may be ahead of the printer. This bounds the memory.
const WINDOW: usize = 1024;

struct Job {
    challenge: Challenge,
    reply: oneshot::Sender<Report>,
}

impl AsRef<Challenge> for Job {
    fn as_ref(&self) -> &Challenge {
        &self.challenge
    }
}

/// An input line's place in the output.
enum Slot {
    Checking { report: oneshot::Receiver<Report>, echo: Echo },
    Bad { line: usize, error: String, echo: Echo },
    Unreadable(io::Error),
}

/// The fields that a result repeats from its claim: `id`, and the rest under `input`.
type Echo = Map<String, Value>;

pub(super) fn run(
    path: &Path,
    provider: Provider,
    network: &Network,
    limits: Concurrency,
    view: View,
    output: Output,
) -> anyhow::Result<Status> {
    let progress = progress_bar(path);
    let source = progress.wrap_read(input::open(path)?);
    let ((job_sender, mut jobs), (slot_sender, slots)) =
        (mpsc::channel(WINDOW), sync_channel(WINDOW));
    // Never joined: after a closed pipe it may still be waiting for input.
    thread::spawn(move || read(source, &provider, &job_sender, &slot_sender));

    let (printing, printer_gone) = oneshot::channel::<()>();
    let mut printer = Printer {
        view,
        warnings: Warnings::default(),
        output,
        progress,
        counts: [0; 4],
        highest: Status::Yes,
    };
    let printer = thread::spawn(move || {
        let (result, _printing) = (printer.print(&slots), printing);
        (printer, result)
    });

    let checks =
        network.client.verify_many(stream::poll_fn(|context| jobs.poll_recv(context)), limits);
    let replies = checks
        .take_until(printer_gone)
        .for_each(async |(job, report): (Job, _)| _ = job.reply.send(report));
    network.block_on(replies);

    let (printer, result) = printer.join().map_err(|_| anyhow!("the printer stopped"))?;
    printer.progress.finish_and_clear();
    match result {
        Ok(None) => output::note(printer.summary()),
        Ok(Some(error)) => return Err(error).context(input::cannot_read(path)),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {}
        Err(error) => return Err(error).context("writing the output"),
    }
    Ok(printer.highest)
}

fn read(
    source: impl Read,
    provider: &Provider,
    jobs: &mpsc::Sender<Job>,
    slots: &SyncSender<Slot>,
) {
    let take = |line, claim: anyhow::Result<Claim>| {
        let mut echo = Echo::new();
        let slot = match claim.and_then(|claim| challenge(claim, provider, &mut echo)) {
            Ok(challenge) => {
                let (reply, report) = oneshot::channel();
                if jobs.blocking_send(Job { challenge, reply }).is_err() {
                    return ControlFlow::Break(());
                }
                Slot::Checking { report, echo }
            }
            Err(error) => Slot::Bad { line, error: error.to_string(), echo },
        };
        slots.send(slot).map_or(ControlFlow::Break(()), ControlFlow::Continue)
    };
    if let Err(error) = claims::read(source, take) {
        slots.send(Slot::Unreadable(error)).ok();
    }
}

fn challenge(mut claim: Claim, provider: &Provider, echo: &mut Echo) -> anyhow::Result<Challenge> {
    // Where no form has `{id}`, a field of that name is the caller's own, and may be anything.
    let id = provider.needs_id().then(|| claim.others.shift_remove("id").unwrap_or_default());
    echo.extend(id.clone().map(|id| ("id".into(), id)));
    if !claim.others.is_empty() {
        echo.insert("input".into(), claim.others.into());
    }
    let id = match id {
        None => None,
        Some(Value::String(text)) => Some(text.parse()?),
        Some(Value::Number(number)) if number.is_u64() => Some(number.to_string().parse()?),
        Some(_) => bail!("the provider's forms have {{id}}, so the claim needs an id, as text"),
    };
    let host = Host::from_user_input(&claim.domain)?;
    Ok(Challenge::try_new(provider.clone(), host, claim.token.parse()?, id, domainkit::now())?)
}

fn write_json(out: &mut dyn Write, mut result: Value, echo: Echo) -> io::Result<()> {
    if let Value::Object(fields) = &mut result {
        fields.extend(echo);
    }
    output::write_json(out, &result)
}

fn progress_bar(path: &Path) -> ProgressBar {
    let len = std::fs::metadata(path).ok().filter(|file| file.is_file()).map(|file| file.len());
    let (bar, template) = match len {
        Some(len) => (ProgressBar::new(len), "{wide_bar} {percent}% read, {msg}"),
        None => (ProgressBar::new_spinner(), "{spinner} {msg}"),
    };
    bar.with_style(
        ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
    )
}

struct Printer {
    view: View,
    warnings: Warnings,
    output: Output,
    progress: ProgressBar,
    /// By status.
    counts: [usize; 4],
    highest: Status,
}

impl Printer {
    /// `Ok(Some(_))` is an error in reading the input.
    fn print(&mut self, slots: &Receiver<Slot>) -> io::Result<Option<io::Error>> {
        let mut pending = Vec::new();
        loop {
            // Lines are gathered while more are ready, and written before any wait.
            let slot = match slots.try_recv() {
                Err(TryRecvError::Empty) => self.flush(&mut pending).map(|()| slots.recv().ok())?,
                slot => slot.ok(),
            };
            let status = match slot {
                None => return self.flush(&mut pending).map(|()| None),
                Some(Slot::Unreadable(error)) => {
                    return self.flush(&mut pending).map(|()| Some(error));
                }
                Some(Slot::Bad { line, error, echo }) => {
                    self.bad_line(&mut pending, line, &error, echo)?
                }
                Some(Slot::Checking { report, echo }) => {
                    if report.is_empty() {
                        self.flush(&mut pending)?;
                    }
                    self.report(
                        &mut pending,
                        &report.blocking_recv().map_err(io::Error::other)?,
                        echo,
                    )?
                }
            };
            self.counts[status as usize] += 1;
            self.highest = self.highest.max(status);
            if pending.len() > MAX_CLAIM_LEN {
                self.flush(&mut pending)?;
            }
        }
    }

    fn report(&mut self, out: &mut dyn Write, report: &Report, echo: Echo) -> io::Result<Status> {
        self.warnings.tell(report.attempts());
        match self.output {
            Output::Json => write_json(out, self.view.json(report), echo)?,
            Output::Human => report::write_line(out, report)?,
        }
        Ok(report.verdict().into())
    }

    fn bad_line(
        &self,
        out: &mut dyn Write,
        line: usize,
        error: &str,
        echo: Echo,
    ) -> io::Result<Status> {
        match self.output {
            Output::Json => write_json(out, json!({"line": line, "error": error}), echo)?,
            Output::Human => {
                writeln!(out, "{}  line {line}: {error}", Status::BadInput.paint("bad input   "))?
            }
        }
        Ok(Status::BadInput)
    }

    fn flush(&self, pending: &mut Vec<u8>) -> io::Result<()> {
        if pending.is_empty() {
            return Ok(());
        }
        self.progress.set_message(self.summary());
        let text = output::coloured_if_wanted(std::mem::take(pending));
        let write = || io::stdout().write_all(&text);
        if io::stdout().is_terminal() { self.progress.suspend(write) } else { write() }
    }

    fn summary(&self) -> String {
        let [verified, not_verified, bad, inconclusive] = self.counts;
        format!(
            "{verified} verified, {not_verified} not verified, {inconclusive} inconclusive, {bad} bad lines"
        )
    }
}
