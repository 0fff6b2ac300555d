use std::cell::RefCell;
use std::collections::BTreeMap;

use super::http::{self, Response};

/// A browser without JavaScript: it keeps cookies and sends each form's CSRF token.
pub struct Session {
    pub origin: String,
    /// Sent with every request.
    pub headers: Vec<(&'static str, String)>,
    pub cookies: RefCell<BTreeMap<String, String>>,
}

impl Session {
    pub fn new(origin: &str) -> Self {
        Self { origin: origin.to_owned(), headers: Vec::new(), cookies: RefCell::default() }
    }

    pub fn get(&self, path: &str) -> Response {
        self.send("GET", path, "text/plain", b"")
    }

    /// The HTML of a page that must exist.
    #[track_caller]
    pub fn page(&self, path: &str) -> String {
        self.get(path).expect(200).text().to_owned()
    }

    pub fn csrf(&self) -> String {
        let login = self.get("/login");
        // Someone who is signed in is sent on from there, but any page has the form that signs out.
        let page = if login.status == 200 { login } else { self.get("/no-such-page") };
        page.text().split("name=\"csrf\" value=\"").nth(1).unwrap().split('"').next().unwrap().to_owned()
    }

    pub fn post(&self, path: &str, fields: &[(&str, &str)]) -> Response {
        self.post_as_is(path, &[fields, &[("csrf", &self.csrf())]].concat())
    }

    pub fn post_as_is(&self, path: &str, fields: &[(&str, &str)]) -> Response {
        let body = url::form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        self.send("POST", path, "application/x-www-form-urlencoded", body.as_bytes())
    }

    pub fn sign_in(&self, email: &str, password: &str) -> Response {
        self.post("/login", &[("email", email), ("password", password)])
    }

    pub fn is_signed_in(&self) -> bool {
        self.get("/login").status == 303
    }

    pub fn send(&self, method: &str, path: &str, content_type: &str, body: &[u8]) -> Response {
        let cookies: Vec<String> =
            self.cookies.borrow().iter().map(|(name, value)| format!("{name}={value}")).collect();
        let cookies = cookies.join("; ");
        let mut headers = vec![("Cookie", cookies.as_str()), ("Content-Type", content_type)];
        headers.extend(self.headers.iter().map(|(name, value)| (*name, value.as_str())));
        let response = http::send(method, &format!("{}{path}", self.origin), &headers, body);
        for cookie in response.headers.get_all("set-cookie") {
            let (name, value) = cookie.to_str().unwrap().split(';').next().unwrap().split_once('=').unwrap();
            self.cookies.borrow_mut().insert(name.to_owned(), value.to_owned());
        }
        self.cookies.borrow_mut().retain(|_, value| !value.is_empty());
        response
    }
}
