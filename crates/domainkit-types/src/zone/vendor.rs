//! Types that only one vendor's servers know. Such a server makes up their answers as it runs.

use super::fields::Fields;
use crate::dns::RecordType;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Vendor {
    Alias,
    Aname,
    AwsAlias,
    AzureAlias,
    Wins,
    Lua,
    WinsReverse,
}

impl Vendor {
    /// Takes the type's name, if that is what comes next.
    pub(super) fn take(fields: &mut Fields<'_>) -> Option<Self> {
        let all = [
            Self::Alias,
            Self::Aname,
            Self::AwsAlias,
            Self::AzureAlias,
            Self::Wins,
            Self::Lua,
            Self::WinsReverse,
        ];
        all.into_iter().find(|vendor| fields.take_words(vendor.name()))
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Alias => "ALIAS",
            Self::Aname => "ANAME",
            Self::AwsAlias => "AWS ALIAS",
            Self::AzureAlias => "AZURE ALIAS",
            Self::Wins => "WINS",
            Self::Lua => "LUA",
            Self::WinsReverse => "WINSR",
        }
    }

    /// IANA has given them no codes, so these are from the range for private use.
    pub(super) fn record_type(self) -> RecordType {
        RecordType::from(match self {
            Self::Wins => 65_281,
            Self::WinsReverse => 65_282,
            Self::Alias | Self::Aname | Self::AwsAlias | Self::AzureAlias => 65_401,
            Self::Lua => 65_402,
        })
    }

    /// The types that the server would answer with, given the record's fields.
    pub(super) fn stands_for(self, text: &str) -> impl Iterator<Item = RecordType> {
        let stated = text.split(' ').next().and_then(|word| word.parse().ok());
        let types = match (self, stated) {
            (Self::Wins | Self::WinsReverse, _) => [None, None],
            (Self::AwsAlias | Self::AzureAlias | Self::Lua, Some(_)) => [stated, None],
            _ => [Some(RecordType::A), Some(RecordType::AAAA)],
        };
        types.into_iter().flatten()
    }
}
