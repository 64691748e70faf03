//! hyper can be lenient about all headers or about none. This keeps it strict about the few that
//! say where the body ends and what it is, by reading the head as it goes by.

use std::io;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};

/// Two readings of these would be two different bodies (RFC 9112 6.3 and 11.1).
const FRAMING: [&[u8]; 2] = [b"content-length", b"transfer-encoding"];
/// These may be folded or spaced, but to drop one would change what the response means.
const MEANING: [&[u8]; 3] = [b"content-type", b"content-encoding", b"location"];
/// Enough of a line for a status, or for one of those names.
const KEPT_LEN: usize = 64;

pub(super) struct StrictHead<S> {
    stream: S,
    head: Head,
}

#[derive(Default)]
struct Head {
    stage: Stage,
    /// The start of the present line.
    line: Vec<u8>,
    line_has_control: bool,
    /// The header that a folded line would continue.
    last: Kind,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    StatusLine,
    InterimHeaders,
    Headers,
    Body,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Kind {
    Framing,
    Meaning,
    #[default]
    Unrelated,
}

impl<S> StrictHead<S> {
    pub(super) fn new(stream: S) -> Self {
        Self { stream, head: Head::default() }
    }
}

impl Head {
    fn read(&mut self, bytes: &[u8]) -> io::Result<()> {
        for &byte in bytes {
            match byte {
                _ if self.stage == Stage::Body => break,
                b'\n' => self.end_line()?,
                b'\r' => {}
                _ => {
                    self.line_has_control |= byte.is_ascii_control() && byte != b'\t';
                    self.line
                        .extend((self.line.len() < KEPT_LEN).then_some(byte.to_ascii_lowercase()));
                }
            }
        }
        Ok(())
    }

    fn end_line(&mut self) -> io::Result<()> {
        let stage = self.stage;
        self.stage = match stage {
            Stage::StatusLine | Stage::InterimHeaders if self.line.is_empty() => Stage::StatusLine,
            Stage::StatusLine if self.line.get(b"http/1.1 ".len()) == Some(&b'1') => {
                Stage::InterimHeaders
            }
            Stage::StatusLine => Stage::Headers,
            Stage::Headers if self.line.is_empty() => Stage::Body,
            Stage::Headers if !self.is_sound_header() => {
                let message = "a header about the length, type or coding of the body is malformed";
                return Err(io::Error::new(io::ErrorKind::InvalidData, message));
            }
            same => same,
        };
        self.line.clear();
        self.line_has_control = false;
        Ok(())
    }

    fn is_sound_header(&mut self) -> bool {
        let is_folded = matches!(self.line.first(), Some(b' ' | b'\t'));
        let text = self.line.trim_ascii_start();
        let is_in_name = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_');
        let (name, rest) = text.split_at(text.iter().take_while(is_in_name).count());
        if is_folded && FRAMING.contains(&name) && rest.starts_with(b":") {
            return false;
        }
        if !is_folded {
            self.last = match name {
                _ if FRAMING.contains(&name) => Kind::Framing,
                _ if MEANING.contains(&name) => Kind::Meaning,
                _ => Kind::Unrelated,
            };
        }
        match self.last {
            Kind::Framing => !is_folded && !self.line_has_control && rest.starts_with(b":"),
            Kind::Meaning => !self.line_has_control,
            Kind::Unrelated => true,
        }
    }
}

impl<S: AsyncRead + Unpin> AsyncRead for StrictHead<S> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let start = buffer.filled().len();
        ready!(Pin::new(&mut self.stream).poll_read(context, buffer))?;
        Poll::Ready(self.head.read(&buffer.filled()[start..]))
    }
}

impl<S: AsyncWrite + Unpin> AsyncWrite for StrictHead<S> {
    fn poll_write(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
