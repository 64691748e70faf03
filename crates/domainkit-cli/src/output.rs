//! Exit statuses, and the ways in which results reach the user.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::process::ExitCode;

use anstyle::{AnsiColor, Style};
use anyhow::Context;
use domainkit::Verdict;
use domainkit::types::text::{self, Escaped};
use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Yes,
    No,
    BadInput,
    Unknown,
}

impl Status {
    pub(crate) fn of(yes: bool) -> Self {
        if yes { Self::Yes } else { Self::No }
    }

    pub(crate) fn paint(self, text: impl fmt::Display) -> String {
        let colour = match self {
            Self::Yes => AnsiColor::Green,
            Self::No | Self::BadInput => AnsiColor::Red,
            Self::Unknown => AnsiColor::Yellow,
        };
        let style = Style::new().bold().fg_color(Some(colour.into()));
        format!("{style}{text}{style:#}")
    }
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Verified => Self::Yes,
            Verdict::NotVerified => Self::No,
            Verdict::Inconclusive => Self::Unknown,
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Output {
    Human,
    Json,
}

impl Output {
    pub(crate) fn new(json: bool) -> Self {
        if json { Self::Json } else { Self::Human }
    }

    /// Prints a result in the chosen form, and gives `status` back.
    pub(crate) fn show<J: Serialize>(
        self,
        status: Status,
        json: impl FnOnce() -> J,
        human: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> anyhow::Result<Status> {
        finish(status, |out| match self {
            Self::Json => write_json(out, &json()),
            Self::Human => {
                let mut text = Vec::new();
                human(&mut text)?;
                out.write_all(&coloured_if_wanted(text))
            }
        })
    }
}

pub(crate) fn coloured_if_wanted(text: Vec<u8>) -> Vec<u8> {
    match anstream::AutoStream::choice(&io::stdout()) {
        anstream::ColorChoice::Never => anstream::adapter::strip_bytes(&text).into_vec(),
        _ => text,
    }
}

/// Writes to standard output. A reader that has gone away is no error.
pub(crate) fn write_stdout(
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> anyhow::Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(error).context("writing the output")
        }
        _ => Ok(()),
    }
}

/// [`write_stdout`], for a result whose status is known beforehand.
pub(crate) fn finish(
    status: Status,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> anyhow::Result<Status> {
    write_stdout(write).map(|()| status)
}

pub(crate) fn write_json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, Ascii))?;
    writeln!(out)
}

/// Escapes all but printable ASCII, since JSON lets through controls that a terminal would act on.
struct Ascii;

impl serde_json::ser::Formatter for Ascii {
    fn write_string_fragment<W: Write + ?Sized>(
        &mut self,
        out: &mut W,
        mut text: &str,
    ) -> io::Result<()> {
        while let Some((at, c)) = text.char_indices().find(|(_, c)| !matches!(c, ' '..='~')) {
            out.write_all(&text.as_bytes()[..at])?;
            c.encode_utf16(&mut [0; 2]).iter().try_for_each(|unit| write!(out, "\\u{unit:04x}"))?;
            text = &text[at + c.len_utf8()..];
        }
        out.write_all(text.as_bytes())
    }
}

/// A pipe gets the exact bytes, and a terminal gets them as text.
pub(crate) fn write_data(out: &mut dyn Write, data: &[u8]) -> io::Result<()> {
    if io::stdout().is_terminal() { write_escaped(out, data) } else { out.write_all(data) }
}

fn write_escaped(out: &mut dyn Write, data: &[u8]) -> io::Result<()> {
    text::lines(data).try_for_each(|line| writeln!(out, "{}", Escaped::new(line.trim_ascii_end())))
}

/// Writes to standard error, as text.
pub(crate) fn note(message: impl fmt::Display) {
    write_escaped(&mut io::stderr().lock(), message.to_string().as_bytes()).ok();
}

pub(crate) fn complain(message: impl fmt::Display) -> Status {
    note(message);
    Status::BadInput
}
