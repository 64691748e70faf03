//! How a report is shown.

use std::io::{self, Write};

use domainkit::{Attempt, Report, Verdict};
use serde_json::{Value, json};

use crate::output::Status;

#[derive(Clone, Copy)]
pub(super) struct View {
    /// Evidence can hold internal addresses, so by default the output is safe to pass on.
    pub(super) with_evidence: bool,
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
