//! What a file can say and a place/transition net cannot. It is refused once, and not at each node.

use devsc_diagnostics::Diagnostic;
use devsc_xml::Element;

use super::labels::{attribute, coloured_counts, dots, label};
use super::structure::Contents;
use crate::read::unsupported;

type Outcome = Result<(), Diagnostic>;

pub fn check(root: Element<'_>, contents: &[Contents<'_>]) -> Outcome {
    let elements = contents
        .iter()
        .flat_map(|it| it.nodes.iter().map(|(node, _)| node).chain(&it.arcs));
    let elements = || {
        elements
            .clone()
            .copied()
            .chain(root.children_named("shared-place"))
    };
    elements().try_for_each(high_level_colours)?;
    listed_colours(elements())?;
    elements().try_for_each(ages)?;
    elements().try_for_each(data)
}

fn high_level_colours(element: Element<'_>) -> Outcome {
    let is_coloured = |child: &Element<'_>| match (element.name(), child.name()) {
        (_, "hlinitialMarking" | "hlinscription") => label(element, child.name())
            .and_then(|it| dots(&it))
            .is_none(),
        ("place" | "shared-place", "type") => {
            label(element, "type").is_some_and(|it| !it.text.eq_ignore_ascii_case("dot"))
        }
        (_, "condition" | "colorinterval" | "colorinvariant") => true,
        _ => false,
    };
    element
        .children()
        .find(is_coloured)
        .map_or(Ok(()), |child| {
            Err(unsupported("coloured tokens", child.span())
                .help("unfold the net to a place/transition net first"))
        })
}

/// PIPE lists every colour everywhere, also where only one is ever used.
fn listed_colours<'a>(elements: impl Iterator<Item = Element<'a>>) -> Outcome {
    let mut first: Option<String> = None;
    for word in elements.filter_map(|it| {
        label(
            it,
            if it.name() == "arc" {
                "inscription"
            } else {
                "initialMarking"
            },
        )
    }) {
        let is_interval = word.text.starts_with(['[', '(']);
        for (colour, _) in coloured_counts(&word)
            .into_iter()
            .filter(|(_, count)| *count != "0" && !is_interval)
        {
            let first = first.get_or_insert_with(|| colour.to_owned());
            if first != colour {
                return Err(unsupported("coloured tokens", word.span)
                    .note(format!("the net uses both `{first}` and `{colour}`")));
            }
        }
    }
    Ok(())
}

fn ages(element: Element<'_>) -> Outcome {
    let squeezed = |name: &str| attribute(element, name).map(|word| word.text.replace(' ', ""));
    let invariant = squeezed("invariant").filter(|invariant| invariant != "<inf");
    let interval = squeezed("inscription")
        .filter(|it| it.starts_with(['[', '(']) && !it.starts_with("[0,inf)"));
    let (what, text) = match (invariant, interval) {
        (Some(invariant), _) => ("the place has the invariant", invariant),
        (_, Some(interval)) => (
            "the arc takes only ages in",
            interval.split(':').next().unwrap_or_default().to_owned(),
        ),
        _ => return Ok(()),
    };
    Err(unsupported("token ages", element.span()).note(format!("{what} `{text}`")))
}

fn data(element: Element<'_>) -> Outcome {
    match attribute(element, "guard") {
        Some(guard) if !matches!(guard.text.as_str(), "" | "true") => {
            Err(unsupported("guards on data", guard.span))
        }
        _ => Ok(()),
    }
}
