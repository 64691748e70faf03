//! Makes entries from fields, with what earlier lines leave for later ones.

use alloc::{string::String, vec::Vec};

use super::entry::Data;
use super::fields::{Fields, Spelling};
use super::header::{Header, TTL};
use super::{Entry, ZoneError, ZoneErrorKind as Kind, rdata, scalar};
use crate::dns::{Name, NameError, NameRef, RecordType};

#[derive(Clone, Debug, Default)]
pub(super) struct Context {
    origin: Option<Written>,
    /// The line of an `$ORIGIN` without a final dot, and the origin before it.
    pub(super) relative_origin: Option<(usize, Name)>,
    /// In wire form; empty when there is none.
    owner: Vec<u8>,
    owner_spelling: Spelling,
    default_ttl: Option<u32>,
    last_ttl: Option<u32>,
    scratch: Vec<u8>,
}

/// An owner or an origin.
#[derive(Clone, Debug)]
pub(super) struct Written {
    name: Name,
    spelling: Spelling,
}

impl Written {
    /// Whether a record with this header may have the name as its owner.
    pub(super) fn check(&self, header: Header) -> Result<(), NameError> {
        let is_refused = self.spelling == Spelling::Raw && rdata::is_strict(header.record_type);
        if is_refused { Err(NameError::Character) } else { Ok(()) }
    }
}

impl Context {
    pub(super) fn origin(&self) -> Option<&Name> {
        self.origin.as_ref().map(|origin| &origin.name)
    }

    pub(super) fn set_origin(&mut self, name: Name) {
        self.origin = Some(Written { name, spelling: Spelling::Ascii });
        self.relative_origin = None;
    }

    pub(super) fn forget_owner(&mut self) {
        self.owner.clear();
    }

    pub(super) fn read(&mut self, fields: &mut Fields<'_>) -> Result<Option<Entry>, ZoneError> {
        if fields.at_directive() {
            self.directive(fields).map(|()| None)
        } else {
            self.record(fields).map(Some)
        }
    }

    fn directive(&mut self, fields: &mut Fields<'_>) -> Result<(), ZoneError> {
        const DIRECTIVE: &str = "$ORIGIN, $TTL or $GENERATE";
        const ORIGIN: &str = "an origin";
        let word = fields.take(DIRECTIVE)?;
        let is = |name: &str| word.eq_ignore_ascii_case(name.as_bytes());
        if is("$ORIGIN") {
            let line = fields.place.line;
            let is_relative =
                append_name(&mut Vec::new(), &mut fields.clone(), ORIGIN, None).is_err();
            let origin = self.name(fields, ORIGIN);
            // After a bad origin, relative names are errors and do not land in the old one.
            let earlier = self.origin.take().filter(|_| is_relative && origin.is_ok());
            self.relative_origin = earlier.map(|earlier| (line, earlier.name));
            self.origin = Some(origin?);
        } else if is("$TTL") {
            self.default_ttl = Some(scalar::effective_ttl(fields.parse(TTL, scalar::ttl)?));
        } else if is("$INCLUDE") {
            return Err(fields.place.error(Kind::UnsupportedDirective));
        } else {
            return Err(fields.place.error(Kind::unexpected(DIRECTIVE, word)));
        }
        fields.end()
    }

    fn record(&mut self, fields: &mut Fields<'_>) -> Result<Entry, ZoneError> {
        let start = fields.place;
        if start.starts_line() {
            self.owner.clear();
            let read = append_name(&mut self.owner, fields, "an owner name", self.origin.as_ref());
            self.owner_spelling = read.inspect_err(|_| self.owner.clear())?;
        } else if self.owner.is_empty() {
            return Err(start.error(Kind::NoOwner));
        }
        let header = Header::read(fields)?;
        let owner =
            Written { name: Name::from_checked_wire(&self.owner), spelling: self.owner_spelling };
        owner.check(header).map_err(|error| start.error(error))?;
        self.entry(start.line, owner, header, fields)
    }

    /// Takes a name that later lines do not repeat.
    pub(super) fn name(
        &self,
        fields: &mut Fields<'_>,
        expected: &'static str,
    ) -> Result<Written, ZoneError> {
        let mut wire = Vec::new();
        let spelling = append_name(&mut wire, fields, expected, self.origin.as_ref())?;
        Ok(Written { name: Name::from_checked_wire(&wire), spelling })
    }

    /// Takes the data of a record.
    pub(super) fn entry(
        &mut self,
        line: usize,
        owner: Written,
        header: Header,
        fields: &mut Fields<'_>,
    ) -> Result<Entry, ZoneError> {
        let Header { ttl, class, record_type, vendor } = header;
        self.last_ttl = ttl.or(self.last_ttl);
        let has_text = !header.is_read()
            || record_type == RecordType::DNAME
            || rdata::may_be_faulty(record_type);
        let data = if has_text {
            self.data_with_text(header, fields)?
        } else {
            self.read_into_scratch(record_type, fields)?;
            Data::Wire(self.scratch.clone())
        };
        let ttl = ttl.or(self.default_ttl).or(self.last_ttl);
        let Written { name: owner, spelling } = owner;
        Ok(Entry { line, owner, spelling, ttl, class, record_type, vendor, data })
    }

    /// The data of a type that released programs take as text.
    fn data_with_text(
        &mut self,
        header: Header,
        fields: &mut Fields<'_>,
    ) -> Result<Data, ZoneError> {
        let text = String::from_utf8_lossy(&fields.rest()).into_owned();
        if !header.is_read() {
            return Ok(Data::Unread(text));
        }
        match self.read_into_scratch(header.record_type, fields) {
            Ok(()) => Ok(Data::Both((self.scratch.clone(), text).into())),
            Err(error) if rdata::may_be_faulty(header.record_type) => {
                Ok(Data::Faulty((error.kind, text).into()))
            }
            Err(error) => Err(error),
        }
    }

    #[inline]
    fn read_into_scratch(
        &mut self,
        record_type: RecordType,
        fields: &mut Fields<'_>,
    ) -> Result<(), ZoneError> {
        let origin = self.origin.as_ref().map(|origin| origin.name.as_name_ref());
        self.scratch.clear();
        rdata::append(&mut self.scratch, record_type, fields, origin)
    }
}

/// Fills the empty buffer `wire`. A name within a raw origin is raw too.
fn append_name(
    wire: &mut Vec<u8>,
    fields: &mut Fields<'_>,
    expected: &'static str,
    origin: Option<&Written>,
) -> Result<Spelling, ZoneError> {
    let spelling =
        fields.append_name(wire, expected, origin.map(|origin| origin.name.as_name_ref()))?;
    let is_in_raw_origin = origin.is_some_and(|origin| {
        origin.spelling == Spelling::Raw
            && NameRef::from_checked_wire(wire).is_within(origin.name.as_name_ref())
    });
    Ok(if is_in_raw_origin { Spelling::Raw } else { spelling })
}
