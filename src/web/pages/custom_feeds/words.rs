//! What a part's filters name, as people read it.

use crate::domain::custom_feed::{Criterion, Part};
use crate::error::Result;
use crate::service::views::custom_feeds;
use crate::web::pages::middleware::PageContext;
use crate::web::pages::picker;

/// In a sentence. The others are counted.
const MOST_NAMED: usize = 10;

/// The followed calendars that the visitor can choose, by the labels that stand for them in a form.
pub struct Sources(pub Vec<(i64, String)>);

impl Sources {
    pub fn of(context: &PageContext<'_>) -> Result<Self> {
        let labelled =
            |(id, name): (i64, String)| (id, format!("{} {}", name.replace(char::is_control, " "), picker::bare(id)));
        Ok(Self(custom_feeds::sources(&context.app, context.actor)?.into_iter().map(labelled).collect()))
    }

    fn label(&self, id: i64) -> String {
        let known = self.0.iter().find(|source| source.0 == id);
        known.map_or_else(|| format!("Another followed calendar {}", picker::bare(id)), |source| source.1.clone())
    }
}

/// `None` for a filter that the part leaves out.
pub fn labels(
    context: &PageContext<'_>,
    sources: &Sources,
    part: &Part,
    criterion: Criterion,
) -> Result<Option<Vec<String>>> {
    Ok(match (criterion, part.ids(criterion), criterion.refers_to()) {
        (Criterion::Categories, ..) => part.categories.clone(),
        (_, Some(ids), Some(kind)) => Some(picker::labels(context, kind, ids)?),
        (_, ids, _) => ids.map(|ids| ids.iter().map(|id| sources.label(*id)).collect()),
    })
}

/// "Activities. Only these teams: London. Titles only."
pub fn of_parts(context: &PageContext<'_>, parts: &[Part]) -> Result<Vec<String>> {
    let sources = Sources::of(context)?;
    let in_words = |part: &Part| {
        let mut sentences = vec![part.kind.label().to_owned()];
        for &criterion in part.kind.criteria() {
            let Some(labels) = labels(context, &sources, part, criterion)? else { continue };
            let listed = match labels.len() {
                0 => "none is chosen".into(),
                1..=MOST_NAMED => labels.join(", "),
                count => format!("{} and {} more", labels[..MOST_NAMED].join(", "), count - MOST_NAMED),
            };
            sentences.push(format!("{}: {listed}", criterion.label()));
        }
        sentences.push(part.show.label().into());
        sentences.extend(part.ages.then(|| "With ages".into()));
        sentences.extend(part.inquiries.then(|| "With inquiries, even on the web".into()));
        sentences.extend(part.private.then(|| "With private events, even on the web".into()));
        sentences.extend(part.prefix.as_ref().map(|prefix| format!("Titles begin with “{prefix}”")));
        Ok(sentences.join(". ") + ".")
    };
    parts.iter().map(in_words).collect()
}
