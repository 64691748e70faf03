use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use domain_proof::http::{FetchError, Request, Response};

use super::lock;
use crate::{BoxFuture, Fetcher};

/// A [`Fetcher`] that answers from a table of URLs, with 404 for the rest, and records requests.
#[derive(Clone, Debug, Default)]
pub struct MemoryFetcher(Arc<Mutex<State>>);

#[derive(Debug, Default)]
struct State {
    results: HashMap<String, Result<Response, FetchError>>,
    requests: Vec<Request>,
}

impl MemoryFetcher {
    /// A fetcher for which no file exists.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what a URL gives: a response or an error.
    pub fn publish(&self, url: &str, result: Result<Response, FetchError>) {
        lock(&self.0).results.insert(url.into(), result);
    }

    /// Serves `body` at a URL as `text/plain`.
    pub fn publish_text(&self, url: &str, body: impl Into<Vec<u8>>) {
        self.publish(
            url,
            Ok(Response::new(200).with_header("content-type", "text/plain").with_body(body)),
        );
    }

    /// Removes every file.
    pub fn clear(&self) {
        lock(&self.0).results.clear();
    }

    /// Every request so far.
    pub fn requests(&self) -> Vec<Request> {
        lock(&self.0).requests.clone()
    }
}

impl Fetcher for MemoryFetcher {
    fn fetch<'a>(&'a self, request: &'a Request) -> BoxFuture<'a, Result<Response, FetchError>> {
        Box::pin(async {
            let mut state = lock(&self.0);
            state.requests.push(request.clone());
            state.results.get(&request.url()).cloned().unwrap_or_else(|| Ok(Response::new(404)))
        })
    }
}
