//! The manual's tables say what the code does, its links lead somewhere, and it stays short.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::harness::Site;
use crate::layers::sources;

const MOST_WORDS: usize = 22_000;
const GUIDE_WORDS: usize = 700;
const GUIDES: &[&str] = &["team-calendars", "rota", "holiday-let", "leave", "feed-service"];

/// Strings in the code that only look like settings.
const NOT_SETTINGS: &[&str] = &["CARGO_PKG_VERSION", "CASHED_OUT"];
/// The standard library reads this one.
const READ_ELSEWHERE: &str = "TMPDIR";

const IN_EVERY_RECORD: &[&str] = &["id", "external_id", "created_at", "updated_at"];
/// The kinds whose fields have a section of their own, and its heading.
const SECTIONS: &[(&str, &str)] = &[("custom-feeds", "Custom feeds"), ("sources", "Followed calendars")];

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

fn page(name: &str) -> String {
    read(&root().join(format!("docs/{name}.md")))
}

fn markdown_files(folder: &Path) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_name().unwrap().to_string_lossy().into_owned();
        let is_hidden = name.starts_with('.') && name != ".github" && name != ".ci";
        if is_hidden || name == "target" || name == "node_modules" {
            continue;
        }
        if path.is_dir() {
            found.extend(markdown_files(&path));
        } else if name.ends_with(".md") {
            found.push(path);
        }
    }
    found
}

/// The lines outside fenced code.
fn prose(text: &str) -> Vec<&str> {
    let mut lines = Vec::new();
    let mut is_code = false;
    for line in text.lines() {
        if line.trim_start().starts_with("```") {
            is_code = !is_code;
        } else if !is_code {
            lines.push(line);
        }
    }
    lines
}

fn heading(line: &str) -> Option<&str> {
    line.strip_prefix('#')?.trim_start_matches('#').strip_prefix(' ')
}

/// The first cell and the rest of each table row that begins with code.
fn rows(text: &str) -> Vec<(&str, &str)> {
    let all = text.lines().filter_map(|line| line.strip_prefix("| ")?.split_once(" |"));
    all.filter(|(first, _)| first.contains('`')).collect()
}

/// From a heading to the next one of any level.
fn section(text: &str, title: &str) -> String {
    let lines = prose(text).into_iter().skip_while(|line| heading(line) != Some(title)).skip(1);
    let found: Vec<&str> = lines.take_while(|line| heading(line).is_none()).collect();
    assert!(!found.is_empty(), "there is no section {title}");
    found.join("\n")
}

fn code_spans(text: &str) -> Vec<String> {
    text.split('`').skip(1).step_by(2).map(str::to_owned).collect()
}

fn keys(object: &Value) -> BTreeSet<String> {
    object.as_object().unwrap().keys().cloned().collect()
}

#[track_caller]
fn assert_same(what: &str, documented: &[String], real: &BTreeSet<String>) {
    assert!(!real.is_empty(), "found no {what} in the code");
    let mut faults = Vec::new();
    let mut seen = BTreeSet::new();
    for name in documented {
        if !seen.insert(name.clone()) {
            faults.push(format!("{name} is documented twice"));
        }
    }
    faults.extend(real.difference(&seen).map(|name| format!("{name} is not documented")));
    faults.extend(seen.difference(real).map(|name| format!("{name} does not exist")));
    assert!(faults.is_empty(), "{what}: {faults:#?}");
}

/// Strings in capitals that have an underscore, or that are the first argument of a method of `Values`.
fn settings_in(source: &str) -> Vec<String> {
    let product = source.split("#[cfg(test)]\nmod tests").next().unwrap();
    let pieces: Vec<&str> = product.split('"').collect();
    let mut found = Vec::new();
    for (before, name) in pieces.iter().copied().zip(pieces.iter().copied().skip(1)) {
        let is_capitals = name.starts_with(|letter: char| letter.is_ascii_uppercase())
            && name.chars().all(|letter| matches!(letter, 'A'..='Z' | '0'..='9' | '_'));
        let is_read = before.rsplit_once("values.").is_some_and(|(_, call)| !call.contains([' ', ')']));
        if is_capitals && (is_read || name.contains('_')) && !NOT_SETTINGS.contains(&name) {
            found.push(name.to_owned());
        }
    }
    found
}

#[test]
fn every_setting_is_documented_once() {
    let mut real = BTreeSet::from([READ_ELSEWHERE.to_owned()]);
    for (_, source) in sources("src") {
        real.extend(settings_in(&source));
    }
    let text = page("settings");
    let documented: Vec<String> = rows(&text).into_iter().flat_map(|(first, _)| code_spans(first)).collect();
    assert_same("settings", &documented, &real);
}

