//! Reads the parts of a message in order.

use domainkit_types::dns::{Name, NameRef, Question, RecordType};

use super::ReplyError;
use super::header::Header;
use super::rdata::{self, Field};
use super::record::{CLASS_IN, OPT, Record};

const MAX_EXPANDED_LEN: usize = 1 << 20;
const MAX_NAME_LEN: usize = 255;
/// A name has at most 127 labels, and needs no more pointers than that.
const MAX_POINTERS: usize = 128;

pub(super) struct Reader<'a> {
    message: &'a [u8],
    offset: usize,
    expanded_len: usize,
}

/// What stands in the place of a record.
pub(super) enum Entry {
    Record(Record),
    /// EDNS, with the upper bits of the response code.
    Options {
        extended_code: u16,
    },
    OtherClass,
}

impl<'a> Reader<'a> {
    pub(super) fn new(message: &'a [u8]) -> Self {
        Self { message, offset: 0, expanded_len: 0 }
    }

    pub(super) fn header(&mut self) -> Result<Header, ReplyError> {
        Ok(Header {
            id: self.u16()?,
            flags: self.u16()?,
            questions: self.u16()?,
            answers: self.u16()?,
            authorities: self.u16()?,
            additionals: self.u16()?,
        })
    }

    /// Gives `None` for a question in another class.
    pub(super) fn question(&mut self) -> Result<Option<Question>, ReplyError> {
        let question = Question::new(self.name()?, self.u16()?.into());
        Ok((self.u16()? == CLASS_IN).then_some(question))
    }

    pub(super) fn entry(&mut self) -> Result<Entry, ReplyError> {
        let owner = self.name()?;
        let type_code = self.u16()?;
        let class = self.u16()?;
        let ttl = u32::from_be_bytes(self.array()?);
        let rdata = self.rdata(type_code.into())?;

        self.expanded_len += owner.as_wire().len() + rdata.len();
        if self.expanded_len > MAX_EXPANDED_LEN {
            return Err(ReplyError::TooLarge);
        }
        if type_code == OPT {
            return Ok(Entry::Options { extended_code: u16::from(ttl.to_be_bytes()[0]) << 4 });
        }
        if class != CLASS_IN {
            return Ok(Entry::OtherClass);
        }
        // An alias that cannot be read must not pass for an absence.
        let record_type = RecordType::from(type_code);
        let is_alias = matches!(record_type, RecordType::CNAME | RecordType::DNAME);
        if is_alias && !matches!(NameRef::from_wire(&rdata), Ok((_, []))) {
            return Err(self.garbled());
        }
        // RFC 2181 8: a TTL with its top bit set means zero.
        let ttl = if ttl >> 31 == 0 { ttl } else { 0 };
        Ok(Entry::Record(Record { owner, record_type, ttl, rdata }))
    }

    /// The upper bits of the response code, from the records that follow the question.
    pub(super) fn extended_code(mut self, header: Header) -> Option<u16> {
        let counts = [header.answers, header.authorities, header.additionals];
        let mut entries =
            counts.into_iter().flat_map(|count| 0..count).map_while(|_| self.entry().ok());
        entries.find_map(|entry| match entry {
            Entry::Options { extended_code } => Some(extended_code),
            _ => None,
        })
    }

    /// Data that does not fit its type is passed on as it came, for its own parser to refuse.
    fn rdata(&mut self, record_type: RecordType) -> Result<Vec<u8>, ReplyError> {
        let len = self.u16()?;
        let start = self.offset;
        let as_sent = self.take(len.into())?;
        let mut fields = Self { message: &self.message[..self.offset], offset: start, ..*self };
        Ok(fields.expand(rdata::layout(record_type)).unwrap_or_else(|_| as_sent.into()))
    }

    fn expand(&mut self, layout: &[Field]) -> Result<Vec<u8>, ReplyError> {
        let mut rdata = Vec::with_capacity(self.message.len() - self.offset);
        for field in layout {
            match field {
                Field::Octets(len) => rdata.extend(self.take(*len)?),
                Field::String => {
                    let [len] = self.array()?;
                    rdata.push(len);
                    rdata.extend(self.take(len.into())?);
                }
                Field::Name => rdata.extend(self.name()?.as_wire()),
            }
        }
        rdata.extend(&self.message[self.offset..]);
        Ok(rdata)
    }

    fn name(&mut self) -> Result<Name, ReplyError> {
        let (name, end) = decompress(self.message, self.offset).ok_or(self.garbled())?;
        self.offset = end;
        Ok(name)
    }

    fn u16(&mut self) -> Result<u16, ReplyError> {
        self.array().map(u16::from_be_bytes)
    }

    fn array<const LEN: usize>(&mut self) -> Result<[u8; LEN], ReplyError> {
        self.take(LEN)?.try_into().map_err(|_| self.garbled())
    }

    fn take(&mut self, len: usize) -> Result<&'a [u8], ReplyError> {
        let taken = self.message.get(self.offset..self.offset + len).ok_or(self.garbled())?;
        self.offset += len;
        Ok(taken)
    }

    fn garbled(&self) -> ReplyError {
        ReplyError::Garbled(self.offset)
    }
}

/// The name at `offset`, and the offset after it (RFC 1035 4.1.4).
fn decompress(message: &[u8], mut offset: usize) -> Option<(Name, usize)> {
    let mut wire = [0; MAX_NAME_LEN];
    let mut wire_len = 0;
    let mut pointers = 0;
    let mut end = None;
    loop {
        match *message.get(offset..)? {
            [0, ..] => {
                let (name, _) = NameRef::from_wire(&wire).ok()?;
                return Some((name.to_name(), end.unwrap_or(offset + 1)));
            }
            [len @ 1..=0x3f, ..] => {
                let label = message.get(offset..=offset + usize::from(len))?;
                wire.get_mut(wire_len..wire_len + label.len())?.copy_from_slice(label);
                wire_len += label.len();
                offset += label.len();
            }
            [high @ 0xc0..=0xff, low, ..] if pointers < MAX_POINTERS => {
                pointers += 1;
                end.get_or_insert(offset + 2);
                let target = usize::from(u16::from_be_bytes([high & 0x3f, low]));
                offset = (target < offset).then_some(target)?;
            }
            _ => return None,
        }
    }
}
