use domainkit::{Equivalence, Policy, SuffixList};

/// `list` is a fresh copy of `public_suffix_list.dat`, from publicsuffix.org.
fn policy_with_suffixes(list: &[u8]) -> Result<Policy, Box<dyn std::error::Error>> {
    let equivalence = Equivalence::new().with_suffix_list(SuffixList::parse(list)?);
    Ok(Policy::new().with_equivalence(equivalence))
}
