//! Lets validations that run at once share one fetch of a DS or DNSKEY set.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use domainkit_types::dns::Question;
use futures_util::future::{FutureExt, Shared, WeakShared};
use tokio::runtime;

use crate::BoxFuture;
use crate::clock::{Deadline, within};
use crate::resolver::pool::{Pool, Served};
use crate::resolver::trouble::Trouble;

type Fetched = Result<Arc<Served>, Trouble>;
/// Whoever waits for it drives it, so it outlives the validation that began it.
type Fetch = BoxFuture<'static, Fetched>;
/// A socket belongs to one runtime, which may shut down while another goes on.
type Key = (Question, Option<runtime::Id>);

pub(super) struct SharedFetches {
    pool: Arc<Pool>,
    running: Arc<Running>,
}

#[derive(Default)]
struct Running(Mutex<HashMap<Key, WeakShared<Fetch>>>);

/// Takes a fetch off the list when it ends or is dropped.
struct Listed {
    running: Arc<Running>,
    key: Key,
}

impl SharedFetches {
    pub(super) fn new(pool: Arc<Pool>) -> Self {
        Self { pool, running: Arc::default() }
    }

    pub(super) async fn ask(&self, question: &Question, deadline: Deadline) -> Fetched {
        loop {
            match within(deadline.time_left(), self.join(question, deadline)).await {
                // It ran under another's deadline, which came sooner than ours.
                Some(Err(Trouble::Silence)) if !deadline.time_left().is_zero() => {}
                fetched => return fetched.unwrap_or(Err(Trouble::Silence)),
            }
        }
    }

    fn join(&self, question: &Question, deadline: Deadline) -> Shared<Fetch> {
        let key = (question.clone(), runtime::Handle::try_current().ok().map(|handle| handle.id()));
        let mut running = self.running.lock();
        if let Some(fetch) = running.get(&key).and_then(WeakShared::upgrade) {
            return fetch;
        }
        let pool = self.pool.clone();
        let listed = Listed { running: self.running.clone(), key: key.clone() };
        let fetch = async move { pool.ask(listed.question(), &[], deadline).await.map(Arc::new) };
        let fetch = fetch.boxed().shared();
        running.extend(fetch.downgrade().map(|weak| (key, weak)));
        fetch
    }
}

impl Running {
    fn lock(&self) -> MutexGuard<'_, HashMap<Key, WeakShared<Fetch>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Listed {
    fn question(&self) -> &Question {
        &self.key.0
    }
}

impl Drop for Listed {
    fn drop(&mut self) {
        self.running.lock().remove(&self.key);
    }
}
