//! The replacement part of an expression.

use alloc::string::String;

use super::{ExpressionError, ExpressionErrorKind, RewriteError};
use crate::ere::Groups;

const MAX_OUTPUT_LEN: usize = 32 << 10;

enum Piece<'a> {
    Text(&'a str),
    Group(u8),
}

/// Takes the next piece from the front of `rest`.
#[inline]
fn next_piece<'a>(rest: &mut &'a str, delimiter: char) -> Option<Piece<'a>> {
    let (piece, len) = match rest.as_bytes() {
        [] => return None,
        [b'\\', digit @ b'0'..=b'9', ..] => (Piece::Group(digit - b'0'), 2),
        [b'\\', ..] => match rest[1..].chars().next() {
            Some(c) if c == '\\' || c == delimiter => {
                (Piece::Text(&rest[1..=c.len_utf8()]), 1 + c.len_utf8())
            }
            // In the grammar, any other backslash is an ordinary character.
            _ => (Piece::Text("\\"), 1),
        },
        bytes => {
            let len = bytes.iter().position(|&byte| byte == b'\\').unwrap_or(bytes.len());
            (Piece::Text(&rest[..len]), len)
        }
    };
    *rest = &rest[len..];
    Some(piece)
}

/// Gives the set of groups that `template` refers to.
pub(super) fn check(
    template: &str,
    delimiter: char,
    groups: usize,
) -> Result<u16, ExpressionError> {
    let (mut rest, mut used) = (template, 0);
    while let Some(piece) = next_piece(&mut rest, delimiter) {
        match piece {
            Piece::Text(_) => {}
            Piece::Group(group) if (1..=groups).contains(&group.into()) => used |= 1 << group,
            Piece::Group(group) => {
                let offset = template.len() - rest.len() - 2;
                return Err(ExpressionErrorKind::NoSuchGroup(group).at(offset));
            }
        }
    }
    Ok(used)
}

pub(super) fn expand(
    mut template: &str,
    delimiter: char,
    input: &str,
    groups: &Groups,
) -> Result<String, RewriteError> {
    let mut output = String::with_capacity(template.len() + input.len());
    while let Some(piece) = next_piece(&mut template, delimiter) {
        output.push_str(match piece {
            Piece::Text(text) => text,
            Piece::Group(group) => &input[groups[usize::from(group)].clone()],
        });
        if output.len() > MAX_OUTPUT_LEN {
            return Err(RewriteError::OutputTooLong);
        }
    }
    Ok(output)
}
