//! `schema.rs` and the two engines' migrations describe the same tables.

use std::collections::BTreeSet;
use std::fs;

use super::sample::on_sqlite;
use crate::harness::{Database, Site};
use crate::layers::sources;

pub fn tables(database: &Database) -> Vec<String> {
    let mut names = database.values(if database.is_postgres() {
        "SELECT tablename::text AS value FROM pg_tables WHERE schemaname = 'public'"
    } else {
        "SELECT name AS value FROM sqlite_schema WHERE type = 'table'"
    });
    // Each engine has the index of the search in its own form.
    names.retain(|name| !["__diesel", "sqlite_", "search_"].iter().any(|start| name.starts_with(start)));
    names.sort();
    names
}

/// Like `users.id bigint required key`.
fn migrated_columns(database: &Database) -> BTreeSet<String> {
    let columns = database.values(if database.is_postgres() {
        "SELECT t.relname || '.' || a.attname || ' ' || format_type(a.atttypid, NULL)
            || CASE WHEN a.attnotnull THEN ' required' ELSE '' END
            || CASE WHEN a.attnum = ANY (k.conkey) THEN ' key' ELSE '' END AS value
         FROM pg_class t JOIN pg_attribute a ON a.attrelid = t.oid AND a.attnum > 0 AND NOT a.attisdropped
         LEFT JOIN pg_constraint k ON k.conrelid = t.oid AND k.contype = 'p'
         WHERE t.relkind = 'r' AND t.relnamespace = 'public'::regnamespace"
    } else {
        // An INTEGER PRIMARY KEY has 64 bits.
        "SELECT t.name || '.' || c.name || ' ' || iif(c.pk AND c.type = 'INTEGER', 'bigint', lower(c.type))
            || iif(c.\"notnull\", ' required', '') || iif(c.pk, ' key', '') AS value
         FROM sqlite_schema t, pragma_table_info(t.name) c WHERE t.type = 'table'"
    });
    let names = tables(database);
    columns
        .into_iter()
        .map(|column| column.replace(" blob", " binary").replace(" bytea", " binary"))
        .filter(|column| names.iter().any(|name| column.starts_with(&format!("{name}."))))
        .collect()
}

fn declared_columns() -> BTreeSet<String> {
    let mut columns = BTreeSet::new();
    let source: String = sources("src").into_iter().map(|(_, text)| text).collect();
    for block in source.split("diesel::table! {").skip(1) {
        let (heading, body) = block[..block.find('}').unwrap()].split_once('{').unwrap();
        let (table, keys) = heading.trim().trim_end_matches(')').split_once(" (").unwrap();
        for (name, kind) in body.lines().filter_map(|line| line.trim().trim_end_matches(',').split_once(" -> ")) {
            let inner = kind.trim_start_matches("Nullable<").trim_end_matches('>');
            let sql_type = if inner == "Bool" { "boolean".into() } else { inner.to_lowercase() };
            let required = if inner == kind { " required" } else { "" };
            let key = if keys.split(", ").any(|key| key == name) { " key" } else { "" };
            columns.insert(format!("{table}.{name} {sql_type}{required}{key}"));
        }
    }
    columns
}

/// Indexes, unique columns and foreign keys.
fn rules(database: &Database) -> BTreeSet<String> {
    BTreeSet::from_iter(database.values(if database.is_postgres() {
        "SELECT i.indrelid::regclass || CASE WHEN i.indisunique THEN ' unique ' ELSE ' index ' END
            || (SELECT string_agg(pg_get_indexdef(i.indexrelid, n, true), ',' ORDER BY n) FROM generate_series(1, i.indnatts) n)
            || CASE WHEN i.indpred IS NULL THEN '' ELSE ' partial' END AS value
         FROM pg_index i JOIN pg_class t ON t.oid = i.indrelid
         WHERE t.relnamespace = 'public'::regnamespace AND NOT i.indisprimary AND t.relname !~ '^search_'
         UNION SELECT conrelid::regclass || '.' || attname || ' refers to ' || confrelid::regclass || ', '
            || CASE confdeltype WHEN 'c' THEN 'CASCADE' WHEN 'n' THEN 'SET NULL' WHEN 'a' THEN 'NO ACTION' ELSE '?' END
         FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1] WHERE contype = 'f'"
    } else {
        "SELECT t.name || iif(i.\"unique\", ' unique ', ' index ')
            || (SELECT group_concat(name, ',' ORDER BY seqno) FROM pragma_index_info(i.name)
                -- After its key, this one carries what feeds show, on SQLite alone.
                WHERE i.name != 'activities_owner' OR seqno < 3)
            || iif(i.partial, ' partial', '') AS value
         FROM sqlite_schema t, pragma_index_list(t.name) i WHERE t.type = 'table' AND i.origin != 'pk'
         UNION SELECT t.name || '.' || k.\"from\" || ' refers to ' || k.\"table\" || ', ' || k.on_delete
         FROM sqlite_schema t, pragma_foreign_key_list(t.name) k WHERE t.type = 'table'"
    }))
}

/// With a value in every column, for a table that only an outside service fills.
pub fn add_any_row(database: &Database, table: &str) {
    let columns = migrated_columns(database);
    let own = columns.iter().filter_map(|column| column.strip_prefix(table)?.strip_prefix('.')?.split_once(' '));
    let (names, values): (Vec<_>, Vec<_>) = own
        .map(|(name, kind)| match kind.split(' ').next() {
            Some("text") => (name, format!("'sample {name}'")),
            Some("boolean") => (name, "TRUE".into()),
            _ => (name, "1".into()),
        })
        .unzip();
    database.execute(&format!("INSERT INTO {table} ({}) VALUES ({})", names.join(", "), values.join(", ")));
}

fn migrated(site: Site) -> Site {
    site.run(&["user", "add", "--name", "Ana"]);
    site
}

#[track_caller]
fn assert_same(one: &BTreeSet<String>, other: &BTreeSet<String>) {
    assert!(one.len() > 20, "{one:?}");
    assert_eq!(Vec::from_iter(one.symmetric_difference(other)), Vec::<&String>::new());
}

#[test]
fn the_migrations_make_the_columns_that_the_source_declares() {
    assert_same(&migrated_columns(&migrated(Site::blank()).database), &declared_columns());
}

#[test]
fn every_migration_has_a_twin_for_the_other_engine() {
    let [sqlite, postgres] = ["sqlite", "postgres"].map(|engine| {
        let folders = fs::read_dir(format!("{}/migrations/{engine}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        BTreeSet::from_iter(folders.map(|folder| folder.unwrap().file_name()))
    });
    assert_eq!(sqlite, postgres);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn both_engines_have_the_same_indexes_and_foreign_keys() {
    let postgres = migrated(Site::blank());
    assert!(postgres.database.is_postgres());
    assert_same(&rules(&postgres.database), &rules(&migrated(on_sqlite()).database));
}
