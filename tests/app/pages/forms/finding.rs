//! Finds the forms by following links.

use std::collections::HashMap;

use super::markup::{Form, forms};
use crate::harness::Session;
use crate::pages::html::between;

/// How many addresses that differ only in an id are looked at.
const ALIKE: usize = 7;

/// Where one form is.
#[derive(Clone)]
pub struct Place {
    /// Like `/people/{id}/edit`.
    pub route: String,
    /// The route and the button's name, which all forms of a kind share.
    pub kind: String,
    pub page: String,
    /// The form on that page whose answer has this one.
    pub after: Option<Box<Place>>,
    pub edits: bool,
    pub action: String,
}

impl Place {
    pub fn of(form: &Form, page: &str) -> Self {
        let route = route_of(&form.action);
        Self {
            kind: format!("{route} {}", form.button_name()),
            route,
            page: page.to_owned(),
            after: None,
            edits: form.has(|control| control.name == "shown"),
            action: form.action.clone(),
        }
    }

    pub fn find(&self, html: &str) -> Form {
        let is_it = |form: &Form| form.action == self.action && Self::of(form, "").kind == self.kind;
        forms(html).into_iter().find(is_it).unwrap_or_else(|| panic!("{} is gone from {}", self.kind, self.page))
    }
}

pub fn route_of(address: &str) -> String {
    let steps = address.split('?').next().unwrap().split('/');
    Vec::from_iter(steps.map(|step| if step.parse::<u64>().is_ok() { "{id}" } else { step })).join("/")
}

/// In every page that links lead to from `starts`.
pub fn find_forms(session: &Session, starts: &[&str]) -> Vec<Place> {
    let mut places = Vec::new();
    for (page, html) in crawl(session, starts) {
        for form in forms(&html) {
            // Or Back would put old values beside a new `shown`.
            assert!(form.tag.contains("autocomplete=\"off\""), "browsers may restore {} on {page}", form.action);
            places.push(Place::of(&form, &page));
        }
    }
    places
}

/// The address and the HTML of every page that links lead to from `starts`.
pub fn crawl(session: &Session, starts: &[&str]) -> Vec<(String, String)> {
    let (mut pages, mut counts) = (Vec::from_iter(starts.iter().map(|start| start.to_string())), HashMap::new());
    let (mut found, mut next) = (Vec::new(), 0);
    while let Some(page) = pages.get(next).cloned() {
        next += 1;
        let response = session.get(&page);
        if response.status == 303 && response.header("location").starts_with('/') {
            pages.push(response.header("location").to_owned());
        }
        if response.status != 200 || !response.header("content-type").starts_with("text/html") {
            continue;
        }
        found.push((page, response.text().to_owned()));
        let links = response.text().split("<a ").skip(1).map(|rest| rest.split('>').next().unwrap());
        for address in links.filter(|link| !link.contains(" download")).flat_map(|link| between(link, "href=\"", "\""))
        {
            let address = address.split('#').next().unwrap().to_owned();
            if !address.starts_with('/') || address.starts_with("/login/sso") || pages.contains(&address) {
                continue;
            }
            let options = address.split(['?', '&']).skip(1).map(|option| option.split('=').next().unwrap());
            let kind = format!("{} {}", route_of(&address), Vec::from_iter(options).join(" "));
            let most = if kind.contains("{id}") { ALIKE } else { 1 };
            if *counts.entry(kind).and_modify(|count| *count += 1).or_insert(1) <= most {
                pages.push(address);
            }
        }
    }
    found
}
