//! Numbered pages of a list, through `?page=`.

use super::request::Request;

pub struct Pager {
    pub number: i64,
    size: i64,
    /// Paths with their queries.
    pub previous: Option<String>,
    pub next: Option<String>,
}

impl Pager {
    pub fn new(request: &Request, size: i64) -> Self {
        let number = request.query.number("page").ok().flatten().unwrap_or(1).clamp(1, 1_000_000);
        let target = |number| format!("{}?{}", request.path, request.query.clone().with("page", number).encode());
        Self { number, size, previous: (number > 1).then(|| target(number - 1)), next: Some(target(number + 1)) }
    }

    pub fn offset(&self) -> i64 {
        (self.number - 1) * self.size
    }

    /// One more than a page, which shows whether another follows without counting the whole list.
    pub fn limit(&self) -> i64 {
        self.size + 1
    }

    /// Cuts rows that were fetched with [`Self::limit`] down to the page.
    pub fn trim<T>(&mut self, rows: &mut Vec<T>) {
        self.next.take_if(|_| rows.len() as i64 <= self.size);
        rows.truncate(self.size as usize);
    }
}
