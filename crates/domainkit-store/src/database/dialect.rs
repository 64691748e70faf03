/// Where the SQL of the two databases differs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// Both are described whichever is compiled in.
#[cfg_attr(not(all(feature = "sqlite", feature = "postgres-no-provider")), allow(dead_code))]
pub(crate) enum Dialect {
    Sqlite,
    Postgres,
}

impl Dialect {
    /// A table named `batch`, read from the JSON objects in `$1`. So one prepared statement and one
    /// round trip serve any number of rows. `columns` is as in `id BIGINT, host TEXT`.
    pub(crate) fn batch(self, columns: &str) -> String {
        match self {
            Self::Postgres => format!("json_to_recordset($1::json) AS batch({columns})"),
            Self::Sqlite => {
                let fields: Vec<_> = columns
                    .split(',')
                    .filter_map(|column| column.split_whitespace().next())
                    .map(|name| format!("value ->> '{name}' AS {name}"))
                    .collect();
                format!("(SELECT {} FROM json_each($1)) AS batch", fields.join(", "))
            }
        }
    }

    /// Ends a `SELECT` that takes work from a queue. SQLite has one writer at a time anyway.
    pub(crate) fn skip_locked(self) -> &'static str {
        match self {
            Self::Sqlite => "",
            Self::Postgres => "FOR UPDATE SKIP LOCKED",
        }
    }

    /// Ends a `SELECT` that locks its rows.
    pub(crate) fn for_update(self) -> &'static str {
        match self {
            Self::Sqlite => "",
            Self::Postgres => "FOR UPDATE",
        }
    }

    /// A script that locks these tables against everyone, where a transaction has not done so already.
    ///
    /// It waits only briefly at a time. A lock that waits holds up all who come after it, and one
    /// that waits while it has another can be in a deadlock.
    pub(crate) fn lock_tables(self, tables: &str) -> Option<String> {
        let script = format!(
            "DO $$ DECLARE usual text := current_setting('lock_timeout'); BEGIN
                 PERFORM set_config('lock_timeout', '500ms', true);
                 LOOP BEGIN
                     LOCK TABLE {tables};
                     EXIT;
                 EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
                     PERFORM pg_sleep(0.5);
                 END; END LOOP;
                 PERFORM set_config('lock_timeout', usual, true);
             END $$"
        );
        (self == Self::Postgres).then_some(script)
    }

    /// Gives the names of the columns of table `$1`, in order, and none if there is no such table.
    /// PostgreSQL looks along the whole search path, as it does for any statement.
    pub(crate) fn columns_of_table(self) -> &'static str {
        match self {
            Self::Sqlite => {
                "SELECT info.name FROM sqlite_schema AS item, pragma_table_info(item.name) AS info
                 WHERE item.type = 'table' AND item.name = $1 ORDER BY info.cid"
            }
            Self::Postgres => {
                "SELECT attname::text FROM pg_attribute
                 JOIN pg_class ON pg_class.oid = attrelid
                 WHERE attrelid = to_regclass($1) AND relkind = 'r'
                   AND attnum > 0 AND NOT attisdropped
                 ORDER BY attnum"
            }
        }
    }
}
