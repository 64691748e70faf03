//! What the servers said, and what follows from all of it together.

use std::collections::BTreeSet;

use domainkit_types::dns::{Name, Security};

use crate::method::Found;

/// What one address of one server said about one lead.
pub(super) struct Witness {
    pub(super) server: Name,
    pub(super) role: Role,
    pub(super) is_ipv6: bool,
    pub(super) testimony: Testimony,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// All its servers give the same referral, so one that answers speaks for those that do not.
    Registry,
    Delegated,
    /// Only the zone's own NS set names it. It may be a former host, so it can hold a proof back
    /// but never supply one.
    Named,
}

#[derive(Clone)]
pub(super) enum Testimony {
    Silence,
    Final(Consensus),
    /// An alias or a referral: the index of the lead that it gave, and how secure it was.
    Onward(usize, Security),
}

#[derive(Clone)]
pub(super) enum Consensus {
    /// Every server that answered has the proof, or the same values.
    Everywhere(Found, Security),
    Partly {
        seen: usize,
        asked: usize,
    },
    Nowhere,
    /// No server showed the proof, but one that might have it did not answer.
    Unknown,
}

/// `leads` has the witnesses of each lead, and the first lead is the place itself.
pub(super) fn conclude(leads: &[Vec<Witness>]) -> Consensus {
    // Each pass settles one more link of every chain. Aliases in a loop stay unknown.
    let mut settled = vec![Consensus::Unknown; leads.len()];
    for _ in leads {
        settled = leads.iter().map(|witnesses| consensus(witnesses, &settled)).collect();
    }
    settled.into_iter().next().unwrap_or(Consensus::Unknown)
}

fn consensus(witnesses: &[Witness], settled: &[Consensus]) -> Consensus {
    let heard: Vec<_> =
        witnesses.iter().filter_map(|witness| Some((witness, witness.says(settled)?))).collect();
    let (mut found, mut partly) = (None, None);
    let mut is_in_doubt = is_one_silent(witnesses);
    for (_, said) in heard.iter().filter(|(witness, _)| witness.role != Role::Named) {
        match said {
            Consensus::Everywhere(seen, _) => found = Some(seen),
            Consensus::Partly { .. } => partly = Some(said),
            Consensus::Unknown => is_in_doubt = true,
            Consensus::Nowhere => {}
        }
    }
    let (mut asked, mut lacking) = (BTreeSet::new(), BTreeSet::new());
    let mut weakest = Security::Secure;
    for (witness, said) in &heard {
        asked.insert(&witness.server);
        match said {
            Consensus::Everywhere(seen, security) if found == Some(seen) => {
                weakest = weakest.min(*security);
            }
            _ => _ = lacking.insert(&witness.server),
        }
    }
    match (found, partly) {
        (Some(found), _) if lacking.is_empty() => Consensus::Everywhere(found.clone(), weakest),
        (Some(_), _) => Consensus::Partly { seen: asked.len() - lacking.len(), asked: asked.len() },
        (None, Some(partly)) => partly.clone(),
        (None, None) if is_in_doubt => Consensus::Unknown,
        (None, None) => Consensus::Nowhere,
    }
}

/// Whether a server that might have had the proof gave no answer. Many machines have no IPv6, so
/// silence there does not count if IPv4 has answers and IPv6 has none.
fn is_one_silent(witnesses: &[Witness]) -> bool {
    let answering =
        || witnesses.iter().filter(|witness| witness.role != Role::Named && !witness.is_silent());
    let has_answers = answering().next().is_some();
    let lacks_ipv6 = has_answers && !answering().any(|witness| witness.is_ipv6);
    witnesses.iter().filter(|witness| witness.is_silent()).any(|silent| match silent.role {
        Role::Registry => !has_answers,
        Role::Delegated => !(silent.is_ipv6 && lacks_ipv6),
        Role::Named => false,
    })
}

impl Witness {
    pub(super) fn is_silent(&self) -> bool {
        matches!(self.testimony, Testimony::Silence)
    }

    fn says(&self, settled: &[Consensus]) -> Option<Consensus> {
        Some(match self.testimony.clone() {
            Testimony::Silence => return None,
            Testimony::Final(said) => said,
            Testimony::Onward(lead, security) => match settled[lead].clone() {
                Consensus::Everywhere(found, further) => {
                    Consensus::Everywhere(found, security.min(further))
                }
                other => other,
            },
        })
    }
}
