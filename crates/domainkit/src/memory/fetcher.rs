use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use domain_proof::http::{FetchError, Request, Response};

use super::lock;
use crate::{BoxFuture, Fetcher};

/// A [`Fetcher`] that answers from a table of URLs, with 404 for the rest, and records requests.
///
/// It is asked only about a host that has an address, so call
/// [`publish_host`](super::MemoryResolver::publish_host) too.
///
/// ```
/// # use domainkit::Client;
/// # use domainkit::memory::{MemoryFetcher, MemoryResolver};
/// # futures_executor::block_on(async {
/// let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
/// let client = Client::new(dns.clone(), web.clone());
/// let domain = "shop.example".parse()?;
/// dns.publish_host(&domain);
/// web.publish_text("https://shop.example/key.txt", "KEY");
///
/// assert_eq!(client.retrieve_path(&domain, &"/key.txt".parse()?).await?.bytes(), b"KEY");
/// assert_eq!(web.requests()[0].url(), "https://shop.example/key.txt");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// # }).unwrap();
/// ```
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
    ///
    /// Pick it for a redirect, another status or content type, or a failure. For a plain file,
    /// [`publish_text`](Self::publish_text) is shorter.
    ///
    /// ```
    /// # use domainkit::Client;
    /// # use domainkit::memory::{MemoryFetcher, MemoryResolver};
    /// use domainkit::http::Response;
    /// # futures_executor::block_on(async {
    /// # let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
    /// # dns.publish_host(&"shop.example".parse()?);
    /// # let client = Client::new(dns, web.clone());
    ///
    /// web.publish("https://shop.example/key.txt", Ok(Response::new(503)));
    /// let result = client.retrieve_path(&"shop.example".parse()?, &"/key.txt".parse()?).await;
    /// assert!(result.unwrap_err().is_inconclusive());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    pub fn publish(&self, url: &str, result: Result<Response, FetchError>) {
        lock(&self.0).results.insert(url.into(), result);
    }

    /// Serves `body` at a URL as `text/plain`. For any other response, use
    /// [`publish`](Self::publish).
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
