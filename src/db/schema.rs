//! The tables, the same on both engines. A test checks this file against the migrations.

diesel::table! {
    installation (id) {
        id -> BigInt,
        revision -> BigInt,
        key_fingerprint -> Nullable<Text>,
        app_url -> Nullable<Text>,
        settings -> Text,
        mark -> Text,
        stamp_peak -> BigInt,
        stamp_floor -> BigInt,
        app_urls -> Text,
        zone_rules -> Nullable<Text>,
        retiming_due -> Nullable<BigInt>,
        history_horizon -> BigInt,
        has_offered_answers -> Bool,
    }
}

diesel::table! {
    retired_keys (fingerprint) {
        fingerprint -> Text,
        retired_at -> BigInt,
        reason -> Text,
    }
}

diesel::table! {
    topics (name) {
        name -> Text,
        revision -> BigInt,
    }
}

diesel::table! {
    reset_counters (scope) {
        scope -> Text,
        value -> BigInt,
    }
}

diesel::table! {
    passed_links (link) {
        link -> Text,
        user_id -> BigInt,
        version -> BigInt,
    }
}

diesel::table! {
    disclosures (user_id, feed) {
        user_id -> BigInt,
        feed -> Text,
        link_version -> BigInt,
    }
}

diesel::table! {
    revocations (id) {
        id -> BigInt,
        token -> Text,
        happened_at -> BigInt,
        changes -> Text,
    }
}

diesel::table! {
    id_counters (kind) {
        kind -> Text,
        last_id -> BigInt,
    }
}

diesel::table! {
    retired_ids (kind, id) {
        kind -> Text,
        id -> BigInt,
        last_id -> Nullable<BigInt>,
    }
}

diesel::table! {
    users (id) {
        id -> BigInt,
        external_id -> Nullable<Text>,
        source -> Text,
        version -> BigInt,
        created_at -> BigInt,
        updated_at -> BigInt,
        stamp_full -> BigInt,
        stamp_brief -> BigInt,
        stamp_busy -> BigInt,
        name -> Text,
        name_key -> Text,
        email -> Nullable<Text>,
        email_key -> Nullable<Text>,
        email_vouched -> Bool,
        role -> Text,
        active -> Bool,
        timezone -> Nullable<Text>,
        custom_stamps -> Nullable<Text>,
        week_start -> Text,
        email_proven -> Bool,
        deactivated_at -> Nullable<BigInt>,
        sign_in_name -> Nullable<Text>,
    }
}

diesel::table! {
    activities (id) {
        id -> BigInt,
        external_id -> Nullable<Text>,
        source -> Text,
        version -> BigInt,
        created_at -> BigInt,
        updated_at -> BigInt,
        stamp_full -> BigInt,
        stamp_brief -> BigInt,
        stamp_busy -> BigInt,
        subject -> Text,
        description -> Nullable<Text>,
        location -> Nullable<Text>,
        owner_id -> BigInt,
        all_day -> Bool,
        starts_at -> Nullable<BigInt>,
        ends_at -> Nullable<BigInt>,
        status -> Text,
        time_status -> Text,
        series_id -> Nullable<BigInt>,
        source_id -> Nullable<BigInt>,
        via -> Nullable<Text>,
        is_private -> Bool,
        category -> Nullable<Text>,
        category_key -> Nullable<Text>,
        custom_stamps -> Nullable<Text>,
        start_zone -> Nullable<Text>,
        end_zone -> Nullable<Text>,
        url -> Nullable<Text>,
    }
}

diesel::table! {
    crew (activity_id, user_id) {
        activity_id -> BigInt,
        user_id -> BigInt,
    }
}

diesel::table! {
    workspaces (id) {
        id -> BigInt,
        external_id -> Nullable<Text>,
        source -> Text,
        version -> BigInt,
        created_at -> BigInt,
        updated_at -> BigInt,
        stamp_full -> BigInt,
        stamp_brief -> BigInt,
        stamp_busy -> BigInt,
        name -> Text,
        name_key -> Text,
        archived -> Bool,
        custom_stamps -> Nullable<Text>,
    }
}

diesel::table! {
    members (workspace_id, user_id) {
        workspace_id -> BigInt,
        user_id -> BigInt,
    }
}

diesel::table! {
    leads (workspace_id, user_id) {
        workspace_id -> BigInt,
        user_id -> BigInt,
    }
}

