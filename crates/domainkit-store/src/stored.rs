//! Turns live values into columns, and back.

use std::time::Duration;

use domainkit::proof::Stored;
use domainkit::{Client, Standing, Status, Timestamp};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde::de::value::{self, StrDeserializer};

use crate::{Error, Fault};

/// As much as a standing allows a report.
pub(crate) const CLOCK_SKEW: Duration = Duration::from_mins(5);

pub(crate) fn encode(value: &impl Serialize) -> Result<String, Error> {
    serde_json::to_string(value).map_err(|error| Error::Database { message: error.to_string() })
}

/// Keeps nothing of serde's message, which can quote the token.
pub(crate) fn decode<T>(text: Option<&str>) -> Result<T, Fault>
where
    Stored<T>: DeserializeOwned,
{
    let stored: Stored<T> =
        serde_json::from_str(text.ok_or(Fault::Corrupt)?).map_err(|_| Fault::Corrupt)?;
    stored.into_result().map_err(|_| Fault::LaterVersion)
}

/// Reads an event or a status.
pub(crate) fn named<T: DeserializeOwned>(name: &str) -> Option<T> {
    T::deserialize(StrDeserializer::<value::Error>::new(name)).ok()
}

pub(crate) fn millis(time: Timestamp) -> i64 {
    time.unix_millis().try_into().unwrap_or(i64::MAX)
}

/// The columns that repeat something of a standing, so that the database can search by it.
#[derive(Clone, Default, Serialize)]
pub(crate) struct Summary {
    pub(crate) host: Option<String>,
    #[serde(flatten)]
    pub(crate) marks: Option<Marks>,
    /// The registrable domain, whose hosts take turns.
    pub(crate) registrable: String,
    pub(crate) due: Option<i64>,
}

impl Summary {
    pub(crate) fn of(standing: &Standing, client: &Client) -> Self {
        let host = standing.challenge().host();
        let suffixes = client.policy().equivalence().suffix_list();
        let registrable = host.domain().and_then(|domain| suffixes.registrable(domain));
        Self {
            host: Some(host.to_string()),
            marks: Some(Marks::of(standing)),
            registrable: registrable.map_or_else(|| host.to_string(), Into::into),
            due: standing.next_check().map(millis),
        }
    }
}

/// The columns by which claims are listed and counted.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
pub(crate) struct Marks {
    status: Status,
    detail: Option<Detail>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Detail {
    AtRisk,
    Settled,
}

impl Marks {
    pub(crate) fn of(standing: &Standing) -> Self {
        let detail = match standing.status() {
            Status::Verified if standing.is_settled() => Some(Detail::Settled),
            Status::Verified if standing.warned_at().is_some() => Some(Detail::AtRisk),
            _ => None,
        };
        Self { status: standing.status(), detail }
    }
}
