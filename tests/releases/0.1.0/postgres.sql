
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
    privacy text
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
    series_id bigint
);

CREATE TABLE public.api_tokens (
    id bigint NOT NULL,
    token_hash text NOT NULL,
    user_id bigint NOT NULL,
    name text NOT NULL,
    created_at bigint NOT NULL,
    last_used_at bigint
);

CREATE TABLE public.audit_log (
    id bigint NOT NULL,
    happened_at bigint NOT NULL,
    actor_id bigint,
    action text NOT NULL,
    detail text NOT NULL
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
    status text NOT NULL
);

CREATE TABLE public.crew (
    activity_id bigint NOT NULL,
    user_id bigint NOT NULL
);

CREATE TABLE public.fetches (
    feed text NOT NULL,
    user_id bigint,
    link_version bigint NOT NULL,
    key_fingerprint text NOT NULL,
    fetched_at bigint NOT NULL,
    app text NOT NULL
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

CREATE TABLE public.installation (
    id bigint NOT NULL,
    revision bigint NOT NULL,
    key_fingerprint text,
    app_url text,
    settings text NOT NULL
);

CREATE TABLE public.leases (
    job text NOT NULL,
    holder text NOT NULL,
    expires_at bigint NOT NULL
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
    owner_id bigint NOT NULL
);

CREATE TABLE public.reset_counters (
    scope text NOT NULL,
    value bigint NOT NULL
);

CREATE TABLE public.retired_ids (
    kind text NOT NULL,
    id bigint NOT NULL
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
    address text
);

CREATE TABLE public.topics (
    name text NOT NULL,
    revision bigint NOT NULL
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
    timezone text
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
    archived boolean NOT NULL
);

CREATE TABLE public.xero_authorisations (
    user_id bigint NOT NULL,
    secrets text NOT NULL,
    expires_at bigint NOT NULL
);

CREATE TABLE public.xero_connection (
    id bigint NOT NULL,
    serial text NOT NULL,
    method text NOT NULL,
    region text NOT NULL,
    client_id text NOT NULL,
    from_settings boolean NOT NULL,
    secrets text NOT NULL,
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

INSERT INTO public.__diesel_schema_migrations VALUES ('0001', '2027-01-02 13:38:03.699503');
INSERT INTO public.__diesel_schema_migrations VALUES ('0002', '2027-01-02 13:38:03.699503');

INSERT INTO public.absences VALUES (1, NULL, 'typed', 1, 1798170930, 1798170930, 1798170930, 1798170930, 1798170930, 7, 'leave', NULL, NULL, true, 3805228800, 3806352000, 3806438400, 'approved', NULL);

INSERT INTO public.activities VALUES (1, NULL, 'typed', 2, 1798170930, 1798170930, 1798170931, 1798170931, 1798170930, 'Site survey', 'Zoë''s "plan" \N \u0041 $1 ?	
日本語 🎉 ', NULL, 7, false, 3801200400, NULL, 'scheduled', 'busy', NULL);
INSERT INTO public.activities VALUES (2, NULL, 'typed', 1, 1798170930, 1798170930, 1798170930, 1798170930, 1798170930, 'null', '1e3', '[1, 2]', 1, true, 3801254400, 3801427200, 'scheduled', 'busy', NULL);
INSERT INTO public.activities VALUES (999999999999, NULL, 'typed', 1, 1798170930, 1798170930, 1798170930, 1798170930, 1798170930, 'No start', NULL, NULL, 1, false, NULL, NULL, 'scheduled', 'busy', NULL);

INSERT INTO public.api_tokens VALUES (1, '484962d26326c4ba175319e629feeaef60adda4d4cc7130a2c970225052fb793', 1, 'Command line', 1798170930, 1798170930);

INSERT INTO public.audit_log VALUES (1, 1798170930, NULL, 'user_added', 'Olive Owner (user 1) as owner');
INSERT INTO public.audit_log VALUES (2, 1798170930, NULL, 'password_set', 'Olive Owner (user 1)');
INSERT INTO public.audit_log VALUES (3, 1798170930, NULL, 'token_created', '"Command line" for Olive Owner (user 1)');
INSERT INTO public.audit_log VALUES (4, 1798170930, 1, 'settings_changed', 'Bookings on, Travelling busy');
INSERT INTO public.audit_log VALUES (5, 1798170930, 1, 'user_added', 'Ana Silva (user 7) as staff');
INSERT INTO public.audit_log VALUES (6, 1798170930, 1, 'links_reset', 'The feed feed/7');
INSERT INTO public.audit_log VALUES (7, 1798170930, 1, 'links_reset', 'All feeds of Olive Owner (user 1)');
INSERT INTO public.audit_log VALUES (8, 1798170930, 1, 'links_reset', 'All bookings feeds');
INSERT INTO public.audit_log VALUES (9, 1798897083, NULL, 'restored', 'From 2026-12-25 03:55 UTC; links were kept');

INSERT INTO public.bookings VALUES (1, NULL, 'typed', 1, 1798170930, 1798170930, 1798170930, 1798170930, 1798170930, 1, false, 3802615200, 3802629600, 3802629600, NULL, 'Rae', NULL, NULL, '["Piano \"grand\""]', 'inquiry');

INSERT INTO public.crew VALUES (1, 1);

INSERT INTO public.fetches VALUES ('all/1', 1, 1, '5e3117402229a03f101cc8ea021ebadb', 1798170930, 'other');
INSERT INTO public.fetches VALUES ('availability/7', 7, 0, '5e3117402229a03f101cc8ea021ebadb', 1798170930, 'other');
INSERT INTO public.fetches VALUES ('birthdays/7', 7, 0, '5e3117402229a03f101cc8ea021ebadb', 1798170930, 'other');
INSERT INTO public.fetches VALUES ('bookings/1', NULL, 1, '5e3117402229a03f101cc8ea021ebadb', 1798170930, 'other');
INSERT INTO public.fetches VALUES ('feed', NULL, 0, '5e3117402229a03f101cc8ea021ebadb', 1798170930, 'other');
INSERT INTO public.fetches VALUES ('feed/7', 7, 1, '5e3117402229a03f101cc8ea021ebadb', 1798170930, 'other');
INSERT INTO public.fetches VALUES ('team/1', 1, 1, '5e3117402229a03f101cc8ea021ebadb', 1798170930, 'other');
INSERT INTO public.fetches VALUES ('workspaces/1/birthdays/1', 1, 1, '5e3117402229a03f101cc8ea021ebadb', 1798170930, 'other');

INSERT INTO public.id_counters VALUES ('api_tokens', 1);
INSERT INTO public.id_counters VALUES ('users', 736153325);
INSERT INTO public.id_counters VALUES ('activities', 1000736153317);
INSERT INTO public.id_counters VALUES ('workspaces', 736153319);
INSERT INTO public.id_counters VALUES ('people', 736153319);
INSERT INTO public.id_counters VALUES ('spaces', 736153319);
INSERT INTO public.id_counters VALUES ('bookings', 736153319);
INSERT INTO public.id_counters VALUES ('absences', 736153319);
INSERT INTO public.id_counters VALUES ('audit_log', 9);

INSERT INTO public.installation VALUES (1, 1, '5e3117402229a03f101cc8ea021ebadb', 'https://cal.example.com', '{"feeds":{"activities":true,"birthdays":true,"bookings":true,"availability":true},"privacy":{"leave":"masked","wfh":"named","travelling":"busy","training":"named","client_site":"named"},"leave_requests":true}');

INSERT INTO public.members VALUES (1, 1);
INSERT INTO public.members VALUES (1, 7);

INSERT INTO public.passwords VALUES (1, '$argon2id$v=19$m=19456,t=2,p=1$LsIndm/y5GppdxZaezr+Ow$AJ2jAkpFJudKwNFsEKEo1Q3WMb2gMhSwjnLggF+VrZY');

INSERT INTO public.people VALUES (1, NULL, 'typed', 1, 1798170930, 1798170930, 1798170930, 1798170930, 1798170930, 'Lee Leap', 'lee leap', '--02-29', 229, 68169600, 1);

INSERT INTO public.reset_counters VALUES ('feed:feed/7', 1);
INSERT INTO public.reset_counters VALUES ('kind:bookings', 1);
INSERT INTO public.reset_counters VALUES ('user:1', 1);

INSERT INTO public.retired_ids VALUES ('activities', 90);

INSERT INTO public.shares VALUES (1, 1);

INSERT INTO public.spaces VALUES (1, NULL, 'typed', 1, 1798170930, 1798170930, 1798170930, 1798170930, 1798170930, 'Hall', 'hall', '1 High Street');

INSERT INTO public.topics VALUES ('everything', 1);

INSERT INTO public.users VALUES (1, NULL, 'typed', 1, 1798170930, 1798170930, 1798170930, 1798170930, 1798170930, 'Olive Owner', 'olive owner', 'olive@example.com', 'olive@example.com', true, 'owner', true, NULL);
INSERT INTO public.users VALUES (7, '007', 'typed', 1, 1798170930, 1798170930, 1798170930, 1798170930, 1798170930, 'Ana Silva', 'ana silva', 'ana@example.com', 'ana@example.com', true, 'staff', true, NULL);

INSERT INTO public.workspaces VALUES (1, NULL, 'typed', 1, 1798170930, 1798170930, 1798170930, 1798170930, 1798170930, 'Crew', 'crew', false);

ALTER TABLE ONLY public.__diesel_schema_migrations
    ADD CONSTRAINT __diesel_schema_migrations_pkey PRIMARY KEY (version);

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

ALTER TABLE ONLY public.bookings
    ADD CONSTRAINT bookings_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.crew
    ADD CONSTRAINT crew_pkey PRIMARY KEY (activity_id, user_id);

ALTER TABLE ONLY public.fetches
    ADD CONSTRAINT fetches_pkey PRIMARY KEY (feed);

ALTER TABLE ONLY public.hook_log
    ADD CONSTRAINT hook_log_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.hooks
    ADD CONSTRAINT hooks_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.id_counters
    ADD CONSTRAINT id_counters_pkey PRIMARY KEY (kind);

ALTER TABLE ONLY public.installation
    ADD CONSTRAINT installation_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.leases
    ADD CONSTRAINT leases_pkey PRIMARY KEY (job);

ALTER TABLE ONLY public.members
    ADD CONSTRAINT members_pkey PRIMARY KEY (workspace_id, user_id);

ALTER TABLE ONLY public.one_time_links
    ADD CONSTRAINT one_time_links_pkey PRIMARY KEY (token_hash);

ALTER TABLE ONLY public.passwords
    ADD CONSTRAINT passwords_pkey PRIMARY KEY (user_id);

ALTER TABLE ONLY public.people
    ADD CONSTRAINT people_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.reset_counters
    ADD CONSTRAINT reset_counters_pkey PRIMARY KEY (scope);

ALTER TABLE ONLY public.retired_ids
    ADD CONSTRAINT retired_ids_pkey PRIMARY KEY (kind, id);

ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (token_hash);

ALTER TABLE ONLY public.shares
    ADD CONSTRAINT shares_pkey PRIMARY KEY (person_id, workspace_id);

ALTER TABLE ONLY public.sign_in_attempts
    ADD CONSTRAINT sign_in_attempts_pkey PRIMARY KEY (bucket);

ALTER TABLE ONLY public.spaces
    ADD CONSTRAINT spaces_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.topics
    ADD CONSTRAINT topics_pkey PRIMARY KEY (name);

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_email_key_key UNIQUE (email_key);

ALTER TABLE ONLY public.users
    ADD CONSTRAINT users_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.workspaces
    ADD CONSTRAINT workspaces_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.xero_authorisations
    ADD CONSTRAINT xero_authorisations_pkey PRIMARY KEY (user_id);

ALTER TABLE ONLY public.xero_connection
    ADD CONSTRAINT xero_connection_pkey PRIMARY KEY (id);

ALTER TABLE ONLY public.xero_employees
    ADD CONSTRAINT xero_employees_pkey PRIMARY KEY (id);

CREATE UNIQUE INDEX absences_external_id ON public.absences USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX absences_status ON public.absences USING btree (status, until);

CREATE INDEX absences_user ON public.absences USING btree (user_id, until);

CREATE UNIQUE INDEX activities_external_id ON public.activities USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX activities_long ON public.activities USING btree (ends_at) WHERE ((ends_at - starts_at) >= 86400);

CREATE INDEX activities_owner ON public.activities USING btree (owner_id, starts_at, id);

CREATE INDEX activities_series ON public.activities USING btree (series_id) WHERE (series_id IS NOT NULL);

CREATE INDEX activities_start ON public.activities USING btree (starts_at, id);

CREATE INDEX api_tokens_user ON public.api_tokens USING btree (user_id);

CREATE INDEX audit_log_time ON public.audit_log USING btree (happened_at);

CREATE UNIQUE INDEX bookings_external_id ON public.bookings USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX bookings_space ON public.bookings USING btree (space_id, until);

CREATE INDEX bookings_until ON public.bookings USING btree (until);

CREATE INDEX crew_user_id ON public.crew USING btree (user_id, activity_id);

CREATE INDEX fetches_user ON public.fetches USING btree (user_id);

CREATE INDEX hooks_feed ON public.hooks USING btree (feed);

CREATE INDEX hooks_serial ON public.hooks USING btree (serial);

CREATE INDEX members_user_id ON public.members USING btree (user_id, workspace_id);

CREATE UNIQUE INDEX people_external_id ON public.people USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX people_month_day ON public.people USING btree (month_day, id);

CREATE INDEX people_name ON public.people USING btree (name_key, id);

CREATE INDEX people_owner ON public.people USING btree (owner_id);

CREATE INDEX sessions_user ON public.sessions USING btree (user_id);

CREATE INDEX shares_workspace_id ON public.shares USING btree (workspace_id, person_id);

CREATE UNIQUE INDEX spaces_external_id ON public.spaces USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX topics_revision ON public.topics USING btree (revision);

CREATE UNIQUE INDEX users_external_id ON public.users USING btree (external_id) WHERE (external_id IS NOT NULL);

CREATE INDEX users_name ON public.users USING btree (name_key, id);

CREATE INDEX users_role ON public.users USING btree (role, active);

CREATE UNIQUE INDEX workspaces_external_id ON public.workspaces USING btree (external_id) WHERE (external_id IS NOT NULL);

ALTER TABLE ONLY public.absences
    ADD CONSTRAINT absences_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.activities
    ADD CONSTRAINT activities_owner_id_fkey FOREIGN KEY (owner_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.api_tokens
    ADD CONSTRAINT api_tokens_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.audit_log
    ADD CONSTRAINT audit_log_actor_id_fkey FOREIGN KEY (actor_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.bookings
    ADD CONSTRAINT bookings_space_id_fkey FOREIGN KEY (space_id) REFERENCES public.spaces(id);

ALTER TABLE ONLY public.crew
    ADD CONSTRAINT crew_activity_id_fkey FOREIGN KEY (activity_id) REFERENCES public.activities(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.crew
    ADD CONSTRAINT crew_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;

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

ALTER TABLE ONLY public.sessions
    ADD CONSTRAINT sessions_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.shares
    ADD CONSTRAINT shares_person_id_fkey FOREIGN KEY (person_id) REFERENCES public.people(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.shares
    ADD CONSTRAINT shares_workspace_id_fkey FOREIGN KEY (workspace_id) REFERENCES public.workspaces(id) ON DELETE CASCADE;

ALTER TABLE ONLY public.xero_authorisations
    ADD CONSTRAINT xero_authorisations_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

ALTER TABLE ONLY public.xero_employees
    ADD CONSTRAINT xero_employees_user_id_fkey FOREIGN KEY (user_id) REFERENCES public.users(id);

