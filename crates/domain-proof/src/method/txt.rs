//! The `dns-txt` method, after draft-ietf-dnsop-domain-verification-techniques.

use domainkit_types::dns::{Answer, RecordType};
use domainkit_types::zone::Quoted;

use super::dns_name::{self, APEX};
use super::mistakes::{has_other_token, holds, near_miss, unquoted};
use super::{DnsMethod, Medium, Rules};
use crate::method::{Instruction, Place, Proof, UsualName};
use crate::report::{Advice, Cause, Problem};
use crate::value::{Expected, FormErrorKind};

const TOKEN_KEY: &str = "token=";
const MAX_STRING_LEN: usize = 255;

pub(super) struct Txt;

impl Rules for Txt {
    fn medium(&self) -> Medium {
        Medium::Dns(&Self)
    }

    fn usual_name(&self) -> Option<UsualName> {
        Some(UsualName::TxtLabel)
    }

    fn check_name(&self, name: &str) -> Result<(), FormErrorKind> {
        dns_name::check_relative(name)
    }

    fn instruction(&self, place: &Place, expected: &Expected) -> Instruction {
        // Bare, a token that starts with the key would be read without it.
        let needs_key = expected.is_bare() && strip_key(expected.value().as_bytes()).is_some();
        let value = [if needs_key { TOKEN_KEY } else { "" }, expected.value()].concat();
        let strings =
            value.as_bytes().chunks(MAX_STRING_LEN).map(|part| Quoted::new(part).to_string());
        let rdata = strings.collect::<Vec<_>>().join(" ");
        Instruction::for_record(place, RecordType::TXT, value, &rdata)
    }
}

impl DnsMethod for Txt {
    fn record_type(&self) -> RecordType {
        RecordType::TXT
    }

    fn judge(&self, place: &Place, answer: &Answer) -> Result<Proof, Problem> {
        if values(answer).any(|value| proves(place, &value)) {
            return Ok(Proof(()));
        }
        if answer.rdata().is_empty() {
            let is_token = |label: &[u8]| holds(label, place.token());
            let is_entered_as_alias =
                answer.aliases().iter().take(1).flat_map(|name| name.labels()).any(is_token);
            let advice = is_entered_as_alias
                .then(|| Advice::wrong_record_type(RecordType::CNAME, RecordType::TXT));
            return Err(Problem::new(Cause::NoRecord(RecordType::TXT)).with_advice(advice));
        }
        let cause = Cause::Mismatch("no TXT record has the right value");
        Err(Problem::new(cause).with_advice(diagnose(place, &values(answer).collect::<Vec<_>>())))
    }
}

fn proves(place: &Place, value: &[u8]) -> bool {
    place.expectations().iter().any(|expected| {
        let stated = if expected.is_bare() { token_in(value) } else { Some(value) };
        stated.is_some_and(|stated| expected.has_value(stated))
    })
}

fn diagnose(place: &Place, values: &[Vec<u8>]) -> Option<Advice> {
    let expectations = place.expectations();
    if values.iter().any(|value| proves(place, unquoted(value).as_bytes())) {
        return Some(Advice::quoted_value());
    }
    // At the domain itself, a lone word may be any other service's.
    let is_telling = |expected: &&Expected| !(expected.is_bare() && expected.name() == APEX);
    let is_other_token = |value: &Vec<u8>| {
        expectations.iter().filter(is_telling).any(|expected| {
            let stated = if expected.is_bare() { token_in(value) } else { Some(&value[..]) };
            stated.is_some_and(|stated| has_other_token(std::slice::from_ref(expected), stated))
        })
    };
    near_miss(place.token(), expectations, values.iter().map(Vec::as_slice))
        .or_else(|| values.iter().any(is_other_token).then(Advice::other_token))
}

/// Each record with its strings joined. A malformed record is left out.
pub(super) fn values(answer: &Answer) -> impl Iterator<Item = Vec<u8>> {
    answer.rdata().iter().filter_map(|rdata| {
        let mut rest = rdata.as_slice();
        let mut value = Vec::with_capacity(rdata.len());
        while let Some(&len) = rest.split_off_first() {
            value.extend(rest.split_off(..usize::from(len))?);
        }
        Some(value)
    })
}

/// A value is `TOKEN`, or `token=TOKEN` followed by any `key=value` pairs.
fn token_in(value: &[u8]) -> Option<&[u8]> {
    let Some(rest) = strip_key(value) else { return Some(value) };
    let mut words = rest.split(|&byte| byte == b' ');
    let token = words.next()?;
    let is_pair = |word: &[u8]| word.iter().position(|&byte| byte == b'=') > Some(0);
    words.all(|word| word.is_empty() || is_pair(word)).then_some(token)
}

fn strip_key(value: &[u8]) -> Option<&[u8]> {
    let (key, rest) = value.split_at_checked(TOKEN_KEY.len())?;
    key.eq_ignore_ascii_case(TOKEN_KEY.as_bytes()).then_some(rest)
}
