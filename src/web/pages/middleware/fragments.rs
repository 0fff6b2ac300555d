//! What nearly every page or field has.
//!
//! askama compiles a layout, an include or a macro anew wherever it is used. As templates of their own, these are
//! compiled once.

use askama::Template;
use askama::filters::HtmlSafe;

use super::{Form, Pager, Shell};

/// Declares a template, and the method of its first field's type that makes it.
macro_rules! fragment {
    ($type:ident, $path:literal, $own:ident: $owner:ident => $method:ident($($field:ident: $kind:ty),*)) => {
        #[derive(Template)]
        #[template(path = $path)]
        pub struct $type<'a> {
            $own: &'a $owner,
            $($field: &'a $kind,)*
        }

        impl HtmlSafe for $type<'_> {}

        impl $owner {
            pub fn $method<'a>(&'a self, $($field: &'a $kind),*) -> $type<'a> {
                $type { $own: self, $($field),* }
            }
        }
    };
}

fragment!(Head, "fragments/head.html", shell: Shell => head());
fragment!(MenuBar, "fragments/menu.html", shell: Shell => menu_bar());
fragment!(Notices, "fragments/notices.html", shell: Shell => notices());
fragment!(FormMarks, "fragments/csrf.html", shell: Shell => form_marks());
fragment!(PageLinks, "fragments/pager.html", pager: Pager => links(shell: Shell));
fragment!(SummaryBox, "fragments/summary.html", form: Form => summary_box());
fragment!(FaultLines, "fragments/faults.html", form: Form => fault_lines());
fragment!(Named, "fragments/named.html", form: Form => named(name: str));
fragment!(Note, "fragments/note.html", form: Form => note(name: str, hint: str));
