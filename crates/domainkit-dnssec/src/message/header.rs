//! The header of [RFC 1035 4.1.1](https://www.rfc-editor.org/rfc/rfc1035#section-4.1.1).

pub(super) const IS_REPLY: u16 = 0x8000;
pub(super) const OPCODE: u16 = 0x7800;
pub(super) const AUTHORITATIVE: u16 = 0x0400;
pub(super) const TRUNCATED: u16 = 0x0200;
pub(super) const RECURSION_DESIRED: u16 = 0x0100;
pub(super) const RECURSION_AVAILABLE: u16 = 0x0080;
pub(super) const AUTHENTIC_DATA: u16 = 0x0020;
pub(super) const CHECKING_DISABLED: u16 = 0x0010;
const RESPONSE_CODE: u16 = 0x000f;

pub(super) const NO_ERROR: u16 = 0;
pub(super) const NO_SUCH_NAME: u16 = 3;
/// YXDOMAIN, which RFC 6672 gives for an alias of more than 255 octets.
pub(super) const NAME_TOO_LONG: u16 = 6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Header {
    pub(super) id: u16,
    pub(super) flags: u16,
    pub(super) questions: u16,
    pub(super) answers: u16,
    pub(super) authorities: u16,
    pub(super) additionals: u16,
}

impl Header {
    pub(super) fn has(self, flag: u16) -> bool {
        self.flags & flag != 0
    }

    /// The low four bits. EDNS carries the rest.
    pub(super) fn response_code(self) -> u16 {
        self.flags & RESPONSE_CODE
    }

    pub(super) fn write(self, wire: &mut Vec<u8>) {
        let Self { id, flags, questions, answers, authorities, additionals } = self;
        let fields = [id, flags, questions, answers, authorities, additionals];
        wire.extend(fields.into_iter().flat_map(u16::to_be_bytes));
    }
}
