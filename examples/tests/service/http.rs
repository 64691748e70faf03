//! Just enough HTTP for the service and for chromedriver, which both state each body's length.

use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;

pub(crate) const JSON: &str = "Content-Type: application/json";

#[derive(Debug)]
pub(crate) struct Reply {
    head: String,
    pub(crate) body: String,
}

impl Reply {
    pub(crate) fn status(&self) -> u16 {
        self.head.split(' ').nth(1).unwrap().parse().unwrap()
    }

    pub(crate) fn header(&self, wanted: &str) -> Option<&str> {
        let mut headers = self.head.lines().filter_map(|line| line.split_once(':'));
        let (_name, value) = headers.find(|(name, _value)| name.eq_ignore_ascii_case(wanted))?;
        Some(value.trim())
    }
}

/// `request` is a method and a path.
pub(crate) async fn send(address: &str, request: &str, headers: &[&str], body: &str) -> Reply {
    let mut message = format!("{request} HTTP/1.1\r\nHost: {address}\r\n");
    for header in headers {
        message += &format!("{header}\r\n");
    }
    message += &format!("Content-Length: {}\r\n\r\n{body}", body.len());
    let mut stream = BufReader::new(TcpStream::connect(address).await.unwrap());
    stream.write_all(message.as_bytes()).await.unwrap();

    let mut reply = Reply { head: String::new(), body: String::new() };
    while !reply.head.ends_with("\r\n\r\n") {
        assert_ne!(stream.read_line(&mut reply.head).await.unwrap(), 0, "no answer to {request}");
    }
    let length = reply.header("content-length").unwrap().parse().unwrap();
    stream.take(length).read_to_string(&mut reply.body).await.unwrap();
    reply
}
