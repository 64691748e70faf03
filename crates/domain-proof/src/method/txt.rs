//! The `dns-txt` method, after draft-ietf-dnsop-domain-verification-techniques.

use std::iter;

use domainkit_types::dns::{Answer, RecordType};
use domainkit_types::zone::Quoted;

use super::dns_name::{self, APEX};
use super::mistakes::{has_other_token, holds, near_miss, unquoted};
use super::sieve::Sieve;
use super::{DnsMethod, Medium, Rules};
use crate::method::{Found, IfAlias, Instruction, Place, UsualName};
use crate::report::{Advice, Cause, Problem, Way};
use crate::value::{Expected, FormErrorKind, Matching};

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

    fn judge(&self, place: &Place, answer: &Answer) -> Result<Found, Problem> {
        let mut sieve = Sieve::new(place);
        for rdata in answer.rdata() {
            offer_record(place, rdata, &mut sieve);
        }
        if let Some(found) = sieve.finish() {
            return found;
        }
        let cause = if answer.rdata().is_empty() {
            Cause::NoRecord(RecordType::TXT)
        } else {
            Cause::Mismatch("no TXT record has the right value")
        };
        let values: Vec<_> = values(answer).collect();
        let advice = inexact_value(place, &values)
            .or_else(|| alias_in_the_way(place, answer))
            .or_else(|| other_token(place, &values));
        Err(Problem::new(cause).with_advice(advice))
    }
}

fn offer_record(place: &Place, rdata: &[u8], sieve: &mut Sieve) {
    let Some(joined) = join(rdata) else { return };
    sieve.offer(readings(place, Matching::Whole, &joined));
    if place.expectations().iter().all(|expected| expected.matching() != Matching::Word) {
        return;
    }
    // A further string may go on with a word or start a new one. The likeliest way to cut the record
    // that gives anything counts, or else one record would be its own rival.
    let strings: Vec<_> = strings(rdata).flatten().collect();
    let unbroken = strings.chunk_by(|string, _| string.len() == MAX_STRING_LEN).map(<[_]>::concat);
    for texts in
        [unbroken.collect(), vec![joined], strings.iter().map(|string| string.to_vec()).collect()]
    {
        let mut is_taken = false;
        for word in texts.iter().flat_map(|text| words(text)) {
            is_taken |= sieve.offer(readings(place, Matching::Word, word));
        }
        if is_taken {
            return;
        }
    }
}

/// What a text says to each of the place's forms that match in this way.
fn readings<'a>(
    place: &'a Place,
    matching: Matching,
    text: &'a [u8],
) -> impl Iterator<Item = (&'a Expected, &'a [u8])> {
    let forms = place.expectations().iter().filter(move |expected| expected.matching() == matching);
    forms.filter_map(move |expected| Some((expected, stated(expected, text)?)))
}

fn stated<'a>(expected: &Expected, text: &'a [u8]) -> Option<&'a [u8]> {
    if expected.is_bare() { token_in(text) } else { Some(text) }
}

fn words(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(u8::is_ascii_whitespace)
}

fn proves(place: &Place, value: &[u8]) -> bool {
    let by_word = words(value).flat_map(|word| readings(place, Matching::Word, word));
    let mut all = readings(place, Matching::Whole, value).chain(by_word);
    all.any(|(expected, text)| expected.has_value(text))
}

fn inexact_value(place: &Place, values: &[Vec<u8>]) -> Option<Advice> {
    if values.iter().any(|value| proves(place, unquoted(value).as_bytes())) {
        return Some(Advice::QuotedValue);
    }
    if values.iter().any(|value| is_shared(place, value)) {
        return Some(Advice::SharedRecord);
    }
    near_miss(place.token(), place.expectations(), values.iter().map(Vec::as_slice))
}

/// Whether the token is in one value with a `key=value` that is not ours, such as `v=spf1`.
fn is_shared(place: &Place, value: &[u8]) -> bool {
    let other_keys = |text: &str| {
        let (before, after) = text.split_once(place.token().as_str())?;
        // A sign next to the token is that of its own key, or padding.
        let outer = [before.trim_end_matches('='), after.trim_start_matches('=')];
        Some(outer.concat().matches('=').count())
    };
    let found = other_keys(&String::from_utf8_lossy(value));
    place.expectations().iter().all(|expected| found > other_keys(expected.value()))
}

fn alias_in_the_way(place: &Place, answer: &Answer) -> Option<Advice> {
    let target = answer.aliases().first()?;
    if target.labels().any(|label| holds(label, place.token())) {
        let (found, wanted) = (RecordType::CNAME, RecordType::TXT);
        return Some(Advice::WrongRecordType { found, wanted });
    }
    // Under a label of our own, an alias is a wildcard's or is meant, and neither is in the way.
    let name = place.claim().domain()?.clone();
    if *place.question()?.name() != name.to_name() {
        return None;
    }
    let target = format!("{target:#}");
    match place.if_alias() {
        IfAlias::All => None,
        IfAlias::Method(method) => {
            Some(Advice::NameIsAliasButMethod { name, target, method: Way(method) })
        }
        IfAlias::Nothing => Some(Advice::NameIsAlias { name, target }),
    }
}

fn other_token(place: &Place, values: &[Vec<u8>]) -> Option<Advice> {
    // At the domain itself, a lone word may be any other service's.
    let is_telling = |expected: &&Expected| !(expected.is_bare() && expected.name() == APEX);
    let is_other_token = |value: &Vec<u8>| {
        // Any word at all would fit a bare form.
        let by_word = words(value).flat_map(|word| readings(place, Matching::Word, word));
        let by_word = by_word.filter(|(expected, _)| !expected.is_bare());
        readings(place, Matching::Whole, value).chain(by_word).any(|(expected, text)| {
            is_telling(&expected) && has_other_token(std::slice::from_ref(expected), text)
        })
    };
    values.iter().any(is_other_token).then_some(Advice::OtherToken)
}

/// Each record with its strings joined. A malformed record is left out.
pub(super) fn values(answer: &Answer) -> impl Iterator<Item = Vec<u8>> {
    answer.rdata().iter().filter_map(|rdata| join(rdata))
}

fn join(rdata: &[u8]) -> Option<Vec<u8>> {
    let mut joined = Vec::with_capacity(rdata.len());
    for string in strings(rdata) {
        joined.extend(string?);
    }
    Some(joined)
}

/// One that is cut short is `None`.
fn strings(mut rdata: &[u8]) -> impl Iterator<Item = Option<&[u8]>> {
    iter::from_fn(move || {
        let &len = rdata.split_off_first()?;
        Some(rdata.split_off(..usize::from(len)))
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
