PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE __diesel_schema_migrations (
       version VARCHAR(50) PRIMARY KEY NOT NULL,
       run_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP
);
INSERT INTO __diesel_schema_migrations VALUES('0001','2026-12-25 03:55:29');
INSERT INTO __diesel_schema_migrations VALUES('0002','2026-12-25 03:55:29');
CREATE TABLE installation (
    id INTEGER PRIMARY KEY NOT NULL,
    revision BIGINT NOT NULL,
    key_fingerprint TEXT,
    app_url TEXT,
    settings TEXT NOT NULL
);
INSERT INTO installation VALUES(1,16,'5e3117402229a03f101cc8ea021ebadb','https://cal.example.com','{"feeds":{"activities":true,"birthdays":true,"bookings":true,"availability":true},"privacy":{"leave":"masked","wfh":"named","travelling":"busy","training":"named","client_site":"named"},"leave_requests":true}');
CREATE TABLE topics (
    name TEXT PRIMARY KEY NOT NULL,
    revision BIGINT NOT NULL
);
INSERT INTO topics VALUES('everything',16);
INSERT INTO topics VALUES('user/1',15);
INSERT INTO topics VALUES('user/7',14);
INSERT INTO topics VALUES('activities',8);
INSERT INTO topics VALUES('activities/1',8);
INSERT INTO topics VALUES('activities/7',7);
INSERT INTO topics VALUES('crew/1',7);
INSERT INTO topics VALUES('birthdays',10);
INSERT INTO topics VALUES('bookings',12);
INSERT INTO topics VALUES('bookings/1',12);
INSERT INTO topics VALUES('absences',13);
INSERT INTO topics VALUES('absences/7',13);
CREATE TABLE reset_counters (
    scope TEXT PRIMARY KEY NOT NULL,
    value BIGINT NOT NULL
);
INSERT INTO reset_counters VALUES('feed:feed/7',1);
INSERT INTO reset_counters VALUES('user:1',1);
INSERT INTO reset_counters VALUES('kind:bookings',1);
CREATE TABLE id_counters (
    kind TEXT PRIMARY KEY NOT NULL,
    last_id BIGINT NOT NULL
);
INSERT INTO id_counters VALUES('audit_log',8);
INSERT INTO id_counters VALUES('users',7);
INSERT INTO id_counters VALUES('api_tokens',1);
INSERT INTO id_counters VALUES('activities',999999999999);
INSERT INTO id_counters VALUES('workspaces',1);
INSERT INTO id_counters VALUES('people',1);
INSERT INTO id_counters VALUES('spaces',1);
INSERT INTO id_counters VALUES('bookings',1);
INSERT INTO id_counters VALUES('absences',1);
CREATE TABLE retired_ids (
    kind TEXT NOT NULL,
    id BIGINT NOT NULL,
    PRIMARY KEY (kind, id)
);
INSERT INTO retired_ids VALUES('activities',90);
CREATE TABLE users (
    id INTEGER PRIMARY KEY NOT NULL,
    external_id TEXT,
    source TEXT NOT NULL,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    stamp_full BIGINT NOT NULL,
    stamp_brief BIGINT NOT NULL,
    stamp_busy BIGINT NOT NULL,
    name TEXT NOT NULL,
    name_key TEXT NOT NULL,
    email TEXT,
    email_key TEXT UNIQUE,
    email_vouched BOOLEAN NOT NULL,
    role TEXT NOT NULL,
    active BOOLEAN NOT NULL,
    timezone TEXT
);
INSERT INTO users VALUES(1,NULL,'typed',1,1798170930,1798170930,1798170930,1798170930,1798170930,'Olive Owner','olive owner','olive@example.com','olive@example.com',1,'owner',1,NULL);
INSERT INTO users VALUES(7,'007','typed',1,1798170930,1798170930,1798170930,1798170930,1798170930,'Ana Silva','ana silva','ana@example.com','ana@example.com',1,'staff',1,NULL);
CREATE TABLE activities (
    id INTEGER PRIMARY KEY NOT NULL,
    external_id TEXT,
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
INSERT INTO activities VALUES(1,NULL,'typed',2,1798170930,1798170930,1798170931,1798170931,1798170930,'Site survey',replace(replace('Zoë''s "plan" \N \u0041 $1 ?	\r\n日本語 🎉 ','\r',char(13)),'\n',char(10)),NULL,7,0,3801200400,NULL,'scheduled','busy',NULL);
INSERT INTO activities VALUES(2,NULL,'typed',1,1798170930,1798170930,1798170930,1798170930,1798170930,'null','1e3','[1, 2]',1,1,3801254400,3801427200,'scheduled','busy',NULL);
INSERT INTO activities VALUES(999999999999,NULL,'typed',1,1798170930,1798170930,1798170930,1798170930,1798170930,'No start',NULL,NULL,1,0,NULL,NULL,'scheduled','busy',NULL);
CREATE TABLE crew (
    activity_id BIGINT NOT NULL REFERENCES activities (id) ON DELETE CASCADE,
    user_id BIGINT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    PRIMARY KEY (activity_id, user_id)
);
INSERT INTO crew VALUES(1,1);
CREATE TABLE workspaces (
    id INTEGER PRIMARY KEY NOT NULL,
    external_id TEXT,
    source TEXT NOT NULL,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    stamp_full BIGINT NOT NULL,
    stamp_brief BIGINT NOT NULL,
    stamp_busy BIGINT NOT NULL,
    name TEXT NOT NULL,
    name_key TEXT NOT NULL,
    archived BOOLEAN NOT NULL
);
INSERT INTO workspaces VALUES(1,NULL,'typed',1,1798170930,1798170930,1798170930,1798170930,1798170930,'Crew','crew',0);
CREATE TABLE members (
    workspace_id BIGINT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    user_id BIGINT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    PRIMARY KEY (workspace_id, user_id)
);
INSERT INTO members VALUES(1,1);
INSERT INTO members VALUES(1,7);
CREATE TABLE people (
    id INTEGER PRIMARY KEY NOT NULL,
    external_id TEXT,
    source TEXT NOT NULL,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    stamp_full BIGINT NOT NULL,
    stamp_brief BIGINT NOT NULL,
    stamp_busy BIGINT NOT NULL,
    name TEXT NOT NULL,
    name_key TEXT NOT NULL,
    birthdate TEXT,
    month_day INTEGER,
    first_event BIGINT,
    owner_id BIGINT NOT NULL REFERENCES users (id)
);
INSERT INTO people VALUES(1,NULL,'typed',1,1798170930,1798170930,1798170930,1798170930,1798170930,'Lee Leap','lee leap','--02-29',229,68169600,1);
CREATE TABLE shares (
    person_id BIGINT NOT NULL REFERENCES people (id) ON DELETE CASCADE,
    workspace_id BIGINT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    PRIMARY KEY (person_id, workspace_id)
);
INSERT INTO shares VALUES(1,1);
CREATE TABLE spaces (
    id INTEGER PRIMARY KEY NOT NULL,
    external_id TEXT,
    source TEXT NOT NULL,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    stamp_full BIGINT NOT NULL,
    stamp_brief BIGINT NOT NULL,
    stamp_busy BIGINT NOT NULL,
    name TEXT NOT NULL,
    name_key TEXT NOT NULL,
    address TEXT
);
INSERT INTO spaces VALUES(1,NULL,'typed',1,1798170930,1798170930,1798170930,1798170930,1798170930,'Hall','hall','1 High Street');
CREATE TABLE bookings (
    id INTEGER PRIMARY KEY NOT NULL,
    external_id TEXT,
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
INSERT INTO bookings VALUES(1,NULL,'typed',1,1798170930,1798170930,1798170930,1798170930,1798170930,1,0,3802615200,3802629600,3802629600,NULL,'Rae',NULL,NULL,'["Piano \"grand\""]','inquiry');
CREATE TABLE absences (
    id INTEGER PRIMARY KEY NOT NULL,
    external_id TEXT,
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
INSERT INTO absences VALUES(1,NULL,'typed',1,1798170930,1798170930,1798170930,1798170930,1798170930,7,'leave',NULL,NULL,1,3805228800,3806352000,3806438400,'approved',NULL);
CREATE TABLE passwords (
    user_id INTEGER PRIMARY KEY NOT NULL REFERENCES users (id),
    hash TEXT NOT NULL
);
INSERT INTO passwords VALUES(1,'$argon2id$v=19$m=19456,t=2,p=1$LsIndm/y5GppdxZaezr+Ow$AJ2jAkpFJudKwNFsEKEo1Q3WMb2gMhSwjnLggF+VrZY');
CREATE TABLE sessions (
    token_hash TEXT PRIMARY KEY NOT NULL,
    user_id BIGINT NOT NULL REFERENCES users (id),
    expires_at BIGINT NOT NULL
);
CREATE TABLE api_tokens (
    id INTEGER PRIMARY KEY NOT NULL,
    token_hash TEXT NOT NULL UNIQUE,
    user_id BIGINT NOT NULL REFERENCES users (id),
    name TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    last_used_at BIGINT
);
INSERT INTO api_tokens VALUES(1,'484962d26326c4ba175319e629feeaef60adda4d4cc7130a2c970225052fb793',1,'Command line',1798170930,1798170930);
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
INSERT INTO fetches VALUES('feed',NULL,0,'5e3117402229a03f101cc8ea021ebadb',1798170930,'other');
INSERT INTO fetches VALUES('feed/7',7,1,'5e3117402229a03f101cc8ea021ebadb',1798170930,'other');
INSERT INTO fetches VALUES('birthdays/7',7,0,'5e3117402229a03f101cc8ea021ebadb',1798170930,'other');
INSERT INTO fetches VALUES('workspaces/1/birthdays/1',1,1,'5e3117402229a03f101cc8ea021ebadb',1798170930,'other');
INSERT INTO fetches VALUES('bookings/1',NULL,1,'5e3117402229a03f101cc8ea021ebadb',1798170930,'other');
INSERT INTO fetches VALUES('availability/7',7,0,'5e3117402229a03f101cc8ea021ebadb',1798170930,'other');
INSERT INTO fetches VALUES('team/1',1,1,'5e3117402229a03f101cc8ea021ebadb',1798170930,'other');
INSERT INTO fetches VALUES('all/1',1,1,'5e3117402229a03f101cc8ea021ebadb',1798170930,'other');
CREATE TABLE audit_log (
    id INTEGER PRIMARY KEY NOT NULL,
    happened_at BIGINT NOT NULL,
    actor_id BIGINT REFERENCES users (id),
    action TEXT NOT NULL,
    detail TEXT NOT NULL
);
INSERT INTO audit_log VALUES(1,1798170930,NULL,'user_added','Olive Owner (user 1) as owner');
INSERT INTO audit_log VALUES(2,1798170930,NULL,'password_set','Olive Owner (user 1)');
INSERT INTO audit_log VALUES(3,1798170930,NULL,'token_created','"Command line" for Olive Owner (user 1)');
INSERT INTO audit_log VALUES(4,1798170930,1,'settings_changed','Bookings on, Travelling busy');
INSERT INTO audit_log VALUES(5,1798170930,1,'user_added','Ana Silva (user 7) as staff');
INSERT INTO audit_log VALUES(6,1798170930,1,'links_reset','The feed feed/7');
INSERT INTO audit_log VALUES(7,1798170930,1,'links_reset','All feeds of Olive Owner (user 1)');
INSERT INTO audit_log VALUES(8,1798170930,1,'links_reset','All bookings feeds');
CREATE TABLE leases (
    job TEXT PRIMARY KEY NOT NULL,
    holder TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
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
CREATE TABLE hook_log (
    id INTEGER PRIMARY KEY NOT NULL,
    happened_at BIGINT NOT NULL,
    feed TEXT NOT NULL,
    host TEXT NOT NULL,
    outcome TEXT NOT NULL,
    detail TEXT NOT NULL
);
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
CREATE TABLE xero_authorisations (
    user_id INTEGER PRIMARY KEY NOT NULL REFERENCES users (id),
    secrets TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX topics_revision ON topics (revision);
CREATE UNIQUE INDEX users_external_id ON users (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX users_name ON users (name_key, id);
CREATE INDEX users_role ON users (role, active);
CREATE UNIQUE INDEX activities_external_id ON activities (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX activities_start ON activities (starts_at, id);
CREATE INDEX activities_owner ON activities (owner_id, starts_at, id);
CREATE INDEX activities_long ON activities (ends_at) WHERE ends_at - starts_at >= 86400;
CREATE INDEX activities_series ON activities (series_id) WHERE series_id IS NOT NULL;
CREATE INDEX crew_user_id ON crew (user_id, activity_id);
CREATE UNIQUE INDEX workspaces_external_id ON workspaces (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX members_user_id ON members (user_id, workspace_id);
CREATE UNIQUE INDEX people_external_id ON people (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX people_name ON people (name_key, id);
CREATE INDEX people_month_day ON people (month_day, id);
CREATE INDEX people_owner ON people (owner_id);
CREATE INDEX shares_workspace_id ON shares (workspace_id, person_id);
CREATE UNIQUE INDEX spaces_external_id ON spaces (external_id) WHERE external_id IS NOT NULL;
CREATE UNIQUE INDEX bookings_external_id ON bookings (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX bookings_until ON bookings (until);
CREATE INDEX bookings_space ON bookings (space_id, until);
CREATE UNIQUE INDEX absences_external_id ON absences (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX absences_status ON absences (status, until);
CREATE INDEX absences_user ON absences (user_id, until);
CREATE INDEX sessions_user ON sessions (user_id);
CREATE INDEX api_tokens_user ON api_tokens (user_id);
CREATE INDEX fetches_user ON fetches (user_id);
CREATE INDEX audit_log_time ON audit_log (happened_at);
CREATE INDEX hooks_feed ON hooks (feed);
CREATE INDEX hooks_serial ON hooks (serial);
COMMIT;
