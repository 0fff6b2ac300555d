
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
    custom_stamps text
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
    custom_stamps text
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
    custom_stamps text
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
    reissued_at bigint NOT NULL
);

CREATE TABLE public.fetches (
    feed text NOT NULL,
    user_id bigint,
    link_version bigint NOT NULL,
    key_fingerprint text NOT NULL,
    fetched_at bigint NOT NULL,
    app text NOT NULL,
    expires_at bigint,
    dismissed_at bigint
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
    fields text NOT NULL
);

CREATE TABLE public.installation (
    id bigint NOT NULL,
    revision bigint NOT NULL,
    key_fingerprint text,
    app_url text,
    settings text NOT NULL,
    mark text DEFAULT ''::text NOT NULL,
    stamp_peak bigint DEFAULT 0 NOT NULL,
    stamp_floor bigint DEFAULT 0 NOT NULL
);

CREATE TABLE public.leads (
    workspace_id bigint NOT NULL,
    user_id bigint NOT NULL
);

CREATE TABLE public.leases (
    job text NOT NULL,
    holder text NOT NULL,
    expires_at bigint NOT NULL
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
    error text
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

CREATE TABLE public.passwords (
    user_id bigint NOT NULL,
    hash text NOT NULL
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

CREATE TABLE public.push_events (
    push_id bigint NOT NULL,
    uid text NOT NULL,
    tag text NOT NULL,
    remote_id text,
    print text NOT NULL,
    version text NOT NULL,
    echo text NOT NULL,
    starts_at bigint NOT NULL,
    refusal text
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
    last_error text
);

CREATE TABLE public.reset_counters (
    scope text NOT NULL,
    value bigint NOT NULL
);

CREATE TABLE public.retired_ids (
    kind text NOT NULL,
    id bigint NOT NULL
);

CREATE TABLE public.retired_keys (
    fingerprint text NOT NULL,
    retired_at bigint NOT NULL,
    reason text NOT NULL
);

CREATE TABLE public.scim_groups (
    workspace_id bigint NOT NULL,
    external_id text
);

CREATE TABLE public.scim_users (
    user_id bigint NOT NULL,
    name_key text,
    external_id text,
    document text NOT NULL,
    has_deactivated boolean NOT NULL,
    asks_about_links boolean NOT NULL,
    updated_at bigint NOT NULL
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
    claimed_until bigint NOT NULL,
    failing_since bigint,
    progress text NOT NULL,
    category text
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
    user_id bigint NOT NULL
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
    email_proven boolean DEFAULT false NOT NULL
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

INSERT INTO public.__diesel_schema_migrations VALUES ('0001', '2027-01-02 13:31:38.181076');
INSERT INTO public.__diesel_schema_migrations VALUES ('0002', '2027-01-02 13:31:38.181076');
INSERT INTO public.__diesel_schema_migrations VALUES ('0003', '2027-01-02 13:31:38.181076');
INSERT INTO public.__diesel_schema_migrations VALUES ('0004', '2027-01-02 13:31:38.181076');
INSERT INTO public.__diesel_schema_migrations VALUES ('0005', '2027-01-02 13:31:38.181076');
INSERT INTO public.__diesel_schema_migrations VALUES ('0006', '2027-01-02 13:31:38.181076');
INSERT INTO public.__diesel_schema_migrations VALUES ('0007', '2027-01-02 13:31:38.181076');
INSERT INTO public.__diesel_schema_migrations VALUES ('0008', '2027-01-02 13:31:38.181076');
INSERT INTO public.__diesel_schema_migrations VALUES ('0009', '2027-01-02 13:31:38.181076');
INSERT INTO public.__diesel_schema_migrations VALUES ('0010', '2027-01-02 13:31:38.181076');
INSERT INTO public.__diesel_schema_migrations VALUES ('0011', '2027-01-02 13:31:38.181076');
INSERT INTO public.__diesel_schema_migrations VALUES ('0012', '2027-01-02 13:31:38.181076');
INSERT INTO public.__diesel_schema_migrations VALUES ('0013', '2027-01-02 13:31:38.181076');

INSERT INTO public.absence_plans VALUES (2, 3, '{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-02","hours":{"start":0,"end":0,"all_day":true},"crew":[],"prints":{"kind":"cb8c02ecad2584b3","leave_type":"","note":"","privacy":"","status":"2687f86ed6784b8a","user_id":"1"}}');
INSERT INTO public.absence_plans VALUES (3, 3, '{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-03","hours":{"start":0,"end":0,"all_day":true},"crew":[],"prints":{"kind":"cb8c02ecad2584b3","leave_type":"","note":"","privacy":"","status":"2687f86ed6784b8a","user_id":"1"}}');

INSERT INTO public.absences VALUES (1, NULL, 'typed', 1, 1798237032, 1798237032, 1798900298, 1798900298, 1798900298, 7, 'leave', NULL, NULL, true, 3805228800, 3806352000, 3806438400, 'approved', NULL, NULL, NULL, false, NULL);
INSERT INTO public.absences VALUES (2, NULL, 'typed', 1, 1798237032, 1798237032, 1798900298, 1798900298, 1798900298, 1, 'wfh', NULL, NULL, true, 3810585600, 3810585600, 3810672000, 'approved', NULL, NULL, NULL, false, NULL);
INSERT INTO public.absences VALUES (3, NULL, 'typed', 1, 1798237032, 1798237032, 1798900298, 1798900298, 1798900298, 1, 'wfh', NULL, NULL, true, 3810672000, 3810672000, 3810758400, 'approved', NULL, NULL, NULL, false, NULL);

INSERT INTO public.activities VALUES (1, NULL, 'typed', 2, 1798237032, 1798237032, 1798900298, 1798900298, 1798900298, 'Site survey', 'Zoë''s "plan" \N \u0041 $1 ?	
日本語 🎉 ', NULL, 7, false, 3801200400, NULL, 'scheduled', 'busy', NULL, NULL, NULL, NULL, NULL, '1798237032,1798237033,1798237033,1798237033,1798237032');
INSERT INTO public.activities VALUES (2, NULL, 'typed', 1, 1798237032, 1798237032, 1798900298, 1798900298, 1798900298, 'null', '1e3', '[1, 2]', 1, true, 3801254400, 3801427200, 'scheduled', 'busy', NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.activities VALUES (999999999999, NULL, 'typed', 1, 1798237032, 1798237032, 1798900298, 1798900298, 1798900298, 'No start', NULL, NULL, 1, false, NULL, NULL, 'scheduled', 'busy', NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.activities VALUES (1000000000000, NULL, 'typed', 1, 1798237032, 1798237032, 1798900298, 1798900298, 1798900298, 'Round', NULL, NULL, 1, false, 3810618000, 3810621600, 'scheduled', 'busy', 1, NULL, NULL, 'On site', 'on site', NULL);
INSERT INTO public.activities VALUES (1000000000001, NULL, 'typed', 1, 1798237032, 1798237032, 1798900298, 1798900298, 1798900298, 'Round', NULL, NULL, 1, false, 3810704400, 3810708000, 'scheduled', 'busy', 1, NULL, NULL, 'On site', 'on site', NULL);
INSERT INTO public.activities VALUES (1000000000002, NULL, 'followed', 1, 1798237032, 1798237032, 1798900298, 1798900298, 1798900298, 'Followed', NULL, NULL, 1, false, 3813210000, NULL, 'scheduled', 'busy', NULL, 1, 'b11f000d7ae7123dfa9bf9d4', NULL, NULL, NULL);
INSERT INTO public.activities VALUES (1000000000003, NULL, 'typed', 1, 1798237032, 1798237032, 1798900298, 1798900298, 1798900298, 'Pushed', NULL, NULL, 2, true, 3815769600, NULL, 'scheduled', 'busy', NULL, NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.activities VALUES (1000000000004, 'row:20900901:1:5f54227b74fbba7743c47cd2', 'imported', 1, 1798237041, 1798237041, 1798900298, 1798900298, 1798900298, 'Imported', NULL, NULL, 1, true, 3807907200, NULL, 'scheduled', 'busy', NULL, NULL, NULL, NULL, NULL, NULL);

INSERT INTO public.api_tokens VALUES (1, 'b70c7b09d11b3b744266c7a27211e30b94ee1cbae7f08d89303124ac217b6196', 1, 'Command line', 1798237031, 1798237041, false, NULL);
INSERT INTO public.api_tokens VALUES (2, '749a3923cbc4bfcf7c04a7795f4d4420cfcce70425b364cdd499790312d91a00', 2, 'Command line', 1798237032, NULL, false, NULL);
INSERT INTO public.api_tokens VALUES (3, '552c52544e399d8a066f70514487b5a1eae341eff4aa5fd370258633cedf7291', 7, 'Command line', 1798237041, NULL, true, 3786998400);

INSERT INTO public.audit_log VALUES (1, 1798237031, NULL, 'user_added', 'Olive Owner (user 1) as owner', NULL);
INSERT INTO public.audit_log VALUES (2, 1798237031, NULL, 'password_set', 'Olive Owner (user 1)', NULL);
INSERT INTO public.audit_log VALUES (3, 1798237031, NULL, 'token_created', '"Command line" for Olive Owner (user 1)', NULL);
INSERT INTO public.audit_log VALUES (4, 1798237032, NULL, 'user_added', 'Sam Staff (user 2) as staff', NULL);
INSERT INTO public.audit_log VALUES (5, 1798237032, NULL, 'password_set', 'Sam Staff (user 2)', NULL);
INSERT INTO public.audit_log VALUES (6, 1798237032, NULL, 'token_created', '"Command line" for Sam Staff (user 2)', NULL);
INSERT INTO public.audit_log VALUES (7, 1798237032, NULL, 'key_rotated', 'APP_KEY differed at start-up', NULL);
INSERT INTO public.audit_log VALUES (8, 1798237032, 1, 'settings_changed', 'Bookings on, Travelling busy', 'Olive Owner');
INSERT INTO public.audit_log VALUES (9, 1798237032, 1, 'user_added', 'Ana Silva (user 7) as staff', 'Olive Owner');
INSERT INTO public.audit_log VALUES (10, 1798237032, 1, 'leads_changed', 'Crew (workspace 1) from nobody to user 7', 'Olive Owner');
INSERT INTO public.audit_log VALUES (11, 1798237032, 1, 'leave_approved', 'Leave of Ana Silva (user 7), 1 Aug – 14 Aug 2090 (absence 1)', 'Olive Owner');
INSERT INTO public.audit_log VALUES (12, 1798237032, 1, 'custom_feed_added', 'Crew (custom feed 1) for user 1, with a web view', 'Olive Owner');
INSERT INTO public.audit_log VALUES (13, 1798237032, 1, 'links_reset', 'The feed feed/7', 'Olive Owner');
INSERT INTO public.audit_log VALUES (14, 1798237032, 1, 'links_reset', 'All feeds of Olive Owner (user 1)', 'Olive Owner');
INSERT INTO public.audit_log VALUES (15, 1798237032, 1, 'links_reset', 'All bookings feeds', 'Olive Owner');
INSERT INTO public.audit_log VALUES (16, 1798237032, 1, 'signed_in', 'From 127.0.0.1', 'Olive Owner');
INSERT INTO public.audit_log VALUES (17, 1798237032, 1, 'source_added', 'Rota (source 1) from 127.0.0.1 into activities, full', 'Olive Owner');
INSERT INTO public.audit_log VALUES (18, 1798237032, NULL, 'directory_linked', 'Sam Staff (user 2) as sam@example.com', NULL);
INSERT INTO public.audit_log VALUES (19, 1798237032, NULL, 'directory_linked', 'The workspace Sales (workspace 2)', NULL);
INSERT INTO public.audit_log VALUES (20, 1798237032, 1, 'push_started', 'The feed all/2 to Outlook of user 2', 'Olive Owner');
INSERT INTO public.audit_log VALUES (21, 1798237032, 1, 'push_started', 'The feed all/2 to Google Calendar of user 2', 'Olive Owner');
INSERT INTO public.audit_log VALUES (22, 1798237041, 1, 'signed_in', 'From 127.0.0.1', 'Olive Owner');
INSERT INTO public.audit_log VALUES (23, 1798237041, 1, 'push_switched_on', 'Google Calendar for the workspace Sales', 'Olive Owner');
INSERT INTO public.audit_log VALUES (24, 1798237041, NULL, 'token_created', '"Command line" for Ana Silva (user 7), read-only, until 2090-01-02T00:00:00Z', NULL);
INSERT INTO public.audit_log VALUES (25, 1798896698, NULL, 'restored', 'From 2026-12-25 22:17 UTC; links were kept', NULL);

INSERT INTO public.booking_plans VALUES (2, 2, '{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-02","hours":{"start":32400,"end":36000,"all_day":false},"crew":[],"prints":{"add_ons":"e3b0c44298fc1c14","category":"591935b15b1c88e2","renter_email":"","renter_name":"","renter_phone":"","space_id":"1","status":"9599915bd8cd62b6","title":"3016539813b70937"}}');
INSERT INTO public.booking_plans VALUES (3, 2, '{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-03","hours":{"start":32400,"end":36000,"all_day":false},"crew":[],"prints":{"add_ons":"e3b0c44298fc1c14","category":"591935b15b1c88e2","renter_email":"","renter_name":"","renter_phone":"","space_id":"1","status":"9599915bd8cd62b6","title":"3016539813b70937"}}');

INSERT INTO public.bookings VALUES (1, NULL, 'typed', 1, 1798237032, 1798237032, 1798900298, 1798900298, 1798900298, 1, false, 3802615200, 3802629600, 3802629600, NULL, 'Rae', NULL, NULL, '["Piano \"grand\""]', 'inquiry', NULL, NULL, NULL, NULL, NULL);
INSERT INTO public.bookings VALUES (2, NULL, 'typed', 1, 1798237032, 1798237032, 1798900298, 1798900298, 1798900298, 1, false, 3810618000, 3810621600, 3810621600, 'Camp', NULL, NULL, NULL, '[]', 'confirmed', NULL, NULL, 'Public', 'public', NULL);
INSERT INTO public.bookings VALUES (3, NULL, 'typed', 1, 1798237032, 1798237032, 1798900298, 1798900298, 1798900298, 1, false, 3810704400, 3810708000, 3810708000, 'Camp', NULL, NULL, NULL, '[]', 'confirmed', NULL, NULL, 'Public', 'public', NULL);

INSERT INTO public.crew VALUES (1, 1);

INSERT INTO public.custom_feeds VALUES (1, NULL, 'typed', 1, 1798237032, 1798237032, 1798237032, 1798237032, 1798237032, NULL, 'Crew', 'crew', '[{"kind":"activities","workspace_ids":[1],"show":"notes","prefix":"Zoë''s \"plan\" \\N \\u0041 $1 ?\t\u0001\r\n日本語 🎉 "}]', 'teal', true, 1, 1798900299);

INSERT INTO public.fetches VALUES ('all/2', 2, 0, '5e3117402229a03f101cc8ea021ebadb', 1798237041, 'other', NULL, NULL);
INSERT INTO public.fetches VALUES ('feed/7', 7, 1, '5e3117402229a03f101cc8ea021ebadb', 1798237041, 'google', NULL, NULL);

INSERT INTO public.id_counters VALUES ('api_tokens', 3);
INSERT INTO public.id_counters VALUES ('series', 3);
INSERT INTO public.id_counters VALUES ('users', 669655737);
INSERT INTO public.id_counters VALUES ('activities', 1000669655734);
INSERT INTO public.id_counters VALUES ('workspaces', 669655732);
INSERT INTO public.id_counters VALUES ('people', 669655731);
INSERT INTO public.id_counters VALUES ('spaces', 669655731);
INSERT INTO public.id_counters VALUES ('bookings', 669655733);
INSERT INTO public.id_counters VALUES ('absences', 669655733);
INSERT INTO public.id_counters VALUES ('custom-feeds', 669655731);
INSERT INTO public.id_counters VALUES ('sources', 669655731);
INSERT INTO public.id_counters VALUES ('pushes', 669655732);
INSERT INTO public.id_counters VALUES ('push_rules', 669655731);
INSERT INTO public.id_counters VALUES ('audit_log', 25);

INSERT INTO public.import_memory VALUES ('activities', 'row:20900901:1:5f54227b74fbba7743c47cd2', 1000000000004, 'starts_at=e1d34e98f549 subject=321f179c80ba ');

INSERT INTO public.installation VALUES (1, 1, '5e3117402229a03f101cc8ea021ebadb', 'https://cal.example.com', '{"feeds":{"activities":true,"birthdays":true,"bookings":true,"availability":true},"privacy":{"leave":"masked","wfh":"named","travelling":"busy","training":"named","client_site":"named"},"leave_requests":true}', 'b11f000d7ae7123dfa9bf9d4', 1798900299, 1798900299);

INSERT INTO public.leads VALUES (1, 7);

INSERT INTO public.mail_opt_outs VALUES (7);

INSERT INTO public.members VALUES (1, 1);
INSERT INTO public.members VALUES (1, 7);
INSERT INTO public.members VALUES (2, 2);

INSERT INTO public.passwords VALUES (1, '$argon2id$v=19$m=19456,t=2,p=1$cfUZXwIItuQZtg8CsArong$ONhPdhQ/n8rhWv2TnRfe6gP1JQ4VFN7bIgH4NV2kMGE');
INSERT INTO public.passwords VALUES (2, '$argon2id$v=19$m=19456,t=2,p=1$dx1YP+P2TTIudkGxSVmENQ$uxPgHKGq5ktGDsaxI6XpHxOsVurEDUdwSJld1qnR3hU');

INSERT INTO public.pauses VALUES ('sources');
INSERT INTO public.pauses VALUES ('push');
INSERT INTO public.pauses VALUES ('mail');

INSERT INTO public.people VALUES (1, NULL, 'typed', 1, 1798237032, 1798237032, 1798900298, 1798900298, 1798900298, 'Lee Leap', 'lee leap', '--02-29', 229, 68169600, 1, NULL);

INSERT INTO public.push_events VALUES (1, 'activity-1000000000003', 'calfeed82b15d5421ad12741aad2a1929aea331', 'AAkA/6+e==', '4af2d62ccb0713bf48402f6b', '92e9e7e5922d26e17e48f086', '78481c806e1a23501fd531c5', 3815769600, NULL);
INSERT INTO public.push_events VALUES (2, 'activity-1000000000003', 'calfeed7c12fa48f8717af0806823332029e194', 'calfeed7c12fa48f8717af0806823332029e194', '4af2d62ccb0713bf48402f6b', '4f909a6ee5fd544a7744a40d', '082e40ab7067031e408a6ae1', 3815769600, NULL);

INSERT INTO public.push_rules VALUES (1, 'google', 2);

INSERT INTO public.pushes VALUES (1, 'microsoft', 2, 'all/2', 'active', false, 0, 1798237032, 1798237032, 1798323441, 0, 'sam@example.com', 'AAMk/4+c==', 'Calfeed - Sam Staff', NULL, 1798237041, NULL, NULL, NULL);
INSERT INTO public.pushes VALUES (2, 'google', 2, 'all/2', 'active', false, 0, 1798237032, 1798237032, 1798323441, 0, 'sam@example.com', 'c_3@group.example.com', 'Calfeed - Sam Staff', NULL, 1798237041, NULL, NULL, NULL);

INSERT INTO public.reset_counters VALUES ('feed:custom/1', 1);
INSERT INTO public.reset_counters VALUES ('feed:feed/7', 1);
INSERT INTO public.reset_counters VALUES ('kind:bookings', 1);
INSERT INTO public.reset_counters VALUES ('user:1', 1);

INSERT INTO public.retired_ids VALUES ('activities', 90);

INSERT INTO public.retired_keys VALUES ('2ace4af9f521bc807711acfaa9f54511', 1798237032, 'changed_by_hand');

INSERT INTO public.scim_groups VALUES (2, NULL);

INSERT INTO public.scim_users VALUES (2, 'sam@example.com', 'sam', '{"externalId":"sam","userName":"sam@example.com"}', false, false, 1798237032);

INSERT INTO public.secrets VALUES ('source 1 address', '9apGaXjtp46ksiM1zBGUtmc2JhEJoG9kIBmiYEBh54xPeeTJdNn+KsvKr9rWgQUiRKk3L1VDjunQzL/nZf7bSZi/zU+869pV6g==', NULL);

INSERT INTO public.series_plans VALUES (1000000000000, '{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-02","hours":{"start":32400,"end":36000,"all_day":false},"crew":[],"prints":{"category":"8caf315aae89b09b","description":"","location":"","owner_id":"1","status":"6aef76c6cb359f6f","subject":"cd9558acfc386bd3","time_status":"c9bc072f4fa81894"}}');
INSERT INTO public.series_plans VALUES (1000000000001, '{"repeat":"daily","zone":"UTC","own_zone":null,"day":"2090-10-03","hours":{"start":32400,"end":36000,"all_day":false},"crew":[],"prints":{"category":"8caf315aae89b09b","description":"","location":"","owner_id":"1","status":"6aef76c6cb359f6f","subject":"cd9558acfc386bd3","time_status":"c9bc072f4fa81894"}}');

INSERT INTO public.shares VALUES (1, 1);

INSERT INTO public.source_memory VALUES (1, '{"1000000000002":{"uid":14608863320967583690,"occurrence":3427755754710435360,"title":10386421242215226423}}');

INSERT INTO public.sources VALUES (1, NULL, 1, 1798237032, 1798237032, 'Rota', '127.0.0.1', 'activities', 1, NULL, 'full', '[]', 15, true, false, 1, 1798237896, false, 0, 1, 0, NULL, '{"turn":1,"edition":1,"last_success_at":1798237032,"last_error":null,"failures":0,"hold":null,"known":{"validators":{"etag":null,"last_modified":null},"digest":"af468665e72cdd7913abc647c8fa491cffe603f38e9e7fe919eb505d0e8da906","read_on":"2026-12-25"},"counts":{"events":1,"skipped":0,"echoes":0,"unreadable":0},"is_live":false}', NULL);

INSERT INTO public.spaces VALUES (1, NULL, 'typed', 2, 1798237032, 1798237032, 1798237032, 1798237032, 1798237032, 'Hall', 'hall', '1 High Street', NULL, true);

INSERT INTO public.sso_identities VALUES ('https://id.example.com', 'ana', 7);

INSERT INTO public.topics VALUES ('everything', 1);

INSERT INTO public.users VALUES (1, NULL, 'typed', 2, 1798237031, 1798237032, 1798237031, 1798237031, 1798237031, 'Olive Owner', 'olive owner', 'olive@example.com', 'olive@example.com', true, 'owner', true, NULL, NULL, 'sunday', false);
INSERT INTO public.users VALUES (2, NULL, 'typed', 1, 1798237032, 1798237032, 1798237032, 1798237032, 1798237032, 'Sam Staff', 'sam staff', 'sam@example.com', 'sam@example.com', true, 'staff', true, NULL, NULL, 'monday', false);
INSERT INTO public.users VALUES (7, '007', 'typed', 1, 1798237032, 1798237032, 1798237032, 1798237032, 1798237032, 'Ana Silva', 'ana silva', 'ana@example.com', 'ana@example.com', true, 'staff', true, NULL, NULL, 'monday', false);

INSERT INTO public.workspaces VALUES (1, NULL, 'typed', 1, 1798237032, 1798237032, 1798237032, 1798237032, 1798237032, 'Crew', 'crew', false, NULL);
INSERT INTO public.workspaces VALUES (2, NULL, 'typed', 2, 1798237032, 1798237032, 1798237032, 1798237032, 1798237032, 'Sales', 'sales', false, NULL);

ALTER TABLE ONLY public.__diesel_schema_migrations
    ADD CONSTRAINT __diesel_schema_migrations_pkey PRIMARY KEY (version);

ALTER TABLE ONLY public.absence_plans
    ADD CONSTRAINT absence_plans_pkey PRIMARY KEY (record_id);

ALTER TABLE ONLY public.absences
    ADD CONSTRAINT absences_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.activities
    ADD CONSTRAINT activities_pkey PRIMARY KEY (id);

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

ALTER TABLE ONLY public.crew
    ADD CONSTRAINT crew_pkey PRIMARY KEY (activity_id, user_id);

ALTER TABLE ONLY public.custom_feeds
    ADD CONSTRAINT custom_feeds_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.fetches
    ADD CONSTRAINT fetches_pkey PRIMARY KEY (feed);

ALTER TABLE ONLY public.hook_log
    ADD CONSTRAINT hook_log_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.hooks
    ADD CONSTRAINT hooks_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.id_counters
    ADD CONSTRAINT id_counters_pkey PRIMARY KEY (kind);

ALTER TABLE ONLY public.import_memory
    ADD CONSTRAINT import_memory_pkey PRIMARY KEY (kind, source);

ALTER TABLE ONLY public.installation
    ADD CONSTRAINT installation_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.leads
    ADD CONSTRAINT leads_pkey PRIMARY KEY (workspace_id, user_id);

ALTER TABLE ONLY public.leases
    ADD CONSTRAINT leases_pkey PRIMARY KEY (job);

ALTER TABLE ONLY public.mail_opt_outs
    ADD CONSTRAINT mail_opt_outs_pkey PRIMARY KEY (user_id);

ALTER TABLE ONLY public.mails
    ADD CONSTRAINT mails_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.members
    ADD CONSTRAINT members_pkey PRIMARY KEY (workspace_id, user_id);

ALTER TABLE ONLY public.one_time_links
    ADD CONSTRAINT one_time_links_pkey PRIMARY KEY (token_hash);

ALTER TABLE ONLY public.passwords
    ADD CONSTRAINT passwords_pkey PRIMARY KEY (user_id);

ALTER TABLE ONLY public.pauses
    ADD CONSTRAINT pauses_pkey PRIMARY KEY (work);

ALTER TABLE ONLY public.people
    ADD CONSTRAINT people_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.push_events
    ADD CONSTRAINT push_events_pkey PRIMARY KEY (push_id, uid);

ALTER TABLE ONLY public.push_rules
    ADD CONSTRAINT push_rules_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.pushes
    ADD CONSTRAINT pushes_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.reset_counters
    ADD CONSTRAINT reset_counters_pkey PRIMARY KEY (scope);

ALTER TABLE ONLY public.retired_ids
    ADD CONSTRAINT retired_ids_pkey PRIMARY KEY (kind, id);

ALTER TABLE ONLY public.retired_keys
    ADD CONSTRAINT retired_keys_pkey PRIMARY KEY (fingerprint);

ALTER TABLE ONLY public.scim_groups
    ADD CONSTRAINT scim_groups_pkey PRIMARY KEY (workspace_id);

ALTER TABLE ONLY public.scim_users
    ADD CONSTRAINT scim_users_pkey PRIMARY KEY (user_id);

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

CREATE INDEX absences_status ON public.absences USING btree (status, until);

CREATE INDEX absences_updated ON public.absences USING btree (updated_at);

CREATE INDEX absences_user ON public.absences USING btree (user_id, until);

CREATE INDEX activities_category ON public.activities USING btree (category_key, starts_at) WHERE (category_key IS NOT NULL);

CREATE UNIQUE INDEX activities_external_id ON public.activities USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX activities_long ON public.activities USING btree (ends_at) WHERE ((ends_at - starts_at) >= 86400);

CREATE INDEX activities_owner ON public.activities USING btree (owner_id, starts_at, id);

CREATE INDEX activities_series ON public.activities USING btree (series_id) WHERE (series_id IS NOT NULL);

CREATE INDEX activities_source ON public.activities USING btree (source_id, id) WHERE (source_id IS NOT NULL);

CREATE INDEX activities_start ON public.activities USING btree (starts_at, id);

CREATE INDEX activities_updated ON public.activities USING btree (updated_at);

CREATE INDEX api_tokens_user ON public.api_tokens USING btree (user_id);

CREATE INDEX audit_log_time ON public.audit_log USING btree (happened_at);

CREATE INDEX booking_plans_series ON public.booking_plans USING btree (series_id);

CREATE INDEX bookings_category ON public.bookings USING btree (category_key, until) WHERE (category_key IS NOT NULL);

CREATE UNIQUE INDEX bookings_external_id ON public.bookings USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX bookings_source ON public.bookings USING btree (source_id, id) WHERE (source_id IS NOT NULL);

CREATE INDEX bookings_space ON public.bookings USING btree (space_id, until);

CREATE INDEX bookings_until ON public.bookings USING btree (until);

CREATE INDEX bookings_updated ON public.bookings USING btree (updated_at);

CREATE INDEX crew_user_id ON public.crew USING btree (user_id, activity_id);

CREATE UNIQUE INDEX custom_feeds_external_id ON public.custom_feeds USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX custom_feeds_owner ON public.custom_feeds USING btree (owner_id);

CREATE INDEX fetches_user ON public.fetches USING btree (user_id);

CREATE INDEX hooks_feed ON public.hooks USING btree (feed);

CREATE INDEX hooks_serial ON public.hooks USING btree (serial);

CREATE INDEX leads_user_id ON public.leads USING btree (user_id, workspace_id);

CREATE INDEX mails_due ON public.mails USING btree (state, due_at);

CREATE INDEX mails_user ON public.mails USING btree (user_id, kind);

CREATE INDEX members_user_id ON public.members USING btree (user_id, workspace_id);

CREATE UNIQUE INDEX people_external_id ON public.people USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX people_month_day ON public.people USING btree (month_day, id);

CREATE INDEX people_name ON public.people USING btree (name_key, id);

CREATE INDEX people_owner ON public.people USING btree (owner_id);

CREATE INDEX pushes_failing ON public.pushes USING btree (failing_since) WHERE (failing_since IS NOT NULL);

CREATE UNIQUE INDEX pushes_feed ON public.pushes USING btree (provider, user_id, feed) WHERE (state <> 'ending'::text);

CREATE INDEX pushes_user ON public.pushes USING btree (user_id);

CREATE INDEX scim_users_external ON public.scim_users USING btree (external_id);

CREATE UNIQUE INDEX scim_users_name ON public.scim_users USING btree (name_key);

CREATE INDEX sessions_user ON public.sessions USING btree (user_id);

CREATE INDEX shares_workspace_id ON public.shares USING btree (workspace_id, person_id);

CREATE INDEX sources_called ON public.sources USING btree (is_called, paused, callable_at);

CREATE INDEX sources_due ON public.sources USING btree (paused, next_fetch_at);

CREATE UNIQUE INDEX sources_external_id ON public.sources USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX sources_failing ON public.sources USING btree (failing_since) WHERE (failing_since IS NOT NULL);

CREATE INDEX sources_owner ON public.sources USING btree (owner_id);

CREATE UNIQUE INDEX spaces_external_id ON public.spaces USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE UNIQUE INDEX sso_identities_user ON public.sso_identities USING btree (user_id, issuer);

CREATE INDEX submissions_with_outcome ON public.submissions USING btree (at) WHERE (outcome IS NOT NULL);

CREATE INDEX topics_revision ON public.topics USING btree (revision);

CREATE UNIQUE INDEX users_external_id ON public.users USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX users_name ON public.users USING btree (name_key, id);

CREATE INDEX users_role ON public.users USING btree (role, active);

CREATE UNIQUE INDEX workspaces_external_id ON public.workspaces USING btree (external_id) WHERE (external_id IS NOT NULL);

ALTER TABLE ONLY public.absence_plans
    ADD CONSTRAINT absence_plans_record_id_fkey FOREIGN KEY (record_id) REFERENCES public.absences(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.absences
    ADD CONSTRAINT absences_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.activities
    ADD CONSTRAINT activities_owner_id_fkey FOREIGN KEY (owner_id) REFERENCES public.users(id);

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

ALTER TABLE ONLY public.leads
    ADD CONSTRAINT leads_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.leads
    ADD CONSTRAINT leads_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES public.workspaces(id) ON DELETE CASCADE;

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

