/// tokio's sockets would panic here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no tokio runtime; outside one, use domainkit::blocking::Client")]
pub(crate) struct NoRuntime;

pub(crate) fn require() -> Result<(), NoRuntime> {
    tokio::runtime::Handle::try_current().map(drop).map_err(|_| NoRuntime)
}

pub(crate) fn is_out_of_descriptors(error: &std::io::Error) -> bool {
    /// EMFILE and ENFILE, or their like in Winsock.
    const CODES: &[i32] = if cfg!(windows) { &[10024] } else { &[23, 24] };
    error.raw_os_error().is_some_and(|code| CODES.contains(&code))
}
