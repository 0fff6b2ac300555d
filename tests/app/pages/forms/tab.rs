//! One tab of a browser without JavaScript.

use std::cell::RefCell;

use super::markup::{Form, forms};
use crate::harness::{Response, Session};
use crate::pages::html::{between, words};
use crate::pages::wording::retired_on_page;

const FILE: &str = "Subject,Start Date\nSample job,2099-01-15\n";

/// Tabs that share a session share its cookies.
pub struct Tab<'a> {
    session: &'a Session,
    /// The page, and the request that a reload repeats.
    shown: RefCell<(String, Request)>,
}

#[derive(Clone, Default)]
struct Request {
    path: String,
    /// The type and the bytes.
    body: Option<(&'static str, String)>,
}

/// What a page says of the form that led to it.
#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub heading: String,
    pub notices: Vec<String>,
    pub refusal: Option<String>,
}

impl Request {
    fn of(form: &Form) -> Self {
        let body = if form.is_multipart() {
            let head = |name: &str| format!("--cut\r\nContent-Disposition: form-data; name=\"{name}\"");
            let fields = form.fields().into_iter().map(|(name, value)| format!("{}\r\n\r\n{value}\r\n", head(&name)));
            let files = form.controls.iter().filter(|control| control.kind == "file" && control.is_required());
            let files = files.map(|file| format!("{}; filename=\"plan.csv\"\r\n\r\n{FILE}\r\n", head(&file.name)));
            ("multipart/form-data; boundary=cut", fields.chain(files).collect::<String>() + "--cut--\r\n")
        } else {
            let fields = url::form_urlencoded::Serializer::new(String::new()).extend_pairs(form.fields()).finish();
            ("application/x-www-form-urlencoded", fields)
        };
        Self { path: form.target(), body: Some(body) }
    }

    fn send(&self, session: &Session) -> Response {
        let path = self.path.split('#').next().unwrap();
        match &self.body {
            Some((content_type, body)) => session.send("POST", path, content_type, body.as_bytes()),
            None => session.get(path),
        }
    }
}

impl<'a> Tab<'a> {
    pub fn new(session: &'a Session) -> Self {
        Self { session, shown: RefCell::default() }
    }

    pub fn open(&self, path: &str) {
        self.go(Request { path: path.to_owned(), body: None });
    }

    pub fn press(&self, form: &Form) {
        self.go(Request::of(form));
    }

    /// Both clicks reach the server. The browser drops the first answer, with its cookies.
    pub fn double_click(&self, form: &Form) {
        let cookies = self.session.cookies.borrow().clone();
        Request::of(form).send(self.session);
        self.session.cookies.replace(cookies);
        self.press(form);
    }

    pub fn reload(&self) {
        let (_, request) = self.shown.take();
        self.go(request);
    }

    fn go(&self, request: Request) {
        let response = request.send(self.session);
        assert!(response.status < 500, "{}: {}", request.path, words(response.text()));
        if response.status == 303 {
            return self.open(response.header("location"));
        }
        assert_eq!(retired_on_page(response.text()), [""; 0], "{}", request.path);
        self.shown.replace((response.text().to_owned(), request));
    }

    pub fn html(&self) -> String {
        self.shown.borrow().0.clone()
    }

    /// Without the menu.
    pub fn content(&self) -> String {
        self.shown.borrow().0.split_once("<main").unwrap().1.to_owned()
    }

    pub fn first_form(&self) -> Form {
        forms(&self.content()).remove(0)
    }

    /// Whether it says this, or a field holds it.
    pub fn shows(&self, text: &str) -> bool {
        let holds = |form: &Form| form.has(|control| control.kind != "hidden" && control.value.contains(text));
        words(&self.html()).contains(text) || forms(&self.content()).iter().any(holds)
    }

    pub fn outcome(&self) -> Outcome {
        let content = self.content();
        let text_of = |at: usize| {
            let element = content[..at].rsplit('<').next().unwrap().split(' ').next().unwrap();
            words(&format!("<{}", content[at..].split(&format!("</{element}>")).next().unwrap()))
        };
        let with_role = |role: &str| Vec::from_iter(content.match_indices(role).map(|(at, _)| text_of(at)));
        Outcome {
            heading: words(&between(&content, "<h1", "</h1>")[0]),
            notices: with_role(" role=\"status\""),
            refusal: with_role(" role=\"alert\"").into_iter().next(),
        }
    }

    /// What it shows only once, such as a new token.
    pub fn secrets(&self) -> Vec<String> {
        let content = self.content();
        let after_notices = content.split("class=\"notice good\"").skip(1).filter_map(|rest| rest.split_once("</p>"));
        let fields = after_notices.filter(|(notice, _)| notice.ends_with("shown again."));
        fields.map(|(_, rest)| between(rest, "<input readonly value=\"", "\"").remove(0)).collect()
    }
}
