//! Gives the TLS settings the meaning that they have for psql, as far as sqlx allows.
//!
//! sqlx always trusts the system's roots too, and has no way to turn that off.

use sqlx::postgres::{PgConnectOptions, PgSslMode};
use sqlx::{ConnectOptions, Connection, Postgres};
use url::Url;

use crate::Error;
use crate::database::bad_url;
use crate::database::driver::failure;

/// No line of `pg_hba.conf` admits the connection.
const NOT_ADMITTED: &str = "28000";
const WHERE_TLS_COMES_FROM: &str = "if sqlx was built without TLS, turn on one of its features \
    for that, such as `tls-rustls-ring-native-roots`";

/// The settings as they were given, which sqlx does not tell.
pub(super) struct Tls {
    mode: Option<String>,
    /// It may be empty, which means none.
    root: Option<String>,
    certificate: Option<String>,
    key: Option<String>,
}

impl Tls {
    pub(super) fn of(url: &Url) -> Self {
        let setting = |names: &[&str], variable| {
            let given = url.query_pairs().filter(|(name, _)| names.contains(&&**name)).last();
            let given = given.map(|(_, value)| value.into_owned());
            given.or_else(|| std::env::var(variable).ok())
        };
        let filled = |names, variable| setting(names, variable).filter(|value| !value.is_empty());
        Self {
            mode: filled(&["sslmode", "ssl-mode"], "PGSSLMODE"),
            root: setting(&["sslrootcert", "ssl-root-cert", "ssl-ca"], "PGSSLROOTCERT"),
            certificate: filled(&["sslcert", "ssl-cert"], "PGSSLCERT"),
            key: filled(&["sslkey", "ssl-key"], "PGSSLKEY"),
        }
    }

    /// Connects once, and gives the options that worked.
    pub(super) async fn negotiate(
        &self,
        options: PgConnectOptions,
    ) -> Result<PgConnectOptions, Error> {
        let mut options = self.apply_root(options)?;
        let mut probed = probe(&options).await;
        // To sqlx, `allow` is `disable`.
        if matches!(options.get_ssl_mode(), PgSslMode::Allow)
            && let Err(sqlx::Error::Database(error)) = &probed
            && error.code().as_deref() == Some(NOT_ADMITTED)
        {
            options = options.ssl_mode(PgSslMode::Prefer);
            probed = probe(&options).await;
        }
        if let Err(error) = probed {
            self.read_files(options.get_ssl_mode())?;
            return Err(match error {
                // sqlx gives one kind of error for a server without TLS and for a build without it.
                sqlx::Error::Tls(_) if !cfg!(feature = "postgres") => {
                    Error::Database { message: format!("{error}; {WHERE_TLS_COMES_FROM}") }
                }
                _ => failure::<Postgres>(error),
            });
        }
        Ok(options)
    }

    fn apply_root(&self, options: PgConnectOptions) -> Result<PgConnectOptions, Error> {
        match (self.root.as_deref(), options.get_ssl_mode()) {
            (Some("system"), mode) => {
                // Anyone can get a certificate from those roots, so only its name proves anything.
                if self.mode.is_some() && !matches!(mode, PgSslMode::VerifyFull) {
                    let expected = "`sslmode=verify-full` with `sslrootcert=system`";
                    return Err(bad_url::whole(expected));
                }
                Ok(options.ssl_mode(PgSslMode::VerifyFull).ssl_root_cert_from_pem(Vec::new()))
            }
            // sqlx would take it for the name of a file. Only rustls accepts this text in its place.
            (Some(""), _) => Ok(options.ssl_root_cert_from_pem(Vec::new())),
            (Some(_), PgSslMode::Require) => Ok(options.ssl_mode(PgSslMode::VerifyCa)),
            _ => Ok(options),
        }
    }

    /// sqlx reports a file that it cannot read as a fault of the network, and does not say which.
    fn read_files(&self, mode: PgSslMode) -> Result<(), Error> {
        let root = match mode {
            PgSslMode::Disable | PgSslMode::Allow => return Ok(()),
            PgSslMode::Prefer | PgSslMode::Require => None,
            PgSslMode::VerifyCa | PgSslMode::VerifyFull => {
                self.root.as_deref().filter(|root| !matches!(*root, "" | "system"))
            }
        };
        let files = [
            ("sslrootcert", root),
            ("sslcert", self.certificate.as_deref()),
            ("sslkey", self.key.as_deref()),
        ];
        for (name, path) in files {
            // In the environment, sqlx also takes the PEM text itself.
            if let Some(path) = path.filter(|path| !path.contains("-----BEGIN"))
                && let Err(error) = std::fs::read(path)
            {
                let message = format!("cannot read the file of `{name}`: {error}");
                return Err(Error::Database { message });
            }
        }
        Ok(())
    }
}

async fn probe(options: &PgConnectOptions) -> sqlx::Result<()> {
    options.connect().await?.close().await
}
