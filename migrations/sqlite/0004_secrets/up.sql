-- Each is encrypted under a key derived from APP_KEY and its name. One that expires belongs to a task under way.
CREATE TABLE secrets (
    name TEXT PRIMARY KEY NOT NULL,
    sealed TEXT NOT NULL,
    expires_at BIGINT
);

INSERT INTO secrets (name, sealed) SELECT 'xero secrets', secrets FROM xero_connection;
ALTER TABLE xero_connection DROP COLUMN secrets;
DROP TABLE xero_authorisations;
