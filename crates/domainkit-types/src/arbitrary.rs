use alloc::string::String;

use arbitrary::{Arbitrary, Error, Result, Unstructured};

use crate::Domain;
use crate::dns::Name;

impl<'a> Arbitrary<'a> for Domain {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        // Familiar labels make related names and public suffixes likely.
        let top = *u.choose(&["example", "com", "co.uk", "github.io", "run.app", "ck"])?;
        let mut domain: Self = top.parse().map_err(|_| Error::IncorrectFormat)?;
        for _ in 0..u.int_in_range(0..=5)? {
            let label = match u.arbitrary()? {
                true => (0..u.int_in_range(1..=63)?)
                    .map(|_| u.choose(b"abcdefghijklmnopqrstuvwxyz0123456789-"))
                    .map(|byte| byte.map(|&byte| char::from(byte)))
                    .collect::<Result<String>>()?,
                false => String::from(*u.choose(&["a", "www", "app", "xn--bcher-kva"])?),
            };
            domain = domain.child(&label).unwrap_or(domain);
        }
        Ok(domain)
    }
}

impl<'a> Arbitrary<'a> for Name {
    fn arbitrary(u: &mut Unstructured<'a>) -> Result<Self> {
        let mut name = u.arbitrary::<Option<Domain>>()?.map_or_else(Self::root, |it| it.to_name());
        for label in u.arbitrary_iter::<&[u8]>()? {
            name = name.child(label?).unwrap_or(name);
        }
        Ok(name)
    }
}
