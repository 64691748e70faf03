//! Times as the page shows them.

use domainkit::Timestamp;

/// The server does not know the customer's time zone, so it names its own.
pub(super) fn in_utc(time: Timestamp) -> Option<String> {
    let time = jiff::Timestamp::from_millisecond(time.unix_millis().try_into().ok()?).ok()?;
    Some(time.strftime("%-d %b %Y, %H:%M UTC").to_string())
}
