//! Imports point down only.

use std::fs;
use std::path::{Path, PathBuf};

/// From the top. A module may use only those on later lines.
const LAYERS: &[&[&str]] = &[
    &["main", "lib"],
    &["cli"],
    &["server"],
    &["web"],
    &["jobs"],
    &["service"],
    &["feeds"],
    &["db"],
    &["ical"],
    &["signing"],
    &["import", "probe"],
    &["xero", "hooks"],
    &["config"],
    &["domain"],
    &["error"],
];

/// What only some modules may name.
const CONFINED: &[(&str, &[&str])] = &[
    ("crate::db", &["service", "feeds", "db"]),
    ("diesel::", &["db"]),
    ("actix_web::", &["web"]),
    ("askama::", &["web"]),
    ("clap::", &["cli"]),
    ("ureq::", &["xero", "hooks", "probe"]),
];
const NOT_IN_DOMAIN: &[&str] = &["std::fs", "std::env", "std::process", "TcpStream", "Utc::now"];

/// Each Rust file below `folder`, with its path from the crate's root.
pub fn sources(folder: impl AsRef<Path>) -> Vec<(PathBuf, String)> {
    let whole = |path: &Path| Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
    let mut found = Vec::new();
    for entry in fs::read_dir(whole(folder.as_ref())).unwrap() {
        let path = folder.as_ref().join(entry.unwrap().file_name());
        if whole(&path).is_dir() {
            found.extend(sources(path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            found.push((path.clone(), fs::read_to_string(whole(&path)).unwrap()));
        }
    }
    found
}

fn faults(path: &Path, source: &str) -> Vec<String> {
    let parts: Vec<&str> = path.iter().skip(1).map(|part| part.to_str().unwrap().trim_end_matches(".rs")).collect();
    let layer = |module: &str| LAYERS.iter().position(|layer| layer.contains(&module));
    let (own, mut faults) = (parts[0], Vec::new());
    let Some(own_layer) = layer(own) else { return vec![format!("{own} is in no layer")] };
    let product = source.split("#[cfg(test)]\nmod tests").next().unwrap();
    let code: String = product.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
    // Enough `super`s reach the crate's root too.
    let depth = parts.len() - usize::from(parts.last() == Some(&"mod"));
    let code = code.replace(&"super::".repeat(depth), "crate::");
    for rest in code.split("crate::").skip(1) {
        let used = rest.split(|letter: char| !letter.is_alphanumeric()).next().unwrap();
        if used != own && layer(used).is_none_or(|layer| layer <= own_layer) {
            faults.push(format!("uses crate::{used}, which is not a module below it"));
        }
    }
    let confined = CONFINED.iter().filter(|(_, allowed)| !allowed.contains(&own)).map(|(name, _)| name);
    let forbidden = confined.chain(NOT_IN_DOMAIN.iter().filter(|_| own == "domain"));
    faults.extend(forbidden.filter(|name| code.contains(**name)).map(|name| format!("names {name}")));
    let vague = parts.iter().filter(|part| ["utils", "helpers", "common"].contains(part));
    faults.extend(vague.map(|name| format!("is called {name}")));
    faults
}

#[test]
fn imports_stay_within_the_layers() {
    let found = sources("src").into_iter().flat_map(|(path, source)| {
        faults(&path, &source).into_iter().map(move |fault| format!("{} {fault}", path.display()))
    });
    assert_eq!(found.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_check_sees_each_way_around_it() {
    for (path, source) in [
        ("src/db/ids.rs", "use crate::service::App;"),
        ("src/db/ids.rs", "use crate::service::App;"),
        ("src/db/mod.rs", "use crate::features::operations::web;"),
        ("src/db/ids.rs", "use crate::{error, web};"),
        ("src/xero/mod.rs", "fn call() { crate::hooks::notify() }"),
        ("src/web/feed.rs", "use crate::db::Db;"),
        ("src/service/app.rs", "use diesel::prelude::*;"),
        ("src/domain/user.rs", "use std::fs;"),
        ("src/web/utils.rs", ""),
        ("src/unplaced.rs", ""),
    ] {
        assert_eq!(faults(Path::new(path), source).len(), 1, "{path}: {source}");
    }
}