diesel::table! {
    people (id) {
        id -> BigInt,
        external_id -> Nullable<Text>,
        source -> Text,
        version -> BigInt,
        created_at -> BigInt,
        updated_at -> BigInt,
        stamp_full -> BigInt,
        stamp_brief -> BigInt,
        stamp_busy -> BigInt,
        name -> Text,
        name_key -> Text,
        birthdate -> Nullable<Text>,
        month_day -> Nullable<Integer>,
        first_event -> Nullable<BigInt>,
        owner_id -> BigInt,
        custom_stamps -> Nullable<Text>,
    }
}

diesel::table! {
    shares (person_id, workspace_id) {
        person_id -> BigInt,
        workspace_id -> BigInt,
    }
}

diesel::table! {
    spaces (id) {
        id -> BigInt,
        external_id -> Nullable<Text>,
        source -> Text,
        version -> BigInt,
        created_at -> BigInt,
        updated_at -> BigInt,
        stamp_full -> BigInt,
        stamp_brief -> BigInt,
        stamp_busy -> BigInt,
        name -> Text,
        name_key -> Text,
        address -> Nullable<Text>,
        custom_stamps -> Nullable<Text>,
        exclusive -> Bool,
    }
}

diesel::table! {
    bookings (id) {
        id -> BigInt,
        external_id -> Nullable<Text>,
        source -> Text,
        version -> BigInt,
        created_at -> BigInt,
        updated_at -> BigInt,
        stamp_full -> BigInt,
        stamp_brief -> BigInt,
        stamp_busy -> BigInt,
        space_id -> BigInt,
        all_day -> Bool,
        starts_at -> BigInt,
        ends_at -> BigInt,
        until -> BigInt,
        title -> Nullable<Text>,
        renter_name -> Nullable<Text>,
        renter_email -> Nullable<Text>,
        renter_phone -> Nullable<Text>,
        add_ons -> Text,
        status -> Text,
        source_id -> Nullable<BigInt>,
        via -> Nullable<Text>,
        is_private -> Bool,
        category -> Nullable<Text>,
        category_key -> Nullable<Text>,
        custom_stamps -> Nullable<Text>,
        start_zone -> Nullable<Text>,
        end_zone -> Nullable<Text>,
        notes -> Nullable<Text>,
    }
}

diesel::table! {
    absences (id) {
        id -> BigInt,
        external_id -> Nullable<Text>,
        source -> Text,
        version -> BigInt,
        created_at -> BigInt,
        updated_at -> BigInt,
        stamp_full -> BigInt,
        stamp_brief -> BigInt,
        stamp_busy -> BigInt,
        user_id -> BigInt,
        kind -> Text,
        leave_type -> Nullable<Text>,
        note -> Nullable<Text>,
        all_day -> Bool,
        starts_at -> BigInt,
        ends_at -> Nullable<BigInt>,
        until -> BigInt,
        status -> Text,
        privacy -> Nullable<Text>,
        source_id -> Nullable<BigInt>,
        via -> Nullable<Text>,
        is_private -> Bool,
        was_requested -> Bool,
        custom_stamps -> Nullable<Text>,
        start_zone -> Nullable<Text>,
        end_zone -> Nullable<Text>,
    }
}

diesel::table! {
    custom_feeds (id) {
        id -> BigInt,
        external_id -> Nullable<Text>,
        source -> Text,
        version -> BigInt,
        created_at -> BigInt,
        updated_at -> BigInt,
        stamp_full -> BigInt,
        stamp_brief -> BigInt,
        stamp_busy -> BigInt,
        custom_stamps -> Nullable<Text>,
        name -> Text,
        name_key -> Text,
        parts -> Text,
        colour -> Nullable<Text>,
        web -> Bool,
        owner_id -> BigInt,
        reissued_at -> BigInt,
        saved_reach -> Nullable<Text>,
        was_public -> Bool,
        doubt -> Nullable<Text>,
    }
}

diesel::table! {
    passwords (user_id) {
        user_id -> BigInt,
        hash -> Text,
        known_to -> Nullable<BigInt>,
    }
}

diesel::table! {
    sessions (token_hash) {
        token_hash -> Text,
        user_id -> BigInt,
        expires_at -> BigInt,
    }
}

diesel::table! {
    api_tokens (id) {
        id -> BigInt,
        token_hash -> Text,
        user_id -> BigInt,
        name -> Text,
        created_at -> BigInt,
        last_used_at -> Nullable<BigInt>,
        read_only -> Bool,
        expires_at -> Nullable<BigInt>,
    }
}

