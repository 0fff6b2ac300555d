//! An error names a field by the label that its page shows.
//!
//! A template writes `<label-of NAME>fallback</label-of>`, and the label is read from the finished page. So no list of
//! labels can fall behind the forms. `<option-of NAME>value</option-of>` does the same for a choice from a list.
//! Users' text has no `<` and no `"`, so it cannot pass for any of this markup.

pub fn fill_in(html: String) -> String {
    let html = replace(html, ["<label-of ", "</label-of>"], |html, name, _| label_in(html, name));
    replace(html, ["<option-of ", "</option-of>"], option_in)
}

/// `find` gets the page, the field's name and the fallback.
fn replace(html: String, [open, close]: [&str; 2], find: for<'a> fn(&'a str, &str, &str) -> Option<&'a str>) -> String {
    if !html.contains(open) {
        return html;
    }
    let (mut filled, mut rest) = (String::with_capacity(html.len()), html.as_str());
    while let Some((before, marker)) = rest.split_once(open)
        && let Some((marker, after)) = marker.split_once(close)
        && let Some((name, fallback)) = marker.split_once('>')
    {
        // A page may have several forms, and a form's errors stand at its top.
        let label = find(after, name, fallback).or_else(|| find(&html, name, fallback)).unwrap_or(fallback);
        filled.extend([before, label]);
        rest = after.strip_prefix(": ").filter(|_| label.is_empty()).unwrap_or(after);
    }
    filled + rest
}

fn option_in<'a>(html: &'a str, name: &str, value: &str) -> Option<&'a str> {
    let options = html.split_once(&format!("<select id=\"{name}\""))?.1.split_once("</select>")?.0;
    text_after(options, &format!("<option value=\"{value}\""))
}

fn label_in<'a>(html: &'a str, name: &str) -> Option<&'a str> {
    if let Some(label) = text_after(html, &format!("<label for=\"{name}\"")) {
        return Some(label);
    }
    let attribute = format!(" name=\"{name}\"");
    let starts = html.match_indices(&attribute).filter_map(|(at, _)| html[..at].rfind('<'));
    let tags = starts.filter_map(|start| Some((start, html[start..].split_once('>')?.0)));
    let is_control = |tag: &str| !tag.starts_with("<button") && !tag.contains("type=\"hidden\"");
    let controls = Vec::from_iter(tags.filter(|(_, tag)| is_control(tag)));
    let named = controls.iter().find_map(|(_, tag)| {
        value_of(tag, "aria-label")
            .or_else(|| text_after(html, &format!(" id=\"{}\"", value_of(tag, "aria-labelledby")?)))
    });
    named.or_else(|| match controls[..] {
        [] => None,
        // A lone checkbox stands inside its label, and a group under its legend.
        [(start, _)] => text_after(&html[start..], "<"),
        [(start, _), ..] => {
            let (_, group) = html[..start].rsplit_once("<fieldset")?;
            text_after(group, "<legend").filter(|_| !group.contains("</fieldset>"))
        }
    })
}

/// The text that follows the first tag which has `part`.
fn text_after<'a>(html: &'a str, part: &str) -> Option<&'a str> {
    html.split_once(part)?.1.split_once('>')?.1.split('<').next()
}

fn value_of<'a>(tag: &'a str, attribute: &str) -> Option<&'a str> {
    tag.split_once(&format!(" {attribute}=\""))?.1.split('"').next()
}
