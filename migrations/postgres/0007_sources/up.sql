-- Tells this installation from every other, also from one on the same host. It is no secret.
ALTER TABLE installation ADD COLUMN mark TEXT NOT NULL DEFAULT '';
UPDATE installation SET mark = left(md5(random()::text || clock_timestamp()::text), 24);

-- `source_id` is the followed calendar that keeps the record. `via` lists the marks of the installations that it has
-- passed through.
ALTER TABLE activities ADD COLUMN source_id BIGINT;
ALTER TABLE activities ADD COLUMN via TEXT;
CREATE INDEX activities_source ON activities (source_id, id) WHERE source_id IS NOT NULL;
ALTER TABLE bookings ADD COLUMN source_id BIGINT;
ALTER TABLE bookings ADD COLUMN via TEXT;
CREATE INDEX bookings_source ON bookings (source_id, id) WHERE source_id IS NOT NULL;
ALTER TABLE absences ADD COLUMN source_id BIGINT;
ALTER TABLE absences ADD COLUMN via TEXT;
CREATE INDEX absences_source ON absences (source_id, id) WHERE source_id IS NOT NULL;

-- The address is in `secrets`. `skip_titles` and `progress` are JSON.
CREATE TABLE sources (
    id BIGINT PRIMARY KEY NOT NULL,
    external_id TEXT,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    name TEXT NOT NULL,
    host TEXT NOT NULL,
    destination TEXT NOT NULL,
    owner_id BIGINT NOT NULL REFERENCES users (id),
    space_id BIGINT REFERENCES spaces (id),
    privacy TEXT NOT NULL,
    skip_titles TEXT NOT NULL,
    every_minutes BIGINT NOT NULL,
    paused BOOLEAN NOT NULL,
    personal BOOLEAN NOT NULL,
    addressed_by BIGINT NOT NULL REFERENCES users (id),
    next_fetch_at BIGINT NOT NULL,
    is_called BOOLEAN NOT NULL,
    callable_at BIGINT NOT NULL,
    turn BIGINT NOT NULL,
    claimed_until BIGINT NOT NULL,
    failing_since BIGINT,
    progress TEXT NOT NULL
);
CREATE UNIQUE INDEX sources_external_id ON sources (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX sources_owner ON sources (owner_id);
CREATE INDEX sources_due ON sources (paused, next_fetch_at);
CREATE INDEX sources_called ON sources (is_called, paused, callable_at);
CREATE INDEX sources_failing ON sources (failing_since) WHERE failing_since IS NOT NULL;

-- Which event each record was in the source's last calendar, as JSON of fingerprints.
CREATE TABLE source_memory (
    source_id BIGINT PRIMARY KEY NOT NULL REFERENCES sources (id),
    events TEXT NOT NULL
);