diesel::table! {
    one_time_links (token_hash) {
        token_hash -> Text,
        user_id -> Nullable<BigInt>,
        expires_at -> BigInt,
        issuer_id -> Nullable<BigInt>,
    }
}

diesel::table! {
    sign_in_attempts (bucket) {
        bucket -> Text,
        attempts -> BigInt,
        expires_at -> BigInt,
    }
}

diesel::table! {
    fetches (feed) {
        feed -> Text,
        user_id -> Nullable<BigInt>,
        link_version -> BigInt,
        key_fingerprint -> Text,
        fetched_at -> BigInt,
        app -> Text,
        expires_at -> Nullable<BigInt>,
        dismissed_at -> Nullable<BigInt>,
        revision -> BigInt,
    }
}

diesel::table! {
    audit_log (id) {
        id -> BigInt,
        happened_at -> BigInt,
        actor_id -> Nullable<BigInt>,
        action -> Text,
        detail -> Text,
        actor_name -> Nullable<Text>,
    }
}

diesel::table! {
    leases (job, task) {
        job -> Text,
        task -> Text,
        holder -> Nullable<Text>,
        written_at -> BigInt,
        expires_at -> BigInt,
        version -> BigInt,
        failures -> BigInt,
        crashes -> BigInt,
    }
}

diesel::table! {
    pruning (id) {
        id -> BigInt,
        ran_at -> BigInt,
        cutoff -> BigInt,
    }
}

diesel::table! {
    hooks (id) {
        id -> Text,
        feed -> Text,
        options -> Text,
        link_version -> BigInt,
        key_fingerprint -> Text,
        url -> Text,
        host -> Text,
        etag -> Text,
        serial -> BigInt,
        renewed_at -> BigInt,
        attempts -> BigInt,
        due_at -> Nullable<BigInt>,
    }
}

diesel::table! {
    hook_log (id) {
        id -> BigInt,
        happened_at -> BigInt,
        feed -> Text,
        host -> Text,
        outcome -> Text,
        detail -> Text,
    }
}

diesel::table! {
    sources (id) {
        id -> BigInt,
        external_id -> Nullable<Text>,
        version -> BigInt,
        created_at -> BigInt,
        updated_at -> BigInt,
        name -> Text,
        host -> Text,
        destination -> Text,
        owner_id -> BigInt,
        space_id -> Nullable<BigInt>,
        privacy -> Text,
        skip_titles -> Text,
        every_minutes -> BigInt,
        paused -> Bool,
        personal -> Bool,
        addressed_by -> BigInt,
        next_fetch_at -> BigInt,
        is_called -> Bool,
        callable_at -> BigInt,
        turn -> BigInt,
        failing_since -> Nullable<BigInt>,
        progress -> Text,
        category -> Nullable<Text>,
        only_words -> Text,
        skip_words -> Text,
        choices -> Text,
        needs_answer -> Bool,
        workspace_ids -> Text,
    }
}

diesel::table! {
    holidays (source_id, id) {
        source_id -> BigInt,
        id -> BigInt,
        name -> Text,
        starts_at -> BigInt,
        until -> BigInt,
        created_at -> BigInt,
    }
}

diesel::allow_tables_to_appear_in_same_query!(sources, source_events);

diesel::table! {
    source_events (fingerprint, source_id) {
        fingerprint -> BigInt,
        source_id -> BigInt,
        is_left_out -> Bool,
    }
}

diesel::table! {
    local_fields (kind, record_id, field) {
        kind -> Text,
        record_id -> BigInt,
        field -> Text,
    }
}

diesel::table! {
    removed_sites (source_id) {
        source_id -> BigInt,
        space_id -> BigInt,
        remains -> Text,
    }
}

diesel::table! {
    source_memory (source_id) {
        source_id -> BigInt,
        events -> Text,
    }
}

diesel::table! {
    pushes (id) {
        id -> BigInt,
        provider -> Text,
        user_id -> BigInt,
        feed -> Text,
        state -> Text,
        automatic -> Bool,
        serial -> BigInt,
        created_at -> BigInt,
        updated_at -> BigInt,
        repair_at -> BigInt,
        held_until -> BigInt,
        mailbox -> Nullable<Text>,
        calendar_id -> Nullable<Text>,
        title -> Nullable<Text>,
        pending_name -> Nullable<Text>,
        last_success_at -> Nullable<BigInt>,
        failing_since -> Nullable<BigInt>,
        cause -> Nullable<Text>,
        last_error -> Nullable<Text>,
        revision -> BigInt,
        out_of_office -> Bool,
    }
}

