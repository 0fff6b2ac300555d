-- A sync reads only those of its records that it can change.
CREATE INDEX activities_source_end ON activities (source_id, ends_at, starts_at) WHERE source_id IS NOT NULL;
CREATE INDEX bookings_source_end ON bookings (source_id, until) WHERE source_id IS NOT NULL;
CREATE INDEX absences_source_end ON absences (source_id, until) WHERE source_id IS NOT NULL;

-- Every id from `id` to `last_id` has been used. It is NULL until the row has been merged with its neighbours.
ALTER TABLE retired_ids ADD COLUMN last_id BIGINT;
CREATE INDEX retired_ids_unmerged ON retired_ids (kind, id) WHERE last_id IS NULL;
CREATE INDEX retired_ids_ranges ON retired_ids (kind, last_id) WHERE last_id > id;
