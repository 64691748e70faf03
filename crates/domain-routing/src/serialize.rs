//! Results as data for a page or a log. They are not meant to be read back.

use alloc::string::ToString;
use alloc::vec::Vec;

use serde::ser::{Serialize, SerializeStruct, Serializer};

use crate::shown::Shown;
use crate::{Caa, CaaOutcome, Destination, HintCode, Routing, RoutingOutcome};

macro_rules! serialize_as_text {
    ($($type:ty),*) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                to.serialize_str(&self.to_string())
            }
        }
    )*};
}

serialize_as_text!(Shown<'_>, Destination, RoutingOutcome, CaaOutcome, HintCode);

/// It is for the operator, since the aliases and addresses can be internal ones. It leaves out the
/// [doubt](Routing::doubt), which can hold a resolver's own words.
impl Serialize for Routing {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut fields = to.serialize_struct("Routing", 9)?;
        fields.serialize_field("name", &Shown(self.name()))?;
        fields.serialize_field("outcome", &self.outcome())?;
        fields.serialize_field("aliases", &self.aliases().iter().map(Shown).collect::<Vec<_>>())?;
        fields.serialize_field("ours", self.ours())?;
        fields.serialize_field("foreign", self.foreign())?;
        fields.serialize_field("ttl", &self.ttl().map(|ttl| ttl.as_secs()))?;
        fields.serialize_field("security", &self.security())?;
        fields.serialize_field("publish", self.publish())?;
        fields.serialize_field("hints", self.hints())?;
        fields.end()
    }
}

/// It leaves out the [doubt](Caa::doubt), which can hold a resolver's own words.
impl Serialize for Caa {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut fields = to.serialize_struct("Caa", 8)?;
        fields.serialize_field("name", &Shown(self.name()))?;
        fields.serialize_field("outcome", &self.outcome())?;
        fields.serialize_field("at", &self.at().map(Shown))?;
        fields.serialize_field("issuers", self.issuers())?;
        fields.serialize_field("grants", self.grants())?;
        fields.serialize_field("unknown_critical_tag", &self.has_unknown_critical_tag())?;
        fields.serialize_field("publish", self.publish())?;
        fields.serialize_field("security", &self.security())?;
        fields.end()
    }
}
