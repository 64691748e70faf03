use alloc::{borrow::Cow, string::ToString, vec::Vec};
use core::{fmt, iter};

use domainkit_types::text::{self, Encoding};
use memchr::{memchr2, memmem, memrchr2};

use crate::{EncodingError, Host, LineError, Record, line};

/// The text of a verify.txt file. Lines are read when they are asked for.
#[derive(Clone, PartialEq, Eq)]
pub struct Document<'a> {
    text: Cow<'a, [u8]>,
    pub(crate) encoding: Encoding,
}

impl<'a> Document<'a> {
    /// An empty file.
    pub fn new() -> Self {
        Self { text: Cow::default(), encoding: Encoding::Utf8 }
    }

    /// Opens a file. Only UTF-16 is copied.
    ///
    /// # Errors
    /// The file is UTF-32, or UTF-16 without a byte-order mark. A bad line is no error here.
    pub fn parse(file: &'a (impl AsRef<[u8]> + ?Sized)) -> Result<Self, EncodingError> {
        text::decode(file.as_ref()).map(|(text, encoding)| Self { text, encoding })
    }

    /// Each record with its line number, and each bad line.
    pub fn entries(&self) -> impl Iterator<Item = Result<(usize, Record<'_>), LineError>> + Clone {
        text::lines(&self.text).zip(1..).filter_map(|(text, line)| {
            let parsed = line::parse(text).transpose()?;
            Some(parsed.map(|record| (line, record)).map_err(|kind| LineError { line, kind }))
        })
    }

    /// The records alone.
    pub fn records(&self) -> impl Iterator<Item = Record<'_>> + Clone {
        self.entries().filter_map(|entry| Some(entry.ok()?.1))
    }

    /// The records with exactly this provider and value, for any domain.
    ///
    /// It parses only the lines in which the value appears.
    pub fn search<'s>(
        &'s self,
        provider: &'s str,
        value: Option<&'s str>,
    ) -> impl Iterator<Item = Record<'s>> {
        self.domains_with(provider, value)
            .filter_map(move |domain| Record::new(domain, provider, value).ok())
    }

    /// Whether there is a record with exactly these fields. Only an IDN makes it allocate.
    pub fn contains(&self, host: &Host, provider: &str, value: Option<&str>) -> bool {
        let mut domains = self.domains_with(provider, value);
        domains.any(|domain| host.matches(domain) && Record::new(domain, provider, value).is_ok())
    }

    fn domains_with<'s>(
        &'s self,
        provider: &'s str,
        value: Option<&'s str>,
    ) -> impl Iterator<Item = &'s str> {
        let finder = memmem::Finder::new(value.unwrap_or(provider));
        let mut rest = &*self.text;
        let candidates = iter::from_fn(move || {
            let hit = finder.find(rest).filter(|_| !rest.is_empty())?;
            let start = memrchr2(b'\r', b'\n', &rest[..hit]).map_or(0, |end| end + 1);
            let end = memchr2(b'\r', b'\n', &rest[hit..]).map_or(rest.len(), |len| hit + len + 1);
            rest.split_off(..end).map(|passed| &passed[start..])
        });
        candidates
            .filter_map(|text| line::split(text).ok()?)
            .filter(move |fields| (fields.1, fields.2) == (provider, value))
            .map(|(domain, ..)| domain)
    }

    /// Appends a record, with the line ending that the file uses. Returns `false` if it is
    /// already there.
    pub fn add(&mut self, record: &Record<'_>) -> bool {
        if self.contains(&record.host(), record.provider(), record.value()) {
            return false;
        }
        let ending: &[u8] = match text::lines(&self.text).next() {
            Some([.., b'\r', b'\n']) => b"\r\n",
            Some([.., b'\r']) => b"\r",
            _ => b"\n",
        };
        let text = self.text.to_mut();
        if !matches!(text.last(), None | Some(b'\r' | b'\n')) {
            text.extend(ending);
        }
        text.extend(record.to_string().as_bytes());
        text.extend(ending);
        true
    }

    /// Removes each line that holds this record, and returns whether there was one.
    pub fn remove(&mut self, record: &Record<'_>) -> bool {
        let stays = |text: &&[u8]| !line::parse(text).is_ok_and(|it| it.as_ref() == Some(record));
        let kept: Vec<u8> = text::lines(&self.text).filter(stays).flatten().copied().collect();
        let removed = kept.len() < self.text.len();
        self.text = kept.into();
        removed
    }

    /// The file to publish: every line as it was, in UTF-8 with no byte-order mark (section 4.1).
    pub fn as_bytes(&self) -> &[u8] {
        &self.text
    }

    /// A document that borrows nothing.
    pub fn into_owned(self) -> Document<'static> {
        Document { text: Cow::Owned(self.text.into_owned()), encoding: self.encoding }
    }
}

impl Default for Document<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Document<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.records()).finish()
    }
}
