-- Forms that were sent. `form` and `content` are hashes, and `outcome` is encrypted, under a key that only the form has.
CREATE TABLE submissions (
    form TEXT NOT NULL,
    content TEXT NOT NULL,
    at BIGINT NOT NULL,
    is_done BOOLEAN NOT NULL,
    outcome TEXT,
    PRIMARY KEY (form, content)
);
CREATE INDEX submissions_with_outcome ON submissions (at) WHERE outcome IS NOT NULL;

-- What a series gave each of its activities, as JSON. One that was made before this table has no rows.
CREATE TABLE series_plans (
    activity_id INTEGER PRIMARY KEY NOT NULL REFERENCES activities (id) ON DELETE CASCADE,
    plan TEXT NOT NULL
);
