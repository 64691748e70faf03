/// What a request asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Accept {
    media_types: &'static str,
    /// Of the decoded body.
    pub(crate) max_len: usize,
}

impl Accept {
    pub(crate) fn text(max_len: usize) -> Self {
        Self { media_types: "text/plain, */*;q=0.5", max_len }
    }

    pub(crate) fn html(max_len: usize) -> Self {
        Self { media_types: "text/html, */*;q=0.5", max_len }
    }

    pub(crate) fn header(self) -> &'static str {
        self.media_types
    }

    /// A little over the limit, because gzip can be longer than what it holds.
    pub(crate) fn read_limit(self) -> usize {
        self.max_len.saturating_add(self.max_len / 1024).saturating_add(1024)
    }
}
