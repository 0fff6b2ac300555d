-- What each row of an imported file last held, as fingerprints. It outlives its record, so that a deletion is kept too.
CREATE TABLE import_memory (
    kind TEXT NOT NULL,
    source TEXT NOT NULL,
    record_id BIGINT NOT NULL,
    fields TEXT NOT NULL,
    PRIMARY KEY (kind, source)
) WITHOUT ROWID;
