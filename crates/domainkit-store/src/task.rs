//! Work that holds what others wait for, and so must not depend on its caller's polling.

use tokio::task::{AbortHandle, JoinError};
use tracing::Instrument;

/// Runs the work in a task, which ends if this future is dropped.
pub(crate) async fn run_apart<T: Send + 'static>(
    work: impl Future<Output = T> + Send + 'static,
) -> Result<T, JoinError> {
    let task = tokio::spawn(work.in_current_span());
    let _guard = AbortOnDrop(task.abort_handle());
    task.await
}

struct AbortOnDrop(AbortHandle);

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        self.0.abort();
    }
}
