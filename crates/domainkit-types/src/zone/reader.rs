use alloc::{borrow::Cow, boxed::Box};

use super::context::Context;
use super::fields::Fields;
use super::generate::{Generated, Generator};
use super::header::{TTL, TYPE};
use super::lexer::{Lexer, Place};
use super::{Entry, ZoneError, ZoneErrorKind as Kind};
use crate::dns::Name;
use crate::text;

/// Reads the entries of a zone file, in linear time. It goes on after an error.
///
/// A `$GENERATE` line gives one entry for each value of its counter, up to
/// [`MAX_GENERATED_RECORDS`](super::MAX_GENERATED_RECORDS) in the file.
///
/// ```
/// # use domainkit_types::zone::Reader;
/// let text = "$ORIGIN example.\nbad A 1.2.3\n_ftp._tcp 1h URI 10 1 \"ftp://example/\"\n";
/// let entries: Vec<_> = Reader::new(text).collect();
/// assert_eq!(entries[0].as_ref().unwrap_err().line(), 2);
/// assert_eq!(entries[1].as_ref().unwrap().owner().to_string(), "_ftp._tcp.example.");
/// ```
#[derive(Clone, Debug)]
pub struct Reader<'a> {
    text: Cow<'a, [u8]>,
    encoding_error: Option<ZoneError>,
    lexer: Lexer,
    context: Context,
    generator: Option<Box<Generator>>,
    generated: Generated,
    /// The lines after an unclosed parenthesis may be the rest of that record.
    in_broken_record: bool,
}

impl<'a> Reader<'a> {
    /// Starts on a file in UTF-8 or UTF-16, with any line ends.
    pub fn new(file: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        let (text, encoding_error) = match text::decode(file.as_ref()) {
            Ok((text, _)) => (text, None),
            Err(error) => (Cow::default(), Some(Place::START.error(error))),
        };
        Self {
            text,
            encoding_error,
            lexer: Lexer::new(),
            context: Context::default(),
            generator: None,
            generated: Generated::default(),
            in_broken_record: false,
        }
    }

    /// Sets the origin that holds until the first `$ORIGIN`.
    #[must_use]
    pub fn with_origin(mut self, origin: Name) -> Self {
        self.context.set_origin(origin);
        self
    }

    /// The origin in force for the entry that was read last.
    pub fn origin(&self) -> Option<&Name> {
        self.context.origin()
    }

    /// If the [origin](Self::origin) comes from an `$ORIGIN` without a final dot, the line of that
    /// and the earlier origin that completed it.
    #[doc(hidden)] // Only for the linter of naptr-ddds.
    pub fn relative_origin(&self) -> Option<(usize, &Name)> {
        self.context.relative_origin.as_ref().map(|(line, earlier)| (*line, earlier))
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<Entry, ZoneError>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(error) = self.encoding_error.take() {
            return Some(Err(error));
        }
        loop {
            if let Some(mut generator) = self.generator.take()
                && let Some(entry) = generator.next(&mut self.context)
            {
                // One error is enough for a line: its other records would mostly repeat it.
                self.generator = entry.is_ok().then_some(generator);
                return Some(entry);
            }
            let lexed = self.lexer.next_entry(&self.text);
            let mut fields = Fields::new(&self.text, &self.lexer.tokens);
            if let Err(error) = lexed {
                // Later lines may repeat this owner or rely on this origin, not on older ones.
                if !fields.is_empty() {
                    self.context.read(&mut fields).ok();
                } else if error.column == 1 {
                    self.context.forget_owner();
                }
                self.in_broken_record = error.kind == Kind::UnbalancedParenthesis;
                return Some(Err(error));
            } else if fields.is_empty() {
                return None;
            } else if fields.at_directive() && fields.take_words("$GENERATE") {
                self.in_broken_record = false;
                match Generator::read(&mut fields, &mut self.generated) {
                    Ok(generator) => self.generator = Some(generator.into()),
                    Err(error) => return Some(Err(error)),
                }
                continue;
            }
            let is_remnant = self.in_broken_record && !fields.place.starts_line();
            match self.context.read(&mut fields).transpose() {
                Some(Err(error)) if is_remnant && lacks_type(&error) => {}
                None => self.in_broken_record = false,
                entry => {
                    self.in_broken_record = false;
                    return entry;
                }
            }
        }
    }
}

fn lacks_type(error: &ZoneError) -> bool {
    matches!(error.kind, Kind::Missing(TYPE) | Kind::Unexpected { expected: TYPE | TTL, .. })
}
