//! Runs a future on the caller's thread, while a thread of ours watches its sockets and timers.
//!
//! tokio's own `block_on` panics inside another runtime, and so does dropping a runtime there.

use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::{io, pin::pin, sync::Arc};

use tokio::runtime::{Builder, Handle};
use tokio::sync::oneshot;

#[derive(Debug)]
pub(super) struct Reactor {
    handle: Handle,
    /// Dropping this ends the thread.
    _alive: oneshot::Sender<()>,
}

struct Unpark(Thread);

impl Reactor {
    pub(super) fn start() -> io::Result<Self> {
        let runtime = Builder::new_current_thread().enable_all().build()?;
        let handle = runtime.handle().clone();
        let (alive, dropped) = oneshot::channel();
        thread::Builder::new().name("domainkit".into()).spawn(move || runtime.block_on(dropped))?;
        Ok(Self { handle, _alive: alive })
    }

    #[cfg(feature = "futures-0_3")]
    pub(super) fn iterate<S: futures_util::Stream + Unpin>(
        self: Arc<Self>,
        mut stream: S,
    ) -> impl Iterator<Item = S::Item> {
        std::iter::from_fn(move || self.block_on(futures_util::StreamExt::next(&mut stream)))
    }

    pub(super) fn block_on<T>(&self, future: impl Future<Output = T>) -> T {
        let _entered = self.handle.enter();
        // Inside a caller's task, tokio would wait for that task to yield, which it cannot.
        let mut future = pin!(tokio::task::coop::unconstrained(future));
        let waker = Waker::from(Arc::new(Unpark(thread::current())));
        loop {
            match future.as_mut().poll(&mut Context::from_waker(&waker)) {
                Poll::Ready(output) => return output,
                Poll::Pending => thread::park(),
            }
        }
    }
}

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}
