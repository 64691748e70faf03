use domainkit::{Client, Equivalence, Policy};

use super::{DnsArgs, Network};
use crate::explain::{Explaining, Tells};
use crate::input::SuffixListArgs;

/// The flags of the commands that ask where a name points, and what its CAA records allow.
#[derive(clap::Args)]
pub(crate) struct PointerArgs {
    #[command(flatten)]
    list: SuffixListArgs,
    #[command(flatten)]
    dns: DnsArgs,
}

impl PointerArgs {
    pub(crate) fn connect(&self) -> anyhow::Result<Network> {
        let policy = Policy::new()
            .with_equivalence(Equivalence::new().with_suffix_list(self.list.load()?))
            .with_require_secure(self.dns.require_secure)
            .with_timeout(self.dns.timeout);
        let (resolver, zone_flaws) = self.dns.load()?.own_resolver()?;
        let tells = if self.dns.trace { Tells::EveryLookup } else { Tells::Causes };
        let client = Client::dns_only(Explaining { resolver, tells });
        Network::new(client.with_policy(policy), zone_flaws)
    }
}