diesel::table! {
    push_events (push_id, uid) {
        push_id -> BigInt,
        uid -> Text,
        tag -> Text,
        remote_id -> Nullable<Text>,
        print -> Text,
        version -> Text,
        echo -> Text,
        starts_at -> BigInt,
        refusal -> Nullable<Text>,
        sequence -> BigInt,
    }
}

diesel::table! {
    push_rules (id) {
        id -> BigInt,
        provider -> Text,
        workspace_id -> Nullable<BigInt>,
    }
}

diesel::table! {
    pauses (work) {
        work -> Text,
    }
}

diesel::table! {
    xero_connection (id) {
        id -> BigInt,
        serial -> Text,
        method -> Text,
        region -> Text,
        client_id -> Text,
        from_settings -> Bool,
        tenant_id -> Nullable<Text>,
        tenant_name -> Nullable<Text>,
        connected_at -> BigInt,
        is_requested -> Bool,
        next_run_at -> BigInt,
        paused_until -> BigInt,
        recent_calls -> Text,
        last_success_at -> Nullable<BigInt>,
        last_error_at -> Nullable<BigInt>,
        last_error -> Nullable<Text>,
        is_refused -> Bool,
        report -> Text,
    }
}

diesel::table! {
    xero_employees (id) {
        id -> Text,
        name -> Text,
        email -> Nullable<Text>,
        has_left -> Bool,
        is_listed -> Bool,
        standing -> Text,
        user_id -> Nullable<BigInt>,
        tried_at -> BigInt,
    }
}

diesel::table! {
    import_memory (kind, source) {
        kind -> Text,
        source -> Text,
        record_id -> BigInt,
        fields -> Text,
        import_id -> BigInt,
        row_key -> BigInt,
        starts_at -> Nullable<BigInt>,
    }
}

diesel::table! {
    imports (id) {
        id -> BigInt,
        kind -> Text,
        name -> Text,
        staff_id -> Nullable<BigInt>,
        owner_id -> Nullable<BigInt>,
        space_id -> Nullable<BigInt>,
        imported_at -> BigInt,
        row_count -> BigInt,
        titles -> Text,
        choices -> Text,
    }
}

diesel::table! {
    uploads (user_id, digest, part) {
        user_id -> BigInt,
        digest -> Text,
        part -> BigInt,
        expires_at -> BigInt,
        content -> Binary,
    }
}

diesel::table! {
    secrets (name) {
        name -> Text,
        sealed -> Text,
        expires_at -> Nullable<BigInt>,
    }
}

diesel::table! {
    series_plans (activity_id) {
        activity_id -> BigInt,
        plan -> Text,
    }
}

diesel::table! {
    booking_plans (record_id) {
        record_id -> BigInt,
        series_id -> BigInt,
        plan -> Text,
    }
}

diesel::table! {
    absence_plans (record_id) {
        record_id -> BigInt,
        series_id -> BigInt,
        plan -> Text,
    }
}

diesel::table! {
    submissions (form, content) {
        form -> Text,
        content -> Text,
        at -> BigInt,
        is_done -> Bool,
        outcome -> Nullable<Text>,
    }
}

diesel::table! {
    sso_identities (issuer, subject) {
        issuer -> Text,
        subject -> Text,
        user_id -> BigInt,
        is_replaceable -> Bool,
    }
}

diesel::table! {
    scim_users (user_id) {
        user_id -> BigInt,
        name_key -> Nullable<Text>,
        external_id -> Nullable<Text>,
        document -> Text,
        has_deactivated -> Bool,
        updated_at -> BigInt,
        is_newcomer -> Bool,
        returning_as -> Nullable<Text>,
    }
}

diesel::table! {
    scim_groups (workspace_id) {
        workspace_id -> BigInt,
        external_id -> Nullable<Text>,
        is_deleted -> Bool,
    }
}

diesel::table! {
    mails (id) {
        id -> BigInt,
        kind -> Text,
        user_id -> BigInt,
        address -> Text,
        about -> Text,
        state -> Text,
        created_at -> BigInt,
        due_at -> BigInt,
        attempts -> BigInt,
        error -> Nullable<Text>,
        is_mailbox_error -> Bool,
    }
}

diesel::table! {
    mail_opt_outs (user_id) {
        user_id -> BigInt,
    }
}