/// Each command below `words`, and each of its flags after it, as in `key rotate --keep-previous`.
fn commands_in_help(site: &Site, words: &[&str]) -> BTreeSet<String> {
    let mut arguments = words.to_vec();
    arguments.push("--help");
    let output = site.try_run(&arguments);
    assert_eq!(output.status, 0, "{arguments:?}: {}", output.stderr);
    let (help, command) = (output.stdout, words.join(" "));
    let mut found = BTreeSet::new();
    if let Some((_, list)) = help.split_once("\nCommands:\n") {
        let names = list.lines().take_while(|line| !line.is_empty()).filter_map(|line| line.split_whitespace().next());
        for name in names.filter(|name| *name != "help") {
            let mut longer = words.to_vec();
            longer.push(name);
            found.extend(commands_in_help(site, &longer));
        }
    } else {
        found.insert(command.clone());
    }
    for line in help.lines().filter(|line| line.trim_start().starts_with('-')) {
        let flag = line.split_whitespace().take(2).find(|word| word.starts_with("--"));
        if let Some(flag) = flag.filter(|flag| !matches!(*flag, "--help" | "--version")) {
            found.insert(format!("{command} {flag}"));
        }
    }
    found
}

fn flags_in(usage: &str) -> Vec<&str> {
    usage.split([' ', '[', ']']).filter(|word| word.starts_with("--")).collect()
}

#[test]
fn every_command_and_flag_is_documented_once() {
    let text = page("commands");
    let (commands, options) = (section(&text, "All commands"), section(&text, "Import options"));
    let mut documented = Vec::new();
    for usage in rows(&commands).into_iter().flat_map(|(first, _)| code_spans(first)) {
        let words = usage.split(' ').take_while(|word| word.starts_with(|letter: char| letter.is_ascii_lowercase()));
        let command = words.collect::<Vec<_>>().join(" ");
        documented.extend(flags_in(&usage).into_iter().map(|flag| format!("{command} {flag}")));
        documented.push(command);
    }
    for usage in rows(&options).into_iter().flat_map(|(first, _)| code_spans(first)) {
        documented.extend(flags_in(&usage).into_iter().map(|flag| format!("import {flag}")));
    }
    assert_same("commands", &documented, &commands_in_help(&Site::prepare(), &[]));
}

fn openapi() -> Value {
    let site = Site::new();
    site.get("/api/v1/openapi.json").expect(200).json()
}

#[test]
fn every_route_is_documented_once_and_every_parameter_is_named() {
    let (text, description) = (page("api"), openapi());
    let (records, routes) = (section(&text, "Records"), section(&text, "Routes"));
    let kinds: Vec<String> = rows(&records).into_iter().flat_map(|(first, _)| code_spans(first)).collect();
    let mut documented = Vec::new();
    for (first, rest) in rows(&routes) {
        // A row that names kinds is only for those.
        let named: Vec<String> = code_spans(rest).into_iter().filter(|name| kinds.contains(name)).collect();
        let meant = if named.is_empty() { &kinds } else { &named };
        for route in code_spans(first) {
            if route.contains("{kind}") {
                documented.extend(meant.iter().map(|kind| route.replace("{kind}", kind)));
            } else {
                documented.push(route);
            }
        }
    }
    let mut real = BTreeSet::new();
    for (path, operations) in description["paths"].as_object().unwrap() {
        for method in keys(operations).into_iter().filter(|key| key != "parameters") {
            let route = format!("{} {}", method.to_uppercase(), path.trim_start_matches("/api/v1"));
            for parameter in operations[method.as_str()]["parameters"].as_array().into_iter().flatten() {
                let name = parameter["name"].as_str().unwrap();
                let is_named = text.contains(&format!("`{name}`")) || text.contains(&format!("`{name}="));
                assert!(is_named, "{name} of {route} is not documented");
            }
            real.insert(route);
        }
    }
    assert_same("routes", &documented, &real);
}

/// The code spans outside brackets, which hold a field's values.
fn fields_in(cell: &str) -> Vec<String> {
    code_spans(&cell.split(['(', ')']).step_by(2).collect::<String>())
}

/// The first column of a section's table.
fn field_cells(text: &str, title: &str) -> String {
    let table = section(text, title);
    rows(&table).into_iter().map(|(first, _)| first).collect::<Vec<_>>().join(", ")
}

/// `cells` must name the fields of `schema` other than `implied`.
#[track_caller]
fn assert_fields(what: &str, cells: &str, schema: &Value, implied: &[&str]) {
    let mut documented = fields_in(cells);
    documented.extend(implied.iter().map(|name| (*name).to_owned()));
    assert_same(what, &documented, &keys(&schema["properties"]));
}

