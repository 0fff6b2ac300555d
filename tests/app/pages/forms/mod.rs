//! Every form, through a double click, a reload, a stale tab and an ended sign-in. It finds the forms by itself.

pub mod finding;
pub mod markup;
pub mod stand_ins;
pub mod tab;
pub mod world;

use std::collections::BTreeSet;

use finding::{Place, find_forms, route_of};
use markup::{Choices, Form, TYPED, forms};
use tab::{Outcome, Tab};
use world::{Changes, OWNER, World};

use super::html::{between, target, words};
use crate::harness::{PASSWORD, Session};

/// How many places of one kind of form are tried in search of one where it works.
const ATTEMPTS: usize = 8;

/// Someone with two tabs open.
struct Visitor<'a> {
    world: &'a World,
    session: &'a Session,
    one: Tab<'a>,
    other: Tab<'a>,
    is_signed_in: bool,
    /// Puts the database and the cookies back.
    start_afresh: Box<dyn Fn() + 'a>,
}

/// What sending a form once does.
struct Sent {
    changes: Changes,
    outcome: Outcome,
    /// The forms on its answer.
    next: Vec<Form>,
}

fn has_text(form: &Form) -> bool {
    form.has(|control| control.value == TYPED)
}

/// Only a browser shows what Back does to a form that edits something.
fn is_tried_in_browsers(route: &str) -> bool {
    let pages = between(include_str!("../../../browser/back.test.js"), "PAGES = `", "`").concat();
    pages.split_whitespace().any(|page| route_of(page) == route)
}

impl<'a> Visitor<'a> {
    fn new(world: &'a World, session: &'a Session) -> Self {
        let is_signed_in = session.is_signed_in();
        let mut cookies = session.cookies.borrow().clone();
        cookies.retain(|name, _| name == "calfeed_session");
        let put_back = world.keep();
        let start_afresh = Box::new(move || {
            put_back();
            session.cookies.replace(cookies.clone());
        });
        Self { world, session, one: Tab::new(session), other: Tab::new(session), is_signed_in, start_afresh }
    }

    /// Goes to the form, through any that lead to it, and fills it in.
    fn reach(&self, tab: &Tab, place: &Place) -> Form {
        match &place.after {
            Some(earlier) => tab.press(&self.reach(tab, earlier)),
            None => tab.open(&place.page),
        }
        let is_sign_in = place.route == "/login";
        let known = [
            ("email", if is_sign_in { OWNER } else { "typed@example.com" }),
            ("password", if is_sign_in { PASSWORD } else { "a typed password" }),
            ("current_password", PASSWORD),
            ("client_id", "sample-id"),
            ("client_secret", "sample-secret"),
            ("region", "au"),
            ("url", &format!("{}/other.ics", self.world.stand_ins.origin)),
        ];
        let last_suggestion = |address: &str| {
            self.session.get(address).json().as_array().unwrap().last().unwrap().as_str().unwrap().to_owned()
        };
        place.find(&tab.html()).filled_in(&known, last_suggestion)
    }

    /// Sends the form once, and then from an older tab. Fails with the page's words if the first does not work.
    fn send_then_stale_tab(&self, place: &Place) -> Result<Sent, String> {
        (self.start_afresh)();
        let (stale, form) = (self.reach(&self.other, place), self.reach(&self.one, place));
        let changes = self.world.effect(|| self.one.press(&form));
        let outcome = self.one.outcome();
        if outcome.refusal.is_some() {
            return Err(format!("{}: {}", place.page, words(&self.one.html())));
        }
        let next = forms(&self.one.html());
        if place.after.is_none() {
            assert_eq!(self.world.effect(|| self.one.open(&place.page)), Changes::new(), "Back changes nothing");
        }

        let mut again = self.world.effect(|| self.other.press(&stale));
        again.remove("audit_log");
        if let Some(refusal) = self.other.outcome().refusal {
            assert_eq!(again, Changes::new(), "a stale tab that is refused changes nothing");
            assert!(refusal.contains("Nothing was"), "{refusal}");
            assert!(!has_text(&stale) || self.other.shows(TYPED), "a stale tab that is refused keeps its text");
        }
        Ok(Sent { changes, outcome, next })
    }

    fn double_click_then_reload(&self, place: &Place, once: &Sent) {
        (self.start_afresh)();
        let form = self.reach(&self.one, place);
        assert_eq!(self.world.effect(|| self.one.double_click(&form)), once.changes, "a double click");
        assert_eq!(self.one.outcome(), once.outcome, "a double click");
        let secrets = self.one.secrets();
        assert_eq!(self.world.effect(|| self.one.reload()), Changes::new(), "a reload changes nothing");
        assert_eq!((self.one.secrets(), self.one.outcome().refusal), (secrets, None), "a reload");
    }

    fn send_after_the_sign_in_has_ended(&self, place: &Place, once: &Sent) {
        (self.start_afresh)();
        let form = self.reach(&self.one, place);
        self.world.site.database.execute("DELETE FROM sessions");
        assert_eq!(self.world.effect(|| self.one.press(&form)), Changes::new(), "nothing is saved without a sign-in");
        if place.route == "/logout" {
            return assert_eq!(self.one.outcome().heading, "Sign in");
        }
        assert!(self.one.shows("nothing was saved"));
        assert!(!has_text(&form) || self.one.shows(TYPED), "the text is kept after a sign-in has ended");
        let has_secret =
            form.has(|control| control.kind == "password" || control.name == "url" && control.is_required());
        if !has_secret && !form.is_multipart() {
            self.one.press(&self.one.first_form().with("email", OWNER).with("password", PASSWORD));
            let saved = self.world.effect(|| self.one.press(&self.one.first_form()));
            assert_eq!(saved, once.changes, "it is saved after signing in again");
        }
    }

