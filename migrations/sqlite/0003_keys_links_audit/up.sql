-- Keys that the installation once signed with. The reason says whether one may sign or verify again.
CREATE TABLE retired_keys (
    fingerprint TEXT PRIMARY KEY NOT NULL,
    retired_at BIGINT NOT NULL,
    reason TEXT NOT NULL
);

-- The `expires` of the link that was fetched.
ALTER TABLE fetches ADD COLUMN expires_at BIGINT;
-- When the notice that this link was reset was dismissed.
ALTER TABLE fetches ADD COLUMN dismissed_at BIGINT;

-- The actor's name at the time. Older entries get the name that they have been showing.
ALTER TABLE audit_log ADD COLUMN actor_name TEXT;
UPDATE audit_log SET actor_name = (SELECT name FROM users WHERE users.id = audit_log.actor_id);
