use domainkit_types::dns::Question;

use super::header::{self, Header};
use super::reader::Reader;
use super::record::{CLASS_IN, OPT};
use super::{Reply, ReplyError};

/// The size of datagram that is not fragmented on any common path.
const PAYLOAD_LEN: u16 = 1232;
const DNSSEC_OK: u16 = 0x8000;

/// One question as a DNS message. The crate's front page has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Query {
    question: Question,
    id: u16,
    recursion: bool,
    edns: bool,
    signatures: bool,
    authentic_data: bool,
}

impl Query {
    /// A query for a recursive server, with EDNS. Take a fresh random `id` each time.
    pub fn new(question: Question, id: u16) -> Self {
        Self { question, id, recursion: true, edns: true, signatures: false, authentic_data: false }
    }

    /// Asks for signatures, even if the server finds them bogus (the DO and CD bits). A reply that
    /// is to be validated needs this.
    #[must_use]
    pub fn with_signatures(self, signatures: bool) -> Self {
        Self { signatures, ..self }
    }

    /// Asks the server to say whether it has validated the answer (the AD bit).
    #[must_use]
    pub fn with_authentic_data(self, authentic_data: bool) -> Self {
        Self { authentic_data, ..self }
    }

    /// Turns recursion off, for one of a zone's own servers. The reply must then have authority
    /// (the AA bit), or be a [referral](Reply::referral).
    #[must_use]
    pub fn with_recursion(self, recursion: bool) -> Self {
        Self { recursion, ..self }
    }

    /// Turns EDNS off for a server that cannot read it. No signatures come without it.
    #[must_use]
    pub fn with_edns(self, edns: bool) -> Self {
        Self { edns, ..self }
    }

    /// The message to send. Over TCP, its length goes in front.
    pub fn to_wire(&self) -> Vec<u8> {
        let flag_if = |wanted: bool, flag: u16| if wanted { flag } else { 0 };
        let header = Header {
            id: self.id,
            flags: flag_if(self.recursion, header::RECURSION_DESIRED)
                | flag_if(self.signatures, header::CHECKING_DISABLED)
                | flag_if(self.authentic_data, header::AUTHENTIC_DATA),
            questions: 1,
            answers: 0,
            authorities: 0,
            additionals: self.edns.into(),
        };
        let name = self.question.name().as_wire();
        let mut wire = Vec::with_capacity(name.len() + 32);
        header.write(&mut wire);
        wire.extend(name);
        wire.extend(u16::from(self.question.record_type()).to_be_bytes());
        wire.extend(CLASS_IN.to_be_bytes());
        if self.edns {
            // RFC 6891 6.1.2: the root, then type, size, version, flags and an empty list of options.
            wire.push(0);
            let fields = [OPT, PAYLOAD_LEN, 0, flag_if(self.signatures, DNSSEC_OK), 0];
            wire.extend(fields.into_iter().flat_map(u16::to_be_bytes));
        }
        wire
    }

    /// Reads the reply to this query.
    ///
    /// # Errors
    /// The message is not that reply, or the server gave no answer in it.
    pub fn read_reply(&self, message: &[u8]) -> Result<Reply, ReplyError> {
        if !message.starts_with(&self.id.to_be_bytes()) {
            return Err(ReplyError::Unrelated);
        }
        let mut reader = Reader::new(message);
        let header = reader.header()?;
        if !header.has(header::IS_REPLY) || header.has(header::OPCODE) {
            return Err(ReplyError::Unrelated);
        }
        // A truncated reply may end anywhere, and only sends us to the same server again.
        if header.has(header::TRUNCATED) {
            return Err(ReplyError::Truncated);
        }
        let code = header.response_code();
        let is_refusal = !matches!(code, header::NO_ERROR | header::NO_SUCH_NAME);
        let is_ours = match header.questions {
            // A server that refuses a query need not repeat it.
            0 => is_refusal,
            1 => reader.question()?.as_ref() == Some(&self.question),
            _ => false,
        };
        if !is_ours {
            return Err(ReplyError::Unrelated);
        }
        if is_refusal {
            // Whatever follows only adds to the code, so it may be garbled or missing.
            return Err(ReplyError::ResponseCode(reader.extended_code(header).unwrap_or(0) | code));
        }
        let reply = Reply::read(self.question.clone(), header, reader)?;
        match reply.check_that_it_answers() {
            Ok(()) if !self.recursion && !header.has(header::AUTHORITATIVE) => {
                Err(ReplyError::Lame)
            }
            Err(ReplyError::Referral) if !self.recursion => Ok(reply),
            checked => checked.map(|()| reply),
        }
    }
}
