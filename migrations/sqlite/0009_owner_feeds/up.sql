-- A user's activities lie on as many pages of the table as there are of them. With all that their events show in the
-- index, a feed reads a few neighbouring pages instead. A long description stays in the table alone.
DROP INDEX activities_owner;
CREATE INDEX activities_owner ON activities (
    owner_id, starts_at, id,
    ends_at, all_day, status, time_status, created_at, stamp_full, stamp_brief, stamp_busy, subject, location, via,
    (CASE WHEN length(description) > 250 THEN NULL ELSE COALESCE(description, '') END)
);
