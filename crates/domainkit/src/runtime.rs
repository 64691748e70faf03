/// tokio's sockets would panic here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no tokio runtime; outside one, use domainkit::blocking::Client")]
pub(crate) struct NoRuntime;

pub(crate) fn require() -> Result<(), NoRuntime> {
    tokio::runtime::Handle::try_current().map(drop).map_err(|_| NoRuntime)
}