#[track_caller]
fn assert_required(what: &str, cells: &str, schema: &Value) {
    let bold: Vec<String> = cells.split("**").skip(1).step_by(2).flat_map(code_spans).collect();
    let required = schema["required"].as_array().unwrap().iter().map(|name| name.as_str().unwrap().to_owned());
    assert_same(&format!("required fields of {what}"), &bold, &required.collect::<BTreeSet<_>>());
}

#[test]
fn every_field_is_documented_once() {
    let (text, description) = (page("api"), openapi());
    let schemas = &description["components"]["schemas"];
    let records = section(&text, "Records");
    for (first, rest) in rows(&records) {
        let kind = code_spans(first).remove(0);
        let cells = match SECTIONS.iter().find(|(name, _)| *name == kind) {
            Some((_, title)) => field_cells(&text, title),
            None => rest.to_owned(),
        };
        // What creates a record also lists its read-only fields, so that an answer can be sent back.
        let body = &description["paths"][format!("/api/v1/{kind}").as_str()]["post"]["requestBody"];
        let reference = body["content"]["application/json"]["schema"]["$ref"].as_str().unwrap();
        let schema = &schemas[reference.rsplit('/').next().unwrap()];
        assert_fields(&kind, &cells, schema, IN_EVERY_RECORD);
        assert_required(&kind, &cells, schema);
    }
    let part = &schemas["NewCustomFeed"]["properties"]["parts"]["items"];
    let others = [
        ("Parts", part),
        ("Pushes", &schemas["Push"]),
        ("Feeds", &schemas["Feed"]),
        ("Settings", &schemas["Settings"]),
    ];
    for (title, schema) in others {
        assert_fields(title, &field_cells(&text, title), schema, &[]);
    }
    assert_required("Parts", &field_cells(&text, "Parts"), part);
    assert_required("Pushes", &field_cells(&text, "Pushes"), &schemas["NewPush"]);
}

/// As GitHub makes them from headings.
fn anchors(text: &str) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    for title in prose(text).into_iter().filter_map(heading) {
        let mut pieces = title.split("](");
        let mut shown = pieces.next().unwrap().to_owned();
        shown.extend(pieces.map(|piece| piece.split_once(')').map_or(piece, |(_, after)| after)));
        let mut plain = shown.trim().to_lowercase().replace(' ', "-");
        plain.retain(|letter| letter.is_alphanumeric() || matches!(letter, '-' | '_'));
        let (mut anchor, mut repeats) = (plain.clone(), 0);
        while !found.insert(anchor) {
            repeats += 1;
            anchor = format!("{plain}-{repeats}");
        }
    }
    found
}

/// Where the links and images of a page lead, if that is within the repository.
fn relative_targets(text: &str) -> Vec<String> {
    let mut found = Vec::new();
    for line in prose(text) {
        let line: String = line.split('`').step_by(2).collect();
        for opening in ["](", "]: ", "src=\"", "href=\""] {
            let targets = line.split(opening).skip(1).filter_map(|rest| rest.split([')', ' ', '"']).next());
            found.extend(targets.filter(|target| !target.contains(':')).map(str::to_owned));
        }
    }
    found
}

#[test]
fn every_link_leads_somewhere() {
    let mut faults = Vec::new();
    for file in markdown_files(root()) {
        for target in relative_targets(&read(&file)) {
            let (name, anchor) = target.split_once('#').unwrap_or((target.as_str(), ""));
            let path = if name.is_empty() { file.clone() } else { file.parent().unwrap().join(name) };
            let has_headings = path.extension().is_some_and(|extension| extension == "md");
            let is_found =
                path.exists() && (anchor.is_empty() || !has_headings || anchors(&read(&path)).contains(anchor));
            if !is_found {
                faults.push(format!("{}: {target}", file.display()));
            }
        }
    }
    assert!(faults.is_empty(), "these lead nowhere: {faults:#?}");
}

#[test]
fn links_and_anchors_are_read_as_github_reads_them() {
    let text = "# A `b_c`, d\n## [E](e.md) f\n## E f\n```\n# g [h](h.md)\n```\n![i](i.png) `[j](j)` [k](https://k)";
    assert_eq!(Vec::from_iter(anchors(text)), ["a-b_c-d", "e-f", "e-f-1"]);
    assert_eq!(relative_targets(text), ["e.md", "i.png"]);
}

#[test]
fn the_manual_stays_short() {
    let files = markdown_files(&root().join("docs"));
    let words: usize = files.iter().map(|file| read(file).split_whitespace().count()).sum();
    assert!(words <= MOST_WORDS, "docs/ has {words} words");
    for guide in GUIDES {
        let words = page(guide).split_whitespace().count();
        assert!(words < GUIDE_WORDS, "{guide} has {words} words");
    }
}
