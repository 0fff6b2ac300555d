//! Putting a list into a sentence.

/// A message must fit in a cookie, however long the list is.
const MOST_NAMED: usize = 5;
const MOST_LETTERS: usize = 60;

/// "Ana, Ben", or "Ana, Ben, Cleo, Dev, Eli and 2 more". `None` if there are none.
pub fn first_few(names: &[String]) -> Option<String> {
    let (named, others) = names.split_at(names.len().min(MOST_NAMED));
    let named = Vec::from_iter(named.iter().map(|name| String::from_iter(name.chars().take(MOST_LETTERS))));
    let more = if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
    (!names.is_empty()).then(|| named.join(", ") + &more)
}
