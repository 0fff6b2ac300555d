
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

SET default_tablespace = '';

SET default_table_access_method = heap;

CREATE TABLE public.__diesel_schema_migrations (
    version character varying(50) NOT NULL,
    run_on timestamp without time zone DEFAULT CURRENT_TIMESTAMP NOT NULL
);

CREATE TABLE public.absence_plans (
    record_id bigint NOT NULL,
    series_id bigint NOT NULL,
    plan text NOT NULL
);

CREATE TABLE public.absences (
    id bigint NOT NULL,
    external_id text COLLATE pg_catalog."C",
    source text NOT NULL,
    version bigint NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL,
    stamp_full bigint NOT NULL,
    stamp_brief bigint NOT NULL,
    stamp_busy bigint NOT NULL,
    user_id bigint NOT NULL,
    kind text NOT NULL,
    leave_type text,
    note text,
    all_day boolean NOT NULL,
    starts_at bigint NOT NULL,
    ends_at bigint,
    until bigint NOT NULL,
    status text NOT NULL,
    privacy text,
    source_id bigint,
    via text,
    was_requested boolean DEFAULT false NOT NULL,
    custom_stamps text,
    is_private boolean DEFAULT false NOT NULL,
    start_zone text,
    end_zone text
);

CREATE TABLE public.activities (
    id bigint NOT NULL,
    external_id text COLLATE pg_catalog."C",
    source text NOT NULL,
    version bigint NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL,
    stamp_full bigint NOT NULL,
    stamp_brief bigint NOT NULL,
    stamp_busy bigint NOT NULL,
    subject text NOT NULL,
    description text,
    location text,
    owner_id bigint NOT NULL,
    all_day boolean NOT NULL,
    starts_at bigint,
    ends_at bigint,
    status text NOT NULL,
    time_status text NOT NULL,
    series_id bigint,
    source_id bigint,
    via text,
    category text,
    category_key text COLLATE pg_catalog."C",
    custom_stamps text,
    is_private boolean DEFAULT false NOT NULL,
    start_zone text,
    end_zone text,
    url text
);

CREATE TABLE public.answers (
    activity_id bigint NOT NULL,
    user_id bigint NOT NULL,
    answer text NOT NULL,
    note text,
    answered_at bigint NOT NULL,
    terms text NOT NULL,
    is_current boolean NOT NULL
);

CREATE TABLE public.api_tokens (
    id bigint NOT NULL,
    token_hash text NOT NULL,
    user_id bigint NOT NULL,
    name text NOT NULL,
    created_at bigint NOT NULL,
    last_used_at bigint,
    read_only boolean DEFAULT false NOT NULL,
    expires_at bigint
);

CREATE TABLE public.audit_log (
    id bigint NOT NULL,
    happened_at bigint NOT NULL,
    actor_id bigint,
    action text NOT NULL,
    detail text NOT NULL,
    actor_name text
);

CREATE TABLE public.booking_plans (
    record_id bigint NOT NULL,
    series_id bigint NOT NULL,
    plan text NOT NULL
);

CREATE TABLE public.bookings (
    id bigint NOT NULL,
    external_id text COLLATE pg_catalog."C",
    source text NOT NULL,
    version bigint NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL,
    stamp_full bigint NOT NULL,
    stamp_brief bigint NOT NULL,
    stamp_busy bigint NOT NULL,
    space_id bigint NOT NULL,
    all_day boolean NOT NULL,
    starts_at bigint NOT NULL,
    ends_at bigint NOT NULL,
    until bigint NOT NULL,
    title text,
    renter_name text,
    renter_email text,
    renter_phone text,
    add_ons text NOT NULL,
    status text NOT NULL,
    source_id bigint,
    via text,
    category text,
    category_key text COLLATE pg_catalog."C",
    custom_stamps text,
    is_private boolean DEFAULT false NOT NULL,
    start_zone text,
    end_zone text,
    notes text
);

CREATE TABLE public.changesets (
    revision bigint NOT NULL,
    made_at bigint NOT NULL,
    user_id bigint,
    name text,
    undoable bigint NOT NULL,
    other_kinds text NOT NULL,
    undoes bigint,
    is_undone boolean NOT NULL,
    is_later_fetch boolean DEFAULT false NOT NULL
);

CREATE TABLE public.crew (
    activity_id bigint NOT NULL,
    user_id bigint NOT NULL
);

CREATE TABLE public.custom_feeds (
    id bigint NOT NULL,
    external_id text COLLATE pg_catalog."C",
    source text NOT NULL,
    version bigint NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL,
    stamp_full bigint NOT NULL,
    stamp_brief bigint NOT NULL,
    stamp_busy bigint NOT NULL,
    custom_stamps text,
    name text NOT NULL,
    name_key text NOT NULL COLLATE pg_catalog."C",
    parts text NOT NULL,
    colour text,
    web boolean NOT NULL,
    owner_id bigint NOT NULL,
    reissued_at bigint NOT NULL,
    saved_reach text,
    was_public boolean DEFAULT false NOT NULL,
    doubt text
);

CREATE TABLE public.disclosures (
    user_id bigint NOT NULL,
    feed text NOT NULL,
    link_version bigint NOT NULL
);

CREATE TABLE public.fetches (
    feed text NOT NULL,
    user_id bigint,
    link_version bigint NOT NULL,
    key_fingerprint text NOT NULL,
    fetched_at bigint NOT NULL,
    app text NOT NULL,
    expires_at bigint,
    dismissed_at bigint,
    revision bigint DEFAULT 0 NOT NULL
);

CREATE TABLE public.history (
    revision bigint NOT NULL,
    "position" bigint NOT NULL,
    kind text NOT NULL,
    record_id bigint NOT NULL,
    operation text NOT NULL,
    channel text NOT NULL,
    external_id text,
    readers text,
    fields text NOT NULL,
    source_id bigint,
    diff text
);

CREATE TABLE public.holidays (
    source_id bigint NOT NULL,
    id bigint NOT NULL,
    name text NOT NULL,
    starts_at bigint NOT NULL,
    until bigint NOT NULL,
    created_at bigint NOT NULL
);

CREATE TABLE public.hook_log (
    id bigint NOT NULL,
    happened_at bigint NOT NULL,
    feed text NOT NULL,
    host text NOT NULL,
    outcome text NOT NULL,
    detail text NOT NULL
);

CREATE TABLE public.hooks (
    id text NOT NULL,
    feed text NOT NULL,
    options text NOT NULL,
    link_version bigint NOT NULL,
    key_fingerprint text NOT NULL,
    url text NOT NULL,
    host text NOT NULL,
    etag text NOT NULL,
    serial bigint NOT NULL,
    renewed_at bigint NOT NULL,
    attempts bigint NOT NULL,
    due_at bigint
);

CREATE TABLE public.id_counters (
    kind text NOT NULL,
    last_id bigint NOT NULL
);

CREATE TABLE public.import_memory (
    kind text NOT NULL,
    source text NOT NULL,
    record_id bigint NOT NULL,
    fields text NOT NULL,
    import_id bigint DEFAULT 0 NOT NULL,
    row_key bigint DEFAULT 0 NOT NULL,
    starts_at bigint
);

CREATE TABLE public.imports (
    id bigint NOT NULL,
    kind text NOT NULL,
    name text NOT NULL,
    staff_id bigint,
    owner_id bigint,
    space_id bigint,
    imported_at bigint NOT NULL,
    row_count bigint NOT NULL,
    titles text NOT NULL,
    choices text NOT NULL
);

CREATE TABLE public.installation (
    id bigint NOT NULL,
    revision bigint NOT NULL,
    key_fingerprint text,
    app_url text,
    settings text NOT NULL,
    mark text DEFAULT ''::text NOT NULL,
    stamp_peak bigint DEFAULT 0 NOT NULL,
    stamp_floor bigint DEFAULT 0 NOT NULL,
    app_urls text DEFAULT ''::text NOT NULL,
    zone_rules text,
    retiming_due bigint,
    history_horizon bigint DEFAULT 0 NOT NULL,
    has_offered_answers boolean DEFAULT false NOT NULL
);

CREATE TABLE public.leads (
    workspace_id bigint NOT NULL,
    user_id bigint NOT NULL
);

CREATE TABLE public.leases (
    job text NOT NULL,
    task text NOT NULL,
    holder text,
    written_at bigint NOT NULL,
    expires_at bigint NOT NULL,
    version bigint NOT NULL,
    failures bigint NOT NULL,
    crashes bigint NOT NULL
);

CREATE TABLE public.local_fields (
    kind text NOT NULL,
    record_id bigint NOT NULL,
    field text NOT NULL
);

CREATE TABLE public.looks (
    activity_id bigint NOT NULL,
    user_id bigint NOT NULL,
    revision bigint NOT NULL,
    former_revision bigint,
    looked_at bigint NOT NULL,
    ends_at bigint NOT NULL,
    is_gone boolean NOT NULL
);

CREATE TABLE public.mail_cursor (
    revision bigint NOT NULL,
    told_user_id bigint,
    told_revision bigint
);

CREATE TABLE public.mail_opt_outs (
    user_id bigint NOT NULL
);

