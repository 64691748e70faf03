//! `verify --batch`: a thread reads lines, the runtime checks them, and a thread prints in order.

use std::io::{self, IsTerminal, Read, Write};
use std::sync::mpsc::{Receiver, SyncSender, TryRecvError, sync_channel};
use std::{path::Path, thread};

use anyhow::{Context, anyhow, ensure};
use domainkit::types::text::Escaped;
use domainkit::{Challenge, Concurrency, Host, Provider, Report};
use futures_util::{StreamExt, stream};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;
use tokio::sync::{mpsc, oneshot};

use super::lines::{MAX_LINE_LEN, lines};
use super::report::{self, View};
use crate::input;
use crate::network::Network;
use crate::output::{self, Output, Status};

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
    Checking(oneshot::Receiver<Report>),
    Bad { line: usize, error: String },
    Unreadable(io::Error),
}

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
    let mut printer = Printer { view, output, progress, counts: [0; 4], highest: Status::Yes };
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
) -> Option<()> {
    for (text, line) in lines(source).zip(1..) {
        let slot = match text.map(|text| parse(text, provider)) {
            Ok(Ok(None)) => continue,
            Ok(Ok(Some(challenge))) => {
                let (reply, report) = oneshot::channel();
                jobs.blocking_send(Job { challenge, reply }).ok()?;
                Slot::Checking(report)
            }
            Ok(Err(error)) => Slot::Bad { line, error: error.to_string() },
            Err(error) => return slots.send(Slot::Unreadable(error)).ok(),
        };
        slots.send(slot).ok()?;
    }
    Some(())
}

/// Gives `None` for a blank line.
fn parse(line: Option<Vec<u8>>, provider: &Provider) -> anyhow::Result<Option<Challenge>> {
    #[derive(serde::Deserialize)]
    struct Line {
        domain: String,
        token: String,
    }
    const EXPECTED: &str = r#"expected one {"domain": "...", "token": "..."} on each line"#;

    let line = line.with_context(|| format!("the line is longer than {MAX_LINE_LEN} bytes"))?;
    ensure!(
        !line.contains(&0),
        "the line has NUL bytes, as UTF-16 without a byte-order mark or UTF-32 does; save the file as UTF-8"
    );
    let line =
        str::from_utf8(&line).ok().context("the line is not UTF-8; save the file as UTF-8")?;
    let line = line.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    if line.is_empty() {
        return Ok(None);
    }
    ensure!(line.starts_with('{'), EXPECTED);
    let Line { domain, token } = serde_json::from_str(line).map_err(|error| {
        // Each line is parsed alone, so serde's line number would always be 1.
        anyhow!("{EXPECTED}: {}", Escaped::excerpt(&error.to_string().replace("at line 1 ", "at ")))
    })?;
    Ok(Some(Challenge::new(
        provider.clone(),
        Host::from_user_input(&domain)?,
        token.parse()?,
        domainkit::now(),
    )))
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
                Some(Slot::Bad { line, error }) => self.bad_line(&mut pending, line, &error)?,
                Some(Slot::Checking(report)) => {
                    if report.is_empty() {
                        self.flush(&mut pending)?;
                    }
                    self.report(&mut pending, &report.blocking_recv().map_err(io::Error::other)?)?
                }
            };
            self.counts[status as usize] += 1;
            self.highest = self.highest.max(status);
            if pending.len() > MAX_LINE_LEN {
                self.flush(&mut pending)?;
            }
        }
    }

    fn report(&self, out: &mut dyn Write, report: &Report) -> io::Result<Status> {
        match self.output {
            Output::Json => output::write_json(out, &self.view.json(report))?,
            Output::Human => report::write_line(out, report)?,
        }
        Ok(report.verdict().into())
    }

    fn bad_line(&self, out: &mut dyn Write, line: usize, error: &str) -> io::Result<Status> {
        match self.output {
            Output::Json => output::write_json(out, &json!({"line": line, "error": error}))?,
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
