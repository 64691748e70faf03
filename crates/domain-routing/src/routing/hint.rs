//! What the customer should do. The reader has a DNS panel, and obeys to the letter.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::string::{String, ToString};
use alloc::{format, vec::Vec};
use core::fmt;

use domainkit_types::dns::{Name, RecordType};

use super::Destination;
use crate::shown::Shown;

/// A message with more would not be read. The result has them all.
const MAX_LISTED: usize = 16;

/// A mistake, and how to mend it. `Display` gives the message.
///
/// The message is made from the [code](Self::code) and the [values](Self::values), so you can word
/// or translate it yourself. Both are plain ASCII without `<` or `>`.
///
/// ```
/// # use domain_routing::{HintCode, Query, Step, Target};
/// # use domain_routing::types::Timestamp;
/// # use domain_routing::types::zone::Zone;
/// let dns: Zone = "www.shop.example. CNAME edge.widgets.example.shop.example.".parse()?;
/// let target = Target::web(["edge.widgets.example".parse()?], [])?;
/// # let now = Timestamp::UNIX_EPOCH;
/// # let query = Query::new("www.shop.example".parse()?, "shop.example".parse()?);
/// # let mut step = query.start_routing(&target, now);
/// # while let Step::Lookup(lookup) = step {
/// #     let questions = lookup.questions().iter();
/// #     let answers: Vec<_> = questions.map(|question| dns.answer(question)).collect();
/// #     step = lookup.resume(answers, now);
/// # }
/// # let Step::Done(routing) = step else { unreachable!() };
/// // The routing of www.shop.example shows that the DNS panel has added the zone to the alias.
/// let hint = &routing.hints()[0];
/// assert_eq!((hint.code(), hint.value("zone")), (HintCode::DoubledZone, Some("shop.example")));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Hint {
    code: HintCode,
    message: String,
    values: BTreeMap<&'static str, String>,
}

/// The kind of a [`Hint`], and the values that it has. As text it is such as `doubled-zone`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HintCode {
    /// The DNS provider has added `zone` to your alias or mail host, which is now `found`.
    DoubledZone,
    /// Beside your records, `name` has others, which point to `found`.
    StrayRecords,
    /// `name` points to `found`, which is not yours.
    PointsElsewhere,
    /// `name` is behind a proxy, which hides where it leads.
    Proxied,
    /// `name` has no record of the kind that you need.
    NotPublished,
}

impl Hint {
    pub(super) fn doubled_zone(found: &Name, zone: &Name) -> Self {
        let (found, zone) = (Shown(found).to_string(), Shown(zone).to_string());
        let message = format!(
            "Your record points to {found}, because your DNS provider adds {zone} to the value by \
             itself. Enter the value again with a dot at its end."
        );
        let values = [("found", found), ("zone", zone)].into();
        Self { code: HintCode::DoubledZone, message, values }
    }

    pub(super) fn stray_records(name: &Name, foreign: &BTreeSet<Destination>) -> Self {
        let (name, found) = (Shown(name).to_string(), list(foreign));
        let message = format!(
            "{name} points to us, but also to {found}, so that only some of its traffic reaches \
             us. Unless you still need what is there, delete the records with those values, and \
             keep ours."
        );
        let values = [("name", name), ("found", found)].into();
        Self { code: HintCode::StrayRecords, message, values }
    }

    /// The records are somebody else's, so the customer cannot delete them.
    pub(super) fn strays_behind_alias(name: &Name, foreign: &BTreeSet<Destination>) -> Self {
        let (name, found) = (Shown(name).to_string(), list(foreign));
        let message = format!(
            "{name} is an alias of a name that points to us, but also to {found}, so that only some \
             of its traffic reaches us. Unless you still need what is there, replace your CNAME \
             record with the records from the instructions."
        );
        let values = [("name", name), ("found", found)].into();
        Self { code: HintCode::StrayRecords, message, values }
    }

    pub(super) fn points_elsewhere(name: &Name, foreign: &BTreeSet<Destination>) -> Self {
        let (name, found) = (Shown(name).to_string(), list(foreign));
        let message = format!(
            "{name} points to {found}, and not to us. When you are ready to move away from there, \
             replace those records with the ones from the instructions. If you have just done so, \
             try again later."
        );
        let values = [("name", name), ("found", found)].into();
        Self { code: HintCode::PointsElsewhere, message, values }
    }

    pub(super) fn proxied(name: &Name) -> Self {
        let name = Shown(name).to_string();
        let message = format!(
            "{name} is behind a proxy, so we cannot see where it leads. Unless you depend on that \
             proxy, turn it off for this record (often called \"DNS only\")."
        );
        Self { code: HintCode::Proxied, message, values: [("name", name)].into() }
    }

    pub(super) fn not_published(name: &Name) -> Self {
        let name = Shown(name).to_string();
        let message = format!(
            "We found no record that points {name} to us. Add the records from the instructions. \
             If you have just done so, try again later: a DNS change can take from a few minutes \
             to a day to be seen."
        );
        Self { code: HintCode::NotPublished, message, values: [("name", name)].into() }
    }

    /// Adds what can go wrong in publishing a record of this type.
    pub(super) fn with_caution(mut self, wanted: Option<RecordType>) -> Self {
        self.message += match (self.code, wanted) {
            (HintCode::NotPublished | HintCode::PointsElsewhere, Some(RecordType::CNAME)) => {
                " A CNAME record must be the only record of its name. If that name has others that \
                 you need, as for mail, use a different name."
            }
            (HintCode::StrayRecords, Some(RecordType::CNAME)) => {
                " If you add the CNAME record from the instructions instead, it must take the place \
                 of all the records of that name, and of ours too."
            }
            (HintCode::NotPublished, Some(RecordType::MX)) => {
                " If there is an MX record whose value is just a dot, delete that."
            }
            _ => "",
        };
        self
    }

    /// The kind of mistake.
    pub fn code(&self) -> HintCode {
        self.code
    }

    /// What to do about it, in English.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// One of the facts, by the name that its [`HintCode`] gives it. A list has commas, and ends in
    /// `...` after 16 items.
    pub fn value(&self, name: &str) -> Option<&str> {
        self.values.get(name).map(String::as_str)
    }

    /// Each fact with its name.
    pub fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        self.values.iter().map(|(name, value)| (*name, value.as_str()))
    }
}

fn list(destinations: &BTreeSet<Destination>) -> String {
    let mut items: Vec<_> = destinations.iter().take(MAX_LISTED).map(ToString::to_string).collect();
    items.extend((destinations.len() > MAX_LISTED).then(|| "...".into()));
    items.join(", ")
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl fmt::Display for HintCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::DoubledZone => "doubled-zone",
            Self::StrayRecords => "stray-records",
            Self::PointsElsewhere => "points-elsewhere",
            Self::Proxied => "proxied",
            Self::NotPublished => "not-published",
        })
    }
}
