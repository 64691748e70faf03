//! The scripts that begin a transaction, each in one round trip.

use std::time::Duration;

/// Leases rely on each statement seeing what has been committed, whatever the server's default.
const BEGIN: &str = "BEGIN ISOLATION LEVEL READ COMMITTED";

/// Otherwise a server that waits for a lock does not see that its client has hung up. The setting
/// came with PostgreSQL 14, and some other systems refuse it.
const WATCH_CLIENT: &str = "
    SELECT set_config('client_connection_check_interval', '1s', true)
    WHERE current_setting('client_connection_check_interval', true) = '0'
      AND version() LIKE '%linux%'";

pub(super) fn read(timeout: Duration) -> String {
    format!("{BEGIN}; {}", limits(timeout, timeout))
}

pub(super) fn write(statement: Duration, idle: Duration) -> String {
    // After an import the statistics are stale, and a bitmap scan would sort all that is due.
    format!("{BEGIN}; SET LOCAL enable_bitmapscan = off; {}", limits(statement, idle))
}

/// A client that has given up or gone silent must not keep its locks, or its place in their queues.
/// A shorter limit of the server's stays, and 0 is no limit.
fn limits(statement: Duration, idle: Duration) -> String {
    format!(
        "SELECT set_config(name, ours, true)
         FROM (VALUES ('statement_timeout', '{}ms'), ('idle_in_transaction_session_timeout', '{}ms'))
             AS limits (name, ours)
         WHERE current_setting(name)::interval NOT BETWEEN '1ms' AND ours::interval;
         {WATCH_CLIENT}",
        statement.as_millis(),
        idle.as_millis(),
    )
}
