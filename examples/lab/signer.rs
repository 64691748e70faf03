use std::fs;

use tempfile::TempDir;

use crate::run;

/// A zone that ldns has signed with a new key.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SignedZone {
    /// The zone file.
    pub text: String,
    /// The DS record for its parent, which also serves as a trust anchor.
    pub ds: String,
}

impl SignedZone {
    /// Signs zone text with an algorithm such as `ED25519`, and options of `ldns-signzone`.
    pub fn new(apex: &str, text: &str, algorithm: &str, options: &[&str]) -> anyhow::Result<Self> {
        let folder = TempDir::new()?;
        let folder = folder.path();
        fs::write(folder.join("zone"), text)?;
        let key = run(folder, "ldns-keygen", &["-a", algorithm, "-k", apex])?;
        let key = key.trim();
        let arguments = [&["-i", "20200101"], options, &["-o", apex, "zone", key]].concat();
        run(folder, "ldns-signzone", &arguments)?;
        Ok(Self {
            text: fs::read_to_string(folder.join("zone.signed"))?,
            ds: run(folder, "ldns-key2ds", &["-n", "-2", &format!("{key}.key")])?,
        })
    }

    /// The zone file without the lines that hold `part`.
    pub fn without(&self, part: &str) -> String {
        self.text.split_inclusive('\n').filter(|line| !line.contains(part)).collect()
    }
}