diesel::table! {
    changesets (revision) {
        revision -> BigInt,
        made_at -> BigInt,
        user_id -> Nullable<BigInt>,
        name -> Nullable<Text>,
        undoable -> BigInt,
        other_kinds -> Text,
        undoes -> Nullable<BigInt>,
        is_undone -> Bool,
        is_later_fetch -> Bool,
    }
}

diesel::table! {
    history (revision, position) {
        revision -> BigInt,
        position -> BigInt,
        kind -> Text,
        record_id -> BigInt,
        operation -> Text,
        channel -> Text,
        external_id -> Nullable<Text>,
        readers -> Nullable<Text>,
        fields -> Text,
        source_id -> Nullable<BigInt>,
        diff -> Nullable<Text>,
    }
}

diesel::table! {
    trash (kind, record_id) {
        kind -> Text,
        record_id -> BigInt,
        deleted_at -> BigInt,
        deleted_by -> Nullable<BigInt>,
        owner_id -> Nullable<BigInt>,
        external_id -> Nullable<Text>,
        source_id -> Nullable<BigInt>,
        is_restorable -> Bool,
        snapshot -> Text,
    }
}

diesel::table! {
    answers (activity_id, user_id) {
        activity_id -> BigInt,
        user_id -> BigInt,
        answer -> Text,
        note -> Nullable<Text>,
        answered_at -> BigInt,
        terms -> Text,
        is_current -> Bool,
    }
}

diesel::table! {
    looks (activity_id, user_id) {
        activity_id -> BigInt,
        user_id -> BigInt,
        revision -> BigInt,
        former_revision -> Nullable<BigInt>,
        looked_at -> BigInt,
        ends_at -> BigInt,
        is_gone -> Bool,
    }
}

diesel::table! {
    mail_cursor (revision) {
        revision -> BigInt,
        told_user_id -> Nullable<BigInt>,
        told_revision -> Nullable<BigInt>,
    }
}

diesel::allow_tables_to_appear_in_same_query!(members, scim_users);
diesel::allow_tables_to_appear_in_same_query!(answers, import_memory, trash);
diesel::allow_tables_to_appear_in_same_query!(changesets, history);

diesel::joinable!(activities -> users (owner_id));
diesel::joinable!(absences -> users (user_id));
diesel::joinable!(bookings -> spaces (space_id));

diesel::allow_tables_to_appear_in_same_query!(
    absences,
    activities,
    audit_log,
    bookings,
    crew,
    custom_feeds,
    fetches,
    leads,
    members,
    passwords,
    people,
    shares,
    spaces,
    users,
    workspaces,
);

diesel::allow_tables_to_appear_in_same_query!(answers, users);
diesel::allow_tables_to_appear_in_same_query!(one_time_links, users);
diesel::allow_tables_to_appear_in_same_query!(pushes, users);
diesel::allow_tables_to_appear_in_same_query!(scim_users, users);

/// What a backup holds. Each refers only to those before it.
pub const KEPT: &[&str] = &[
    "installation",
    "retired_keys",
    "reset_counters",
    "revocations",
    "id_counters",
    "retired_ids",
    "users",
    "activities",
    "crew",
    "series_plans",
    "workspaces",
    "members",
    "leads",
    "people",
    "shares",
    "spaces",
    "bookings",
    "booking_plans",
    "absences",
    "custom_feeds",
    "absence_plans",
    "changesets",
    "history",
    "trash",
    "answers",
    "looks",
    "passwords",
    "api_tokens",
    "fetches",
    "passed_links",
    "disclosures",
    "audit_log",
    "hooks",
    "hook_log",
    "sources",
    "holidays",
    "source_memory",
    "source_events",
    "local_fields",
    "removed_sites",
    "imports",
    "import_memory",
    "secrets",
    "xero_connection",
    "xero_employees",
    "pushes",
    "push_events",
    "push_rules",
    "sso_identities",
    "scim_users",
    "scim_groups",
    "mail_opt_outs",
];

/// Ways in that may have been closed since, and what only running servers care about. Some exist only in
/// older databases, which a restore passes through.
pub const LEFT_OUT: &[&str] = &[
    // Made again from the records. Each engine has them in its own form, so only `db::search` knows them.
    "search_activities",
    "search_bookings",
    "sessions",
    "one_time_links",
    "xero_authorisations",
    "sign_in_attempts",
    "submissions",
    "leases",
    "pruning",
    "pauses",
    "mails",
    "mail_cursor",
    "topics",
    "uploads",
];
