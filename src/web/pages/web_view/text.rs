//! The web addresses in users' text. A template escapes each piece, so the text stays text.

use linkify::{LinkFinder, LinkKind};

use crate::domain::web_address;

pub struct Piece<'a> {
    pub text: &'a str,
    pub is_link: bool,
}

pub fn pieces(text: &str) -> Vec<Piece<'_>> {
    let mut finder = LinkFinder::new();
    let spans = finder.kinds(&[LinkKind::Url]).spans(text);
    // An address at the end of a shortened text may be only half there.
    let whole = text.strip_suffix('…').map_or(usize::MAX, str::len);
    let piece = |span: linkify::Span<'_>| {
        let text = &text[span.start()..span.end()];
        Piece { text, is_link: span.kind().is_some() && span.end() < whole && web_address::is_valid(text) }
    };
    spans.map(piece).collect()
}
