-- Without AUTOINCREMENT, SQLite would use the id of a removed row again.
CREATE TABLE domainkit_claims (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    account TEXT NOT NULL,
    host TEXT,
    status TEXT,
    fault TEXT,
    standing TEXT NOT NULL,
    report TEXT
);

CREATE TABLE domainkit_queue (
    claim INTEGER PRIMARY KEY,
    lane TEXT NOT NULL,
    due INTEGER,
    lease INTEGER,
    asked_at INTEGER
);

CREATE TABLE domainkit_events (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    claim INTEGER NOT NULL,
    event TEXT NOT NULL,
    at INTEGER
);

CREATE TABLE domainkit_outbox (
    id INTEGER PRIMARY KEY,
    claim INTEGER NOT NULL,
    account TEXT NOT NULL,
    host TEXT,
    event TEXT NOT NULL,
    at INTEGER NOT NULL,
    due INTEGER NOT NULL
);
