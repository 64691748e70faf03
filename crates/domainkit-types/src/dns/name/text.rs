use alloc::vec::Vec;

use super::{MAX_LABEL_LEN, MAX_WIRE_LEN, NameError, NameRef};
use crate::zone::unescape;

/// Appends the wire form of a name in zone text. Without a final dot it is relative to `origin`.
pub(crate) fn append_text_name(
    wire: &mut Vec<u8>,
    mut text: &[u8],
    origin: Option<NameRef<'_>>,
) -> Result<(), NameError> {
    let start = wire.len();
    let suffix = loop {
        if text == b"." && wire.len() == start {
            break NameRef::ROOT;
        }
        text = append_label(wire, text)?;
        match text {
            [] => break origin.ok_or(NameError::NoOrigin)?,
            [_dot] => break NameRef::ROOT,
            [_dot, rest @ ..] if wire.len() - start < MAX_WIRE_LEN => text = rest,
            _ => return Err(NameError::TooLong),
        }
    };
    wire.extend_from_slice(suffix.as_wire());
    if wire.len() - start > MAX_WIRE_LEN { Err(NameError::TooLong) } else { Ok(()) }
}

/// Gives the text after the label, which is empty or starts with a dot.
fn append_label<'a>(wire: &mut Vec<u8>, mut text: &'a [u8]) -> Result<&'a [u8], NameError> {
    let start = wire.len();
    wire.push(0);
    loop {
        let is_plain = |byte: &&u8| byte.is_ascii_graphic() && !matches!(byte, b'.' | b'\\');
        let (plain, rest) = text.split_at(text.iter().take_while(is_plain).count());
        wire.extend_from_slice(plain);
        text = rest;
        match text {
            [] | [b'.', ..] => break,
            [b'\\', escape @ ..] => {
                let (rest, byte) = unescape(escape).ok_or(NameError::Escape)?;
                wire.push(byte);
                text = rest;
            }
            _ => return Err(NameError::Character),
        }
    }
    wire[start] = match u8::try_from(wire.len() - start - 1) {
        Ok(0) => return Err(NameError::EmptyLabel),
        Ok(len @ ..=MAX_LABEL_LEN) => len,
        _ => return Err(NameError::LabelTooLong),
    };
    Ok(text)
}
