//! Real servers from the system's packages, each in a folder of its own.

use std::net::{SocketAddr, TcpListener, TcpStream, UdpSocket};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::{fs, thread, time::Duration};

use anyhow::{Context, bail, ensure};
use tempfile::TempDir;

use crate::Certificate;

/// A server that runs until this is dropped.
#[derive(Debug)]
pub struct Daemon {
    process: Child,
    address: SocketAddr,
    folder: TempDir,
}

impl Daemon {
    /// NSD, with a name and a whole zone file for each zone. It fails an empty zone's names.
    pub fn nsd(zones: &[(&str, &str)]) -> anyhow::Result<Self> {
        let (folder, port) = (TempDir::new()?, free_port()?);
        let mut config = format!(
            "server:\n ip-address: 127.0.0.1@{port}\n username: \"\"\n zonesdir: {0:?}\n xfrdir: {0:?}\n \
             database: \"\"\n pidfile: \"\"\n xfrdfile: \"\"\n zonelistfile: list\n rrl-ratelimit: 0\n\
             remote-control:\n control-enable: no\n",
            folder.path()
        );
        for (index, (name, text)) in zones.iter().enumerate() {
            fs::write(folder.path().join(format!("zone{index}")), text)?;
            config += &format!("zone:\n name: \"{name}\"\n zonefile: zone{index}\n");
        }
        fs::write(folder.path().join("config"), config)?;
        let nsd = Self::start("nsd", &["-d", "-c", "config"], folder, port)?;
        nsd.await_dns()?;
        Ok(nsd)
    }

    /// unbound in front of `nsd`, which has all these zones. It validates if it has an anchor.
    /// With a certificate it speaks DNS over HTTPS, and nothing else.
    pub fn unbound(
        nsd: &Self,
        zones: &[&str],
        anchor: Option<&str>,
        https: Option<&Certificate>,
    ) -> anyhow::Result<Self> {
        let folder = TempDir::new()?;
        let port = free_port()?;
        fs::write(folder.path().join("anchor"), anchor.unwrap_or_default())?;
        let mut settings = String::new();
        if let Some(certificate) = https {
            certificate.write_to(folder.path())?;
            settings = format!(
                "https-port: {port}\n tls-service-key: key.pem\n tls-service-pem: chain.pem"
            );
        }
        let modules = if anchor.is_some() { "validator iterator" } else { "iterator" };
        let mut config = format!(
            "server:\n interface: 127.0.0.1@{port}\n outgoing-interface: 127.0.0.1\n do-ip6: no\n \
             username: \"\"\n chroot: \"\"\n directory: {:?}\n pidfile: \"\"\n use-syslog: no\n \
             do-not-query-localhost: no\n module-config: \"{modules}\"\n trust-anchor-file: anchor\n \
             trust-anchor-signaling: no\n qname-minimisation: no\n aggressive-nsec: no\n \
             harden-below-nxdomain: no\n {settings}\n",
            folder.path()
        );
        // With a stub for the root too, it has no other server to turn to.
        for zone in zones.iter().filter(|&&zone| zone != ".").chain([&"."]) {
            let server = format!("127.0.0.1@{}", nsd.address.port());
            config += &format!("stub-zone:\n name: \"{zone}\"\n stub-addr: {server}\n");
        }
        fs::write(folder.path().join("config"), config)?;
        Self::start("unbound", &["-d", "-c", "config"], folder, port)
    }

    /// Gives NSD a new file for the zone at this index. It serves it a moment later.
    pub fn republish(&self, index: usize, text: &str) -> anyhow::Result<()> {
        fs::write(self.folder.path().join(format!("zone{index}")), text)?;
        run(self.folder.path(), "kill", &["-HUP", &self.process.id().to_string()]).map(drop)
    }

    /// tinyproxy, with these lines in its configuration.
    pub fn tinyproxy(settings: &str) -> anyhow::Result<Self> {
        let folder = TempDir::new()?;
        let port = free_port()?;
        let config =
            format!("Listen 127.0.0.1\nPort {port}\nTimeout 30\nLogLevel Error\n{settings}\n");
        fs::write(folder.path().join("config"), config)?;
        Self::start("tinyproxy", &["-d", "-c", "config"], folder, port)
    }

    /// squid, which tunnels only to this port, as its stock rules do only to 443. It knows these
    /// names for 127.0.0.1. Give it no others, or it would look them up.
    pub fn squid(tls_port: u16, names: &[&str]) -> anyhow::Result<Self> {
        let (folder, port) = (TempDir::new()?, free_port()?);
        let hosts = folder.path().join("hosts");
        // It looks up each client's name too, unless this file has one.
        fs::write(&hosts, format!("127.0.0.1 localhost {}\n", names.join(" ")))?;
        // Started by root, it becomes another user before it reads that file.
        run(folder.path(), "chmod", &["-R", "a+rX", "."])?;
        let config = format!(
            "http_port 127.0.0.1:{port}\nacl SSL_ports port {tls_port}\n\
             http_access deny CONNECT !SSL_ports\nhttp_access allow localhost\nhttp_access deny all\n\
             hosts_file {}\nvisible_hostname squid\ndns_nameservers 127.0.0.1\n\
             udp_incoming_address 127.0.0.1\npinger_enable off\nnetdb_filename none\n\
             pid_filename none\naccess_log none\ncache_log /dev/null\ncache deny all\n\
             shutdown_lifetime 0 seconds\n",
            hosts.display()
        );
        fs::write(folder.path().join("config"), config)?;
        // Its shared memory goes by this name, which no other squid may have.
        let service = format!("lab{port}");
        Self::start("squid", &["-N", "-d", "1", "-n", &service, "-f", "config"], folder, port)
    }

