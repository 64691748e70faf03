//! The built command, for the readers that only it has.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};

/// A release build of `domainkit`.
#[derive(Debug)]
pub struct BuiltCommand(PathBuf);

impl BuiltCommand {
    /// Builds it, into the target folder of the running benchmark.
    ///
    /// # Errors
    /// The build fails.
    pub fn build() -> io::Result<Self> {
        let benchmark = std::env::current_exe()?;
        // It is at TARGET/PROFILE/deps/NAME.
        let target = benchmark.ancestors().nth(3).ok_or(io::ErrorKind::NotFound)?;
        let status = Command::new(env!("CARGO"))
            .args(["build", "--quiet", "--release", "--package", "domainkit-cli", "--target-dir"])
            .arg(target)
            .status()?;
        if !status.success() {
            return Err(io::Error::other("domainkit-cli could not be built"));
        }
        Ok(Self(target.join("release/domainkit")))
    }

    /// Runs it with `input` on standard input, and gives its exit code.
    ///
    /// # Errors
    /// It cannot be started, or stops reading early.
    pub fn run(&self, args: &[&str], input: &str) -> io::Result<Option<i32>> {
        let mut child = Command::new(&self.0)
            .args(args)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        let written = child.stdin.take().map(|mut stdin| stdin.write_all(input.as_bytes()));
        let status = child.wait()?;
        written.transpose()?;
        Ok(status.code())
    }
}
