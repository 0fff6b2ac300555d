-- Times are Unix seconds. An all-day record holds the midnights of its first and last day, counted without a zone.
-- `until` is a record's exclusive end. A `_key` column holds its namesake in lower case.
-- Ids come from `id_counters`, never from the engine, so both engines behave alike.
-- COLLATE "C" sorts by bytes, as SQLite does.

CREATE TABLE installation (
    id BIGINT PRIMARY KEY NOT NULL,
    revision BIGINT NOT NULL,
    key_fingerprint TEXT,
    app_url TEXT,
    settings TEXT NOT NULL
);
INSERT INTO installation (id, revision, settings) VALUES (1, 0, '{}');

CREATE TABLE topics (
    name TEXT PRIMARY KEY NOT NULL,
    revision BIGINT NOT NULL
);
CREATE INDEX topics_revision ON topics (revision);

CREATE TABLE reset_counters (
    scope TEXT PRIMARY KEY NOT NULL,
    value BIGINT NOT NULL
);

CREATE TABLE id_counters (
    kind TEXT PRIMARY KEY NOT NULL,
    last_id BIGINT NOT NULL
);

CREATE TABLE retired_ids (
    kind TEXT NOT NULL,
    id BIGINT NOT NULL,
    PRIMARY KEY (kind, id)
);