CREATE TABLE public.mails (
    id bigint NOT NULL,
    kind text NOT NULL,
    user_id bigint NOT NULL,
    address text NOT NULL,
    about text NOT NULL,
    state text NOT NULL,
    created_at bigint NOT NULL,
    due_at bigint NOT NULL,
    attempts bigint NOT NULL,
    error text,
    is_mailbox_error boolean DEFAULT false NOT NULL
);

CREATE TABLE public.members (
    workspace_id bigint NOT NULL,
    user_id bigint NOT NULL
);

CREATE TABLE public.one_time_links (
    token_hash text NOT NULL,
    user_id bigint,
    expires_at bigint NOT NULL,
    issuer_id bigint
);

CREATE TABLE public.passed_links (
    link text NOT NULL,
    user_id bigint NOT NULL,
    version bigint NOT NULL
);

CREATE TABLE public.passwords (
    user_id bigint NOT NULL,
    hash text NOT NULL,
    known_to bigint
);

CREATE TABLE public.pauses (
    work text NOT NULL
);

CREATE TABLE public.people (
    id bigint NOT NULL,
    external_id text COLLATE pg_catalog."C",
    source text NOT NULL,
    version bigint NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL,
    stamp_full bigint NOT NULL,
    stamp_brief bigint NOT NULL,
    stamp_busy bigint NOT NULL,
    name text NOT NULL,
    name_key text NOT NULL COLLATE pg_catalog."C",
    birthdate text,
    month_day integer,
    first_event bigint,
    owner_id bigint NOT NULL,
    custom_stamps text
);

CREATE TABLE public.pruning (
    id bigint NOT NULL,
    ran_at bigint NOT NULL,
    cutoff bigint NOT NULL
);

CREATE TABLE public.push_events (
    push_id bigint NOT NULL,
    uid text NOT NULL,
    tag text NOT NULL,
    remote_id text,
    print text NOT NULL,
    version text NOT NULL,
    echo text NOT NULL,
    starts_at bigint NOT NULL,
    refusal text,
    sequence bigint DEFAULT 0 NOT NULL
);

CREATE TABLE public.push_rules (
    id bigint NOT NULL,
    provider text NOT NULL,
    workspace_id bigint
);

CREATE TABLE public.pushes (
    id bigint NOT NULL,
    provider text NOT NULL,
    user_id bigint NOT NULL,
    feed text NOT NULL,
    state text NOT NULL,
    automatic boolean NOT NULL,
    serial bigint NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL,
    repair_at bigint NOT NULL,
    held_until bigint NOT NULL,
    mailbox text,
    calendar_id text,
    title text,
    pending_name text,
    last_success_at bigint,
    failing_since bigint,
    cause text,
    last_error text,
    revision bigint DEFAULT 0 NOT NULL,
    out_of_office boolean DEFAULT false NOT NULL
);

CREATE TABLE public.removed_sites (
    source_id bigint NOT NULL,
    space_id bigint NOT NULL,
    remains text NOT NULL
);

CREATE TABLE public.reset_counters (
    scope text NOT NULL,
    value bigint NOT NULL
);

CREATE TABLE public.retired_ids (
    kind text NOT NULL,
    id bigint NOT NULL,
    last_id bigint
);

CREATE TABLE public.retired_keys (
    fingerprint text NOT NULL,
    retired_at bigint NOT NULL,
    reason text NOT NULL
);

CREATE TABLE public.revocations (
    id bigint NOT NULL,
    token text NOT NULL,
    happened_at bigint NOT NULL,
    changes text NOT NULL
);

CREATE TABLE public.scim_groups (
    workspace_id bigint NOT NULL,
    external_id text,
    is_deleted boolean DEFAULT false NOT NULL
);

CREATE TABLE public.scim_users (
    user_id bigint NOT NULL,
    name_key text,
    external_id text,
    document text NOT NULL,
    has_deactivated boolean NOT NULL,
    updated_at bigint NOT NULL,
    is_newcomer boolean DEFAULT false NOT NULL,
    returning_as text
);

CREATE TABLE public.search_activities (
    id bigint NOT NULL,
    words tsvector NOT NULL
);

CREATE TABLE public.search_bookings (
    id bigint NOT NULL,
    words tsvector NOT NULL
);

CREATE TABLE public.secrets (
    name text NOT NULL,
    sealed text NOT NULL,
    expires_at bigint
);

CREATE TABLE public.series_plans (
    activity_id bigint NOT NULL,
    plan text NOT NULL
);

CREATE TABLE public.sessions (
    token_hash text NOT NULL,
    user_id bigint NOT NULL,
    expires_at bigint NOT NULL
);

CREATE TABLE public.shares (
    person_id bigint NOT NULL,
    workspace_id bigint NOT NULL
);

CREATE TABLE public.sign_in_attempts (
    bucket text NOT NULL,
    attempts bigint NOT NULL,
    expires_at bigint NOT NULL
);

CREATE TABLE public.source_events (
    fingerprint bigint NOT NULL,
    source_id bigint NOT NULL,
    is_left_out boolean NOT NULL
);

CREATE TABLE public.source_memory (
    source_id bigint NOT NULL,
    events text NOT NULL
);

CREATE TABLE public.sources (
    id bigint NOT NULL,
    external_id text,
    version bigint NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL,
    name text NOT NULL,
    host text NOT NULL,
    destination text NOT NULL,
    owner_id bigint NOT NULL,
    space_id bigint,
    privacy text NOT NULL,
    skip_titles text NOT NULL,
    every_minutes bigint NOT NULL,
    paused boolean NOT NULL,
    personal boolean NOT NULL,
    addressed_by bigint NOT NULL,
    next_fetch_at bigint NOT NULL,
    is_called boolean NOT NULL,
    callable_at bigint NOT NULL,
    turn bigint NOT NULL,
    failing_since bigint,
    progress text NOT NULL,
    category text,
    only_words text DEFAULT '[]'::text NOT NULL,
    skip_words text DEFAULT '[]'::text NOT NULL,
    choices text DEFAULT '{}'::text NOT NULL,
    needs_answer boolean DEFAULT false NOT NULL,
    workspace_ids text DEFAULT '[]'::text NOT NULL
);

CREATE TABLE public.spaces (
    id bigint NOT NULL,
    external_id text COLLATE pg_catalog."C",
    source text NOT NULL,
    version bigint NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL,
    stamp_full bigint NOT NULL,
    stamp_brief bigint NOT NULL,
    stamp_busy bigint NOT NULL,
    name text NOT NULL,
    name_key text NOT NULL COLLATE pg_catalog."C",
    address text,
    custom_stamps text,
    exclusive boolean DEFAULT false NOT NULL
);

CREATE TABLE public.sso_identities (
    issuer text NOT NULL,
    subject text NOT NULL,
    user_id bigint NOT NULL,
    is_replaceable boolean DEFAULT false NOT NULL
);

CREATE TABLE public.submissions (
    form text NOT NULL,
    content text NOT NULL,
    at bigint NOT NULL,
    is_done boolean NOT NULL,
    outcome text
);

CREATE TABLE public.topics (
    name text NOT NULL,
    revision bigint NOT NULL
);

CREATE TABLE public.trash (
    kind text NOT NULL,
    record_id bigint NOT NULL,
    deleted_at bigint NOT NULL,
    deleted_by bigint,
    owner_id bigint,
    external_id text,
    source_id bigint,
    is_restorable boolean NOT NULL,
    snapshot text NOT NULL
);

CREATE TABLE public.uploads (
    user_id bigint NOT NULL,
    digest text NOT NULL,
    part bigint NOT NULL,
    expires_at bigint NOT NULL,
    content bytea NOT NULL
);

CREATE TABLE public.users (
    id bigint NOT NULL,
    external_id text COLLATE pg_catalog."C",
    source text NOT NULL,
    version bigint NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL,
    stamp_full bigint NOT NULL,
    stamp_brief bigint NOT NULL,
    stamp_busy bigint NOT NULL,
    name text NOT NULL,
    name_key text NOT NULL COLLATE pg_catalog."C",
    email text,
    email_key text,
    email_vouched boolean NOT NULL,
    role text NOT NULL,
    active boolean NOT NULL,
    timezone text,
    custom_stamps text,
    week_start text DEFAULT 'monday'::text NOT NULL,
    email_proven boolean DEFAULT false NOT NULL,
    deactivated_at bigint,
    sign_in_name text
);

CREATE TABLE public.workspaces (
    id bigint NOT NULL,
    external_id text COLLATE pg_catalog."C",
    source text NOT NULL,
    version bigint NOT NULL,
    created_at bigint NOT NULL,
    updated_at bigint NOT NULL,
    stamp_full bigint NOT NULL,
    stamp_brief bigint NOT NULL,
    stamp_busy bigint NOT NULL,
    name text NOT NULL,
    name_key text NOT NULL COLLATE pg_catalog."C",
    archived boolean NOT NULL,
    custom_stamps text
);

