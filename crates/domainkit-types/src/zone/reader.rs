use alloc::{borrow::Cow, string::String, vec::Vec};

use super::entry::{CLASS_IN, Data};
use super::fields::Fields;
use super::lexer::{Lexer, Place};
use super::{Entry, ZoneError, ZoneErrorKind as Kind, rdata, scalar};
use crate::dns::{Name, NameRef, RecordType};
use crate::text;

const TYPE: &str = "a record type";
const TTL: &str = "a TTL of at most 2147483647 seconds, such as 3600 or 1h";

/// Reads the entries of a zone file, in linear time. It goes on after an error.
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
    /// The lines after an unclosed parenthesis may be the rest of that record.
    in_broken_record: bool,
}

/// What earlier lines leave for later ones.
#[derive(Clone, Debug, Default)]
struct Context {
    origin: Option<Name>,
    /// In wire form; empty when there is none.
    owner: Vec<u8>,
    default_ttl: Option<u32>,
    last_ttl: Option<u32>,
    scratch: Vec<u8>,
}

impl<'a> Reader<'a> {
    /// Starts on a file in UTF-8 or UTF-16, with any line ends.
    pub fn new(file: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        let (text, encoding_error) = match text::decode(file.as_ref()) {
            Ok((text, _)) => (text, None),
            Err(error) => (Cow::default(), Some(Place::START.error(error))),
        };
        let (lexer, context) = (Lexer::new(), Context::default());
        Self { text, encoding_error, lexer, context, in_broken_record: false }
    }

    /// Sets the origin that holds until the first `$ORIGIN`.
    #[must_use]
    pub fn with_origin(mut self, origin: Name) -> Self {
        self.context.origin = Some(origin);
        self
    }

    /// The origin in force for the entry that was read last.
    pub fn origin(&self) -> Option<&Name> {
        self.context.origin.as_ref()
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<Entry, ZoneError>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(error) = self.encoding_error.take() {
            return Some(Err(error));
        }
        loop {
            let lexed = self.lexer.next_entry(&self.text);
            let mut fields = Fields::new(&self.text, &self.lexer.tokens);
            if let Err(error) = lexed {
                // Later lines may repeat this owner or rely on this origin, not on older ones.
                if !fields.is_empty() {
                    self.context.read(&mut fields).ok();
                } else if error.column == 1 {
                    self.context.owner.clear();
                }
                self.in_broken_record = error.kind == Kind::UnbalancedParenthesis;
                return Some(Err(error));
            } else if fields.is_empty() {
                return None;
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

impl Context {
    fn read(&mut self, fields: &mut Fields<'_>) -> Result<Option<Entry>, ZoneError> {
        if fields.peek_word().is_some_and(|word| word.starts_with(b"$")) {
            self.directive(fields).map(|()| None)
        } else {
            self.record(fields).map(Some)
        }
    }

    fn directive(&mut self, fields: &mut Fields<'_>) -> Result<(), ZoneError> {
        const DIRECTIVE: &str = "$ORIGIN or $TTL";
        let word = fields.take(DIRECTIVE)?;
        let is = |name: &str| word.eq_ignore_ascii_case(name.as_bytes());
        if is("$ORIGIN") {
            // After a bad origin, relative names are errors and do not land in the old one.
            let (old, mut wire) = (self.origin.take(), Vec::new());
            fields.append_name(&mut wire, "an origin", old.as_ref().map(Name::as_name_ref))?;
            self.origin = Some(Name::from_checked_wire(&wire));
        } else if is("$TTL") {
            self.default_ttl = Some(fields.parse(TTL, scalar::ttl)?);
        } else if is("$INCLUDE") || is("$GENERATE") {
            return Err(fields.place.error(Kind::UnsupportedDirective));
        } else {
            return Err(fields.place.error(Kind::unexpected(DIRECTIVE, word)));
        }
        fields.end()
    }

    fn record(&mut self, fields: &mut Fields<'_>) -> Result<Entry, ZoneError> {
        let start = fields.place;
        let origin: Option<NameRef<'_>> = self.origin.as_ref().map(Name::as_name_ref);
        if start.starts_line() {
            self.owner.clear();
            let read = fields.append_name(&mut self.owner, "an owner name", origin);
            read.inspect_err(|_| self.owner.clear())?;
        } else if self.owner.is_empty() {
            return Err(start.error(Kind::NoOwner));
        }
        let (ttl, class) = ttl_and_class(fields)?;
        let record_type = fields.parse(TYPE, RecordType::from_text)?;
        self.last_ttl = ttl.or(self.last_ttl);

        let class_bound = matches!(record_type, RecordType::A | RecordType::AAAA | RecordType::SRV);
        let data = if rdata::is_read(record_type) && (class == CLASS_IN || !class_bound) {
            self.scratch.clear();
            rdata::append(&mut self.scratch, record_type, fields, origin)?;
            Data::Wire(self.scratch.clone())
        } else {
            Data::Unread(String::from_utf8_lossy(&fields.rest()).into())
        };
        let ttl = ttl.or(self.default_ttl).or(self.last_ttl);
        let owner = Name::from_checked_wire(&self.owner);
        Ok(Entry { line: start.line, owner, ttl, class, record_type, data })
    }
}

/// Both are optional, and come in either order.
fn ttl_and_class(fields: &mut Fields<'_>) -> Result<(Option<u32>, u16), ZoneError> {
    let (mut ttl, mut class) = (None, None);
    while let Some(word) = fields.peek_word() {
        if ttl.is_none() && matches!(word, [b'0'..=b'9' | b'-', ..]) {
            ttl = Some(fields.parse(TTL, scalar::ttl)?);
        } else if let (None, Some(code)) = (class, scalar::class(word)) {
            class = Some(fields.parse("a class", |_| Some(code))?);
        } else {
            break;
        }
    }
    Ok((ttl, class.unwrap_or(CLASS_IN)))
}
