-- A process of 0.1.1 knows neither the rule on holders nor the canary. Without these two names it
-- can add no claim, take none and save no result.
ALTER TABLE domainkit_queue RENAME COLUMN lane TO registrable;
ALTER TABLE domainkit_queue RENAME COLUMN lease TO leased_by;

ALTER TABLE domainkit_queue ADD COLUMN account TEXT NOT NULL DEFAULT '';
ALTER TABLE domainkit_queue ADD COLUMN host TEXT NOT NULL DEFAULT '';
UPDATE domainkit_queue SET account = claims.account, host = coalesce(claims.host, '')
    FROM domainkit_claims AS claims WHERE claims.id = domainkit_queue.claim;

-- Inside a JSON string these quotation marks would be escaped, so no token can match.
ALTER TABLE domainkit_claims ADD COLUMN detail TEXT;
UPDATE domainkit_claims SET detail = 'at-risk'
    WHERE status = 'verified' AND standing LIKE '%"phase":{"at-risk":%';
CREATE INDEX domainkit_claims_status ON domainkit_claims (status, id);
CREATE INDEX domainkit_claims_detail ON domainkit_claims (detail) WHERE detail IS NOT NULL;

CREATE TABLE domainkit_holder_rule (rule TEXT PRIMARY KEY);
INSERT INTO domainkit_holder_rule VALUES ('many');

CREATE TABLE domainkit_canary (id BIGINT PRIMARY KEY, checked_at BIGINT, failing_since BIGINT);
INSERT INTO domainkit_canary (id) VALUES (1);
