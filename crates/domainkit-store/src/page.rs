use std::{fmt, str::FromStr};

use crate::database::Row;
use crate::{ClaimId, Error};

const MAX_LIMIT: usize = 1000;

/// Where a listing goes on. It can travel in a URL, by way of `to_string` and `parse`.
///
/// ```
/// # use domainkit::{Client, Provider, Status};
/// # use domainkit::memory::MemoryResolver;
/// # use domainkit_store::Store;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let client = Client::dns_only(MemoryResolver::new());
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
/// # let store = Store::open("sqlite::memory:", client.clone()).await?;
/// # let claim = store.add(&"ada".parse()?, challenge).await?;
/// # store.add(&"bob".parse()?, client.issue(&provider, claim.host().clone())?).await?;
/// let first = store.list_by_status(Status::Pending, None, 1).await?;
/// let in_url = first.next().unwrap().to_string();
///
/// let second = store.list_by_status(Status::Pending, Some(in_url.parse()?), 1).await?;
/// assert!(second.items()[0].id() > first.items()[0].id());
/// # Ok(()) }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cursor(i64);

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for Cursor {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        text.parse().map(Self).map_err(|_| Error::BadCursor)
    }
}

/// Part of a listing, in the order of ids.
///
/// Only [`next`](Self::next) tells whether it is the last, since a page with unreadable rows has
/// fewer items.
///
/// ```
/// # use domainkit::{Client, Provider};
/// # use domainkit::memory::MemoryResolver;
/// # use domainkit_store::Store;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let client = Client::dns_only(MemoryResolver::new());
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let store = Store::open("sqlite::memory:", client.clone()).await?;
/// # let account = "ada".parse()?;
/// # for host in ["a.example", "b.example", "c.example"] {
/// #     store.add(&account, client.issue(&provider, host.parse()?)?).await?;
/// # }
/// let (mut claims, mut after) = (Vec::new(), None);
/// loop {
///     let page = store.list_by_account(&account, after, 2).await?;
///     after = page.next();
///     claims.extend(page.into_items());
///     if after.is_none() {
///         break;
///     }
/// }
/// assert_eq!(claims.len(), 3);
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Page<T> {
    items: Vec<T>,
    unreadable: Vec<ClaimId>,
    next: Option<Cursor>,
}

impl<T> Page<T> {
    /// The items. To keep them, use [`into_items`](Self::into_items).
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// The items, by value. Read [`next`](Self::next) first, or borrow the [`items`](Self::items).
    pub fn into_items(self) -> Vec<T> {
        self.items
    }

    /// The claims that belong on this page, but whose rows cannot be read.
    pub fn unreadable(&self) -> &[ClaimId] {
        &self.unreadable
    }

    /// Where the next page starts, unless this is the last.
    pub fn next(&self) -> Option<Cursor> {
        self.next
    }
}

/// The rows that a caller asked for.
pub(crate) struct Span {
    after: Option<Cursor>,
    limit: usize,
}

impl Span {
    pub(crate) fn new(after: Option<Cursor>, limit: usize) -> Self {
        Self { after, limit: limit.clamp(1, MAX_LIMIT) }
    }

    pub(crate) fn after_id(&self) -> i64 {
        self.after.map_or(i64::MIN, |cursor| cursor.0)
    }

    /// The extra row shows whether there is another page.
    pub(crate) fn rows_to_fetch(&self) -> usize {
        self.limit + 1
    }

    /// Each row starts with its claim's id.
    pub(crate) fn page<T>(
        &self,
        rows: &[Row],
        read: impl Fn(&Row) -> Option<T>,
    ) -> Result<Page<T>, Error> {
        let mut page = Page { items: Vec::new(), unreadable: Vec::new(), next: None };
        for row in rows.iter().take(self.limit) {
            let id = row.id(0)?;
            match read(row) {
                Some(item) => page.items.push(item),
                None => page.unreadable.push(ClaimId::new(id)),
            }
            page.next = (rows.len() > self.limit).then_some(Cursor(id));
        }
        Ok(page)
    }
}
