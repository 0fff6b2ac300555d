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

-- A series that was made before this table has no row.
CREATE TABLE series (
    id INTEGER PRIMARY KEY NOT NULL,
    timezone TEXT NOT NULL,
    repeat TEXT NOT NULL
);
