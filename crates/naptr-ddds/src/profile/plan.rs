//! What a profile tells the locator.

use alloc::{string::String, sync::Arc, vec::Vec};

use domainkit_types::dns::{Name, NameError};
use domainkit_types::{Domain, Host, HostPort};
use uri_rr::{KdcTarget, KdcTransport};

use super::{Server, Transport, rules::Rules};
use crate::engine::Reached;
use crate::{Endpoint, NaptrRecord, Skip};

#[derive(Debug)]
pub(super) struct Plan {
    /// Each is tried only if all before it are certainly empty.
    pub(super) sources: Vec<Source>,
    /// The server to give if no source has any.
    pub(super) last_resort: Option<(Transport, HostPort)>,
    pub(super) default_port: fn(Transport) -> u16,
    pub(super) identity: Identity,
}

/// Whom a server's certificate must name.
#[derive(Debug)]
pub(super) enum Identity {
    EachServer,
    Host(Host),
    /// A RADIUS realm, with its spelling before the conversion for DNS.
    Realm(Domain, String),
}

/// A place where a domain can name its servers.
#[derive(Clone, Debug)]
pub(super) enum Source {
    Naptr(Arc<Rules>),
    /// One name for each transport, in the client's order.
    Srv(Vec<(Transport, Name)>),
    /// URI records with `krb5srv:` targets.
    Kdcs(Name),
}

impl Source {
    /// The SRV records at `_service._protocol.domain`, for each transport's two labels.
    pub(super) fn srv(
        domain: &Domain,
        transports: &[Transport],
        labels: fn(Transport) -> [&'static str; 2],
    ) -> Self {
        let name = |transport| -> Result<Name, NameError> {
            let [service, protocol] = labels(transport);
            domain.to_name().child(protocol)?.child(service)
        };
        // A name that is too long to exist has no records.
        let names =
            transports.iter().filter_map(|&transport| Some((transport, name(transport).ok()?)));
        Self::Srv(names.collect())
    }
}

/// How the end of a path becomes servers.
#[derive(Clone, Debug)]
pub(super) enum Reading {
    ByRules(Arc<Rules>),
    Over(Transport),
    AsKdc,
}

impl Plan {
    /// The servers at the end of a path through `rules`: one for each transport that it offers.
    pub(super) fn servers(
        &self,
        reading: &Reading,
        reached: &Reached,
        rules: &[NaptrRecord<'_>],
    ) -> Result<Vec<Server>, Skip> {
        let (host, port) = match (&reached.endpoint, reading) {
            (Endpoint::Host(_, Some(0)), _) => return Err(Skip::PortZero),
            (Endpoint::Host(host, port), _) => (host, port),
            (Endpoint::Uri(target), Reading::AsKdc) => return Ok([kdc(target)?].into()),
            (Endpoint::Uri(url) | Endpoint::Handoff(url), _) => {
                return Ok([web_server(url)?].into());
            }
        };
        let transports = match reading {
            Reading::ByRules(wanted) => wanted.transports(rules),
            Reading::Over(transport) => [*transport].into(),
            Reading::AsKdc => Vec::new(),
        };
        let server = |transport| Server {
            srv: reached.srv.clone(),
            ..self.server(transport, host.clone().into(), *port)
        };
        Ok(transports.into_iter().map(server).collect())
    }

    pub(super) fn server(&self, transport: Transport, host: Host, port: Option<u16>) -> Server {
        Server::new(transport, host, port.unwrap_or_else(|| (self.default_port)(transport)))
    }

    /// Tells an encrypted server which names to expect in its certificate.
    pub(super) fn identify(&self, server: &mut Server) {
        if !server.transport.is_encrypted() {
            return;
        }
        (server.certificate_name, server.nai_realm) = match &self.identity {
            Identity::EachServer => (Some(server.host.clone()), None),
            Identity::Host(host) => (Some(host.clone()), None),
            Identity::Realm(realm, written) => (Some(realm.clone().into()), Some(written.clone())),
        };
    }
}

fn kdc(target: &str) -> Result<Server, Skip> {
    let kdc: KdcTarget = target.parse()?;
    let transport = match kdc.transport() {
        KdcTransport::Udp => Transport::Udp,
        KdcTransport::Tcp => Transport::Tcp,
        KdcTransport::Kkdcp => Transport::Kkdcp,
        _ => return Err(Skip::Unwanted),
    };
    Ok(Server {
        uri: kdc.uri().map(String::from),
        is_primary: kdc.is_primary(),
        ..Server::new(transport, kdc.host().clone(), kdc.port())
    })
}

fn web_server(url: &str) -> Result<Server, Skip> {
    let refusal = || Skip::NotAWebUrl(url.into());
    let parsed = fluent_uri::Uri::parse(url).map_err(|_| refusal())?;
    let (transport, default_port) = match parsed.scheme().as_str().parse() {
        Ok(Transport::Https) => (Transport::Https, 443),
        Ok(Transport::Http) => (Transport::Http, 80),
        _ => return Err(refusal()),
    };
    let authority = parsed.authority().ok_or_else(refusal)?;
    let place: HostPort = authority.as_str().parse().map_err(|_| refusal())?;
    let server = Server::new(transport, place.host().clone(), place.port().unwrap_or(default_port));
    Ok(Server { uri: Some(url.into()), ..server })
}
