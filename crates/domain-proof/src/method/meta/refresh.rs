//! A `Refresh` header or tag (HTML 4.2.5.3). We follow none, and only name it in a hint.

use url::Url;

use crate::report::{Advice, Remote};
use crate::value::http::Target;

/// A page that stays for longer is a page of its own, such as one that logs the visitor out.
const MAX_SECONDS: u32 = 60;

/// Gives `None` unless the value soon sends a browser from `page` to another web address.
pub(super) fn advice(page: &Target, value: &str) -> Option<Advice> {
    let is_gap = |c: char| c.is_ascii_whitespace() || matches!(c, ';' | ',');
    let (delay, rest) = value.trim_ascii().split_once(is_gap)?;
    let seconds: u32 = format!("0{}", delay.split('.').next()?).parse().ok()?;

    let rest = rest.trim_start_matches(is_gap);
    let location = match rest.split_once('=') {
        Some((key, location)) if key.trim_ascii().eq_ignore_ascii_case("url") => location,
        _ => rest,
    };
    let here = Url::parse(&page.to_string()).ok()?;
    let mut url = here.join(location.trim_ascii().trim_matches(['\'', '"'])).ok()?;
    url.set_fragment(None);
    let forwards =
        seconds <= MAX_SECONDS && url != here && matches!(url.scheme(), "https" | "http");
    forwards.then(|| Advice::HomeForwards { url: Remote::new(url), wanted: page.clone() })
}
