-- A file between its preview and its import, in compressed parts. `digest` is the SHA-256 of the whole.
CREATE TABLE uploads (
    user_id BIGINT NOT NULL REFERENCES users (id),
    digest TEXT NOT NULL,
    part BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (user_id, digest, part)
);
