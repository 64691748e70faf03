//! One request on one connection.

use std::pin::{Pin, pin};
use std::{error::Error, io, iter};

use domain_proof::http::{FetchError, Request, Response};
use futures_util::future::{Either, poll_fn, select};
use hyper::body::Body;
use hyper::client::conn::http1;
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncRead, AsyncWrite};

use super::strict::StrictHead;
use crate::proxy::TunnelError;
use crate::tls;

/// The most that a response's head may take.
const MAX_BUFFER_LEN: usize = 128 << 10;
const MAX_HEADERS: usize = 256;

pub(super) trait Connection: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Connection for T {}

pub(super) async fn exchange(
    stream: Box<dyn Connection>,
    request: &Request,
) -> Result<Response, FetchError> {
    let mut builder = http1::Builder::new();
    builder.title_case_headers(true).max_buf_size(MAX_BUFFER_LEN).max_headers(MAX_HEADERS);
    // Servers send such headers, and browsers pass over them.
    builder
        .allow_obsolete_multiline_headers_in_responses(true)
        .allow_spaces_after_header_name_in_responses(true)
        .ignore_invalid_headers_in_responses(true);
    let stream = TokioIo::new(StrictHead::new(stream));
    let (sender, connection) = builder.handshake(stream).await.map_err(before_head)?;
    // The connection is polled here and not spawned, so that dropping this future closes it.
    match select(pin!(send(sender, request)), connection).await {
        Either::Left((result, _)) => result,
        Either::Right((Ok(()), rest)) => rest.await,
        // If the request was not even sent, only the connection knows why.
        Either::Right((Err(cause), rest)) => match rest.await {
            Err(FetchError::HungUp(_)) => Err(before_head(cause)),
            result => result,
        },
    }
}

async fn send(
    mut sender: http1::SendRequest<String>,
    request: &Request,
) -> Result<Response, FetchError> {
    let head = hyper::Request::get(request.path());
    let head = request.headers().fold(head, |head, (name, value)| head.header(name, value));
    let outgoing = head.header("connection", "close").body(String::new());
    let outgoing = outgoing.map_err(|error| FetchError::BadResponse(describe(&error)))?;
    let (head, mut incoming) =
        sender.send_request(outgoing).await.map_err(before_head)?.into_parts();

    let limit = request.read_limit(head.status.as_u16());
    let mut body = Vec::new();
    while body.len() < limit
        && let Some(frame) = poll_fn(|context| Pin::new(&mut incoming).poll_frame(context)).await
    {
        let frame = frame.map_err(|error| FetchError::BadResponse(describe(&error)))?;
        body.extend_from_slice(frame.data_ref().map_or(&[], |data| data));
    }
    let response = Response::new(head.status.as_u16()).with_body(body);
    let headers = head.headers.iter();
    Ok(headers.fold(response, |response, (name, value)| response.with_header(name.as_str(), value)))
}

fn before_head(error: hyper::Error) -> FetchError {
    let mut causes = iter::successors(error.source(), |&cause| cause.source());
    let io_error = causes.find_map(|cause| cause.downcast_ref::<io::Error>());
    if let Some(tunnel) = io_error.and_then(TunnelError::behind) {
        return FetchError::Proxy(tunnel.to_string());
    }
    // With TLS 1.3, a server turns a client away only after the client thinks the handshake done.
    if let Some(fault) = io_error.and_then(tls::fault) {
        FetchError::tls(fault, describe(&error))
    } else if error.is_parse()
        || io_error.is_some_and(|cause| cause.kind() == io::ErrorKind::InvalidData)
    {
        FetchError::BadResponse(describe(&error))
    } else {
        FetchError::HungUp(describe(&error))
    }
}

/// hyper keeps the cause out of its own message.
fn describe(error: &dyn Error) -> String {
    error.source().map_or_else(|| error.to_string(), |cause| format!("{error}: {cause}"))
}
