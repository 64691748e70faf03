//! The system's DNS servers, and how to reach them. Nothing else in its configuration is used, so
//! nothing else can fail.

/// macOS keeps this file in step with its own settings.
#[cfg(any(
    target_os = "macos",
    all(unix, not(any(target_os = "android", target_vendor = "apple")))
))]
#[path = "system/resolv_conf.rs"]
mod platform;

use super::socket::Socket;
use crate::SetupError;

pub(super) fn servers() -> Result<Vec<Socket>, SetupError> {
    let servers = platform::servers().map_err(SetupError::SystemResolver)?;
    if servers.is_empty() {
        return Err(SetupError::SystemResolver("it names no server".into()));
    }
    Ok(servers)
}

/// These platforms have no such file, and hickory knows their interfaces.
#[cfg(not(any(
    target_os = "macos",
    all(unix, not(any(target_os = "android", target_vendor = "apple")))
)))]
mod platform {
    use std::net::SocketAddr;

    use hickory_resolver::config::NameServerConfig;
    use hickory_resolver::system_conf::read_system_conf;

    use super::Socket;

    pub(super) fn servers() -> Result<Vec<Socket>, String> {
        let (config, _) = read_system_conf().map_err(|error| error.to_string())?;
        let address = |server: &NameServerConfig| {
            Some(SocketAddr::new(server.ip, server.connections.first()?.port))
        };
        Ok(config.name_servers.iter().filter_map(address).map(Socket::new).collect())
    }
}
