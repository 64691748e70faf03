//! Turns live values into columns, and back.

use domainkit::proof::Stored;
use domainkit::{Client, Event, Standing, Timestamp};
use serde::Serialize;
use serde::de::value::{self, StrDeserializer};
use serde::de::{Deserialize, DeserializeOwned};

use crate::{Error, Fault};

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

pub(crate) fn event(name: &str) -> Option<Event> {
    Event::deserialize(StrDeserializer::<value::Error>::new(name)).ok()
}

pub(crate) fn millis(time: Timestamp) -> i64 {
    time.unix_millis().try_into().unwrap_or(i64::MAX)
}

/// The columns that repeat something of a standing, so that the database can search by it.
#[derive(Clone, Default, Serialize)]
pub(crate) struct Summary {
    pub(crate) host: Option<String>,
    pub(crate) status: Option<String>,
    /// The registrable domain, whose hosts take turns.
    pub(crate) lane: String,
    pub(crate) due: Option<i64>,
}

impl Summary {
    pub(crate) fn of(standing: &Standing, client: &Client) -> Self {
        let host = standing.challenge().host();
        let suffixes = client.policy().equivalence().suffix_list();
        let registrable = host.domain().and_then(|domain| suffixes.registrable(domain));
        Self {
            host: Some(host.to_string()),
            status: Some(standing.status().to_string()),
            lane: registrable.map_or_else(|| host.to_string(), Into::into),
            due: standing.next_check().map(millis),
        }
    }
}
