-- At most one row. `serial` is new for each connection, so that a sync can tell that its own was replaced.
-- `secrets` is encrypted under a key derived from APP_KEY. `recent_calls` and `report` are JSON.
CREATE TABLE xero_connection (
    id INTEGER PRIMARY KEY NOT NULL,
    serial TEXT NOT NULL,
    method TEXT NOT NULL,
    region TEXT NOT NULL,
    client_id TEXT NOT NULL,
    from_settings BOOLEAN NOT NULL,
    secrets TEXT NOT NULL,
    tenant_id TEXT,
    tenant_name TEXT,
    connected_at BIGINT NOT NULL,
    is_requested BOOLEAN NOT NULL,
    next_run_at BIGINT NOT NULL,
    paused_until BIGINT NOT NULL,
    recent_calls TEXT NOT NULL,
    last_success_at BIGINT,
    last_error_at BIGINT,
    last_error TEXT,
    is_refused BOOLEAN NOT NULL,
    report TEXT NOT NULL
);

-- `is_listed` is false once Xero no longer has the employee. `tried_at` is when their leave was last asked for.
CREATE TABLE xero_employees (
    id TEXT PRIMARY KEY NOT NULL,
    name TEXT NOT NULL,
    email TEXT,
    has_left BOOLEAN NOT NULL,
    is_listed BOOLEAN NOT NULL,
    standing TEXT NOT NULL,
    user_id BIGINT REFERENCES users (id),
    tried_at BIGINT NOT NULL
);

-- An administrator's sign-in at Xero, while it is under way. Like a session, it is not worth backing up.
CREATE TABLE xero_authorisations (
    user_id INTEGER PRIMARY KEY NOT NULL REFERENCES users (id),
    secrets TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
