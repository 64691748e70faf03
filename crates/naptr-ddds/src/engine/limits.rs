use core::time::Duration;

/// What bounds one resolution.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub(crate) require_secure: bool,
    pub(crate) timeout: Duration,
    pub(crate) max_depth: usize,
    pub(crate) max_requests: usize,
    pub(crate) max_aliases: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            require_secure: false,
            timeout: Duration::from_secs(15),
            max_depth: 10,
            max_requests: 64,
            max_aliases: 8,
        }
    }
}
