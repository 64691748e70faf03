//! Refuses a URL without repeating its secrets.

use crate::Error;

const LONGEST_NAME: usize = 40;

pub(super) fn whole(expected: &'static str) -> Error {
    Error::BadUrl { expected, parameter: None }
}

/// Names the parameter, unless what looks like its name may be something else.
pub(super) fn parameter(expected: &'static str, name: &str, query: &str) -> Error {
    // A bare `?` in a password starts the query, and the `@` that ends the password is then in it.
    // A bare `&` in the parameter `password` starts another parameter.
    let mut names =
        query.split('&').map(|pair| pair.split_once('=').map_or(pair, |(name, _)| name));
    let follows_password = names.find(|found| [name, "password"].contains(found)) != Some(name);
    let may_be_secret = query.contains('@') || follows_password;
    let is_plain = (1..=LONGEST_NAME).contains(&name.len())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    Error::BadUrl { expected, parameter: (is_plain && !may_be_secret).then(|| name.into()) }
}
