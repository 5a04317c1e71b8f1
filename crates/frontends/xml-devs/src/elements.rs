//! Finding elements. The paper spells their names in several ways, so case is ignored.

use devsc_diagnostics::Diagnostic;
use devsc_ir::{Model, ModelKind, Name, Type};
use devsc_xml::Element;

use crate::{MALFORMED, UNKNOWN_NAME};

pub type Read<T> = Result<T, Diagnostic>;

pub fn is(element: Element<'_>, name: &str) -> bool {
    element.name().eq_ignore_ascii_case(name)
}

pub fn children<'a>(parent: Element<'a>, name: &'static str) -> impl Iterator<Item = Element<'a>> {
    parent.children().filter(move |&child| is(child, name))
}

/// What stands in the sections of this name.
pub fn entries<'a>(model: Element<'a>, section: &'static str) -> impl Iterator<Item = Element<'a>> {
    children(model, section).flat_map(Element::children)
}

/// The first element of this name below `parent`, at any depth.
pub fn below<'a>(parent: Element<'a>, name: &'static str) -> Option<Element<'a>> {
    children(parent, name)
        .next()
        .or_else(|| parent.children().find_map(|child| below(child, name)))
}

pub fn required<'a>(parent: Element<'a>, name: &'static str) -> Read<Element<'a>> {
    below(parent, name).ok_or_else(|| {
        Diagnostic::error(
            MALFORMED,
            parent.span(),
            format!("this `<{}>` needs a `<{name}>`", parent.name()),
        )
    })
}

/// The position of the name that an element holds.
pub fn position<'n>(
    what: &str,
    element: Element<'_>,
    names: impl Iterator<Item = &'n Name> + Clone,
) -> Read<usize> {
    let name = element.text();
    let unknown = || {
        Diagnostic::error(
            UNKNOWN_NAME,
            element.content_span(),
            format!("there is no {what} `{name}`"),
        )
        .suggest(&name, names.clone())
    };
    names
        .clone()
        .position(|known| *known == *name)
        .ok_or_else(unknown)
}

/// A model with its name and its ports. `sections` are the other elements that it may hold.
pub fn model(
    element: Element<'_>,
    kind: ModelKind,
    message: &Type,
    sections: &[&str],
) -> Read<Model> {
    let known = || sections.iter().chain(&["inports", "outports"]);
    if let Some(stray) = element
        .children()
        .find(|&child| !known().any(|name| is(child, name)))
    {
        let problem = Diagnostic::error(
            MALFORMED,
            stray.span(),
            format!("`<{}>` has no `<{}>`", element.name(), stray.name()),
        );
        return Err(problem.suggest(stray.name(), known()));
    }
    let mut model = Model::new(
        element.required_attribute("modelName")?,
        kind,
        element.span(),
    );
    for port in entries(element, "inports") {
        model.add_input(port.text(), message.clone(), port.span());
    }
    for port in entries(element, "outports") {
        model.add_output(port.text(), message.clone(), port.span());
    }
    Ok(model)
}
