//! One request on one connection.

use std::{error::Error, pin::pin};

use domain_proof::http::{FetchError, Request, Response};
use futures_util::future::{Either, select};
use http_body_util::{BodyExt, Empty};
use hyper::body::Bytes;
use hyper::client::conn::http1;
use hyper_util::rt::TokioIo;
use tokio::io::{AsyncRead, AsyncWrite};

/// The most that a response's head may take.
const MAX_BUFFER_LEN: usize = 128 << 10;
const MAX_HEADERS: usize = 256;

pub(super) trait Connection: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Connection for T {}

/// Gives [`FetchError::Connect`] if nothing at all came back.
pub(super) async fn exchange(
    stream: Box<dyn Connection>,
    request: &Request,
) -> Result<Response, FetchError> {
    let mut builder = http1::Builder::new();
    builder.title_case_headers(true).max_buf_size(MAX_BUFFER_LEN).max_headers(MAX_HEADERS);
    let (sender, connection) =
        builder.handshake(TokioIo::new(stream)).await.map_err(before_head)?;
    // The connection is polled here and not spawned, so that dropping this future closes it. Its
    // errors reach the other side too.
    match select(pin!(send(sender, request)), connection).await {
        Either::Left((result, _)) => result,
        Either::Right((_, rest)) => rest.await,
    }
}

async fn send(
    mut sender: http1::SendRequest<Empty<Bytes>>,
    request: &Request,
) -> Result<Response, FetchError> {
    let head = hyper::Request::get(request.path());
    let head = request.headers().fold(head, |head, (name, value)| head.header(name, value));
    let outgoing = head.header("connection", "close").body(Empty::new());
    let outgoing = outgoing.map_err(|error| FetchError::BadResponse(describe(&error)))?;
    let (head, mut incoming) =
        sender.send_request(outgoing).await.map_err(before_head)?.into_parts();

    let (limit, mut body) = (request.read_limit(head.status.as_u16()), Vec::new());
    while body.len() < limit
        && let Some(frame) = incoming.frame().await
    {
        let frame = frame.map_err(|error| FetchError::BadResponse(describe(&error)))?;
        body.extend(frame.data_ref().into_iter().flatten());
    }
    let response = Response::new(head.status.as_u16()).with_body(body);
    Ok(head.headers.iter().fold(response, |it, (name, value)| it.with_header(name.as_str(), value)))
}

fn before_head(error: hyper::Error) -> FetchError {
    match error.is_parse() {
        true => FetchError::BadResponse(describe(&error)),
        false => FetchError::Connect(describe(&error)),
    }
}

/// hyper keeps the cause out of its own message.
fn describe(error: &dyn Error) -> String {
    error.source().map_or_else(|| error.to_string(), |cause| format!("{error}: {cause}"))
}
