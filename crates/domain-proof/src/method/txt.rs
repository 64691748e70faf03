//! The `dns-txt` method, after draft-ietf-dnsop-domain-verification-techniques.

use domainkit_types::dns::{Answer, RecordType};

use super::mistakes::{looks_like_token, unquoted};
use super::{DnsMethod, Rules};
use crate::place::{self, Place, Site};
use crate::report::Failure;
use crate::{Challenge, Equivalence, Hint, Instruction, Policy, Reason, Rule, Token};

const TOKEN_KEY: &str = "token=";

#[derive(Debug)]
pub(super) struct Txt;

impl Rules for Txt {
    fn name(&self) -> &'static str {
        "dns-txt"
    }

    fn sites(&self, rules: &Equivalence, challenge: &Challenge) -> Vec<(Site, Rule)> {
        let Some(claim) = challenge.host().domain() else { return Vec::new() };
        let hosts = place::hosts(&rules.clone().with_www(false), claim).into_iter();
        let sites = hosts.filter_map(|(domain, rule)| {
            let name = domain.to_name().child(challenge.provider().txt_label()).ok()?;
            Some((Site::Dns { judge: &Self, domain, name }, rule))
        });
        sites.collect()
    }

    fn instruction(&self, policy: &Policy, challenge: &Challenge, place: &Place) -> Instruction {
        let token = challenge.token().as_str();
        // Bare, a token that starts with the key would be read without it.
        let has_key = token.to_ascii_lowercase().starts_with(TOKEN_KEY);
        Instruction::for_record(
            policy,
            place,
            [if has_key { TOKEN_KEY } else { "" }, token].concat(),
        )
    }
}

impl DnsMethod for Txt {
    fn record_type(&self) -> RecordType {
        RecordType::TXT
    }

    fn judge(&self, token: &Token, answer: &Answer) -> Result<(), Failure> {
        if answer.rdata().is_empty() {
            return Err(Failure::new(Reason::Absent, "there is no TXT record with this name"));
        }
        if !values(answer).any(|value| proves(token, &value)) {
            let hint = if values(answer).any(|value| proves(token, unquoted(&value).as_bytes())) {
                Some(Hint::quoted_value())
            } else {
                let is_token = |value: Vec<u8>| token_in(&value).is_some_and(looks_like_token);
                values(answer).any(is_token).then(Hint::other_token)
            };
            let message = match values(answer).any(|value| proves(token, value.trim_ascii())) {
                true => "the record has a space before or after the token",
                false => "no TXT record has the token",
            };
            return Err(Failure::new(Reason::Mismatch, message).with_hints(hint));
        }
        Ok(())
    }
}

/// Each record with its strings joined. A malformed record is left out.
fn values(answer: &Answer) -> impl Iterator<Item = Vec<u8>> {
    answer.rdata().iter().filter_map(|rdata| {
        let (mut rest, mut value) = (rdata.as_slice(), Vec::with_capacity(rdata.len()));
        while let Some(&len) = rest.split_off_first() {
            value.extend(rest.split_off(..usize::from(len))?);
        }
        Some(value)
    })
}

fn proves(token: &Token, value: &[u8]) -> bool {
    token_in(value).is_some_and(|found| token.is(found))
}

/// A value is `TOKEN`, or `token=TOKEN` followed by any `key=value` pairs.
fn token_in(value: &[u8]) -> Option<&[u8]> {
    match value.split_at_checked(TOKEN_KEY.len()) {
        Some((key, rest)) if key.eq_ignore_ascii_case(TOKEN_KEY.as_bytes()) => {
            let mut words = rest.split(|&byte| byte == b' ');
            let token = words.next()?;
            let is_pair = |word: &[u8]| word.iter().position(|&byte| byte == b'=') > Some(0);
            words.all(|word| word.is_empty() || is_pair(word)).then_some(token)
        }
        _ => Some(value),
    }
}
