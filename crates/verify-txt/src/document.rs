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
    ///
    /// Pick it to report mistakes. To pass over bad lines, use [`records`](Self::records).
    pub fn entries(&self) -> impl Iterator<Item = Result<(usize, Record<'_>), LineError>> + Clone {
        text::lines(&self.text).zip(1..).filter_map(|(text, line)| {
            let parsed = line::parse(text).transpose()?;
            Some(parsed.map(|record| (line, record)).map_err(|kind| LineError { line, kind }))
        })
    }

    /// The records alone. For line numbers and bad lines, use [`entries`](Self::entries).
    pub fn records(&self) -> impl Iterator<Item = Record<'_>> + Clone {
        self.entries().filter_map(|entry| Some(entry.ok()?.1))
    }

    /// The records with exactly this provider and value, for any domain.
    ///
    /// It parses only the lines in which the value appears.
    ///
    /// If you know the domain too, use [`contains`](Self::contains).
    pub fn search<'s>(
        &'s self,
        provider: &'s str,
        value: Option<&'s str>,
    ) -> impl Iterator<Item = Record<'s>> {
        self.domains_with(provider, value)
            .filter_map(move |domain| Record::new(domain, provider, value).ok())
    }

    /// Whether there is a record with exactly these fields. Only an IDN makes it allocate.
    ///
    /// To learn which domains have the value, use [`search`](Self::search).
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
    ///
    /// To remove all of a provider's records, use [`remove_provider`](Self::remove_provider).
    pub fn remove(&mut self, record: &Record<'_>) -> bool {
        self.rewrite(|found| (found == record).then(Vec::new)) > 0
    }

    /// Removes each of a provider's records, for any domain, and returns how many there were.
    ///
    /// To keep its other records, [`remove`](Self::remove) just the one.
    pub fn remove_provider(&mut self, provider: &str) -> usize {
        self.rewrite(|found| (found.provider() == provider).then(Vec::new))
    }

    /// Puts `new` on the line of `old`, as when a token changes, and returns whether `old` was
    /// there. If `new` is there already, `old` is only removed.
    ///
    /// ```
    /// # use verify_txt::{Document, Record};
    /// let mut file = Document::parse("a.example Widgets old\r\n# the end\r\n")?;
    /// let old = Record::new("a.example", "Widgets", Some("old"))?;
    /// assert!(file.replace(&old, &Record::new("a.example", "Widgets", Some("new"))?));
    /// assert_eq!(file.as_bytes(), b"a.example Widgets new\r\n# the end\r\n");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn replace(&mut self, old: &Record<'_>, new: &Record<'_>) -> bool {
        let is_there = old != new && self.contains(&new.host(), new.provider(), new.value());
        let mut line = (!is_there).then(|| new.to_string().into_bytes());
        self.rewrite(|found| (found == old).then(|| line.take().unwrap_or_default())) > 0
    }

    /// Where `edit` gives text, that takes the record's place; empty text removes the line. Returns
    /// how many lines it gave text for.
    fn rewrite(&mut self, mut edit: impl FnMut(&Record<'_>) -> Option<Vec<u8>>) -> usize {
        let mut rewritten = Vec::with_capacity(self.text.len());
        let mut count = 0;
        for text in text::lines(&self.text) {
            let Some(new) = line::parse(text).ok().flatten().and_then(|record| edit(&record))
            else {
                rewritten.extend(text);
                continue;
            };
            count += 1;
            if !new.is_empty() {
                let ending = memchr2(b'\r', b'\n', text).map_or(&[][..], |end| &text[end..]);
                rewritten.extend(new.iter().chain(ending));
            }
        }
        self.text = rewritten.into();
        count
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
