//! `resolve sip`, `radius`, `diameter`, `peppol` and `kerberos`.

use domainkit::ddds::profile::{
    Diameter, Kerberos, Peppol, ProfileError, Radius, RadiusService, Server, ServerQuery, Sip,
    Transport,
};
use domainkit::{dns::Name, types::text::Escaped};
use serde_json::json;

use super::results::{Found, Results};
use crate::network::DnsArgs;
use crate::output::{Output, Status};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Find the servers for a SIP URI (RFC 3263)
    Sip {
        /// A sip: or sips: URI, or a domain
        uri: String,
        /// One that you speak, best first: udp, tcp, tls, sctp, ws or wss [default: udp, tcp, tls]
        #[arg(long)]
        transport: Vec<Transport>,
        #[command(flatten)]
        search: SearchArgs,
    },
    /// Find a realm's RADIUS servers (RFC 7585)
    Radius {
        /// USER@REALM, or the realm alone
        realm: String,
        /// auth, acct, dynauth or eduroam
        #[arg(long, default_value = "auth")]
        service: RadiusService,
        /// One that you speak, best first: tls or dtls [default: both]
        #[arg(long)]
        transport: Vec<Transport>,
        #[command(flatten)]
        search: SearchArgs,
    },
    /// Find a realm's Diameter peers (RFC 6408)
    Diameter {
        /// The realm
        realm: String,
        /// The application's identifier, such as 4 for credit control
        #[arg(long, value_name = "ID")]
        application: u32,
        /// One that you speak, best first: tls, dtls, tcp or sctp [default: all four]
        #[arg(long)]
        transport: Vec<Transport>,
        #[command(flatten)]
        search: SearchArgs,
    },
    /// Find a Peppol participant's metadata publisher
    Peppol {
        /// The participant, such as 0088:123abc
        #[arg(value_name = "[SCHEME::]ID")]
        participant: String,
        /// The top of the tree of participants [default: the production network's]
        #[arg(long, value_name = "NAME")]
        apex: Option<Name>,
        #[command(flatten)]
        search: SearchArgs,
    },
    /// Find a Kerberos realm's key distribution centres
    Kerberos {
        /// The realm
        realm: String,
        #[command(flatten)]
        search: SearchArgs,
    },
}

#[derive(clap::Args)]
pub(crate) struct SearchArgs {
    /// Look up each server's addresses too
    #[arg(long)]
    addresses: bool,
    #[command(flatten)]
    dns: DnsArgs,
}

pub(super) fn run(command: Command, output: Output) -> anyhow::Result<Status> {
    let (query, SearchArgs { addresses, dns }) = query(command)?;
    let query = query
        .with_addresses(addresses)
        .with_require_secure(dns.require_secure)
        .with_timeout(dns.timeout);
    let network = dns.connect()?;
    let resolution = network.block_on(network.client.locate_all(query));
    let found = resolution.candidates().iter().map(found).collect();
    Results::of_resolution(&resolution, found, dns.trace).show(&network, output)
}

fn query(command: Command) -> Result<(ServerQuery, SearchArgs), ProfileError> {
    Ok(match command {
        Command::Sip { uri, transport, search } => {
            (speaking(Sip::new(&uri)?, transport, Sip::with_transports)?, search)
        }
        Command::Radius { realm, service, transport, search } => {
            let radius = Radius::new(&realm)?.with_service(service);
            (speaking(radius, transport, Radius::with_transports)?, search)
        }
        Command::Diameter { realm, application, transport, search } => {
            let diameter = Diameter::new(&realm, application)?;
            (speaking(diameter, transport, Diameter::with_transports)?, search)
        }
        Command::Peppol { participant, apex: Some(apex), search } => {
            (Peppol::under(&participant, &apex)?.into(), search)
        }
        Command::Peppol { participant, apex: None, search } => {
            (Peppol::new(&participant)?.into(), search)
        }
        Command::Kerberos { realm, search } => (Kerberos::new(&realm)?.into(), search),
    })
}

/// Without `--transport`, a profile keeps its own defaults.
fn speaking<Profile: Into<ServerQuery>>(
    profile: Profile,
    transports: Vec<Transport>,
    set: fn(Profile, Vec<Transport>) -> Result<Profile, ProfileError>,
) -> Result<ServerQuery, ProfileError> {
    if transports.is_empty() { Ok(profile.into()) } else { Ok(set(profile, transports)?.into()) }
}

fn found(server: &Server) -> Found {
    let mut words = vec![server.to_string()];
    let mut json = json!({
        "transport": server.transport(),
        "host": server.host(),
        "port": server.port(),
        "security": server.security(),
    });
    if let Some(uri) = server.uri() {
        json["uri"] = json!(uri);
    }
    if let Some(name) = server.certificate_name() {
        json["certificate_name"] = json!(name);
        words.extend((name != server.host()).then(|| format!("certificate for {name}")));
    }
    if let Some(realm) = server.nai_realm() {
        json["nai_realm"] = json!(realm);
        let is_respelt = server.certificate_name().is_some_and(|name| name.to_string() != realm);
        words.extend(is_respelt.then(|| format!("NAIRealm {}", Escaped::new(realm))));
    }
    if server.is_primary() {
        json["primary"] = json!(true);
        words.push("primary".into());
    }
    if let Some(addresses) = server.addresses() {
        json["addresses"] = json!(addresses);
        words.extend(addresses.iter().map(ToString::to_string));
        words.extend(addresses.is_empty().then(|| "no address".into()));
    }
    Found { text: words.join("  "), security: server.security(), json }
}