    /// dnsdist, with DNS over HTTPS at `/dns-query` in front of `backend`, and these lines of Lua.
    pub fn dnsdist(backend: &Self, certificate: &Certificate, rules: &str) -> anyhow::Result<Self> {
        let (folder, port) = (TempDir::new()?, free_port()?);
        certificate.write_to(folder.path())?;
        // Without the first line, it would ask the Internet whether its version is safe.
        let config = format!(
            "setSecurityPollSuffix('')\nnewServer('{}'):setUp()\n\
             addDOHLocal('127.0.0.1:{port}', 'chain.pem', 'key.pem', '/dns-query')\n{rules}\n",
            backend.address
        );
        fs::write(folder.path().join("config"), config)?;
        Self::start("dnsdist", &["--supervised", "--disable-syslog", "-C", "config"], folder, port)
    }

    /// nginx over TLS, with these directives in its one `server` block.
    pub fn nginx(certificate: &Certificate, directives: &str) -> anyhow::Result<Self> {
        let (folder, port) = (TempDir::new()?, free_port()?);
        certificate.write_to(folder.path())?;
        let temp_paths = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
            .map(|it| format!("{it}_temp_path .;"));
        let config = format!(
            "daemon off; master_process off; pid pid; events {{}} http {{ access_log off; {} server {{
               listen 127.0.0.1:{port} ssl; ssl_protocols TLSv1.2 TLSv1.3;
               ssl_certificate chain.pem; ssl_certificate_key key.pem; {directives} }} }}",
            temp_paths.concat()
        );
        fs::write(folder.path().join("config"), config)?;
        Self::start("nginx", &["-p", "./", "-c", "config", "-e", "stderr"], folder, port)
    }

    fn start(program: &str, args: &[&str], folder: TempDir, port: u16) -> anyhow::Result<Self> {
        let log = folder.path().join("log");
        let mut command = command(program, args, folder.path());
        let log_file = fs::File::create(&log)?;
        let process =
            command.stdin(Stdio::null()).stdout(log_file.try_clone()?).stderr(log_file).spawn();
        let process = process.with_context(|| format!("starting {program}; is it installed?"))?;
        let mut daemon = Self { process, address: ([127, 0, 0, 1], port).into(), folder };
        for _ in 0..500 {
            if TcpStream::connect(daemon.address).is_ok() {
                return Ok(daemon);
            } else if daemon.process.try_wait()?.is_some() {
                break;
            }
            thread::sleep(Duration::from_millis(20));
        }
        bail!("{program} did not start: {}", fs::read_to_string(log)?)
    }

    /// NSD listens before it has read its zones.
    fn await_dns(&self) -> anyhow::Result<()> {
        const ROOT_SOA_QUERY: &[u8] = b"\0\0\0\0\0\x01\0\0\0\0\0\0\0\0\x06\0\x01";
        let socket = UdpSocket::bind("127.0.0.1:0")?;
        socket.set_read_timeout(Some(Duration::from_secs(30)))?;
        socket.send_to(ROOT_SOA_QUERY, self.address)?;
        socket.recv(&mut [0; 512]).map(drop).context("nsd does not answer")
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        // `Child::kill` would leave NSD no chance to stop its own children.
        if Command::new("kill").arg(self.process.id().to_string()).status().is_err() {
            self.process.kill().ok();
        }
        self.process.wait().ok();
    }
}

/// A port of 127.0.0.1 that was free a moment ago, for TCP and UDP.
pub fn free_port() -> anyhow::Result<u16> {
    for _ in 0..100 {
        let address = TcpListener::bind("127.0.0.1:0")?.local_addr()?;
        if UdpSocket::bind(address).is_ok() {
            return Ok(address.port());
        }
    }
    bail!("no port is free")
}

/// Runs a tool in `folder`, and gives what it prints.
pub fn run(folder: &Path, program: &str, args: &[&str]) -> anyhow::Result<String> {
    let output =
        command(program, args, folder).output().with_context(|| format!("running {program}"))?;
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
    ensure!(output.status.success(), "{program} failed: {stdout}{stderr}");
    Ok(stdout)
}

fn command(program: &str, args: &[&str], folder: &Path) -> Command {
    let mut command = Command::new(program);
    // Debian keeps servers off an ordinary user's path.
    let path = std::env::var("PATH").unwrap_or_default() + ":/usr/sbin";
    command.args(args).current_dir(folder).env("PATH", path);
    command
}
