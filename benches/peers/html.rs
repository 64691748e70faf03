//! Our side is a whole check without I/O, from the challenge to the report.

use domainkit_benches::inputs::{self, TOKEN};
use domainkit_benches::page::{META_NAME, PageCheck};
use scraper::{Html, Selector};

use crate::timing::{Times, compare};

pub(crate) fn meta_tag() -> Times {
    let check = PageCheck::default();
    let selector = Selector::parse(&format!("head > meta[name='{META_NAME}']")).unwrap();
    // One page has the tag at the end of its head, and one has another customer's.
    let pages =
        [TOKEN, "a7qm2vx5pl4tr6wz3nb6cyd2hs7fj4ak"].map(|token| inputs::page(200_000, token));
    assert!(check.verifies(&pages[0]));
    compare(
        &pages,
        |page| check.verifies(page),
        |page| {
            let document = Html::parse_document(page);
            document.select(&selector).any(|tag| tag.attr("content") == Some(TOKEN))
        },
    )
}
