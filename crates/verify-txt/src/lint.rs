use alloc::vec::Vec;

use domainkit_types::text::Encoding;

use crate::{Document, Field, Finding, Record};

/// How [`Document::lint`] treats a file that can be read but is not UTF-8.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strictness {
    /// UTF-16 is a warning.
    #[default]
    Lenient,
    /// UTF-16 is an error, as section 4.1 has it.
    Strict,
}

impl Document<'_> {
    /// Reports bad lines as errors, and fields over the advised lengths as warnings.
    ///
    /// ```
    /// # use verify_txt::{Document, Strictness};
    /// let findings = Document::parse("# ours\nsite-verification=abc\n")?.lint(Strictness::Strict);
    /// assert_eq!(findings[0].line(), Some(2));
    /// # Ok::<(), verify_txt::EncodingError>(())
    /// ```
    pub fn lint(&self, strictness: Strictness) -> Vec<Finding> {
        let mut findings = Vec::new();
        if self.encoding == Encoding::Utf16 {
            let message = "the file is UTF-16; save it as UTF-8";
            findings.push(match strictness {
                Strictness::Lenient => Finding::warning(message).with_line(1),
                Strictness::Strict => Finding::error(message).with_line(1),
            });
        }
        if self.as_bytes().len() > 1 << 20 {
            findings.push(Finding::warning("the file is over 1 MiB, which providers may refuse"));
        }
        for entry in self.entries() {
            match entry {
                Ok((line, record)) => findings.extend(long(&record).map(|it| it.with_line(line))),
                Err(error) => findings.push(Finding::error(error.kind).with_line(error.line)),
            }
        }
        findings
    }
}

/// The lengths are those of sections 4.2.2 and 4.2.3.
fn long(record: &Record<'_>) -> impl Iterator<Item = Finding> + use<> {
    let value_len = record.value().map_or(0, str::len);
    [(Field::Provider, record.provider().len(), 256), (Field::Value, value_len, 4096)]
        .into_iter()
        .filter(|(_, len, advised)| len > advised)
        .map(|(field, len, advised)| {
            Finding::warning(format_args!("the {field} is {len} bytes; keep it to {advised}"))
        })
}
