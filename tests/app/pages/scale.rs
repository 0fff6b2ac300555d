use crate::harness::Site;

const PAGES: &str = "/calendar?view=day /calendar?view=week /calendar?view=month /calendar?view=month&owner=user7@example.com \
    /calendar?view=week&rows=people /calendar?view=day&rows=people&page=60 /calendar?view=week&rows=spaces /free \
    /settings/calendar /settings/calendar?never&page=300 /links?feed=feed /links?feed=all/7 /links?feed=all/7&past=0 /links/reset?all /suggest?kind=users \
    /activities/new /activities/7 /activities/7/edit /activities/unscheduled /away /absences /admin/leave /birthdays /people \
    /people/7 /workspaces /workspaces/1 /workspaces/1/edit /bookings /bookings/7 /spaces /spaces/1 /admin/users \
    /admin/users/7/links /admin/users/7/deactivate /admin/audit /admin/health /admin/xero /admin/hooks /import";

const COMMON: &str = "id, source, version, created_at, updated_at, stamp_full, stamp_brief, stamp_busy";

/// Activities lie over three years around June 2030, and the other records crowd its first weeks.
const ROWS: [(&str, &str, &str, &str); 7] = [
    (
        "users",
        "2, 10000",
        "name, name_key, email, email_key, email_vouched, role, active",
        "'User ' || n, 'user ' || n, 'user' || n || '@example.com', 'user' || n || '@example.com', true, 'staff', true",
    ),
    (
        "activities",
        "1, 1000000",
        "subject, owner_id, all_day, starts_at, ends_at, status, time_status",
        "repeat('A long subject ', 8), n % 10000 + 1, false, CASE WHEN n % 1000 > 0 THEN 1859000000 + n * 95 END, 1859003600 + n * 95 + CASE WHEN n % 97 = 0 THEN 300000 ELSE 0 END, 'scheduled', 'busy'",
    ),
    (
        "absences",
        "1, 20000",
        "user_id, kind, all_day, starts_at, until, status",
        "n % 10000 + 1, 'leave', true, 1906502400 + n % 21 * 86400, 1906588800 + n % 21 * 86400, CASE WHEN n % 5 = 0 THEN 'requested' ELSE 'approved' END",
    ),
    (
        "people",
        "1, 10000",
        "name, name_key, birthdate, month_day, first_event, owner_id",
        "'Person ' || n, 'person ' || n, '1990-06-12', 612, 645148800, 1",
    ),
    ("workspaces", "1, 1", "name, name_key, archived", "'All', 'all', false"),
    ("spaces", "1, 200", "name, name_key", "'Room ' || n, 'room ' || n"),
    (
        "bookings",
        "1, 20000",
        "space_id, all_day, starts_at, ends_at, until, title, add_ons, status",
        "n % 200 + 1, false, 1906502400 + n * 90, 1906532400 + n * 90, 1906532400 + n * 90, 'Hire', '[]', 'confirmed'",
    ),
];

#[test]
#[ignore = "needs PostgreSQL with pg_stat_statements"]
fn with_ten_thousand_users_and_a_million_activities_pages_stay_small_and_make_few_queries() {
    let site = Site::prepare().at("2030-06-12T08:00:00Z");
    // `.ci/postgres` tracks no other database, because their statements would push these counts out.
    let name = &site.database.values("SELECT current_database()::TEXT AS value")[0];
    site.database.execute(&format!("ALTER DATABASE {name} SET pg_stat_statements.track = 'top'"));
    let site = site.start();
    site.api().patch("settings", serde_json::json!({"feeds": {"bookings": true}})).expect(200);
    for (table, range, columns, values) in ROWS {
        // As a replica, PostgreSQL does not check foreign keys, which takes most of the time.
        site.database.execute(&format!(
            "SET session_replication_role = replica; INSERT INTO {table} ({COMMON}, {columns})
             SELECT n, 'typed', 1, 0, 0, 0, 0, 0, {values} FROM generate_series({range}) AS n"
        ));
    }
    site.database.execute("INSERT INTO members SELECT 1, id FROM users; ANALYZE; CREATE EXTENSION pg_stat_statements");
    // Without transaction control, and the tables that background jobs poll.
    let statements = "pg_stat_statements JOIN pg_database ON dbid = oid WHERE datname = current_database()
        AND query ~ '^SELECT.* FROM' AND query !~ '\"(installation|topics|hooks|leases|sources|submissions|uploads|xero[a-z_]*)\"|pg_stat'";
    let owner = site.sign_in(site.owner());
    for path in PAGES.split_whitespace() {
        // What a write sets off in the background is not the page's.
        site.run_until_idle();
        let before = site.database.number("SUM(calls)", statements);
        let bytes = owner.page(path).len();
        let queries = site.database.number("SUM(calls)", statements) - before;
        println!("{path}: {bytes} bytes, {queries} queries");
        assert!(bytes < 300_000 && (1..=100).contains(&queries), "{path}: {bytes} bytes, {queries} queries");
    }
}
