use std::fs::{self, Permissions};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use domainkit_store::{Error, Store};
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};

use super::add;
use crate::world::World;

/// A PostgreSQL of this test's own, which stops when its input ends.
struct Server {
    script: Child,
    url: String,
    folder: PathBuf,
}

impl Server {
    const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../.ci/with-postgres");

    fn start() -> Self {
        let report = "echo $DOMAINKIT_TEST_DATABASE; echo $DOMAINKIT_TEST_SERVER; cat";
        let mut command = Command::new(Self::SCRIPT);
        command.args(["sh", "-c", report]).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut script = command.spawn().unwrap();
        let mut lines = BufReader::new(script.stdout.take().unwrap()).lines().map(Result::unwrap);
        Self { url: lines.next().unwrap(), folder: lines.next().unwrap().into(), script }
    }

    /// From now on it admits only TLS, with a certificate for `localhost`.
    fn require_tls(&self, authority: &CertifiedIssuer<'_, KeyPair>) {
        let key = KeyPair::generate().unwrap();
        let names = CertificateParams::new(["localhost".into()]).unwrap();
        let data = self.folder.join("data");
        for (name, text) in [
            ("server.crt", names.signed_by(&key, authority).unwrap().pem()),
            ("server.key", key.serialize_pem()),
            ("postgresql.auto.conf", "ssl = on\n".into()),
            ("pg_hba.conf", "hostssl all all 127.0.0.1/32 trust\n".into()),
        ] {
            let path = data.join(name);
            fs::write(&path, text).unwrap();
            fs::set_permissions(&path, Permissions::from_mode(0o600)).unwrap();
            chown(&path, Some(data.metadata().unwrap().uid()), None).unwrap();
        }
        let mut restart = Command::new(Self::SCRIPT);
        restart.arg("--crash").env("DOMAINKIT_TEST_SERVER", &self.folder);
        assert!(restart.status().unwrap().success());
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Waiting closes the input.
        self.script.wait().ok();
    }
}

fn authority(name: &str) -> CertifiedIssuer<'static, KeyPair> {
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority.distinguished_name.push(DnType::CommonName, name);
    CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap()
}

#[tokio::test]
#[ignore = "needs PostgreSQL to be installed"]
async fn certificates_are_verified_as_psql_would() {
    let world = World::sqlite().await;
    let server = Server::start();
    let folder = world.folder.path().display().to_string();
    let expect = async |host: &str, parameters: &str, cause: Option<&str>| {
        let parameters = parameters.replace('~', &folder);
        let url = format!("{}?host={host}&hostaddr=127.0.0.1&{parameters}", server.url);
        match (Store::open(&url, world.client.clone()).await, cause) {
            (Ok(store), None) => drop(add(&world, &store, "shop.example").await.unwrap()),
            (Err(error @ Error::Database { .. }), Some(cause)) => {
                assert!(error.to_string().contains(cause), "{parameters}: {error}");
                assert!(!error.is_transient());
            }
            (other, _) => panic!("{parameters}: {other:?}"),
        }
    };
    expect("localhost", "sslmode=require", Some("does not support TLS")).await;
    expect("localhost", "sslmode=prefer", None).await;

    let ours = authority("ours");
    fs::write(format!("{folder}/ours"), ours.pem()).unwrap();
    fs::write(format!("{folder}/other"), authority("other").pem()).unwrap();
    server.require_tls(&ours);
    for (host, parameters, cause) in [
        ("localhost", "sslmode=verify-full&sslrootcert=~/ours", None),
        ("localhost", "sslmode=verify-full&sslrootcert=~/other", Some("UnknownIssuer")),
        ("localhost", "sslmode=verify-full", Some("UnknownIssuer")),
        ("db.example", "sslmode=verify-full&sslrootcert=~/ours", Some("not valid for name")),
        ("db.example", "sslmode=verify-ca&sslrootcert=~/ours", None),
        ("db.example", "sslmode=require&sslrootcert=~/ours", None),
        ("localhost", "sslmode=require&sslrootcert=~/other", Some("UnknownIssuer")),
        ("localhost", "sslmode=require", None),
        ("localhost", "sslmode=require&sslrootcert=", None),
        ("localhost", "sslmode=verify-full&sslrootcert=", Some("UnknownIssuer")),
        ("localhost", "sslmode=require&sslrootcert=~/missing", Some("`sslrootcert`: No such")),
        ("localhost", "sslmode=verify-full&sslrootcert=~", Some("`sslrootcert`: Is a dir")),
        ("localhost", "sslcert=~/missing&sslkey=~/ours", Some("`sslcert`: No such")),
        ("localhost", "sslcert=~/ours&sslkey=~/missing", Some("`sslkey`: No such")),
        ("localhost", "sslrootcert=system", Some("UnknownIssuer")),
        ("localhost", "sslmode=allow", None),
        ("localhost", "sslmode=disable", Some("no encryption")),
    ] {
        expect(host, parameters, cause).await;
    }

    let weak = format!("{}?sslmode=require&sslrootcert=system", server.url);
    assert!(matches!(Store::open(&weak, world.client.clone()).await, Err(Error::BadUrl { .. })));
}
