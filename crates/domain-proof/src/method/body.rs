//! From the bytes that a fetcher read to the content.

use std::io::{self, Read};

use flate2::bufread::GzDecoder;

use crate::report::{Cause, Remote};
use crate::value::http::{Response, header};

const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];
/// Each costs a new decoder, and a real body has one or a few.
const MAX_GZIP_MEMBERS: usize = 256;
/// How the names of character sets begin. No content coding begins so.
const CHARSETS: &str = "utf unicode iso windows- cp1 cp4 cp8 cp9 latin ascii us-ascii ansi shift sjis \
                        x-sjis euc x-euc gb x-gbk big5 koi8 ks_c tis- ibm macintosh";

/// The body, or a little more of it than `max_len`.
pub(super) fn decode(
    response: Response,
    was_read_whole: bool,
    max_len: usize,
) -> Result<Vec<u8>, Cause> {
    check_framing(&response, was_read_whole)?;
    let mut codings = header::members(&response, "content-encoding");
    codings.retain(|coding| !means_no_coding(coding));
    match &codings[..] {
        [] => Ok(response.into_body()),
        [only] if only == b"gzip" || only == b"x-gzip" => {
            let mut body = Vec::new();
            let read = gunzip(response.body(), max_len, &mut body);
            if read.is_err() && was_read_whole { Err(Cause::Malformed) } else { Ok(body) }
        }
        several => Err(Cause::UnknownCoding(Remote::from_bytes(&several.join(&b", "[..])))),
    }
}

/// Servers are often told to put a character set in this header, and browsers pass over it.
fn means_no_coding(coding: &[u8]) -> bool {
    matches!(coding, b"identity" | b"none")
        || CHARSETS.split(' ').any(|start| coding.starts_with(start.as_bytes()))
}

/// Reads each member (RFC 1952 2.2). What follows the last, such as a cache's comment, is ignored.
fn gunzip(mut input: &[u8], max_len: usize, body: &mut Vec<u8>) -> io::Result<()> {
    for _ in 0..MAX_GZIP_MEMBERS {
        let room = u64::try_from(max_len - body.len()).unwrap_or(u64::MAX).saturating_add(1);
        GzDecoder::new(&mut input).take(room).read_to_end(body)?;
        if body.len() > max_len || !input.starts_with(&GZIP_MAGIC) {
            return Ok(());
        }
    }
    Err(io::ErrorKind::InvalidData.into())
}

/// RFC 9112 6. A fetcher removes the chunks, and no other transfer coding.
fn check_framing(response: &Response, was_read_whole: bool) -> Result<(), Cause> {
    let codings = header::members(response, "transfer-encoding");
    if let Some(other) =
        codings.iter().find(|coding| !matches!(&coding[..], b"chunked" | b"identity"))
    {
        return Err(Cause::UnknownCoding(Remote::from_bytes(other)));
    }
    let is_chunked = codings.iter().any(|coding| coding == b"chunked");
    let lengths = header::members(response, "content-length");
    let mut stated =
        lengths.iter().filter_map(|text| str::from_utf8(text).ok()?.parse::<usize>().ok());
    let Some(length) = stated.next().filter(|_| !is_chunked) else { return Ok(()) };
    let is_cut_off = was_read_whole && length > response.body().len();
    if is_cut_off || stated.any(|other| other != length) { Err(Cause::Malformed) } else { Ok(()) }
}
