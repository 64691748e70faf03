CREATE UNIQUE INDEX domainkit_claims_live ON domainkit_claims (account, host) WHERE status <> 'lapsed';
CREATE INDEX domainkit_claims_account ON domainkit_claims (account, id);
CREATE INDEX domainkit_claims_host ON domainkit_claims (host, id);
CREATE INDEX domainkit_claims_set_aside ON domainkit_claims (id) WHERE fault IS NOT NULL;
CREATE INDEX domainkit_queue_due ON domainkit_queue (due, claim) WHERE due IS NOT NULL;
CREATE INDEX domainkit_events_claim ON domainkit_events (claim, id);
CREATE INDEX domainkit_outbox_due ON domainkit_outbox (due, id);
CREATE INDEX domainkit_outbox_claim ON domainkit_outbox (claim, id);