CREATE TABLE public.xero_connection (
    id bigint NOT NULL,
    serial text NOT NULL,
    method text NOT NULL,
    region text NOT NULL,
    client_id text NOT NULL,
    from_settings boolean NOT NULL,
    tenant_id text,
    tenant_name text,
    connected_at bigint NOT NULL,
    is_requested boolean NOT NULL,
    next_run_at bigint NOT NULL,
    paused_until bigint NOT NULL,
    recent_calls text NOT NULL,
    last_success_at bigint,
    last_error_at bigint,
    last_error text,
    is_refused boolean NOT NULL,
    report text NOT NULL
);

CREATE TABLE public.xero_employees (
    id text NOT NULL,
    name text NOT NULL,
    email text,
    has_left boolean NOT NULL,
    is_listed boolean NOT NULL,
    standing text NOT NULL,
    user_id bigint,
    tried_at bigint NOT NULL
);

INSERT INTO public.__diesel_schema_migrations VALUES ('0001', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0002', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0003', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0004', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0005', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0006', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0007', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0008', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0009', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0010', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0011', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0012', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0013', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0014', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0015', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0016', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0017', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0018', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0019', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0020', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0021', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0022', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0023', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0024', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0025', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0026', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0027', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0028', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0029', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0030', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0031', '2027-01-02 13:42:51.869887');
INSERT INTO public.__diesel_schema_migrations VALUES ('0032', '2027-01-02 13:42:51.869887');

INSERT INTO public.absence_plans VALUES (2, 3, '{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-02","hours":{"start":0,"end":0,"all_day":true},"crew":[],"prints":{"kind":"cb8c02ecad2584b3","leave_type":"","note":"","privacy":"","status":"2687f86ed6784b8a","user_id":"1"}}');
INSERT INTO public.absence_plans VALUES (3, 3, '{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-03","hours":{"start":0,"end":0,"all_day":true},"crew":[],"prints":{"kind":"cb8c02ecad2584b3","leave_type":"","note":"","privacy":"","status":"2687f86ed6784b8a","user_id":"1"}}');

INSERT INTO public.absences VALUES (1, NULL, 'typed', 1, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 7, 'leave', NULL, NULL, true, 3805228800, 3806352000, 3806438400, 'approved', NULL, NULL, NULL, false, NULL, false, NULL, NULL);
INSERT INTO public.absences VALUES (2, NULL, 'typed', 1, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 1, 'wfh', NULL, NULL, true, 3810585600, 3810585600, 3810672000, 'approved', NULL, NULL, NULL, false, NULL, false, NULL, NULL);
INSERT INTO public.absences VALUES (3, NULL, 'typed', 1, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 1, 'wfh', NULL, NULL, true, 3810672000, 3810672000, 3810758400, 'approved', NULL, NULL, NULL, false, NULL, false, NULL, NULL);

