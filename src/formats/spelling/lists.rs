//! Several values in one cell.

/// The first of these that a cell holds divides it, so "Silva, Ana; Doe, Jo" is two names.
const SEPARATORS: [&[char]; 2] = [&[';', '\n', '|'], &[',']];

pub fn split(cell: &str) -> Vec<String> {
    if let Ok(items) = serde_json::from_str::<Vec<serde_json::Value>>(cell) {
        return items.iter().map(|item| item.as_str().map_or_else(|| item.to_string(), str::to_owned)).collect();
    }
    let separators = SEPARATORS.into_iter().find(|separators| cell.contains(*separators)).unwrap_or_default();
    cell.split(separators).map(str::trim).filter(|item| !item.is_empty()).map(str::to_owned).collect()
}

/// With semicolons where that reads back the same, else as a JSON array.
pub fn join(items: &[String]) -> String {
    let cell = items.join("; ");
    let is_plain = split(&cell) == items && !super::words::is_nothing(&cell) || items.is_empty();
    if is_plain { cell } else { serde_json::Value::from(items).to_string() }
}
