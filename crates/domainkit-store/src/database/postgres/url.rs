//! Reads a PostgreSQL URL more strictly than sqlx does.

use sqlx::ConnectOptions;
use sqlx::postgres::PgConnectOptions;
use url::Url;

use super::tls::Tls;
use crate::Error;
use crate::database::bad_url;

/// The driver logs any other parameter with its value, which may be a secret.
const PARAMETERS: &str = "application_name dbname host hostaddr options password port user \
    ssl-ca ssl-cert ssl-key ssl-mode ssl-root-cert sslcert sslkey sslmode sslrootcert \
    statement-cache-capacity";

pub(super) fn parse(url: &str) -> Result<(PgConnectOptions, Tls), Error> {
    let malformed = || {
        bad_url::whole(
            "`postgres://USER:PASSWORD@HOST:PORT/DATABASE`, with each part percent-encoded",
        )
    };
    let url = Url::parse(url).map_err(|_| malformed())?;
    // A bare `/` or `#` in a password moves the rest of it to where errors would repeat it.
    if url.cannot_be_a_base() || url.path().contains('@') || url.fragment().is_some() {
        return Err(malformed());
    }
    let query = url.query().unwrap_or_default();
    for (name, value) in url.query_pairs() {
        if !PARAMETERS.split(' ').any(|known| known == name) && !name.starts_with("options[") {
            return Err(bad_url::parameter("only known parameters, such as sslmode", &name, query));
        }
        if !is_valid(&name, &value) {
            return Err(bad_url::parameter("a valid value", &name, query));
        }
    }
    let options = PgConnectOptions::from_url(&url).map_err(|_| malformed())?;
    // The store has no floats, and pgbouncer refuses a client that sends this setting.
    Ok((options.extra_float_digits(None).disable_statement_logging(), Tls::of(&url)))
}

/// sqlx's error would repeat the value, and not say whose it is.
fn is_valid(name: &str, value: &str) -> bool {
    Url::parse_with_params("postgres://localhost", [(name, value)])
        .is_ok_and(|url| PgConnectOptions::from_url(&url).is_ok())
}
