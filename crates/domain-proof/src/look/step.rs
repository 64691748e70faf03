use std::{fmt, time::Duration};

use domainkit_types::{Timestamp, dns::Lookup};

use crate::value::http::{FetchError, Request, Response};

/// What the engine needs next in order to give a `T`. Each variant owns the only way forward.
#[derive(Debug)]
#[must_use = "the engine goes on only when the step is resumed"]
#[expect(clippy::exhaustive_enums, reason = "a driver must handle every step")]
pub enum Step<T> {
    /// Answer some DNS questions.
    Lookup(Lookup<Self>),
    /// Make one HTTP request.
    Fetch(Fetch<T>),
    /// The result.
    Done(T),
}

/// An engine that waits for an HTTP response.
#[must_use = "the engine goes on only through `resume`"]
pub struct Fetch<T> {
    request: Request,
    then: Continuation<T>,
}

type Continuation<T> = Box<dyn FnOnce(Request, Fetched, Timestamp) -> Step<T> + Send + Sync>;

/// `None` if the limit on requests did not allow the request.
pub(crate) type Fetched = Option<Result<Response, FetchError>>;

impl<T> Fetch<T> {
    pub(crate) fn new(
        request: Request,
        then: impl FnOnce(Request, Fetched, Timestamp) -> Step<T> + Send + Sync + 'static,
    ) -> Self {
        Self { request, then: Box::new(then) }
    }

    /// The request to make.
    pub fn request(&self) -> &Request {
        &self.request
    }

    /// How long to wait. After that, the result is [`FetchError::Timeout`].
    pub fn timeout(&self) -> Duration {
        self.request.timeout()
    }

    /// Goes on with the result of the request.
    pub fn resume(self, result: Result<Response, FetchError>, now: Timestamp) -> Step<T> {
        self.resume_with(Some(result), now)
    }

    pub(crate) fn resume_with(self, fetched: Fetched, now: Timestamp) -> Step<T> {
        (self.then)(self.request, fetched, now)
    }
}

impl<T> From<Lookup<Self>> for Step<T> {
    fn from(lookup: Lookup<Self>) -> Self {
        Self::Lookup(lookup)
    }
}

impl<T> fmt::Debug for Fetch<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fetch").field("request", &self.request).finish_non_exhaustive()
    }
}