INSERT INTO public.activities VALUES (1, NULL, 'typed', 2, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 'Site survey', 'Zoë''s "plan" \N \u0041 $1 ?	
日本語 🎉 ', NULL, 7, false, 3801200400, NULL, 'scheduled', 'busy', NULL, NULL, NULL, NULL, NULL, '1798897351,1798897352,1798897352,1798897352,1798897351', false, NULL, NULL, NULL);
INSERT INTO public.activities VALUES (2, NULL, 'typed', 1, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 'null', '1e3', '[1, 2]', 1, true, 3801254400, 3801427200, 'scheduled', 'busy', NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL);
INSERT INTO public.activities VALUES (999999999999, NULL, 'typed', 1, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 'No start', NULL, NULL, 1, false, NULL, NULL, 'scheduled', 'busy', NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL);
INSERT INTO public.activities VALUES (1000000000000, NULL, 'typed', 1, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 'Round', NULL, NULL, 1, false, 3810618000, 3810621600, 'scheduled', 'busy', 1, NULL, NULL, 'On site', 'on site', NULL, false, NULL, NULL, NULL);
INSERT INTO public.activities VALUES (1000000000001, NULL, 'typed', 1, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 'Round', NULL, NULL, 1, false, 3810704400, 3810708000, 'scheduled', 'busy', 1, NULL, NULL, 'On site', 'on site', NULL, false, NULL, NULL, NULL);
INSERT INTO public.activities VALUES (1000000000002, NULL, 'followed', 2, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 'Followed', 'A note of our own', NULL, 1, false, 3813210000, NULL, 'scheduled', 'busy', NULL, 1, '63450e7cce8e8240c6065fe9', NULL, NULL, '1798897351,1798897351,1798897352,1798897352,1798897351', false, NULL, NULL, NULL);
INSERT INTO public.activities VALUES (1000000000003, NULL, 'typed', 1, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 'Rig', NULL, NULL, 1, true, 3814819200, NULL, 'scheduled', 'busy', NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL);
INSERT INTO public.activities VALUES (1000000000004, NULL, 'typed', 1, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 'Pushed', NULL, NULL, 2, true, 3815769600, NULL, 'scheduled', 'busy', NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL);
INSERT INTO public.activities VALUES (1000000000005, 'row:20900901:1:5f54227b74fbba7743c47cd2', 'imported', 1, 1798897352, 1798897352, 1798900972, 1798900972, 1798900972, 'Imported', NULL, NULL, 1, true, 3807907200, NULL, 'scheduled', 'busy', NULL, NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL);

INSERT INTO public.answers VALUES (1000000000003, 2, 'declined', 'Away', 1798897351, 'c407d5da5f54e3fb', true);

INSERT INTO public.api_tokens VALUES (1, '185379dbe6fbe24a5965827fa9304197d7865ad9fcc08cca7b471eff29336cb5', 1, 'Command line', 1798897350, 1798897352, false, NULL);
INSERT INTO public.api_tokens VALUES (2, '3419ac8fa5049e9325e4dbfc0f97c297eec47a777a8a26b0b115c1e895f5e317', 2, 'Command line', 1798897350, 1798897351, false, NULL);
INSERT INTO public.api_tokens VALUES (3, '3699303d8c9779378013723b6aae14f92591c29ebd4ce7e1b469f6b6d6456716', 7, 'Command line', 1798897352, NULL, true, 3786998400);

INSERT INTO public.audit_log VALUES (1, 1798897350, NULL, 'user_added', 'Olive Owner (user 1) as owner', NULL);
INSERT INTO public.audit_log VALUES (2, 1798897350, NULL, 'token_created', '"Command line" for Olive Owner (user 1)', NULL);
INSERT INTO public.audit_log VALUES (3, 1798897350, NULL, 'user_added', 'Sam Staff (user 2) as staff', NULL);
INSERT INTO public.audit_log VALUES (4, 1798897350, NULL, 'token_created', '"Command line" for Sam Staff (user 2)', NULL);
INSERT INTO public.audit_log VALUES (5, 1798897351, NULL, 'key_rotated', 'APP_KEY differed at start-up', NULL);
INSERT INTO public.audit_log VALUES (6, 1798897351, 1, 'settings_changed', 'Bookings on, Travelling shows “Busy only”', 'Olive Owner');
INSERT INTO public.audit_log VALUES (7, 1798897351, 1, 'user_added', 'Ana Silva (user 7) as staff', 'Olive Owner');
INSERT INTO public.audit_log VALUES (8, 1798897351, 1, 'leads_changed', 'Crew (team 1) from nobody to user 7', 'Olive Owner');
INSERT INTO public.audit_log VALUES (9, 1798897351, 1, 'leave_approved', 'Leave of Ana Silva (user 7), 1 Aug – 14 Aug 2090 (absence 1)', 'Olive Owner');
INSERT INTO public.audit_log VALUES (10, 1798897351, 1, 'custom_feed_added', 'Crew (custom feed 1) for user 1, with a web view', 'Olive Owner');
INSERT INTO public.audit_log VALUES (11, 1798897351, 1, 'links_reset', 'The feed “Activities of Ana Silva”', 'Olive Owner');
INSERT INTO public.audit_log VALUES (12, 1798897351, 1, 'links_reset', 'All feeds of Olive Owner (user 1)', 'Olive Owner');
INSERT INTO public.audit_log VALUES (13, 1798897351, 1, 'links_reset', 'All feeds of bookings', 'Olive Owner');
INSERT INTO public.audit_log VALUES (14, 1798897351, 1, 'signed_in', 'From 127.0.0.1', 'Olive Owner');
INSERT INTO public.audit_log VALUES (15, 1798897351, 1, 'source_added', 'activities (followed calendar 1) from 127.0.0.1 into activities, keeping “Everything”', 'Olive Owner');
INSERT INTO public.audit_log VALUES (16, 1798897351, 1, 'source_added', 'holidays (followed calendar 2) from 127.0.0.1 into holidays, keeping “Everything”', 'Olive Owner');
INSERT INTO public.audit_log VALUES (17, 1798897351, 1, 'source_added', 'bookings (followed calendar 3) from 127.0.0.1 into bookings, keeping “Everything”', 'Olive Owner');
INSERT INTO public.audit_log VALUES (18, 1798897351, 1, 'source_removed', 'bookings (followed calendar 3); records kept: 1', 'Olive Owner');
INSERT INTO public.audit_log VALUES (19, 1798897351, NULL, 'directory_linked', 'Sam Staff (user 2) as sam@example.com', NULL);
INSERT INTO public.audit_log VALUES (20, 1798897351, NULL, 'directory_linked', 'The team Sales (team 2)', NULL);
INSERT INTO public.audit_log VALUES (21, 1798897351, 2, 'signed_in', 'From 127.0.0.1', 'Sam Staff');
INSERT INTO public.audit_log VALUES (22, 1798897351, 1, 'push_started', 'The feed “Calendar of user 2” to Outlook of user 2', 'Olive Owner');
INSERT INTO public.audit_log VALUES (23, 1798897351, 1, 'push_started', 'The feed “Calendar of user 2” to Google Calendar of user 2', 'Olive Owner');
INSERT INTO public.audit_log VALUES (24, 1798897352, 1, 'signed_in', 'From 127.0.0.1', 'Olive Owner');
INSERT INTO public.audit_log VALUES (25, 1798897352, 1, 'push_switched_on', 'Google Calendar for the team Sales', 'Olive Owner');
INSERT INTO public.audit_log VALUES (26, 1798897352, NULL, 'token_created', '"Command line" for Ana Silva (user 7), read-only, until 1 Jan 2090', NULL);
INSERT INTO public.audit_log VALUES (27, 1798897372, NULL, 'restored', 'From 2027-01-02 13:42 UTC; links were kept', NULL);

INSERT INTO public.booking_plans VALUES (2, 2, '{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-02","hours":{"start":32400,"end":36000,"all_day":false},"crew":[],"prints":{"add_ons":"e3b0c44298fc1c14","category":"591935b15b1c88e2","notes":"","renter_email":"","renter_name":"","renter_phone":"","space_id":"1","status":"9599915bd8cd62b6","title":"3016539813b70937"}}');
INSERT INTO public.booking_plans VALUES (3, 2, '{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-03","hours":{"start":32400,"end":36000,"all_day":false},"crew":[],"prints":{"add_ons":"e3b0c44298fc1c14","category":"591935b15b1c88e2","notes":"","renter_email":"","renter_name":"","renter_phone":"","space_id":"1","status":"9599915bd8cd62b6","title":"3016539813b70937"}}');

INSERT INTO public.bookings VALUES (1, NULL, 'typed', 1, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 1, false, 3802615200, 3802629600, 3802629600, NULL, 'Rae', NULL, NULL, '["Piano \"grand\""]', 'inquiry', NULL, NULL, NULL, NULL, NULL, false, NULL, NULL, NULL);
INSERT INTO public.bookings VALUES (2, NULL, 'typed', 1, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 1, false, 3810618000, 3810621600, 3810621600, 'Camp', NULL, NULL, NULL, '[]', 'confirmed', NULL, NULL, 'Public', 'public', NULL, false, NULL, NULL, NULL);
INSERT INTO public.bookings VALUES (3, NULL, 'typed', 1, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 1, false, 3810704400, 3810708000, 3810708000, 'Camp', NULL, NULL, NULL, '[]', 'confirmed', NULL, NULL, 'Public', 'public', NULL, false, NULL, NULL, NULL);
INSERT INTO public.bookings VALUES (4, NULL, 'imported', 2, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 1, false, 3813210000, 3813210000, 3813211800, 'Followed', NULL, NULL, NULL, '[]', 'confirmed', NULL, '63450e7cce8e8240c6065fe9', NULL, NULL, '1798897351,1798897351,1798897351,1798897351,1798897352', false, NULL, NULL, NULL);

INSERT INTO public.changesets VALUES (9, 1798897351, 1, 'Command line', 4, '', NULL, false, false);
INSERT INTO public.changesets VALUES (10, 1798897351, 1, 'Command line', 1, '', NULL, false, false);
INSERT INTO public.changesets VALUES (11, 1798897351, 1, 'Command line', 1, '', NULL, false, false);
INSERT INTO public.changesets VALUES (13, 1798897351, 1, 'Command line', 1, '', NULL, false, false);
INSERT INTO public.changesets VALUES (15, 1798897351, 1, 'Command line', 1, '', NULL, false, false);
INSERT INTO public.changesets VALUES (16, 1798897351, 1, 'Command line', 1, '', NULL, false, false);
INSERT INTO public.changesets VALUES (23, 1798897351, 1, NULL, 2, '', NULL, false, false);
INSERT INTO public.changesets VALUES (24, 1798897351, 1, NULL, 2, '', NULL, false, false);
INSERT INTO public.changesets VALUES (25, 1798897351, 1, NULL, 2, '', NULL, false, false);
INSERT INTO public.changesets VALUES (27, 1798897351, 1, 'Command line', 0, '', NULL, false, false);
INSERT INTO public.changesets VALUES (31, 1798897351, 1, 'Command line', 0, '', NULL, false, false);
INSERT INTO public.changesets VALUES (32, 1798897351, 1, 'Command line', 1, '', NULL, false, false);
INSERT INTO public.changesets VALUES (33, 1798897351, 1, 'Command line', 0, '', NULL, false, false);
INSERT INTO public.changesets VALUES (36, 1798897351, 1, 'Command line', 1, '', NULL, false, false);
INSERT INTO public.changesets VALUES (38, 1798897351, 1, 'Command line', 1, '', NULL, false, false);
INSERT INTO public.changesets VALUES (43, 1798897352, NULL, '', 1, '', NULL, false, false);

INSERT INTO public.crew VALUES (1, 1);
INSERT INTO public.crew VALUES (1000000000003, 2);

INSERT INTO public.custom_feeds VALUES (1, NULL, 'typed', 1, 1798897351, 1798897351, 1798897351, 1798897351, 1798897351, NULL, 'Crew', 'crew', '[{"kind":"activities","workspace_ids":[1],"show":"notes","prefix":"Zoë''s \"plan\" \\N \\u0041 $1 ?\t\u0001\r\n日本語 🎉 "}]', 'teal', true, 1, 1798900973, NULL, true, NULL);

INSERT INTO public.disclosures VALUES (1, 'feed/99', 0);

INSERT INTO public.fetches VALUES ('all/2', 2, 0, '5e3117402229a03f101cc8ea021ebadb', 1798897352, 'other', NULL, NULL, 40);
INSERT INTO public.fetches VALUES ('feed/7', 7, 1, '5e3117402229a03f101cc8ea021ebadb', 1798897352, 'google', NULL, NULL, 43);

INSERT INTO public.history VALUES (9, 1, 'activities', 1, 'created', 'token', NULL, NULL, '', NULL, NULL);
INSERT INTO public.history VALUES (9, 2, 'activities', 2, 'created', 'token', NULL, NULL, '', NULL, NULL);
INSERT INTO public.history VALUES (9, 3, 'activities', 90, 'created', 'token', NULL, NULL, '', NULL, NULL);
INSERT INTO public.history VALUES (9, 4, 'activities', 999999999999, 'created', 'token', NULL, NULL, '', NULL, NULL);
INSERT INTO public.history VALUES (10, 1, 'activities', 1, 'updated', 'token', NULL, NULL, 'subject', NULL, '{"subject":[{"Text":"Survey"},{"Text":"Site survey"}]}');
INSERT INTO public.history VALUES (11, 1, 'activities', 90, 'deleted', 'token', NULL, NULL, '', NULL, NULL);
INSERT INTO public.history VALUES (13, 1, 'people', 1, 'created', 'token', NULL, '[{"user":1,"workspaces":[1],"leads":false},{"user":1,"workspaces":[1],"leads":false}]', '', NULL, NULL);
INSERT INTO public.history VALUES (15, 1, 'bookings', 1, 'created', 'token', NULL, NULL, '', NULL, NULL);
INSERT INTO public.history VALUES (16, 1, 'absences', 1, 'created', 'token', NULL, '[{"user":7,"workspaces":[],"leads":false},{"user":7,"workspaces":[],"leads":false}]', '', NULL, NULL);
INSERT INTO public.history VALUES (23, 1, 'activities', 1000000000000, 'created', 'page', NULL, NULL, '', NULL, NULL);
INSERT INTO public.history VALUES (23, 2, 'activities', 1000000000001, 'created', 'page', NULL, NULL, '', NULL, NULL);
INSERT INTO public.history VALUES (24, 1, 'bookings', 2, 'created', 'page', NULL, NULL, '', NULL, NULL);
INSERT INTO public.history VALUES (24, 2, 'bookings', 3, 'created', 'page', NULL, NULL, '', NULL, NULL);
INSERT INTO public.history VALUES (25, 1, 'absences', 2, 'created', 'page', NULL, '[{"user":1,"workspaces":[],"leads":false},{"user":1,"workspaces":[],"leads":false}]', '', NULL, NULL);
INSERT INTO public.history VALUES (25, 2, 'absences', 3, 'created', 'page', NULL, '[{"user":1,"workspaces":[],"leads":false},{"user":1,"workspaces":[],"leads":false}]', '', NULL, NULL);
INSERT INTO public.history VALUES (27, 1, 'activities', 1000000000002, 'created', 'source', NULL, NULL, '', NULL, NULL);
INSERT INTO public.history VALUES (31, 1, 'bookings', 4, 'created', 'source', NULL, NULL, '', NULL, NULL);
INSERT INTO public.history VALUES (32, 1, 'activities', 1000000000002, 'updated', 'token', NULL, NULL, 'description', 1, '{"description":["Empty",{"Text":"A note of our own"}]}');
INSERT INTO public.history VALUES (33, 1, 'bookings', 4, 'updated', 'source', NULL, NULL, '', 3, '{}');
INSERT INTO public.history VALUES (36, 1, 'activities', 1000000000003, 'created', 'token', NULL, NULL, '', NULL, NULL);
INSERT INTO public.history VALUES (38, 1, 'activities', 1000000000004, 'created', 'token', NULL, NULL, '', NULL, NULL);
INSERT INTO public.history VALUES (43, 1, 'activities', 1000000000005, 'created', 'import', 'row:20900901:1:5f54227b74fbba7743c47cd2', NULL, '', NULL, NULL);

INSERT INTO public.holidays VALUES (2, 121360912944382, 'Followed', 3813177600, 3813264000, 1798897351);

INSERT INTO public.id_counters VALUES ('api_tokens', 3);
INSERT INTO public.id_counters VALUES ('series', 3);
INSERT INTO public.id_counters VALUES ('users', 10010923);
INSERT INTO public.id_counters VALUES ('activities', 1000010010921);
INSERT INTO public.id_counters VALUES ('workspaces', 10010918);
INSERT INTO public.id_counters VALUES ('people', 10010917);
INSERT INTO public.id_counters VALUES ('spaces', 10010917);
INSERT INTO public.id_counters VALUES ('bookings', 10010920);
INSERT INTO public.id_counters VALUES ('absences', 10010919);
INSERT INTO public.id_counters VALUES ('custom-feeds', 10010917);
INSERT INTO public.id_counters VALUES ('sources', 10010919);
INSERT INTO public.id_counters VALUES ('pushes', 10010918);
INSERT INTO public.id_counters VALUES ('push_rules', 10010917);
INSERT INTO public.id_counters VALUES ('revocations', 8);
INSERT INTO public.id_counters VALUES ('audit_log', 27);

INSERT INTO public.import_memory VALUES ('activities', 'row:20900901:1:5f54227b74fbba7743c47cd2', 1000000000005, 'starts_at=e1d34e98f549 subject=321f179c80ba ', 1, 0, 3807907200);

INSERT INTO public.imports VALUES (1, 'activities', '', NULL, 1, NULL, 1798897352, 1, '["Subject","Start Date"]', '{"columns":[],"names":[],"skipped_sheets":[],"date_order":null}');

INSERT INTO public.installation VALUES (1, 10010959, '5e3117402229a03f101cc8ea021ebadb', 'https://cal.example.com', '{"feeds":{"activities":true,"birthdays":true,"bookings":true,"availability":true},"privacy":{"leave":"masked","wfh":"named","travelling":"busy","training":"named","client_site":"named"},"leave_requests":true,"ask_crew":false,"out_of_office":false}', '63450e7cce8e8240c6065fe9', 1798900973, 1798900973, 'https://cal.example.com', '2026f', NULL, 10010959, false);

INSERT INTO public.leads VALUES (1, 7);

INSERT INTO public.local_fields VALUES ('activities', 1000000000002, 'description');

INSERT INTO public.looks VALUES (1000000000003, 2, 37, NULL, 1798897351, 3814905600, false);

INSERT INTO public.mail_opt_outs VALUES (7);

INSERT INTO public.members VALUES (1, 1);
INSERT INTO public.members VALUES (1, 7);
INSERT INTO public.members VALUES (2, 2);

INSERT INTO public.passed_links VALUES ('feed?holder=99', 1, 0);

INSERT INTO public.passwords VALUES (1, '$argon2id$v=19$m=8,t=1,p=1$NE4lxlVGb2tjLfYzzOuoSw$WhNzGnKkzPMyvNi5S4Zm/5Y/lu5sDSSD9s6WO7CYU10', NULL);
INSERT INTO public.passwords VALUES (2, '$argon2id$v=19$m=8,t=1,p=1$XyZXzCXX8ncc5t6NY3nPzA$Spubcm/3hSM04IjQpOwDN/qg5SIkJw4T64Z2Kp1metI', NULL);

INSERT INTO public.pauses VALUES ('sources');
INSERT INTO public.pauses VALUES ('push');
INSERT INTO public.pauses VALUES ('mail');

INSERT INTO public.people VALUES (1, NULL, 'typed', 1, 1798897351, 1798897351, 1798900972, 1798900972, 1798900972, 'Lee Leap', 'lee leap', '--02-29', 229, 68169600, 1, NULL);

INSERT INTO public.pruning VALUES (1, 1798897361, 1798897361);

INSERT INTO public.push_events VALUES (1, 'activity-1000000000003', 'calfeeddc6b98d4b1c9262fde08ee6c4ced79b9', 'AAkA/4+e==', '248c82a0c02b1316c766d4ae', '2bf175f9655e7bb7357b9f0a', 'd586a416db717b79994ff9b6', 3814819200, NULL, 0);
INSERT INTO public.push_events VALUES (1, 'activity-1000000000004', 'calfeed5de7449a08dd29fb4735011df020609e', 'AAkA/5+e==', '4af2d62ccb0713bf48402f6b', 'd10a4bc9e0c1fa4e8f3d7ce2', '78481c806e1a23501fd531c5', 3815769600, NULL, 0);
INSERT INTO public.push_events VALUES (1, 'holiday-121360912944382', 'calfeed9584dd1f16314d0b00164ddecfc11718', 'AAkA/3+e==', 'e8be5c4424d2ebe65347bdf0', 'a4aab3f1f08004e907d2357f', 'a6112a6c2d73d5911b15919e', 3813177600, NULL, 0);
INSERT INTO public.push_events VALUES (2, 'activity-1000000000003', 'calfeed9fb5f7b0ecdd5e72f1022491cd501d88', 'calfeed9fb5f7b0ecdd5e72f1022491cd501d88', '248c82a0c02b1316c766d4ae', '3c50e6826fef7cadcc4c1275', 'a7aab2efca4741debbe294ac', 3814819200, NULL, 0);
INSERT INTO public.push_events VALUES (2, 'activity-1000000000004', 'calfeed865b5f60a5d790456dd5807a0111f7f7', 'calfeed865b5f60a5d790456dd5807a0111f7f7', '4af2d62ccb0713bf48402f6b', 'e8fcda5e4ea60032f869249e', '082e40ab7067031e408a6ae1', 3815769600, NULL, 0);
INSERT INTO public.push_events VALUES (2, 'holiday-121360912944382', 'calfeedc6f45b6627e1664408b844d1536c727a', 'calfeedc6f45b6627e1664408b844d1536c727a', 'e8be5c4424d2ebe65347bdf0', '8f99f13b62b34be2eef884f8', 'ab411c5950178db78526f050', 3813177600, NULL, 0);

INSERT INTO public.push_rules VALUES (1, 'google', 2);

INSERT INTO public.pushes VALUES (1, 'microsoft', 2, 'all/2', 'active', false, 0, 1798897351, 1798897351, 1798983752, 0, 'sam@example.com', 'AAMk/2+c==', 'Calfeed - Sam Staff', NULL, 1798897352, NULL, NULL, NULL, 40, false);
INSERT INTO public.pushes VALUES (2, 'google', 2, 'all/2', 'active', false, 0, 1798897351, 1798897351, 1798983752, 0, 'sam@example.com', 'c_7@group.example.com', 'Calfeed - Sam Staff', NULL, 1798897352, NULL, NULL, NULL, 40, false);

INSERT INTO public.removed_sites VALUES (3, 1, '{"host":"127.0.0.1","address":"8fcdc87bb1c2503440b45661","ledger":{"served":{},"echoes":{},"stays":{},"doubts":{},"answers":{},"is_suspect":false},"ids":[4],"memory":{"4":{"uid":14608863320967583690,"occurrence":3427755754710435360,"title":10386421242215226423}}}');

INSERT INTO public.reset_counters VALUES ('feed:bookings/1/for/3', 1);
INSERT INTO public.reset_counters VALUES ('feed:custom/1', 1);
INSERT INTO public.reset_counters VALUES ('feed:feed/7', 1);
INSERT INTO public.reset_counters VALUES ('holder-floor:1', 1);
INSERT INTO public.reset_counters VALUES ('holder:1', 1);
INSERT INTO public.reset_counters VALUES ('kind:bookings', 1);
INSERT INTO public.reset_counters VALUES ('user:1', 1);

INSERT INTO public.retired_ids VALUES ('activities', 90, NULL);

INSERT INTO public.retired_keys VALUES ('2ace4af9f521bc807711acfaa9f54511', 1798897351, 'changed_by_hand');

INSERT INTO public.revocations VALUES (0, 'd5951dccab8d5b6758944316', 0, '[]');
INSERT INTO public.revocations VALUES (1, 'b92c3d885f2cd754b5f538e9', 1798897351, '[{"key":{"fingerprint":"2ace4af9f521bc807711acfaa9f54511","reason":"changed_by_hand"}}]');
INSERT INTO public.revocations VALUES (2, 'a584b1bf1064300b627404cd', 1798897351, '[{"settings":{"feeds":{"activities":true,"birthdays":true,"bookings":true,"availability":true},"privacy":{"leave":"masked","wfh":"named","travelling":"busy","training":"named","client_site":"named"},"leave_requests":true,"ask_crew":false,"out_of_office":false}}]');
INSERT INTO public.revocations VALUES (3, 'de02cf40819f6555cc1f7c5a', 1798897351, '[{"reset":{"scope":"feed:feed/7","counter":1}}]');
INSERT INTO public.revocations VALUES (4, '64e38d46ea81fc1fa862e5f5', 1798897351, '[{"reset":{"scope":"holder:1","counter":1}},{"reset":{"scope":"holder-floor:1","counter":1}},{"reset":{"scope":"user:1","counter":1}},{"reset":{"scope":"feed:custom/1","counter":1}}]');
INSERT INTO public.revocations VALUES (5, 'a4535520e06a3f67c75fe149', 1798897351, '[{"reset":{"scope":"kind:bookings","counter":1}}]');
INSERT INTO public.revocations VALUES (6, '574965d5ce27c48d7dac0c31', 1798897351, '[{"reset":{"scope":"feed:bookings/1/for/3","counter":1}}]');
INSERT INTO public.revocations VALUES (7, 'd9c1402032638d34dae20d7d', 1798897351, '[{"workspace":{"id":2,"archived":false,"members":{"left":[],"joined":[2]},"leads":{"left":[],"joined":[]}}}]');
INSERT INTO public.revocations VALUES (8, '2ac55025782eae2b91064a51', 1798897372, '["gap"]');

INSERT INTO public.scim_groups VALUES (2, NULL, false);

INSERT INTO public.scim_users VALUES (2, 'sam@example.com', 'sam', '{"externalId":"sam","userName":"sam@example.com"}', false, 1798897351, false, NULL);

INSERT INTO public.search_activities VALUES (1, '''0041'' ''1'' ''n'' ''plan'' ''s'' ''site'' ''survey'' ''u'' ''zoe'' ''zoes'' ''日本'' ''本語'' ''語'' ''🎉''');
INSERT INTO public.search_activities VALUES (2, '''1'' ''2'' ''3'' ''e'' ''null''');
INSERT INTO public.search_activities VALUES (999999999999, '''no'' ''start''');
INSERT INTO public.search_activities VALUES (1000000000000, '''on'' ''round'' ''site''');
INSERT INTO public.search_activities VALUES (1000000000001, '''on'' ''round'' ''site''');
INSERT INTO public.search_activities VALUES (1000000000002, '''a'' ''followed'' ''note'' ''of'' ''our'' ''own''');
INSERT INTO public.search_activities VALUES (1000000000003, '''rig''');
INSERT INTO public.search_activities VALUES (1000000000004, '''pushed''');
INSERT INTO public.search_activities VALUES (1000000000005, '''imported''');

INSERT INTO public.search_bookings VALUES (1, '''rae''');
INSERT INTO public.search_bookings VALUES (2, '''camp'' ''public''');
INSERT INTO public.search_bookings VALUES (3, '''camp'' ''public''');
INSERT INTO public.search_bookings VALUES (4, '''followed''');

INSERT INTO public.secrets VALUES ('source 1 address', 'ExVEuc4vCzxgyP6XUwcLeobPpJNfMNFDb6H5kk+XKuCj+1+tFOT7g2C5+cUsTqi5M/H2qdKYwzQqbLl6kITfSMQSnHmwnT+n/8NNLGQmVg==', NULL);
INSERT INTO public.secrets VALUES ('source 2 address', 'nD+dP4QgNRyrOVtCx7dB4lxOxvdRdKaxZBLA8Sfd9xaXSOez/IPtU2Kouy+DpbmrTNFCFaKW/6tsJidXcwJCxVeM3ek64QZuLo+YqM0=', NULL);

INSERT INTO public.series_plans VALUES (1000000000000, '{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-02","hours":{"start":32400,"end":36000,"all_day":false},"crew":[],"prints":{"category":"8caf315aae89b09b","description":"","location":"","owner_id":"1","status":"6aef76c6cb359f6f","subject":"cd9558acfc386bd3","time_status":"c9bc072f4fa81894","url":""}}');
INSERT INTO public.series_plans VALUES (1000000000001, '{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-03","hours":{"start":32400,"end":36000,"all_day":false},"crew":[],"prints":{"category":"8caf315aae89b09b","description":"","location":"","owner_id":"1","status":"6aef76c6cb359f6f","subject":"cd9558acfc386bd3","time_status":"c9bc072f4fa81894","url":""}}');

INSERT INTO public.shares VALUES (1, 1);

INSERT INTO public.source_events VALUES (-3217033635199278945, 1, false);

INSERT INTO public.source_memory VALUES (1, '{"1000000000002":{"uid":14608863320967583690,"occurrence":3427755754710435360,"title":10386421242215226423}}');

INSERT INTO public.sources VALUES (1, NULL, 1, 1798897351, 1798897351, 'activities', '127.0.0.1', 'activities', 1, NULL, 'full', '[]', 15, true, false, 1, 1798898200, false, 0, 1, NULL, '{"turn":1,"edition":1,"last_success_at":1798897351,"last_error":null,"failures":0,"hold":null,"known":{"validators":{"etag":null,"last_modified":null},"digest":"af468665e72cdd7913abc647c8fa491cffe603f38e9e7fe919eb505d0e8da906","read_on":"2027-01-02"},"counts":{"events":1,"skipped":0,"echoes":0,"duplicates":0,"unreadable":0},"is_live":false,"layout":[],"date_order":null,"names_holders":false,"unreadable":[],"has_questions":false,"is_readdressed":false,"ledger":{"served":{},"echoes":{},"stays":{},"doubts":{},"answers":{},"is_suspect":false},"uptake":{"connected_at":null,"fetched_at":null,"is_silence_told":false},"borrowed":[]}', NULL, '[]', '[]', '{"columns":[],"names":[],"skipped_sheets":[],"date_order":null}', false, '[]');
INSERT INTO public.sources VALUES (2, NULL, 1, 1798897351, 1798897351, 'holidays', '127.0.0.1', 'holidays', 1, NULL, 'full', '[]', 15, true, false, 1, 1798898204, false, 0, 1, NULL, '{"turn":1,"edition":1,"last_success_at":1798897351,"last_error":null,"failures":0,"hold":null,"known":{"validators":{"etag":null,"last_modified":null},"digest":"af468665e72cdd7913abc647c8fa491cffe603f38e9e7fe919eb505d0e8da906","read_on":"2027-01-02"},"counts":{"events":1,"skipped":0,"echoes":0,"duplicates":0,"unreadable":0},"is_live":false,"layout":[],"date_order":null,"names_holders":false,"unreadable":[],"has_questions":false,"is_readdressed":false,"ledger":{"served":{},"echoes":{},"stays":{},"doubts":{},"answers":{},"is_suspect":false},"uptake":{"connected_at":null,"fetched_at":null,"is_silence_told":false},"borrowed":[]}', NULL, '[]', '[]', '{"columns":[],"names":[],"skipped_sheets":[],"date_order":null}', false, '[]');

INSERT INTO public.spaces VALUES (1, NULL, 'typed', 2, 1798897351, 1798897351, 1798897351, 1798897351, 1798897351, 'Hall', 'hall', '1 High Street', NULL, true);

INSERT INTO public.sso_identities VALUES ('https://id.example.com', 'ana', 7, false);

INSERT INTO public.topics VALUES ('everything', 10010959);

INSERT INTO public.trash VALUES ('activities', 90, 1798897351, 1, 1, NULL, NULL, true, '{"values":{"category":"Empty","crew_ids":{"Ids":[]},"description":"Empty","ends_at":"Empty","external_id":"Empty","location":"Empty","owner_id":{"Id":1},"starts_at":"Empty","status":{"Text":"scheduled"},"subject":{"Text":"true"},"time_status":{"Text":"busy"},"url":"Empty"},"origin":"typed","version":1,"created_at":1798897351,"stamps":[[1798897351,1798897351,1798897351],[1798897351,1798897351,1798897351,1798897351,1798897351]],"via":null,"is_private":false,"series_id":null,"plan":null}');

INSERT INTO public.users VALUES (1, NULL, 'typed', 2, 1798897350, 1798897351, 1798897350, 1798897350, 1798897350, 'Olive Owner', 'olive owner', 'olive@example.com', 'olive@example.com', true, 'owner', true, NULL, NULL, 'sunday', false, NULL, NULL);
INSERT INTO public.users VALUES (2, NULL, 'typed', 1, 1798897350, 1798897350, 1798897350, 1798897350, 1798897350, 'Sam Staff', 'sam staff', 'sam@example.com', 'sam@example.com', true, 'staff', true, NULL, NULL, 'monday', false, NULL, NULL);
INSERT INTO public.users VALUES (7, '007', 'typed', 1, 1798897351, 1798897351, 1798897351, 1798897351, 1798897351, 'Ana Silva', 'ana silva', 'ana@example.com', 'ana@example.com', true, 'staff', true, NULL, NULL, 'monday', false, NULL, NULL);

INSERT INTO public.workspaces VALUES (1, NULL, 'typed', 1, 1798897351, 1798897351, 1798897351, 1798897351, 1798897351, 'Crew', 'crew', false, NULL);
INSERT INTO public.workspaces VALUES (2, NULL, 'typed', 2, 1798897351, 1798897351, 1798897351, 1798897351, 1798897351, 'Sales', 'sales', false, NULL);

ALTER TABLE ONLY public.__diesel_schema_migrations
    ADD CONSTRAINT __diesel_schema_migrations_pkey PRIMARY KEY (version);

ALTER TABLE ONLY public.absence_plans
    ADD CONSTRAINT absence_plans_pkey PRIMARY KEY (record_id);

ALTER TABLE ONLY public.absences
    ADD CONSTRAINT absences_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.activities
    ADD CONSTRAINT activities_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.answers
    ADD CONSTRAINT answers_pkey PRIMARY KEY (activity_id, user_id);

ALTER TABLE ONLY public.api_tokens
    ADD CONSTRAINT api_tokens_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.api_tokens
    ADD CONSTRAINT api_tokens_token_hash_key UNIQUE (token_hash);

ALTER TABLE ONLY public.audit_log
    ADD CONSTRAINT audit_log_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.booking_plans
    ADD CONSTRAINT booking_plans_pkey PRIMARY KEY (record_id);

ALTER TABLE ONLY public.bookings
    ADD CONSTRAINT bookings_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.changesets
    ADD CONSTRAINT changesets_pkey PRIMARY KEY (revision);

ALTER TABLE ONLY public.crew
    ADD CONSTRAINT crew_pkey PRIMARY KEY (activity_id, user_id);

ALTER TABLE ONLY public.custom_feeds
    ADD CONSTRAINT custom_feeds_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.disclosures
    ADD CONSTRAINT disclosures_pkey PRIMARY KEY (user_id, feed);

ALTER TABLE ONLY public.fetches
    ADD CONSTRAINT fetches_pkey PRIMARY KEY (feed);

ALTER TABLE ONLY public.history
    ADD CONSTRAINT history_pkey PRIMARY KEY (revision, "position");

ALTER TABLE ONLY public.holidays
    ADD CONSTRAINT holidays_pkey PRIMARY KEY (source_id, id);

ALTER TABLE ONLY public.hook_log
    ADD CONSTRAINT hook_log_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.hooks
    ADD CONSTRAINT hooks_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.id_counters
    ADD CONSTRAINT id_counters_pkey PRIMARY KEY (kind);

ALTER TABLE ONLY public.import_memory
    ADD CONSTRAINT import_memory_pkey PRIMARY KEY (kind, source);

ALTER TABLE ONLY public.imports
    ADD CONSTRAINT imports_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.installation
    ADD CONSTRAINT installation_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.leads
    ADD CONSTRAINT leads_pkey PRIMARY KEY (workspace_id, user_id);

ALTER TABLE ONLY public.leases
    ADD CONSTRAINT leases_pkey PRIMARY KEY (job, task);

ALTER TABLE ONLY public.local_fields
    ADD CONSTRAINT local_fields_pkey PRIMARY KEY (kind, record_id, field);

ALTER TABLE ONLY public.looks
    ADD CONSTRAINT looks_pkey PRIMARY KEY (activity_id, user_id);

ALTER TABLE ONLY public.mail_cursor
    ADD CONSTRAINT mail_cursor_pkey PRIMARY KEY (revision);

ALTER TABLE ONLY public.mail_opt_outs
    ADD CONSTRAINT mail_opt_outs_pkey PRIMARY KEY (user_id);

ALTER TABLE ONLY public.mails
    ADD CONSTRAINT mails_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.members
    ADD CONSTRAINT members_pkey PRIMARY KEY (workspace_id, user_id);

ALTER TABLE ONLY public.one_time_links
    ADD CONSTRAINT one_time_links_pkey PRIMARY KEY (token_hash);

ALTER TABLE ONLY public.passed_links
    ADD CONSTRAINT passed_links_pkey PRIMARY KEY (link);

ALTER TABLE ONLY public.passwords
    ADD CONSTRAINT passwords_pkey PRIMARY KEY (user_id);

ALTER TABLE ONLY public.pauses
    ADD CONSTRAINT pauses_pkey PRIMARY KEY (work);

ALTER TABLE ONLY public.people
    ADD CONSTRAINT people_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.pruning
    ADD CONSTRAINT pruning_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.push_events
    ADD CONSTRAINT push_events_pkey PRIMARY KEY (push_id, uid);

ALTER TABLE ONLY public.push_rules
    ADD CONSTRAINT push_rules_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.pushes
    ADD CONSTRAINT pushes_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.removed_sites
    ADD CONSTRAINT removed_sites_pkey PRIMARY KEY (source_id);

ALTER TABLE ONLY public.reset_counters
    ADD CONSTRAINT reset_counters_pkey PRIMARY KEY (scope);

ALTER TABLE ONLY public.retired_ids
    ADD CONSTRAINT retired_ids_pkey PRIMARY KEY (kind, id);

ALTER TABLE ONLY public.retired_keys
    ADD CONSTRAINT retired_keys_pkey PRIMARY KEY (fingerprint);

ALTER TABLE ONLY public.revocations
    ADD CONSTRAINT revocations_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.revocations
    ADD CONSTRAINT revocations_token_key UNIQUE (token);

ALTER TABLE ONLY public.scim_groups
    ADD CONSTRAINT scim_groups_pkey PRIMARY KEY (workspace_id);

ALTER TABLE ONLY public.scim_users
    ADD CONSTRAINT scim_users_pkey PRIMARY KEY (user_id);

ALTER TABLE ONLY public.search_activities
    ADD CONSTRAINT search_activities_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.search_bookings
    ADD CONSTRAINT search_bookings_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.secrets
    ADD CONSTRAINT secrets_pkey PRIMARY KEY (name);

ALTER TABLE ONLY public.series_plans
    ADD CONSTRAINT series_plans_pkey PRIMARY KEY (activity_id);

ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (token_hash);

ALTER TABLE ONLY public.shares
    ADD CONSTRAINT shares_pkey PRIMARY KEY (person_id, workspace_id);

ALTER TABLE ONLY public.sign_in_attempts
    ADD CONSTRAINT sign_in_attempts_pkey PRIMARY KEY (bucket);

ALTER TABLE ONLY public.source_events
    ADD CONSTRAINT source_events_pkey PRIMARY KEY (fingerprint, source_id);

ALTER TABLE ONLY public.source_memory
    ADD CONSTRAINT source_memory_pkey PRIMARY KEY (source_id);

ALTER TABLE ONLY public.sources
    ADD CONSTRAINT sources_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.spaces
    ADD CONSTRAINT spaces_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.sso_identities
    ADD CONSTRAINT sso_identities_pkey PRIMARY KEY (issuer, subject);

ALTER TABLE ONLY public.submissions
    ADD CONSTRAINT submissions_pkey PRIMARY KEY (form, content);

ALTER TABLE ONLY public.topics
    ADD CONSTRAINT topics_pkey PRIMARY KEY (name);

ALTER TABLE ONLY public.trash
    ADD CONSTRAINT trash_pkey PRIMARY KEY (kind, record_id);

ALTER TABLE ONLY public.uploads
    ADD CONSTRAINT uploads_pkey PRIMARY KEY (user_id, digest, part);

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_email_key_key UNIQUE (email_key);

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.workspaces
    ADD CONSTRAINT workspaces_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.xero_connection
    ADD CONSTRAINT xero_connection_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.xero_employees
    ADD CONSTRAINT xero_employees_pkey PRIMARY KEY (id);

CREATE INDEX absence_plans_series ON public.absence_plans USING btree (series_id);

CREATE UNIQUE INDEX absences_external_id ON public.absences USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX absences_source ON public.absences USING btree (source_id, id) WHERE (source_id IS NOT NULL);

CREATE INDEX absences_source_end ON public.absences USING btree (source_id, until) WHERE (source_id IS NOT NULL);

CREATE INDEX absences_status ON public.absences USING btree (status, until);

CREATE INDEX absences_updated ON public.absences USING btree (updated_at);

CREATE INDEX absences_user ON public.absences USING btree (user_id, until);

CREATE INDEX activities_category ON public.activities USING btree (category_key, starts_at) WHERE (category_key IS NOT NULL);

CREATE UNIQUE INDEX activities_external_id ON public.activities USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX activities_long ON public.activities USING btree (ends_at) WHERE ((ends_at - starts_at) >= 86400);

CREATE INDEX activities_owner ON public.activities USING btree (owner_id, starts_at, id);

CREATE INDEX activities_series ON public.activities USING btree (series_id) WHERE (series_id IS NOT NULL);

CREATE INDEX activities_source ON public.activities USING btree (source_id, id) WHERE (source_id IS NOT NULL);

CREATE INDEX activities_source_end ON public.activities USING btree (source_id, ends_at, starts_at) WHERE (source_id IS NOT NULL);

CREATE INDEX activities_start ON public.activities USING btree (starts_at, id);

CREATE INDEX activities_updated ON public.activities USING btree (updated_at);

CREATE INDEX activities_year_long ON public.activities USING btree (ends_at) WHERE ((ends_at - starts_at) >= 31449600);

CREATE INDEX api_tokens_user ON public.api_tokens USING btree (user_id);

CREATE INDEX audit_log_time ON public.audit_log USING btree (happened_at);

CREATE INDEX booking_plans_series ON public.booking_plans USING btree (series_id);

CREATE INDEX bookings_category ON public.bookings USING btree (category_key, until) WHERE (category_key IS NOT NULL);

CREATE UNIQUE INDEX bookings_external_id ON public.bookings USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX bookings_source ON public.bookings USING btree (source_id, id) WHERE (source_id IS NOT NULL);

CREATE INDEX bookings_source_end ON public.bookings USING btree (source_id, until) WHERE (source_id IS NOT NULL);

CREATE INDEX bookings_space ON public.bookings USING btree (space_id, until);

CREATE INDEX bookings_until ON public.bookings USING btree (until);

CREATE INDEX bookings_updated ON public.bookings USING btree (updated_at);

CREATE INDEX crew_user_id ON public.crew USING btree (user_id, activity_id);

CREATE UNIQUE INDEX custom_feeds_external_id ON public.custom_feeds USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX custom_feeds_owner ON public.custom_feeds USING btree (owner_id);

CREATE INDEX fetches_user ON public.fetches USING btree (user_id);

CREATE INDEX history_record ON public.history USING btree (record_id, kind);

CREATE INDEX history_source ON public.history USING btree (source_id) WHERE (source_id IS NOT NULL);

CREATE INDEX hooks_feed ON public.hooks USING btree (feed);

CREATE INDEX hooks_serial ON public.hooks USING btree (serial);

CREATE INDEX import_memory_import ON public.import_memory USING btree (import_id, record_id);

CREATE INDEX imports_kind ON public.imports USING btree (kind, imported_at);

CREATE INDEX leads_user_id ON public.leads USING btree (user_id, workspace_id);

CREATE INDEX looks_user ON public.looks USING btree (user_id, ends_at);

CREATE INDEX mails_due ON public.mails USING btree (state, due_at);

CREATE INDEX mails_user ON public.mails USING btree (user_id, kind);

CREATE INDEX members_user_id ON public.members USING btree (user_id, workspace_id);

CREATE UNIQUE INDEX people_external_id ON public.people USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX people_month_day ON public.people USING btree (month_day, id);

CREATE INDEX people_name ON public.people USING btree (name_key, id);

CREATE INDEX people_owner ON public.people USING btree (owner_id);

CREATE INDEX pushes_failing ON public.pushes USING btree (failing_since) WHERE (failing_since IS NOT NULL);

CREATE UNIQUE INDEX pushes_feed ON public.pushes USING btree (provider, user_id, feed, out_of_office) WHERE (state <> 'ending'::text);

CREATE INDEX pushes_user ON public.pushes USING btree (user_id);

CREATE INDEX retired_ids_ranges ON public.retired_ids USING btree (kind, last_id) WHERE (last_id > id);

CREATE INDEX retired_ids_unmerged ON public.retired_ids USING btree (kind, id) WHERE (last_id IS NULL);

CREATE INDEX scim_users_external ON public.scim_users USING btree (external_id);

CREATE UNIQUE INDEX scim_users_name ON public.scim_users USING btree (name_key);

CREATE INDEX search_activities_words ON public.search_activities USING gin (words);

CREATE INDEX search_bookings_words ON public.search_bookings USING gin (words);

CREATE INDEX sessions_user ON public.sessions USING btree (user_id);

CREATE INDEX shares_workspace_id ON public.shares USING btree (workspace_id, person_id);

CREATE INDEX source_events_source ON public.source_events USING btree (source_id);

CREATE INDEX sources_called ON public.sources USING btree (is_called, paused, callable_at);

CREATE INDEX sources_destination ON public.sources USING btree (destination);

CREATE INDEX sources_due ON public.sources USING btree (paused, next_fetch_at);

CREATE UNIQUE INDEX sources_external_id ON public.sources USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX sources_failing ON public.sources USING btree (failing_since) WHERE (failing_since IS NOT NULL);

CREATE INDEX sources_owner ON public.sources USING btree (owner_id);

CREATE UNIQUE INDEX spaces_external_id ON public.spaces USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE UNIQUE INDEX sso_identities_user ON public.sso_identities USING btree (user_id, issuer);

CREATE INDEX submissions_with_outcome ON public.submissions USING btree (at) WHERE (outcome IS NOT NULL);

CREATE INDEX topics_revision ON public.topics USING btree (revision);

CREATE INDEX trash_deleted ON public.trash USING btree (is_restorable, deleted_at, record_id);

CREATE INDEX trash_external ON public.trash USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX trash_owner ON public.trash USING btree (owner_id, is_restorable, deleted_at, record_id);

CREATE INDEX trash_source ON public.trash USING btree (source_id) WHERE (source_id IS NOT NULL);

CREATE UNIQUE INDEX users_external_id ON public.users USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX users_name ON public.users USING btree (name_key, id);

CREATE INDEX users_role ON public.users USING btree (role, active);

CREATE INDEX users_sign_in_name ON public.users USING btree (sign_in_name);

CREATE UNIQUE INDEX workspaces_external_id ON public.workspaces USING btree (external_id) WHERE (external_id IS NOT NULL);

ALTER TABLE ONLY public.absence_plans
    ADD CONSTRAINT absence_plans_record_id_fkey FOREIGN KEY (record_id) REFERENCES public.absences(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.absences
    ADD CONSTRAINT absences_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.activities
    ADD CONSTRAINT activities_owner_id_fkey FOREIGN KEY (owner_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.answers
    ADD CONSTRAINT answers_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.api_tokens
    ADD CONSTRAINT api_tokens_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.audit_log
    ADD CONSTRAINT audit_log_actor_id_fkey FOREIGN KEY (actor_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.booking_plans
    ADD CONSTRAINT booking_plans_record_id_fkey FOREIGN KEY (record_id) REFERENCES public.bookings(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.bookings
    ADD CONSTRAINT bookings_space_id_fkey FOREIGN KEY (space_id) REFERENCES public.spaces(id);

ALTER TABLE ONLY public.crew
    ADD CONSTRAINT crew_activity_id_fkey FOREIGN KEY (activity_id) REFERENCES public.activities(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.crew
    ADD CONSTRAINT crew_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.custom_feeds
    ADD CONSTRAINT custom_feeds_owner_id_fkey FOREIGN KEY (owner_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.disclosures
    ADD CONSTRAINT disclosures_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.holidays
    ADD CONSTRAINT holidays_source_id_fkey FOREIGN KEY (source_id) REFERENCES public.sources(id);

ALTER TABLE ONLY public.leads
    ADD CONSTRAINT leads_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.leads
    ADD CONSTRAINT leads_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES public.workspaces(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.looks
    ADD CONSTRAINT looks_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.mail_opt_outs
    ADD CONSTRAINT mail_opt_outs_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.mails
    ADD CONSTRAINT mails_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.members
    ADD CONSTRAINT members_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.members
    ADD CONSTRAINT members_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES public.workspaces(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.one_time_links
    ADD CONSTRAINT one_time_links_issuer_id_fkey FOREIGN KEY (issuer_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.one_time_links
    ADD CONSTRAINT one_time_links_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.passed_links
    ADD CONSTRAINT passed_links_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.passwords
    ADD CONSTRAINT passwords_known_to_fkey FOREIGN KEY (known_to) REFERENCES public.users(id);

ALTER TABLE ONLY public.passwords
    ADD CONSTRAINT passwords_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.people
    ADD CONSTRAINT people_owner_id_fkey FOREIGN KEY (owner_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.push_events
    ADD CONSTRAINT push_events_push_id_fkey FOREIGN KEY (push_id) REFERENCES public.pushes(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.push_rules
    ADD CONSTRAINT push_rules_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES public.workspaces(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.pushes
    ADD CONSTRAINT pushes_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.scim_groups
    ADD CONSTRAINT scim_groups_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES public.workspaces(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.scim_users
    ADD CONSTRAINT scim_users_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.series_plans
    ADD CONSTRAINT series_plans_activity_id_fkey FOREIGN KEY (activity_id) REFERENCES public.activities(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.shares
    ADD CONSTRAINT shares_person_id_fkey FOREIGN KEY (person_id) REFERENCES public.people(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.shares
    ADD CONSTRAINT shares_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES public.workspaces(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.source_memory
    ADD CONSTRAINT source_memory_source_id_fkey FOREIGN KEY (source_id) REFERENCES public.sources(id);

ALTER TABLE ONLY public.sources
    ADD CONSTRAINT sources_addressed_by_fkey FOREIGN KEY (addressed_by) REFERENCES public.users(id);

ALTER TABLE ONLY public.sources
    ADD CONSTRAINT sources_owner_id_fkey FOREIGN KEY (owner_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.sources
    ADD CONSTRAINT sources_space_id_fkey FOREIGN KEY (space_id) REFERENCES public.spaces(id);

ALTER TABLE ONLY public.sso_identities
    ADD CONSTRAINT sso_identities_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.uploads
    ADD CONSTRAINT uploads_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.xero_employees
    ADD CONSTRAINT xero_employees_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

