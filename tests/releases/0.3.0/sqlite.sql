PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE __diesel_schema_migrations (
       version VARCHAR(50) PRIMARY KEY NOT NULL,
       run_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP
);
INSERT INTO __diesel_schema_migrations VALUES('0001','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0002','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0003','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0004','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0005','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0006','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0007','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0008','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0009','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0010','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0011','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0012','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0013','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0014','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0015','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0016','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0017','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0018','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0019','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0020','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0021','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0022','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0023','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0024','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0025','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0026','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0027','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0028','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0029','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0030','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0031','2027-01-02 13:42:30');
INSERT INTO __diesel_schema_migrations VALUES('0032','2027-01-02 13:42:30');
CREATE TABLE installation (
    id INTEGER PRIMARY KEY NOT NULL,
    revision BIGINT NOT NULL,
    key_fingerprint TEXT,
    app_url TEXT,
    settings TEXT NOT NULL
, mark TEXT NOT NULL DEFAULT '', stamp_peak BIGINT NOT NULL DEFAULT 0, stamp_floor BIGINT NOT NULL DEFAULT 0, app_urls TEXT NOT NULL DEFAULT '', zone_rules TEXT, retiming_due BIGINT, history_horizon BIGINT NOT NULL DEFAULT 0, has_offered_answers BOOLEAN NOT NULL DEFAULT FALSE);
INSERT INTO installation VALUES(1,43,'5e3117402229a03f101cc8ea021ebadb','https://cal.example.com','{"feeds":{"activities":true,"birthdays":true,"bookings":true,"availability":true},"privacy":{"leave":"masked","wfh":"named","travelling":"busy","training":"named","client_site":"named"},"leave_requests":true,"ask_crew":false,"out_of_office":false}','63450e7cce8e8240c6065fe9',1798897352,0,'https://cal.example.com','2026f',NULL,0,0);
CREATE TABLE topics (
    name TEXT PRIMARY KEY NOT NULL,
    revision BIGINT NOT NULL
);
INSERT INTO topics VALUES('everything',33);
INSERT INTO topics VALUES('user/1',22);
INSERT INTO topics VALUES('user/2',4);
INSERT INTO topics VALUES('user/7',18);
INSERT INTO topics VALUES('activities',43);
INSERT INTO topics VALUES('activities/1',43);
INSERT INTO topics VALUES('activities/7',10);
INSERT INTO topics VALUES('crew/1',10);
INSERT INTO topics VALUES('birthdays',35);
INSERT INTO topics VALUES('bookings',33);
INSERT INTO topics VALUES('bookings/1',33);
INSERT INTO topics VALUES('absences',25);
INSERT INTO topics VALUES('absences/7',16);
INSERT INTO topics VALUES('custom/1',19);
INSERT INTO topics VALUES('holders',19);
INSERT INTO topics VALUES('absences/1',25);
INSERT INTO topics VALUES('crew/2',36);
INSERT INTO topics VALUES('activities/2',38);
CREATE TABLE reset_counters (
    scope TEXT PRIMARY KEY NOT NULL,
    value BIGINT NOT NULL
);
INSERT INTO reset_counters VALUES('feed:feed/7',1);
INSERT INTO reset_counters VALUES('holder:1',1);
INSERT INTO reset_counters VALUES('holder-floor:1',1);
INSERT INTO reset_counters VALUES('user:1',1);
INSERT INTO reset_counters VALUES('feed:custom/1',1);
INSERT INTO reset_counters VALUES('kind:bookings',1);
INSERT INTO reset_counters VALUES('feed:bookings/1/for/3',1);
CREATE TABLE id_counters (
    kind TEXT PRIMARY KEY NOT NULL,
    last_id BIGINT NOT NULL
);
INSERT INTO id_counters VALUES('audit_log',26);
INSERT INTO id_counters VALUES('users',7);
INSERT INTO id_counters VALUES('api_tokens',3);
INSERT INTO id_counters VALUES('revocations',7);
INSERT INTO id_counters VALUES('activities',1000000000005);
INSERT INTO id_counters VALUES('workspaces',2);
INSERT INTO id_counters VALUES('people',1);
INSERT INTO id_counters VALUES('spaces',1);
INSERT INTO id_counters VALUES('bookings',4);
INSERT INTO id_counters VALUES('absences',3);
INSERT INTO id_counters VALUES('custom-feeds',1);
INSERT INTO id_counters VALUES('series',3);
INSERT INTO id_counters VALUES('sources',3);
INSERT INTO id_counters VALUES('pushes',2);
INSERT INTO id_counters VALUES('push_rules',1);
CREATE TABLE retired_ids (
    kind TEXT NOT NULL,
    id BIGINT NOT NULL, last_id BIGINT,
    PRIMARY KEY (kind, id)
);
INSERT INTO retired_ids VALUES('activities',90,NULL);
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
, custom_stamps TEXT, week_start TEXT NOT NULL DEFAULT 'monday', email_proven BOOLEAN NOT NULL DEFAULT FALSE, deactivated_at BIGINT, sign_in_name TEXT);
INSERT INTO users VALUES(1,NULL,'typed',2,1798897350,1798897351,1798897350,1798897350,1798897350,'Olive Owner','olive owner','olive@example.com','olive@example.com',1,'owner',1,NULL,NULL,'sunday',0,NULL,NULL);
INSERT INTO users VALUES(2,NULL,'typed',1,1798897350,1798897350,1798897350,1798897350,1798897350,'Sam Staff','sam staff','sam@example.com','sam@example.com',1,'staff',1,NULL,NULL,'monday',0,NULL,NULL);
INSERT INTO users VALUES(7,'007','typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,'Ana Silva','ana silva','ana@example.com','ana@example.com',1,'staff',1,NULL,NULL,'monday',0,NULL,NULL);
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
, source_id BIGINT, via TEXT, category TEXT, category_key TEXT, custom_stamps TEXT, is_private BOOLEAN NOT NULL DEFAULT FALSE, start_zone TEXT, end_zone TEXT, url TEXT);
INSERT INTO activities VALUES(1,NULL,'typed',2,1798897351,1798897351,1798897352,1798897352,1798897351,'Site survey',replace(replace('Zoë''s "plan" \N \u0041 $1 ?	\r\n日本語 🎉 ','\r',char(13)),'\n',char(10)),NULL,7,0,3801200400,NULL,'scheduled','busy',NULL,NULL,NULL,NULL,NULL,'1798897351,1798897352,1798897352,1798897352,1798897351',0,NULL,NULL,NULL);
INSERT INTO activities VALUES(2,NULL,'typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,'null','1e3','[1, 2]',1,1,3801254400,3801427200,'scheduled','busy',NULL,NULL,NULL,NULL,NULL,NULL,0,NULL,NULL,NULL);
INSERT INTO activities VALUES(999999999999,NULL,'typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,'No start',NULL,NULL,1,0,NULL,NULL,'scheduled','busy',NULL,NULL,NULL,NULL,NULL,NULL,0,NULL,NULL,NULL);
INSERT INTO activities VALUES(1000000000000,NULL,'typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,'Round',NULL,NULL,1,0,3810618000,3810621600,'scheduled','busy',1,NULL,NULL,'On site','on site',NULL,0,NULL,NULL,NULL);
INSERT INTO activities VALUES(1000000000001,NULL,'typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,'Round',NULL,NULL,1,0,3810704400,3810708000,'scheduled','busy',1,NULL,NULL,'On site','on site',NULL,0,NULL,NULL,NULL);
INSERT INTO activities VALUES(1000000000002,NULL,'followed',2,1798897351,1798897351,1798897352,1798897351,1798897351,'Followed','A note of our own',NULL,1,0,3813210000,NULL,'scheduled','busy',NULL,1,'63450e7cce8e8240c6065fe9',NULL,NULL,'1798897351,1798897351,1798897352,1798897352,1798897351',0,NULL,NULL,NULL);
INSERT INTO activities VALUES(1000000000003,NULL,'typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,'Rig',NULL,NULL,1,1,3814819200,NULL,'scheduled','busy',NULL,NULL,NULL,NULL,NULL,NULL,0,NULL,NULL,NULL);
INSERT INTO activities VALUES(1000000000004,NULL,'typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,'Pushed',NULL,NULL,2,1,3815769600,NULL,'scheduled','busy',NULL,NULL,NULL,NULL,NULL,NULL,0,NULL,NULL,NULL);
INSERT INTO activities VALUES(1000000000005,'row:20900901:1:5f54227b74fbba7743c47cd2','imported',1,1798897352,1798897352,1798897352,1798897352,1798897352,'Imported',NULL,NULL,1,1,3807907200,NULL,'scheduled','busy',NULL,NULL,NULL,NULL,NULL,NULL,0,NULL,NULL,NULL);
CREATE TABLE crew (
    activity_id BIGINT NOT NULL REFERENCES activities (id) ON DELETE CASCADE,
    user_id BIGINT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    PRIMARY KEY (activity_id, user_id)
);
INSERT INTO crew VALUES(1,1);
INSERT INTO crew VALUES(1000000000003,2);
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
, custom_stamps TEXT);
INSERT INTO workspaces VALUES(1,NULL,'typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,'Crew','crew',0,NULL);
INSERT INTO workspaces VALUES(2,NULL,'typed',2,1798897351,1798897351,1798897351,1798897351,1798897351,'Sales','sales',0,NULL);
CREATE TABLE members (
    workspace_id BIGINT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    user_id BIGINT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    PRIMARY KEY (workspace_id, user_id)
);
INSERT INTO members VALUES(1,1);
INSERT INTO members VALUES(1,7);
INSERT INTO members VALUES(2,2);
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
, custom_stamps TEXT);
INSERT INTO people VALUES(1,NULL,'typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,'Lee Leap','lee leap','--02-29',229,68169600,1,NULL);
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
, custom_stamps TEXT, exclusive BOOLEAN NOT NULL DEFAULT FALSE);
INSERT INTO spaces VALUES(1,NULL,'typed',2,1798897351,1798897351,1798897351,1798897351,1798897351,'Hall','hall','1 High Street',NULL,1);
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
, source_id BIGINT, via TEXT, category TEXT, category_key TEXT, custom_stamps TEXT, is_private BOOLEAN NOT NULL DEFAULT FALSE, start_zone TEXT, end_zone TEXT, notes TEXT);
INSERT INTO bookings VALUES(1,NULL,'typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,1,0,3802615200,3802629600,3802629600,NULL,'Rae',NULL,NULL,'["Piano \"grand\""]','inquiry',NULL,NULL,NULL,NULL,NULL,0,NULL,NULL,NULL);
INSERT INTO bookings VALUES(2,NULL,'typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,1,0,3810618000,3810621600,3810621600,'Camp',NULL,NULL,NULL,'[]','confirmed',NULL,NULL,'Public','public',NULL,0,NULL,NULL,NULL);
INSERT INTO bookings VALUES(3,NULL,'typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,1,0,3810704400,3810708000,3810708000,'Camp',NULL,NULL,NULL,'[]','confirmed',NULL,NULL,'Public','public',NULL,0,NULL,NULL,NULL);
INSERT INTO bookings VALUES(4,NULL,'imported',2,1798897351,1798897351,1798897351,1798897351,1798897351,1,0,3813210000,3813210000,3813211800,'Followed',NULL,NULL,NULL,'[]','confirmed',NULL,'63450e7cce8e8240c6065fe9',NULL,NULL,'1798897351,1798897351,1798897351,1798897351,1798897352',0,NULL,NULL,NULL);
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
, source_id BIGINT, via TEXT, was_requested BOOLEAN NOT NULL DEFAULT FALSE, custom_stamps TEXT, is_private BOOLEAN NOT NULL DEFAULT FALSE, start_zone TEXT, end_zone TEXT);
INSERT INTO absences VALUES(1,NULL,'typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,7,'leave',NULL,NULL,1,3805228800,3806352000,3806438400,'approved',NULL,NULL,NULL,0,NULL,0,NULL,NULL);
INSERT INTO absences VALUES(2,NULL,'typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,1,'wfh',NULL,NULL,1,3810585600,3810585600,3810672000,'approved',NULL,NULL,NULL,0,NULL,0,NULL,NULL);
INSERT INTO absences VALUES(3,NULL,'typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,1,'wfh',NULL,NULL,1,3810672000,3810672000,3810758400,'approved',NULL,NULL,NULL,0,NULL,0,NULL,NULL);
CREATE TABLE passwords (
    user_id INTEGER PRIMARY KEY NOT NULL REFERENCES users (id),
    hash TEXT NOT NULL
, known_to BIGINT REFERENCES users (id));
INSERT INTO passwords VALUES(1,'$argon2id$v=19$m=8,t=1,p=1$NE4lxlVGb2tjLfYzzOuoSw$WhNzGnKkzPMyvNi5S4Zm/5Y/lu5sDSSD9s6WO7CYU10',NULL);
INSERT INTO passwords VALUES(2,'$argon2id$v=19$m=8,t=1,p=1$XyZXzCXX8ncc5t6NY3nPzA$Spubcm/3hSM04IjQpOwDN/qg5SIkJw4T64Z2Kp1metI',NULL);
CREATE TABLE sessions (
    token_hash TEXT PRIMARY KEY NOT NULL,
    user_id BIGINT NOT NULL REFERENCES users (id),
    expires_at BIGINT NOT NULL
);
INSERT INTO sessions VALUES('bfb9bf005467929a1df196ec24137a6b1aebaef75b4020b998e6c3d2099be97e',1,1801489351);
INSERT INTO sessions VALUES('33768b14525d740ee0efa4da7af4a277f4ce8d3f4898c1c241f0c5e89dc39740',2,1801489351);
INSERT INTO sessions VALUES('ef7fe42a1f0dcd304ffb50749afb4b8ded570e6f5872bfcebab3d800b5a1481a',1,1801489352);
CREATE TABLE api_tokens (
    id INTEGER PRIMARY KEY NOT NULL,
    token_hash TEXT NOT NULL UNIQUE,
    user_id BIGINT NOT NULL REFERENCES users (id),
    name TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    last_used_at BIGINT
, read_only BOOLEAN NOT NULL DEFAULT FALSE, expires_at BIGINT);
INSERT INTO api_tokens VALUES(1,'185379dbe6fbe24a5965827fa9304197d7865ad9fcc08cca7b471eff29336cb5',1,'Command line',1798897350,1798897352,0,NULL);
INSERT INTO api_tokens VALUES(2,'3419ac8fa5049e9325e4dbfc0f97c297eec47a777a8a26b0b115c1e895f5e317',2,'Command line',1798897350,1798897351,0,NULL);
INSERT INTO api_tokens VALUES(3,'3699303d8c9779378013723b6aae14f92591c29ebd4ce7e1b469f6b6d6456716',7,'Command line',1798897352,NULL,1,3786998400);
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
INSERT INTO sign_in_attempts VALUES('3e2c2ae331b1229b127422c74835df8184771e07430e897385550da04d876f0f',0,1798897651);
INSERT INTO sign_in_attempts VALUES('5f6cb23b396028f12ac7e0ab97ddf6503970fde9439c4a9e58160dc4eabaa083',0,1798897651);
INSERT INTO sign_in_attempts VALUES('17ce1c619fb550cfc6db67cddf6bf7e3e88a8ba38f061e6397d45faad84ff3a7',0,1798897651);
CREATE TABLE fetches (
    feed TEXT PRIMARY KEY NOT NULL,
    user_id BIGINT,
    link_version BIGINT NOT NULL,
    key_fingerprint TEXT NOT NULL,
    fetched_at BIGINT NOT NULL,
    app TEXT NOT NULL
, expires_at BIGINT, dismissed_at BIGINT, revision BIGINT NOT NULL DEFAULT 0);
INSERT INTO fetches VALUES('feed/7',7,1,'5e3117402229a03f101cc8ea021ebadb',1798897352,'google',NULL,NULL,43);
INSERT INTO fetches VALUES('all/2',2,0,'5e3117402229a03f101cc8ea021ebadb',1798897352,'other',NULL,NULL,40);
CREATE TABLE audit_log (
    id INTEGER PRIMARY KEY NOT NULL,
    happened_at BIGINT NOT NULL,
    actor_id BIGINT REFERENCES users (id),
    action TEXT NOT NULL,
    detail TEXT NOT NULL
, actor_name TEXT);
INSERT INTO audit_log VALUES(1,1798897350,NULL,'user_added','Olive Owner (user 1) as owner',NULL);
INSERT INTO audit_log VALUES(2,1798897350,NULL,'token_created','"Command line" for Olive Owner (user 1)',NULL);
INSERT INTO audit_log VALUES(3,1798897350,NULL,'user_added','Sam Staff (user 2) as staff',NULL);
INSERT INTO audit_log VALUES(4,1798897350,NULL,'token_created','"Command line" for Sam Staff (user 2)',NULL);
INSERT INTO audit_log VALUES(5,1798897351,NULL,'key_rotated','APP_KEY differed at start-up',NULL);
INSERT INTO audit_log VALUES(6,1798897351,1,'settings_changed','Bookings on, Travelling shows “Busy only”','Olive Owner');
INSERT INTO audit_log VALUES(7,1798897351,1,'user_added','Ana Silva (user 7) as staff','Olive Owner');
INSERT INTO audit_log VALUES(8,1798897351,1,'leads_changed','Crew (team 1) from nobody to user 7','Olive Owner');
INSERT INTO audit_log VALUES(9,1798897351,1,'leave_approved','Leave of Ana Silva (user 7), 1 Aug – 14 Aug 2090 (absence 1)','Olive Owner');
INSERT INTO audit_log VALUES(10,1798897351,1,'custom_feed_added','Crew (custom feed 1) for user 1, with a web view','Olive Owner');
INSERT INTO audit_log VALUES(11,1798897351,1,'links_reset','The feed “Activities of Ana Silva”','Olive Owner');
INSERT INTO audit_log VALUES(12,1798897351,1,'links_reset','All feeds of Olive Owner (user 1)','Olive Owner');
INSERT INTO audit_log VALUES(13,1798897351,1,'links_reset','All feeds of bookings','Olive Owner');
INSERT INTO audit_log VALUES(14,1798897351,1,'signed_in','From 127.0.0.1','Olive Owner');
INSERT INTO audit_log VALUES(15,1798897351,1,'source_added','activities (followed calendar 1) from 127.0.0.1 into activities, keeping “Everything”','Olive Owner');
INSERT INTO audit_log VALUES(16,1798897351,1,'source_added','holidays (followed calendar 2) from 127.0.0.1 into holidays, keeping “Everything”','Olive Owner');
INSERT INTO audit_log VALUES(17,1798897351,1,'source_added','bookings (followed calendar 3) from 127.0.0.1 into bookings, keeping “Everything”','Olive Owner');
INSERT INTO audit_log VALUES(18,1798897351,1,'source_removed','bookings (followed calendar 3); records kept: 1','Olive Owner');
INSERT INTO audit_log VALUES(19,1798897351,NULL,'directory_linked','Sam Staff (user 2) as sam@example.com',NULL);
INSERT INTO audit_log VALUES(20,1798897351,NULL,'directory_linked','The team Sales (team 2)',NULL);
INSERT INTO audit_log VALUES(21,1798897351,2,'signed_in','From 127.0.0.1','Sam Staff');
INSERT INTO audit_log VALUES(22,1798897351,1,'push_started','The feed “Calendar of user 2” to Outlook of user 2','Olive Owner');
INSERT INTO audit_log VALUES(23,1798897351,1,'push_started','The feed “Calendar of user 2” to Google Calendar of user 2','Olive Owner');
INSERT INTO audit_log VALUES(24,1798897352,1,'signed_in','From 127.0.0.1','Olive Owner');
INSERT INTO audit_log VALUES(25,1798897352,1,'push_switched_on','Google Calendar for the team Sales','Olive Owner');
INSERT INTO audit_log VALUES(26,1798897352,NULL,'token_created','"Command line" for Ana Silva (user 7), read-only, until 1 Jan 2090',NULL);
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
CREATE TABLE retired_keys (
    fingerprint TEXT PRIMARY KEY NOT NULL,
    retired_at BIGINT NOT NULL,
    reason TEXT NOT NULL
);
INSERT INTO retired_keys VALUES('2ace4af9f521bc807711acfaa9f54511',1798897351,'changed_by_hand');
CREATE TABLE secrets (
    name TEXT PRIMARY KEY NOT NULL,
    sealed TEXT NOT NULL,
    expires_at BIGINT
);
INSERT INTO secrets VALUES('source 1 address','ExVEuc4vCzxgyP6XUwcLeobPpJNfMNFDb6H5kk+XKuCj+1+tFOT7g2C5+cUsTqi5M/H2qdKYwzQqbLl6kITfSMQSnHmwnT+n/8NNLGQmVg==',NULL);
INSERT INTO secrets VALUES('source 2 address','nD+dP4QgNRyrOVtCx7dB4lxOxvdRdKaxZBLA8Sfd9xaXSOez/IPtU2Kouy+DpbmrTNFCFaKW/6tsJidXcwJCxVeM3ek64QZuLo+YqM0=',NULL);
CREATE TABLE import_memory (
    kind TEXT NOT NULL,
    source TEXT NOT NULL,
    record_id BIGINT NOT NULL,
    fields TEXT NOT NULL, import_id BIGINT NOT NULL DEFAULT 0, row_key BIGINT NOT NULL DEFAULT 0, starts_at BIGINT,
    PRIMARY KEY (kind, source)
) WITHOUT ROWID;
INSERT INTO import_memory VALUES('activities','row:20900901:1:5f54227b74fbba7743c47cd2',1000000000005,'starts_at=e1d34e98f549 subject=321f179c80ba ',1,0,3807907200);
CREATE TABLE submissions (
    form TEXT NOT NULL,
    content TEXT NOT NULL,
    at BIGINT NOT NULL,
    is_done BOOLEAN NOT NULL,
    outcome TEXT,
    PRIMARY KEY (form, content)
);
INSERT INTO submissions VALUES('e4514825376ed24e53a64edd09edf70a68abec67fd96ac33c25496b740ffe7f2','2d1748df21a37cb1f5ebbf02fa8c593b092ae4eee842ead98fbc5feb938406c3',1798897351,1,'1UVJ9VlgYHPVPxrE70JRJtn8SdMiVvM3fnpgejpTCd+WEC5T/9lEEB58V0U9TmxVNtJ8WWLrh3sTK8k8P8SGykgiRQkkQoFHIQHyDhoW1lgCuha5saB6+ZXPqPTNSnJKZtTGxJSUCo4c709fpA/FYe4CQvGQyvpIUJd3Qb0/JbpPGJket0uEjEo5rFTvzgvSPfrRXjgH0anZHRAuzyNodvSJj+F8Ylts1hpeohHBPQM+efh+D7mHTqQeLwdKIwWnsU0IX2ihrXZwLThl5ukKOz8kB2F795xVVMHK+VkKthIwhRiETZCje+g2qhbStsvRQ1Q9XflaMMW+25ZRuXhDnvSfKUlup6FkTaRf9CYLw2UrImbHNFqb1QjcaqQtetstLtezCqHn00IcF+N4o1P46uKZUuOvdK/8lFj7QW/EbsFt');
INSERT INTO submissions VALUES('18abe721da76bbe9abfeb695b7ba8524680754c13feb58dbb10e208d7cfc8ec7','da850b357b846523c6f0aa52a4c1978ed5a885e5ae996a08774681ad6b2c4267',1798897351,1,'g9wE+8zFG5eehG/9n8ixd4uK1eMpS2d4k4aA3524cFXE7XQJBku8x9UVxtJIWmPQrJW8Ek6bV/japlv1MFFdzxoeHW1A+qBto7+AO+gCIGH2Oq14LcIoXyea66NQ6mnOADkMxX0C9Dpb6OZcvBHyFNlDhYSdhsBXMvaxlJW8YktbQs055mk0g0ssbKGgwgGBP339v6MdwmkCOVpRiQSr7yyghOmBWEM2g7YVNbM0mjtA/9hR4TToApKd8rfH2K9I1LW2/4UuMslCWTYVZO/nVWWfHXPar3nz0almlrTN/BLfGMmtdxAnXmdoh2YvwTIOvuSNKkhFp1m+yjeFoYl4mzbMD4rfsLTx9YxU9Jc7f3O0oGnikauE7DBHpbNZmHCHgDTTWG7ZlyMuLIoWSO9pQMihA0KcYIn9YTBH3fYmNe31FsINgZISaG/Kw2CNkS83+DFUAsS7YHehucr9FMEGewsXQw+VwyTB58MKVcdl/r3+2lF6b3tKqerdvAbOZXfPGLKqpuVrcAG2vqCMMqhTkj9mkvIqiJLS5lLHKBpe+m/WFCc9');
INSERT INTO submissions VALUES('5d6ad2ccc78e61f160f2f8580aee303170c378a3197b18a92aa5f672a0a5abe2','2c580a961f4565dde826101f5f1fbea4d8caa6ae2a9ff47b48148baaf9313b0f',1798897351,1,'oCjdXkBSFiuZLLTjr3mjI+jxSE4i6UY6L6LNqfEpdWUEhLDAGMkNIehS5kcqkJNCy9FB1QNQWMzYUFGck7NExvyon0E9cJe+eEVLeQQuzJ3VNuGcpKZXj/peJF26gL6zQ9q/kP0wt97JRMuJt7woz3ZgaquZlsZxi2Bg/3/ptHKiAPI8ALQygtTGwvQTCH9SrM1JSHT5lJGgUeUVjGVfomTQR4Q/Y3wv4Nb5vJ2C33vH28rW0YuBDV8lvbPJTsiWSCNZJ8vaPPE4z/rkm39mv61AG8j3VumRCqNF0BF/UmWrUtdaTSPh918XcZQdYqnILRsPiXI/pcQQ8uZV+skvDJKAbqXhYdlFXzuPY7mm+eYkcIflpp4eTKZex9HnCwvbfXXGl/J6');
INSERT INTO submissions VALUES('9053a0ac579335cf3b21e10b998aab88bf127aa63f354018a9458743f9f8b902','1b6d7688da4cd717799c401c1c6ab7f1346a65413c967ea5fdd6a83e3138fd80',1798897351,1,'O5KnKRYzwNosWe1/r4i/KQoQ4tAykXXy1rOTgUY2zZkfC+vgJtd8LKIn4qsXL9El69pG/A6kYvu+8bGWv8V53gr6+6f0tVtbYO3+VzxlyjzI53IwSapMnfAZwbdJH1x1k7Zif8lhqIjEPTOM3GQ189kxf+bU6H8/rDPQ5V4gYHEZkTWCtx4Gan4MONILPNDZmSKzq8b7MHskWqUB528U5vclvZBLdIBBPI4Th8H9qX9aWFJ0Y2kZ1QCk3+IsYe0FGwHKB8ImWZjMsClKUxDYmYVtXaWfdRKp9+gphig5yYIpwOn4UHoY36p94NUYTj4SVZAqCK40DBi3M6jyRlX/6N2GzKbEAXz8T29JgEQ6w09CZFa1fIAE8oKzV96SSuMUw7plSkPZ1dVwF5YmkYX4l+NyYho7qdwkLGQP5uge9RZSaNkFJLtzH2CqYXTQSEmHH/ohUtaJMQ==');
CREATE TABLE series_plans (
    activity_id INTEGER PRIMARY KEY NOT NULL REFERENCES activities (id) ON DELETE CASCADE,
    plan TEXT NOT NULL
);
INSERT INTO series_plans VALUES(1000000000000,'{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-02","hours":{"start":32400,"end":36000,"all_day":false},"crew":[],"prints":{"category":"8caf315aae89b09b","description":"","location":"","owner_id":"1","status":"6aef76c6cb359f6f","subject":"cd9558acfc386bd3","time_status":"c9bc072f4fa81894","url":""}}');
INSERT INTO series_plans VALUES(1000000000001,'{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-03","hours":{"start":32400,"end":36000,"all_day":false},"crew":[],"prints":{"category":"8caf315aae89b09b","description":"","location":"","owner_id":"1","status":"6aef76c6cb359f6f","subject":"cd9558acfc386bd3","time_status":"c9bc072f4fa81894","url":""}}');
CREATE TABLE sources (
    id INTEGER PRIMARY KEY NOT NULL,
    external_id TEXT,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    name TEXT NOT NULL,
    host TEXT NOT NULL,
    destination TEXT NOT NULL,
    owner_id BIGINT NOT NULL REFERENCES users (id),
    space_id BIGINT REFERENCES spaces (id),
    privacy TEXT NOT NULL,
    skip_titles TEXT NOT NULL,
    every_minutes BIGINT NOT NULL,
    paused BOOLEAN NOT NULL,
    personal BOOLEAN NOT NULL,
    addressed_by BIGINT NOT NULL REFERENCES users (id),
    next_fetch_at BIGINT NOT NULL,
    is_called BOOLEAN NOT NULL,
    callable_at BIGINT NOT NULL,
    turn BIGINT NOT NULL,
    failing_since BIGINT,
    progress TEXT NOT NULL
, category TEXT, only_words TEXT NOT NULL DEFAULT '[]', skip_words TEXT NOT NULL DEFAULT '[]', choices TEXT NOT NULL DEFAULT '{}', needs_answer BOOLEAN NOT NULL DEFAULT FALSE, workspace_ids TEXT NOT NULL DEFAULT '[]');
INSERT INTO sources VALUES(1,NULL,1,1798897351,1798897351,'activities','127.0.0.1','activities',1,NULL,'full','[]',15,1,0,1,1798898200,0,0,1,NULL,'{"turn":1,"edition":1,"last_success_at":1798897351,"last_error":null,"failures":0,"hold":null,"known":{"validators":{"etag":null,"last_modified":null},"digest":"af468665e72cdd7913abc647c8fa491cffe603f38e9e7fe919eb505d0e8da906","read_on":"2027-01-02"},"counts":{"events":1,"skipped":0,"echoes":0,"duplicates":0,"unreadable":0},"is_live":false,"layout":[],"date_order":null,"names_holders":false,"unreadable":[],"has_questions":false,"is_readdressed":false,"ledger":{"served":{},"echoes":{},"stays":{},"doubts":{},"answers":{},"is_suspect":false},"uptake":{"connected_at":null,"fetched_at":null,"is_silence_told":false},"borrowed":[]}',NULL,'[]','[]','{"columns":[],"names":[],"skipped_sheets":[],"date_order":null}',0,'[]');
INSERT INTO sources VALUES(2,NULL,1,1798897351,1798897351,'holidays','127.0.0.1','holidays',1,NULL,'full','[]',15,1,0,1,1798898204,0,0,1,NULL,'{"turn":1,"edition":1,"last_success_at":1798897351,"last_error":null,"failures":0,"hold":null,"known":{"validators":{"etag":null,"last_modified":null},"digest":"af468665e72cdd7913abc647c8fa491cffe603f38e9e7fe919eb505d0e8da906","read_on":"2027-01-02"},"counts":{"events":1,"skipped":0,"echoes":0,"duplicates":0,"unreadable":0},"is_live":false,"layout":[],"date_order":null,"names_holders":false,"unreadable":[],"has_questions":false,"is_readdressed":false,"ledger":{"served":{},"echoes":{},"stays":{},"doubts":{},"answers":{},"is_suspect":false},"uptake":{"connected_at":null,"fetched_at":null,"is_silence_told":false},"borrowed":[]}',NULL,'[]','[]','{"columns":[],"names":[],"skipped_sheets":[],"date_order":null}',0,'[]');
CREATE TABLE source_memory (
    source_id INTEGER PRIMARY KEY NOT NULL REFERENCES sources (id),
    events TEXT NOT NULL
);
INSERT INTO source_memory VALUES(1,'{"1000000000002":{"uid":14608863320967583690,"occurrence":3427755754710435360,"title":10386421242215226423}}');
CREATE TABLE uploads (
    user_id BIGINT NOT NULL REFERENCES users (id),
    digest TEXT NOT NULL,
    part BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (user_id, digest, part)
);
CREATE TABLE leads (
    workspace_id BIGINT NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    user_id BIGINT NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    PRIMARY KEY (workspace_id, user_id)
);
INSERT INTO leads VALUES(1,7);
CREATE TABLE custom_feeds (
    id INTEGER PRIMARY KEY NOT NULL,
    external_id TEXT,
    source TEXT NOT NULL,
    version BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    stamp_full BIGINT NOT NULL,
    stamp_brief BIGINT NOT NULL,
    stamp_busy BIGINT NOT NULL,
    custom_stamps TEXT,
    name TEXT NOT NULL,
    name_key TEXT NOT NULL,
    parts TEXT NOT NULL,
    colour TEXT,
    web BOOLEAN NOT NULL,
    owner_id BIGINT NOT NULL REFERENCES users (id),
    reissued_at BIGINT NOT NULL
, saved_reach TEXT, was_public BOOLEAN NOT NULL DEFAULT FALSE, doubt TEXT);
INSERT INTO custom_feeds VALUES(1,NULL,'typed',1,1798897351,1798897351,1798897351,1798897351,1798897351,NULL,'Crew','crew','[{"kind":"activities","workspace_ids":[1],"show":"notes","prefix":"Zoë''s \"plan\" \\N \\u0041 $1 ?\t\u0001\r\n日本語 🎉 "}]','teal',1,1,0,NULL,1,NULL);
CREATE TABLE booking_plans (
    record_id INTEGER PRIMARY KEY NOT NULL REFERENCES bookings (id) ON DELETE CASCADE,
    series_id BIGINT NOT NULL,
    plan TEXT NOT NULL
);
INSERT INTO booking_plans VALUES(2,2,'{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-02","hours":{"start":32400,"end":36000,"all_day":false},"crew":[],"prints":{"add_ons":"e3b0c44298fc1c14","category":"591935b15b1c88e2","notes":"","renter_email":"","renter_name":"","renter_phone":"","space_id":"1","status":"9599915bd8cd62b6","title":"3016539813b70937"}}');
INSERT INTO booking_plans VALUES(3,2,'{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-03","hours":{"start":32400,"end":36000,"all_day":false},"crew":[],"prints":{"add_ons":"e3b0c44298fc1c14","category":"591935b15b1c88e2","notes":"","renter_email":"","renter_name":"","renter_phone":"","space_id":"1","status":"9599915bd8cd62b6","title":"3016539813b70937"}}');
CREATE TABLE absence_plans (
    record_id INTEGER PRIMARY KEY NOT NULL REFERENCES absences (id) ON DELETE CASCADE,
    series_id BIGINT NOT NULL,
    plan TEXT NOT NULL
);
INSERT INTO absence_plans VALUES(2,3,'{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-02","hours":{"start":0,"end":0,"all_day":true},"crew":[],"prints":{"kind":"cb8c02ecad2584b3","leave_type":"","note":"","privacy":"","status":"2687f86ed6784b8a","user_id":"1"}}');
INSERT INTO absence_plans VALUES(3,3,'{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-03","hours":{"start":0,"end":0,"all_day":true},"crew":[],"prints":{"kind":"cb8c02ecad2584b3","leave_type":"","note":"","privacy":"","status":"2687f86ed6784b8a","user_id":"1"}}');
CREATE TABLE pushes (
    id INTEGER PRIMARY KEY NOT NULL,
    provider TEXT NOT NULL,
    user_id BIGINT NOT NULL REFERENCES users (id),
    feed TEXT NOT NULL,
    state TEXT NOT NULL,
    automatic BOOLEAN NOT NULL,
    serial BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    updated_at BIGINT NOT NULL,
    repair_at BIGINT NOT NULL,
    held_until BIGINT NOT NULL,
    mailbox TEXT,
    calendar_id TEXT,
    title TEXT,
    pending_name TEXT,
    last_success_at BIGINT,
    failing_since BIGINT,
    cause TEXT,
    last_error TEXT
, revision BIGINT NOT NULL DEFAULT 0, out_of_office BOOLEAN NOT NULL DEFAULT FALSE);
INSERT INTO pushes VALUES(1,'microsoft',2,'all/2','active',0,0,1798897351,1798897351,1798983752,0,'sam@example.com','AAMk/2+c==','Calfeed - Sam Staff',NULL,1798897352,NULL,NULL,NULL,40,0);
INSERT INTO pushes VALUES(2,'google',2,'all/2','active',0,0,1798897351,1798897351,1798983752,0,'sam@example.com','c_7@group.example.com','Calfeed - Sam Staff',NULL,1798897352,NULL,NULL,NULL,40,0);
CREATE TABLE push_events (
    push_id BIGINT NOT NULL REFERENCES pushes (id) ON DELETE CASCADE,
    uid TEXT NOT NULL,
    tag TEXT NOT NULL,
    remote_id TEXT,
    print TEXT NOT NULL,
    version TEXT NOT NULL,
    echo TEXT NOT NULL,
    starts_at BIGINT NOT NULL,
    refusal TEXT, sequence BIGINT NOT NULL DEFAULT 0,
    PRIMARY KEY (push_id, uid)
);
INSERT INTO push_events VALUES(1,'holiday-121360912944382','calfeed9584dd1f16314d0b00164ddecfc11718','AAkA/3+e==','e8be5c4424d2ebe65347bdf0','a4aab3f1f08004e907d2357f','a6112a6c2d73d5911b15919e',3813177600,NULL,0);
INSERT INTO push_events VALUES(1,'activity-1000000000003','calfeeddc6b98d4b1c9262fde08ee6c4ced79b9','AAkA/4+e==','248c82a0c02b1316c766d4ae','2bf175f9655e7bb7357b9f0a','d586a416db717b79994ff9b6',3814819200,NULL,0);
INSERT INTO push_events VALUES(1,'activity-1000000000004','calfeed5de7449a08dd29fb4735011df020609e','AAkA/5+e==','4af2d62ccb0713bf48402f6b','d10a4bc9e0c1fa4e8f3d7ce2','78481c806e1a23501fd531c5',3815769600,NULL,0);
INSERT INTO push_events VALUES(2,'holiday-121360912944382','calfeedc6f45b6627e1664408b844d1536c727a','calfeedc6f45b6627e1664408b844d1536c727a','e8be5c4424d2ebe65347bdf0','8f99f13b62b34be2eef884f8','ab411c5950178db78526f050',3813177600,NULL,0);
INSERT INTO push_events VALUES(2,'activity-1000000000003','calfeed9fb5f7b0ecdd5e72f1022491cd501d88','calfeed9fb5f7b0ecdd5e72f1022491cd501d88','248c82a0c02b1316c766d4ae','3c50e6826fef7cadcc4c1275','a7aab2efca4741debbe294ac',3814819200,NULL,0);
INSERT INTO push_events VALUES(2,'activity-1000000000004','calfeed865b5f60a5d790456dd5807a0111f7f7','calfeed865b5f60a5d790456dd5807a0111f7f7','4af2d62ccb0713bf48402f6b','e8fcda5e4ea60032f869249e','082e40ab7067031e408a6ae1',3815769600,NULL,0);
CREATE TABLE push_rules (
    id INTEGER PRIMARY KEY NOT NULL,
    provider TEXT NOT NULL,
    workspace_id BIGINT REFERENCES workspaces (id) ON DELETE CASCADE
);
INSERT INTO push_rules VALUES(1,'google',2);
CREATE TABLE pauses (
    work TEXT PRIMARY KEY NOT NULL
);
CREATE TABLE sso_identities (
    issuer TEXT NOT NULL,
    subject TEXT NOT NULL,
    user_id BIGINT NOT NULL REFERENCES users (id), is_replaceable BOOLEAN NOT NULL DEFAULT FALSE,
    PRIMARY KEY (issuer, subject)
);
INSERT INTO sso_identities VALUES('https://id.example.com','ana',7,0);
CREATE TABLE scim_users (
    user_id BIGINT PRIMARY KEY NOT NULL REFERENCES users (id),
    name_key TEXT,
    external_id TEXT,
    document TEXT NOT NULL,
    has_deactivated BOOLEAN NOT NULL,
    updated_at BIGINT NOT NULL
, is_newcomer BOOLEAN NOT NULL DEFAULT FALSE, returning_as TEXT);
INSERT INTO scim_users VALUES(2,'sam@example.com','sam','{"externalId":"sam","userName":"sam@example.com"}',0,1798897351,0,NULL);
CREATE TABLE scim_groups (
    workspace_id BIGINT PRIMARY KEY NOT NULL REFERENCES workspaces (id) ON DELETE CASCADE,
    external_id TEXT
, is_deleted BOOLEAN NOT NULL DEFAULT FALSE);
INSERT INTO scim_groups VALUES(2,NULL,0);
CREATE TABLE mails (
    id BIGINT PRIMARY KEY NOT NULL,
    kind TEXT NOT NULL,
    user_id BIGINT NOT NULL REFERENCES users (id),
    address TEXT NOT NULL,
    about TEXT NOT NULL,
    state TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    due_at BIGINT NOT NULL,
    attempts BIGINT NOT NULL,
    error TEXT
, is_mailbox_error BOOLEAN NOT NULL DEFAULT FALSE);
CREATE TABLE mail_opt_outs (
    user_id BIGINT PRIMARY KEY NOT NULL REFERENCES users (id)
);
INSERT INTO mail_opt_outs VALUES(7);
CREATE TABLE pruning (
    id BIGINT PRIMARY KEY NOT NULL,
    ran_at BIGINT NOT NULL,
    cutoff BIGINT NOT NULL
);
INSERT INTO pruning VALUES(1,1798897350,1798897350);
CREATE TABLE leases (
    job TEXT NOT NULL,
    task TEXT NOT NULL,
    holder TEXT,
    written_at BIGINT NOT NULL,
    expires_at BIGINT NOT NULL,
    version BIGINT NOT NULL,
    failures BIGINT NOT NULL,
    crashes BIGINT NOT NULL,
    PRIMARY KEY (job, task)
);
CREATE TABLE passed_links (
    link TEXT PRIMARY KEY NOT NULL,
    user_id BIGINT NOT NULL REFERENCES users (id),
    version BIGINT NOT NULL
);
INSERT INTO passed_links VALUES('feed?holder=99',1,0);
CREATE TABLE disclosures (
    user_id BIGINT NOT NULL REFERENCES users (id),
    feed TEXT NOT NULL,
    link_version BIGINT NOT NULL,
    PRIMARY KEY (user_id, feed)
);
INSERT INTO disclosures VALUES(1,'feed/99',0);
CREATE TABLE revocations (
    id BIGINT PRIMARY KEY NOT NULL,
    token TEXT NOT NULL UNIQUE,
    happened_at BIGINT NOT NULL,
    changes TEXT NOT NULL
);
INSERT INTO revocations VALUES(0,'d5951dccab8d5b6758944316',0,'[]');
INSERT INTO revocations VALUES(1,'b92c3d885f2cd754b5f538e9',1798897351,'[{"key":{"fingerprint":"2ace4af9f521bc807711acfaa9f54511","reason":"changed_by_hand"}}]');
INSERT INTO revocations VALUES(2,'a584b1bf1064300b627404cd',1798897351,'[{"settings":{"feeds":{"activities":true,"birthdays":true,"bookings":true,"availability":true},"privacy":{"leave":"masked","wfh":"named","travelling":"busy","training":"named","client_site":"named"},"leave_requests":true,"ask_crew":false,"out_of_office":false}}]');
INSERT INTO revocations VALUES(3,'de02cf40819f6555cc1f7c5a',1798897351,'[{"reset":{"scope":"feed:feed/7","counter":1}}]');
INSERT INTO revocations VALUES(4,'64e38d46ea81fc1fa862e5f5',1798897351,'[{"reset":{"scope":"holder:1","counter":1}},{"reset":{"scope":"holder-floor:1","counter":1}},{"reset":{"scope":"user:1","counter":1}},{"reset":{"scope":"feed:custom/1","counter":1}}]');
INSERT INTO revocations VALUES(5,'a4535520e06a3f67c75fe149',1798897351,'[{"reset":{"scope":"kind:bookings","counter":1}}]');
INSERT INTO revocations VALUES(6,'574965d5ce27c48d7dac0c31',1798897351,'[{"reset":{"scope":"feed:bookings/1/for/3","counter":1}}]');
INSERT INTO revocations VALUES(7,'d9c1402032638d34dae20d7d',1798897351,'[{"workspace":{"id":2,"archived":false,"members":{"left":[],"joined":[2]},"leads":{"left":[],"joined":[]}}}]');
CREATE TABLE imports (
    id BIGINT NOT NULL PRIMARY KEY,
    kind TEXT NOT NULL,
    name TEXT NOT NULL,
    staff_id BIGINT,
    owner_id BIGINT,
    space_id BIGINT,
    imported_at BIGINT NOT NULL,
    row_count BIGINT NOT NULL,
    titles TEXT NOT NULL,
    choices TEXT NOT NULL
);
INSERT INTO imports VALUES(1,'activities','',NULL,1,NULL,1798897352,1,'["Subject","Start Date"]','{"columns":[],"names":[],"skipped_sheets":[],"date_order":null}');
CREATE TABLE source_events (
    fingerprint BIGINT NOT NULL,
    source_id BIGINT NOT NULL,
    is_left_out BOOLEAN NOT NULL,
    PRIMARY KEY (fingerprint, source_id)
) WITHOUT ROWID;
INSERT INTO source_events VALUES(-3217033635199278945,1,0);
CREATE TABLE local_fields (
    kind TEXT NOT NULL,
    record_id BIGINT NOT NULL,
    field TEXT NOT NULL,
    PRIMARY KEY (kind, record_id, field)
) WITHOUT ROWID;
INSERT INTO local_fields VALUES('activities',1000000000002,'description');
CREATE TABLE removed_sites (
    source_id BIGINT NOT NULL PRIMARY KEY,
    space_id BIGINT NOT NULL,
    remains TEXT NOT NULL
);
INSERT INTO removed_sites VALUES(3,1,'{"host":"127.0.0.1","address":"8fcdc87bb1c2503440b45661","ledger":{"served":{},"echoes":{},"stays":{},"doubts":{},"answers":{},"is_suspect":false},"ids":[4],"memory":{"4":{"uid":14608863320967583690,"occurrence":3427755754710435360,"title":10386421242215226423}}}');
CREATE TABLE changesets (
    revision INTEGER NOT NULL PRIMARY KEY,
    made_at BIGINT NOT NULL,
    user_id BIGINT,
    name TEXT,
    undoable BIGINT NOT NULL,
    other_kinds TEXT NOT NULL,
    undoes BIGINT,
    is_undone BOOLEAN NOT NULL
, is_later_fetch BOOLEAN NOT NULL DEFAULT FALSE);
INSERT INTO changesets VALUES(9,1798897351,1,'Command line',4,'',NULL,0,0);
INSERT INTO changesets VALUES(10,1798897351,1,'Command line',1,'',NULL,0,0);
INSERT INTO changesets VALUES(11,1798897351,1,'Command line',1,'',NULL,0,0);
INSERT INTO changesets VALUES(13,1798897351,1,'Command line',1,'',NULL,0,0);
INSERT INTO changesets VALUES(15,1798897351,1,'Command line',1,'',NULL,0,0);
INSERT INTO changesets VALUES(16,1798897351,1,'Command line',1,'',NULL,0,0);
INSERT INTO changesets VALUES(23,1798897351,1,NULL,2,'',NULL,0,0);
INSERT INTO changesets VALUES(24,1798897351,1,NULL,2,'',NULL,0,0);
INSERT INTO changesets VALUES(25,1798897351,1,NULL,2,'',NULL,0,0);
INSERT INTO changesets VALUES(27,1798897351,1,'Command line',0,'',NULL,0,0);
INSERT INTO changesets VALUES(31,1798897351,1,'Command line',0,'',NULL,0,0);
INSERT INTO changesets VALUES(32,1798897351,1,'Command line',1,'',NULL,0,0);
INSERT INTO changesets VALUES(33,1798897351,1,'Command line',0,'',NULL,0,0);
INSERT INTO changesets VALUES(36,1798897351,1,'Command line',1,'',NULL,0,0);
INSERT INTO changesets VALUES(38,1798897351,1,'Command line',1,'',NULL,0,0);
INSERT INTO changesets VALUES(43,1798897352,NULL,'',1,'',NULL,0,0);
CREATE TABLE history (
    revision BIGINT NOT NULL,
    position BIGINT NOT NULL,
    kind TEXT NOT NULL,
    record_id BIGINT NOT NULL,
    operation TEXT NOT NULL,
    channel TEXT NOT NULL,
    external_id TEXT,
    readers TEXT,
    fields TEXT NOT NULL,
    source_id BIGINT,
    diff TEXT,
    PRIMARY KEY (revision, position)
) WITHOUT ROWID;
INSERT INTO history VALUES(9,1,'activities',1,'created','token',NULL,NULL,'',NULL,NULL);
INSERT INTO history VALUES(9,2,'activities',2,'created','token',NULL,NULL,'',NULL,NULL);
INSERT INTO history VALUES(9,3,'activities',90,'created','token',NULL,NULL,'',NULL,NULL);
INSERT INTO history VALUES(9,4,'activities',999999999999,'created','token',NULL,NULL,'',NULL,NULL);
INSERT INTO history VALUES(10,1,'activities',1,'updated','token',NULL,NULL,'subject',NULL,'{"subject":[{"Text":"Survey"},{"Text":"Site survey"}]}');
INSERT INTO history VALUES(11,1,'activities',90,'deleted','token',NULL,NULL,'',NULL,NULL);
INSERT INTO history VALUES(13,1,'people',1,'created','token',NULL,'[{"user":1,"workspaces":[1],"leads":false},{"user":1,"workspaces":[1],"leads":false}]','',NULL,NULL);
INSERT INTO history VALUES(15,1,'bookings',1,'created','token',NULL,NULL,'',NULL,NULL);
INSERT INTO history VALUES(16,1,'absences',1,'created','token',NULL,'[{"user":7,"workspaces":[],"leads":false},{"user":7,"workspaces":[],"leads":false}]','',NULL,NULL);
INSERT INTO history VALUES(23,1,'activities',1000000000000,'created','page',NULL,NULL,'',NULL,NULL);
INSERT INTO history VALUES(23,2,'activities',1000000000001,'created','page',NULL,NULL,'',NULL,NULL);
INSERT INTO history VALUES(24,1,'bookings',2,'created','page',NULL,NULL,'',NULL,NULL);
INSERT INTO history VALUES(24,2,'bookings',3,'created','page',NULL,NULL,'',NULL,NULL);
INSERT INTO history VALUES(25,1,'absences',2,'created','page',NULL,'[{"user":1,"workspaces":[],"leads":false},{"user":1,"workspaces":[],"leads":false}]','',NULL,NULL);
INSERT INTO history VALUES(25,2,'absences',3,'created','page',NULL,'[{"user":1,"workspaces":[],"leads":false},{"user":1,"workspaces":[],"leads":false}]','',NULL,NULL);
INSERT INTO history VALUES(27,1,'activities',1000000000002,'created','source',NULL,NULL,'',NULL,NULL);
INSERT INTO history VALUES(31,1,'bookings',4,'created','source',NULL,NULL,'',NULL,NULL);
INSERT INTO history VALUES(32,1,'activities',1000000000002,'updated','token',NULL,NULL,'description',1,'{"description":["Empty",{"Text":"A note of our own"}]}');
INSERT INTO history VALUES(33,1,'bookings',4,'updated','source',NULL,NULL,'',3,'{}');
INSERT INTO history VALUES(36,1,'activities',1000000000003,'created','token',NULL,NULL,'',NULL,NULL);
INSERT INTO history VALUES(38,1,'activities',1000000000004,'created','token',NULL,NULL,'',NULL,NULL);
INSERT INTO history VALUES(43,1,'activities',1000000000005,'created','import','row:20900901:1:5f54227b74fbba7743c47cd2',NULL,'',NULL,NULL);
CREATE TABLE trash (
    kind TEXT NOT NULL,
    record_id BIGINT NOT NULL,
    deleted_at BIGINT NOT NULL,
    deleted_by BIGINT,
    owner_id BIGINT,
    external_id TEXT,
    source_id BIGINT,
    is_restorable BOOLEAN NOT NULL,
    snapshot TEXT NOT NULL,
    PRIMARY KEY (kind, record_id)
);
INSERT INTO trash VALUES('activities',90,1798897351,1,1,NULL,NULL,1,'{"values":{"category":"Empty","crew_ids":{"Ids":[]},"description":"Empty","ends_at":"Empty","external_id":"Empty","location":"Empty","owner_id":{"Id":1},"starts_at":"Empty","status":{"Text":"scheduled"},"subject":{"Text":"true"},"time_status":{"Text":"busy"},"url":"Empty"},"origin":"typed","version":1,"created_at":1798897351,"stamps":[[1798897351,1798897351,1798897351],[1798897351,1798897351,1798897351,1798897351,1798897351]],"via":null,"is_private":false,"series_id":null,"plan":null}');
CREATE TABLE answers (
    activity_id BIGINT NOT NULL,
    user_id BIGINT NOT NULL REFERENCES users (id),
    answer TEXT NOT NULL,
    note TEXT,
    answered_at BIGINT NOT NULL,
    terms TEXT NOT NULL,
    is_current BOOLEAN NOT NULL,
    PRIMARY KEY (activity_id, user_id)
) WITHOUT ROWID;
INSERT INTO answers VALUES(1000000000003,2,'declined','Away',1798897351,'c407d5da5f54e3fb',1);
CREATE TABLE looks (
    activity_id BIGINT NOT NULL,
    user_id BIGINT NOT NULL REFERENCES users (id),
    revision BIGINT NOT NULL,
    former_revision BIGINT,
    looked_at BIGINT NOT NULL,
    ends_at BIGINT NOT NULL,
    is_gone BOOLEAN NOT NULL,
    PRIMARY KEY (activity_id, user_id)
) WITHOUT ROWID;
INSERT INTO looks VALUES(1000000000003,2,37,NULL,1798897351,3814905600,0);
CREATE TABLE mail_cursor (
    revision BIGINT NOT NULL PRIMARY KEY
, told_user_id BIGINT, told_revision BIGINT);
CREATE TABLE holidays (
    source_id BIGINT NOT NULL REFERENCES sources (id),
    id BIGINT NOT NULL,
    name TEXT NOT NULL,
    starts_at BIGINT NOT NULL,
    until BIGINT NOT NULL,
    created_at BIGINT NOT NULL,
    PRIMARY KEY (source_id, id)
) WITHOUT ROWID;
INSERT INTO holidays VALUES(2,121360912944382,'Followed',3813177600,3813264000,1798897351);
PRAGMA writable_schema=ON;
INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)VALUES('table','search_activities','search_activities',0,'CREATE VIRTUAL TABLE search_activities USING fts5 (
    words, content = '''', contentless_delete = 1, detail = none, tokenize = ascii
)');
CREATE TABLE IF NOT EXISTS 'search_activities_data'(id INTEGER PRIMARY KEY, block BLOB);
INSERT INTO search_activities_data VALUES(1,X'0925');
INSERT INTO search_activities_data VALUES(10,X'00000000ff00000101090c0009010101010101020402010102020000010301010303000001040101040400000105010105050101010601010606000001070101070700000108010108080000010901010909000001');
INSERT INTO search_activities_data VALUES(137438953473,X'0000008105303030343101010131010101013202010133020101650201016e0102016f9d8da5949f7f0203756c6c020104706c616e01010173010204746172749d8da5949f7f02057572766579010104747275655a0101750101037a6f6501040173010106e697a5e69cac0102059cace8aa9e010103e8aa9e010104f09f8e890104070504040404090607040c0807040604090806');
INSERT INTO search_activities_data VALUES(274877906945,X'00000058053030303431010101310101016e010104706c616e010101730102036974650102057572766579010101750101037a6f6501040173010106e697a5e69cac0102059cace8aa9e010103e8aa9e010104f09f8e89010407040407040608040604090806');
INSERT INTO search_activities_data VALUES(412316860417,X'0000002703306f6e9d8da594a0000105726f756e649d8da594a0000104736974659d8da594a000040a0d');
INSERT INTO search_activities_data VALUES(549755813889,X'0000002703306f6e9d8da594a0010105726f756e649d8da594a0010104736974659d8da594a001040a0d');
INSERT INTO search_activities_data VALUES(687194767361,X'000000140930666f6c6c6f7765649d8da594a00204');
INSERT INTO search_activities_data VALUES(824633720833,X'000000470230619d8da594a0020108666f6c6c6f7765649d8da594a00201046e6f74659d8da594a00201026f669d8da594a002020275729d8da594a0020202776e9d8da594a0020409100c0a0a');
INSERT INTO search_activities_data VALUES(962072674305,X'0000000f04307269679d8da594a00304');
INSERT INTO search_activities_data VALUES(1099511627777,X'0000001207307075736865649d8da594a00404');
INSERT INTO search_activities_data VALUES(1236950581249,X'000000140930696d706f727465649d8da594a00504');
INSERT INTO search_activities_data VALUES(9007336693694464,X'040000000000000200000000000000010000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000005a0000000000000000000000000000000000000000');
INSERT INTO search_activities_data VALUES(9007886449508352,X'080000000000000100000000000000000000000000000000000000e8d4a5100200000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000');
CREATE TABLE IF NOT EXISTS 'search_activities_idx'(segid, term, pgno, PRIMARY KEY(segid, term)) WITHOUT ROWID;
INSERT INTO search_activities_idx VALUES(1,X'',2);
INSERT INTO search_activities_idx VALUES(2,X'',2);
INSERT INTO search_activities_idx VALUES(3,X'',2);
INSERT INTO search_activities_idx VALUES(4,X'',2);
INSERT INTO search_activities_idx VALUES(5,X'',2);
INSERT INTO search_activities_idx VALUES(6,X'',2);
INSERT INTO search_activities_idx VALUES(7,X'',2);
INSERT INTO search_activities_idx VALUES(8,X'',2);
INSERT INTO search_activities_idx VALUES(9,X'',2);
CREATE TABLE IF NOT EXISTS 'search_activities_docsize'(id INTEGER PRIMARY KEY, sz BLOB, origin INTEGER);
INSERT INTO search_activities_docsize VALUES(1,X'0e',2);
INSERT INTO search_activities_docsize VALUES(2,X'06',1);
INSERT INTO search_activities_docsize VALUES(999999999999,X'02',1);
INSERT INTO search_activities_docsize VALUES(1000000000000,X'03',3);
INSERT INTO search_activities_docsize VALUES(1000000000001,X'03',4);
INSERT INTO search_activities_docsize VALUES(1000000000002,X'06',6);
INSERT INTO search_activities_docsize VALUES(1000000000003,X'01',7);
INSERT INTO search_activities_docsize VALUES(1000000000004,X'01',8);
INSERT INTO search_activities_docsize VALUES(1000000000005,X'01',9);
CREATE TABLE IF NOT EXISTS 'search_activities_config'(k PRIMARY KEY, v) WITHOUT ROWID;
INSERT INTO search_activities_config VALUES('version',4);
INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)VALUES('table','search_bookings','search_bookings',0,'CREATE VIRTUAL TABLE search_bookings USING fts5 (
    words, content = '''', contentless_delete = 1, detail = none, tokenize = ascii
)');
CREATE TABLE IF NOT EXISTS 'search_bookings_data'(id INTEGER PRIMARY KEY, block BLOB);
INSERT INTO search_bookings_data VALUES(1,X'0406');
INSERT INTO search_bookings_data VALUES(10,X'00000000ff00000101040400040101010101000001020101020200000103010103030000010401010404000001');
INSERT INTO search_bookings_data VALUES(137438953473,X'0000000a04307261650104');
INSERT INTO search_bookings_data VALUES(274877906945,X'00000014053063616d700201067075626c6963020407');
INSERT INTO search_bookings_data VALUES(412316860417,X'00000014053063616d700301067075626c6963030407');
INSERT INTO search_bookings_data VALUES(549755813889,X'0000000f0930666f6c6c6f7765640404');
CREATE TABLE IF NOT EXISTS 'search_bookings_idx'(segid, term, pgno, PRIMARY KEY(segid, term)) WITHOUT ROWID;
INSERT INTO search_bookings_idx VALUES(1,X'',2);
INSERT INTO search_bookings_idx VALUES(2,X'',2);
INSERT INTO search_bookings_idx VALUES(3,X'',2);
INSERT INTO search_bookings_idx VALUES(4,X'',2);
CREATE TABLE IF NOT EXISTS 'search_bookings_docsize'(id INTEGER PRIMARY KEY, sz BLOB, origin INTEGER);
INSERT INTO search_bookings_docsize VALUES(1,X'01',1);
INSERT INTO search_bookings_docsize VALUES(2,X'02',2);
INSERT INTO search_bookings_docsize VALUES(3,X'02',3);
INSERT INTO search_bookings_docsize VALUES(4,X'01',4);
CREATE TABLE IF NOT EXISTS 'search_bookings_config'(k PRIMARY KEY, v) WITHOUT ROWID;
INSERT INTO search_bookings_config VALUES('version',4);
CREATE INDEX topics_revision ON topics (revision);
CREATE UNIQUE INDEX users_external_id ON users (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX users_name ON users (name_key, id);
CREATE INDEX users_role ON users (role, active);
CREATE UNIQUE INDEX activities_external_id ON activities (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX activities_start ON activities (starts_at, id);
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
CREATE INDEX submissions_with_outcome ON submissions (at) WHERE outcome IS NOT NULL;
CREATE INDEX activities_source ON activities (source_id, id) WHERE source_id IS NOT NULL;
CREATE INDEX bookings_source ON bookings (source_id, id) WHERE source_id IS NOT NULL;
CREATE INDEX absences_source ON absences (source_id, id) WHERE source_id IS NOT NULL;
CREATE UNIQUE INDEX sources_external_id ON sources (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX sources_owner ON sources (owner_id);
CREATE INDEX sources_due ON sources (paused, next_fetch_at);
CREATE INDEX sources_called ON sources (is_called, paused, callable_at);
CREATE INDEX sources_failing ON sources (failing_since) WHERE failing_since IS NOT NULL;
CREATE INDEX activities_category ON activities (category_key, starts_at) WHERE category_key IS NOT NULL;
CREATE INDEX bookings_category ON bookings (category_key, until) WHERE category_key IS NOT NULL;
CREATE INDEX leads_user_id ON leads (user_id, workspace_id);
CREATE UNIQUE INDEX custom_feeds_external_id ON custom_feeds (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX custom_feeds_owner ON custom_feeds (owner_id);
CREATE INDEX booking_plans_series ON booking_plans (series_id);
CREATE INDEX absence_plans_series ON absence_plans (series_id);
CREATE INDEX activities_updated ON activities (updated_at);
CREATE INDEX bookings_updated ON bookings (updated_at);
CREATE INDEX absences_updated ON absences (updated_at);
CREATE INDEX pushes_user ON pushes (user_id);
CREATE INDEX pushes_failing ON pushes (failing_since) WHERE failing_since IS NOT NULL;
CREATE UNIQUE INDEX sso_identities_user ON sso_identities (user_id, issuer);
CREATE UNIQUE INDEX scim_users_name ON scim_users (name_key);
CREATE INDEX scim_users_external ON scim_users (external_id);
CREATE INDEX mails_due ON mails (state, due_at);
CREATE INDEX mails_user ON mails (user_id, kind);
CREATE INDEX activities_year_long ON activities (ends_at) WHERE ends_at - starts_at >= 31449600;
CREATE INDEX activities_owner ON activities (
    owner_id, starts_at, id,
    ends_at, all_day, status, time_status, created_at, stamp_full, stamp_brief, stamp_busy, subject, location, via, category,
    url, (CASE WHEN length(description) > 250 THEN NULL ELSE COALESCE(description, '') END)
);
CREATE INDEX imports_kind ON imports (kind, imported_at);
CREATE INDEX import_memory_import ON import_memory (import_id, record_id);
CREATE INDEX source_events_source ON source_events (source_id);
CREATE INDEX history_record ON history (record_id, kind);
CREATE INDEX history_source ON history (source_id) WHERE source_id IS NOT NULL;
CREATE INDEX trash_deleted ON trash (is_restorable, deleted_at, record_id);
CREATE INDEX trash_owner ON trash (owner_id, is_restorable, deleted_at, record_id);
CREATE INDEX trash_external ON trash (external_id) WHERE external_id IS NOT NULL;
CREATE INDEX trash_source ON trash (source_id) WHERE source_id IS NOT NULL;
CREATE INDEX looks_user ON looks (user_id, ends_at);
CREATE INDEX sources_destination ON sources (destination);
CREATE UNIQUE INDEX pushes_feed ON pushes (provider, user_id, feed, out_of_office) WHERE state != 'ending';
CREATE INDEX users_sign_in_name ON users (sign_in_name);
CREATE INDEX activities_source_end ON activities (source_id, ends_at, starts_at) WHERE source_id IS NOT NULL;
CREATE INDEX bookings_source_end ON bookings (source_id, until) WHERE source_id IS NOT NULL;
CREATE INDEX absences_source_end ON absences (source_id, until) WHERE source_id IS NOT NULL;
CREATE INDEX retired_ids_unmerged ON retired_ids (kind, id) WHERE last_id IS NULL;
CREATE INDEX retired_ids_ranges ON retired_ids (kind, last_id) WHERE last_id > id;
PRAGMA writable_schema=OFF;
COMMIT;