CREATE TABLE users (
    id BIGINT PRIMARY KEY NOT NULL,
    external_id TEXT COLLATE "C",
    source TEXT NOT NULL,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    stamp_full BIGINT NOT NULL,
    stamp_brief BIGINT NOT NULL,
    stamp_busy BIGINT NOT NULL,
    name TEXT NOT NULL,
    name_key TEXT COLLATE "C" NOT NULL,
    email TEXT,
    email_key TEXT UNIQUE,
    email_vouched BOOLEAN NOT NULL,
    role TEXT NOT NULL,
    active BOOLEAN NOT NULL,
    timezone TEXT
);
CREATE UNIQUE INDEX users_external_id ON users (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX users_name ON users (name_key, id);
CREATE INDEX users_role ON users (role, active);

CREATE TABLE activities (
    id BIGINT PRIMARY KEY NOT NULL,
    external_id TEXT COLLATE "C",
    source TEXT NOT NULL,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    stamp_full BIGINT NOT NULL,
    stamp_brief BIGINT NOT NULL,
    stamp_busy BIGINT NOT NULL,
    subject TEXT NOT NULL,
    description TEXT,
    location TEXT,
    owner_id BIGINT NOT NULL REFERENCES users (id),
    all_day BOOLEAN NOT NULL,
    starts_at BIGINT,
    ends_at BIGINT,
    status TEXT NOT NULL,
    time_status TEXT NOT NULL,
    series_id BIGINT
);
CREATE UNIQUE INDEX activities_external_id ON activities (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX activities_start ON activities (starts_at, id);
CREATE INDEX activities_owner ON activities (owner_id, starts_at, id);
-- Finds the few that reach into a week from before it.
CREATE INDEX activities_long ON activities (ends_at) WHERE ends_at - starts_at >= 86400;
CREATE INDEX activities_series ON activities (series_id) WHERE series_id IS NOT NULL;

CREATE TABLE crew (
    activity_id BIGINT NOT NULL REFERENCES activities (id) ON DELETE CASCADE,
    user_id BIGINT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    PRIMARY KEY (activity_id, user_id)
);
CREATE INDEX crew_user_id ON crew (user_id, activity_id);

CREATE TABLE workspaces (
    id BIGINT PRIMARY KEY NOT NULL,
    external_id TEXT COLLATE "C",
    source TEXT NOT NULL,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    stamp_full BIGINT NOT NULL,
    stamp_brief BIGINT NOT NULL,
    stamp_busy BIGINT NOT NULL,
    name TEXT NOT NULL,
    name_key TEXT COLLATE "C" NOT NULL,
    archived BOOLEAN NOT NULL
);
CREATE UNIQUE INDEX workspaces_external_id ON workspaces (external_id) WHERE external_id IS NOT NULL;

CREATE TABLE members (
    workspace_id BIGINT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    user_id BIGINT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    PRIMARY KEY (workspace_id, user_id)
);
CREATE INDEX members_user_id ON members (user_id, workspace_id);

CREATE TABLE people (
    id BIGINT PRIMARY KEY NOT NULL,
    external_id TEXT COLLATE "C",
    source TEXT NOT NULL,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    stamp_full BIGINT NOT NULL,
    stamp_brief BIGINT NOT NULL,
    stamp_busy BIGINT NOT NULL,
    name TEXT NOT NULL,
    name_key TEXT COLLATE "C" NOT NULL,
    birthdate TEXT,
    month_day INTEGER,
    first_event BIGINT,
    owner_id BIGINT NOT NULL REFERENCES users (id)
);
CREATE UNIQUE INDEX people_external_id ON people (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX people_name ON people (name_key, id);
CREATE INDEX people_month_day ON people (month_day, id);
CREATE INDEX people_owner ON people (owner_id);

CREATE TABLE shares (
    person_id BIGINT NOT NULL REFERENCES people (id) ON DELETE CASCADE,
    workspace_id BIGINT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    PRIMARY KEY (person_id, workspace_id)
);
CREATE INDEX shares_workspace_id ON shares (workspace_id, person_id);

CREATE TABLE spaces (
    id BIGINT PRIMARY KEY NOT NULL,
    external_id TEXT COLLATE "C",
    source TEXT NOT NULL,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    stamp_full BIGINT NOT NULL,
    stamp_brief BIGINT NOT NULL,
    stamp_busy BIGINT NOT NULL,
    name TEXT NOT NULL,
    name_key TEXT COLLATE "C" NOT NULL,
    address TEXT
);
CREATE UNIQUE INDEX spaces_external_id ON spaces (external_id) WHERE external_id IS NOT NULL;

CREATE TABLE bookings (
    id BIGINT PRIMARY KEY NOT NULL,
    external_id TEXT COLLATE "C",
    source TEXT NOT NULL,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    stamp_full BIGINT NOT NULL,
    stamp_brief BIGINT NOT NULL,
    stamp_busy BIGINT NOT NULL,
    space_id BIGINT NOT NULL REFERENCES spaces (id),
    all_day BOOLEAN NOT NULL,
    starts_at BIGINT NOT NULL,
    ends_at BIGINT NOT NULL,
    until BIGINT NOT NULL,
    title TEXT,
    renter_name TEXT,
    renter_email TEXT,
    renter_phone TEXT,
    add_ons TEXT NOT NULL,
    status TEXT NOT NULL
);
CREATE UNIQUE INDEX bookings_external_id ON bookings (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX bookings_until ON bookings (until);
CREATE INDEX bookings_space ON bookings (space_id, until);

CREATE TABLE absences (
    id BIGINT PRIMARY KEY NOT NULL,
    external_id TEXT COLLATE "C",
    source TEXT NOT NULL,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    stamp_full BIGINT NOT NULL,
    stamp_brief BIGINT NOT NULL,
    stamp_busy BIGINT NOT NULL,
    user_id BIGINT NOT NULL REFERENCES users (id),
    kind TEXT NOT NULL,
    leave_type TEXT,
    note TEXT,
    all_day BOOLEAN NOT NULL,
    starts_at BIGINT NOT NULL,
    ends_at BIGINT,
    until BIGINT NOT NULL,
    status TEXT NOT NULL,
    privacy TEXT
);
CREATE UNIQUE INDEX absences_external_id ON absences (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX absences_status ON absences (status, until);
CREATE INDEX absences_user ON absences (user_id, until);

CREATE TABLE passwords (
    user_id BIGINT PRIMARY KEY NOT NULL REFERENCES users (id),
    hash TEXT NOT NULL
);

CREATE TABLE sessions (
    token_hash TEXT PRIMARY KEY NOT NULL,
    user_id BIGINT NOT NULL REFERENCES users (id),
    expires_at BIGINT NOT NULL
);
CREATE INDEX sessions_user ON sessions (user_id);

CREATE TABLE api_tokens (
    id BIGINT PRIMARY KEY NOT NULL,
    token_hash TEXT NOT NULL UNIQUE,
    user_id BIGINT NOT NULL REFERENCES users (id),
    name TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    last_used_at BIGINT
);
CREATE INDEX api_tokens_user ON api_tokens (user_id);

-- Without a user, the link creates the first owner. With one, it sets that user's password.
CREATE TABLE one_time_links (
    token_hash TEXT PRIMARY KEY NOT NULL,
    user_id BIGINT REFERENCES users (id),
    expires_at BIGINT NOT NULL,
    issuer_id BIGINT REFERENCES users (id)
);

CREATE TABLE sign_in_attempts (
    bucket TEXT PRIMARY KEY NOT NULL,
    attempts BIGINT NOT NULL,
    expires_at BIGINT NOT NULL
);

CREATE TABLE fetches (
    feed TEXT PRIMARY KEY NOT NULL,
    user_id BIGINT,
    link_version BIGINT NOT NULL,
    key_fingerprint TEXT NOT NULL,
    fetched_at BIGINT NOT NULL,
    app TEXT NOT NULL
);
CREATE INDEX fetches_user ON fetches (user_id);

CREATE TABLE audit_log (
    id BIGINT PRIMARY KEY NOT NULL,
    happened_at BIGINT NOT NULL,
    actor_id BIGINT REFERENCES users (id),
    action TEXT NOT NULL,
    detail TEXT NOT NULL
);
CREATE INDEX audit_log_time ON audit_log (happened_at);

CREATE TABLE leases (
    job TEXT PRIMARY KEY NOT NULL,
    holder TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);

-- iCal Hooks. `id` hashes the feed, the options and the address. `serial` rises with each registration.
-- `due_at` is set while a delivery is pending.
CREATE TABLE hooks (
    id TEXT PRIMARY KEY NOT NULL,
    feed TEXT NOT NULL,
    options TEXT NOT NULL,
    link_version BIGINT NOT NULL,
    key_fingerprint TEXT NOT NULL,
    url TEXT NOT NULL,
    host TEXT NOT NULL,
    etag TEXT NOT NULL,
    serial BIGINT NOT NULL,
    renewed_at BIGINT NOT NULL,
    attempts BIGINT NOT NULL,
    due_at BIGINT
);
CREATE INDEX hooks_feed ON hooks (feed);
CREATE INDEX hooks_serial ON hooks (serial);

CREATE TABLE hook_log (
    id BIGINT PRIMARY KEY NOT NULL,
    happened_at BIGINT NOT NULL,
    feed TEXT NOT NULL,
    host TEXT NOT NULL,
    outcome TEXT NOT NULL,
    detail TEXT NOT NULL
);
