-- Tells this installation from every other, also from one on the same host. It is no secret.
ALTER TABLE installation ADD COLUMN mark TEXT NOT NULL DEFAULT '';
UPDATE installation SET mark = lower(hex(randomblob(12)));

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