    fn merge_and_conflict(&self, place: &Place) {
        (self.start_afresh)();
        let open = || {
            self.one.open(&place.page);
            place.find(&self.one.html())
        };
        let [own, theirs] = open().two_fields();
        let with = |form: Form, field: &Choices, at: usize| form.with(&field.name, &field.values[at]);
        let stored = || [&own, &theirs].map(|field| open().value(&field.name));

        let stale = open();
        self.other.press(&with(open(), &theirs, 0));
        self.one.press(&with(stale, &own, 0));
        assert_eq!(stored(), [&*own.values[0], &*theirs.values[0]], "changes to different fields merge");

        let (stale, third) = (open(), own.values.get(2).map_or("Third words", String::as_str));
        self.other.press(&with(with(open(), &theirs, 1), &own, 1));
        self.one.press(&stale.with(&own.name, third));
        let differences = between(&self.one.content(), "<th>Their version</th>", "</table>").concat();
        assert_eq!(differences.matches("<th scope=\"row\"").count(), 1, "the conflict lists one field");
        self.one.press(&place.find(&self.one.html()));
        assert_eq!(stored(), [third, &*theirs.values[1]], "saving again replaces that one alone");
    }

    /// Tries each kind of form at the first of its places where it works. Returns their routes.
    fn try_all(&self, starts: &[&str], is_wanted: impl Fn(&str) -> bool) -> BTreeSet<String> {
        (self.start_afresh)();
        let mut places = find_forms(self.session, starts);
        places.retain(|place| is_wanted(&place.route));
        let (mut tried, mut routes) = (BTreeSet::new(), BTreeSet::new());
        while let Some(kind) = places.iter().map(|place| place.kind.clone()).find(|kind| !tried.contains(kind)) {
            // A failure's output then ends with the form at fault.
            println!("{kind}");
            let mut refusals = Vec::new();
            let worked = places.iter().filter(|place| place.kind == kind).take(ATTEMPTS).find_map(|place| {
                let sent = self.send_then_stale_tab(place).map_err(|refusal| refusals.push(refusal));
                Some((place.clone(), sent.ok()?))
            });
            let (place, once) =
                worked.unwrap_or_else(|| panic!("It never worked. Does `reach` need a value? {refusals:#?}"));
            // The second step of a task is on the first one's answer.
            let steps = once
                .next
                .iter()
                .map(|form| Place { after: Some(Box::new(place.clone())), ..Place::of(form, &place.page) });
            places.extend(steps.filter(|step| step.route == place.route));
            self.double_click_then_reload(&place, &once);
            if self.is_signed_in {
                self.send_after_the_sign_in_has_ended(&place, &once);
            }
            if place.edits {
                self.merge_and_conflict(&place);
                assert!(is_tried_in_browsers(&place.route), "Add a page with this form to `back.test.js`.");
            }
            tried.insert(kind);
            routes.insert(place.route);
        }
        (self.start_afresh)();
        routes
    }
}

#[test]
#[ignore = "takes half a minute"]
fn no_form_loses_undoes_or_doubles_work() {
    let (world, owner) = World::with_demo();
    let invitation = world.furnish(&owner);
    // No link leads to the first, and the search would stop before the others.
    let starts = [
        "/calendar",
        "/admin/xero/organisation",
        "/admin/users/4",
        "/admin/users/5",
        "/admin/users/6",
        "/sources/1/columns",
    ];
    let followed = world.site.database.number("MAX(id)", "bookings");
    let notes = format!("/sources/2/notes?record={followed}");
    let job = format!("/activities/{}", world.site.database.number("MAX(activity_id)", "crew WHERE user_id = 4"));
    let starts = [&starts[..], &["/sources/2", &notes, &job]].concat();
    let mut routes = Visitor::new(&world, &owner).try_all(&starts, |_| true);
    routes.extend(Visitor::new(&world, &world.site.visitor()).try_all(&["/login", &invitation], |_| true));

    let [page, job] = world.signed_pages(&owner);
    routes.extend(Visitor::new(&world, &world.site.visitor()).try_all(&[&page, &job], |route| route.ends_with("{id}")));

    let confirmation = world.unconfirm(&owner);
    let is_about_email = |route: &str| ["/settings/email/confirm", "/settings/email/resend"].contains(&route);
    routes.extend(Visitor::new(&world, &owner).try_all(&[&confirmation], is_about_email));

    let empty = World::empty();
    let (setup, founder) = (empty.site.setup_link(), empty.site.visitor());
    routes.extend(Visitor::new(&empty, &founder).try_all(&[target(&setup)], |route| route != "/login"));

    let missed = Vec::from_iter(super::rights::routes_of_forms().filter(|route| !routes.contains(*route)));
    assert_eq!(missed, [""; 0], "No form was found for these routes. If one needs set-up, add that to `furnish`.");
}
