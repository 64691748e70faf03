//! How a report is shown.

use std::collections::HashSet;
use std::io::{self, Write};

use domainkit::{Attempt, ProblemOwner, Reason, Report, Verdict};
use serde_json::{Value, json};

use crate::output::{self, Status};

#[derive(Clone, Copy)]
pub(super) struct View {
    /// Evidence can hold internal addresses, so by default the output is safe to pass on.
    pub(super) with_evidence: bool,
}

/// Tells the operator, on standard error, what a customer's message leaves out: the service's own
/// faults, and the resolver's words about a failure. Each kind is told once, however long a batch.
#[derive(Default)]
pub(super) struct Warnings(HashSet<(Reason, Option<ProblemOwner>)>);

impl Warnings {
    pub(super) fn tell<'a>(&mut self, attempts: impl IntoIterator<Item = &'a Attempt>) {
        for attempt in attempts {
            let Some(reason) = attempt.reason() else { continue };
            let is_for_operator =
                attempt.owner() == Some(ProblemOwner::Service) || reason == Reason::DnsFailure;
            if is_for_operator && self.0.insert((reason, attempt.owner())) {
                let detail = match attempt.evidence() {
                    [] => String::new(),
                    [_, _, ..] if attempt.method().is_dns() => "; --trace shows each answer".into(),
                    [.., last] => format!("; {last}"),
                };
                output::note(format_args!("warning: {attempt}{detail}"));
            }
        }
    }
}

impl View {
    pub(super) fn json(self, report: &Report) -> Value {
        json!({
            "domain": report.host(),
            "verdict": report.verdict(),
            "security": report.security(),
            "attempts": self.attempts_json(report.attempts()),
            "hints": report.hints(),
            "vantages": report.votes(),
        })
    }

    pub(super) fn attempts_json(self, attempts: &[Attempt]) -> Value {
        let one = |attempt: &Attempt| {
            let mut object = json!({
                "method": attempt.method(),
                "location": attempt.location(),
                "verdict": attempt.verdict(),
                "reason": attempt.reason(),
                "owner": attempt.owner(),
                "message": attempt.message(),
                "rule": attempt.rule(),
                "security": attempt.security(),
            });
            if self.with_evidence {
                object["evidence"] = json!(attempt.evidence());
            }
            object
        };
        attempts.iter().map(one).collect()
    }

    pub(super) fn write(self, out: &mut dyn Write, report: &Report) -> io::Result<()> {
        let (host, status) = (report.host(), Status::from(report.verdict()));
        match report.verdict() {
            Verdict::Verified => writeln!(out, "{host} is {}.", status.paint("verified"))?,
            Verdict::NotVerified => writeln!(out, "{host} is {}.", status.paint("not verified"))?,
            Verdict::Inconclusive => {
                writeln!(out, "{host} {}.", status.paint("could not be checked"))?
            }
        }
        let hints = report.hints();
        if let Some(first) = hints.first() {
            writeln!(out, "\n{first}")?;
        }
        let proof = report.proof().filter(|_| !self.with_evidence);
        self.write_attempts(out, proof.map_or(report.attempts(), std::slice::from_ref))?;
        for vote in report.votes() {
            let verdict = vote.verdict().map_or("not heard".into(), |verdict| verdict.to_string());
            writeln!(out, "    from {}: {verdict}", vote.vantage().name())?;
        }
        if hints.len() > 1 {
            writeln!(out, "\nAlso worth a look:")?;
        }
        hints.iter().skip(1).try_for_each(|hint| writeln!(out, "  - {hint}"))
    }

    pub(super) fn write_attempts(
        self,
        out: &mut dyn Write,
        attempts: &[Attempt],
    ) -> io::Result<()> {
        for attempt in attempts {
            let label = attempt.reason().map_or("found".into(), |reason| reason.to_string());
            let label = Status::from(attempt.verdict()).paint(label);
            writeln!(out, "\n  {}\n    {label}: {}", attempt.location(), attempt.message())?;
            for evidence in attempt.evidence().iter().filter(|_| self.with_evidence) {
                writeln!(out, "    | {evidence}")?;
            }
        }
        Ok(())
    }
}

/// A report in one line, for a batch.
pub(super) fn write_line(out: &mut dyn Write, report: &Report) -> io::Result<()> {
    let verdict = Status::from(report.verdict()).paint(format_args!("{:12}", report.verdict()));
    let why = report.deciding_attempt().map(|attempt| {
        attempt.reason().map_or(attempt.method().to_string(), |reason| reason.to_string())
    });
    let hints = report.hints().into_iter().map(|hint| hint.code().to_string());
    let words: Vec<_> = why.into_iter().chain(hints).collect();
    writeln!(out, "{verdict}  {}  ({})", report.host(), words.join(", "))
}
