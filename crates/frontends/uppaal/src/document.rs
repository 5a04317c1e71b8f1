//! The XML structure of a model.

use devsc_diagnostics::Limits;
use devsc_timed::{Fallible, LocationId, Pace};
use devsc_xml::{Document, Element, MALFORMED};
use rustc_hash::FxHashMap;

use crate::ast::{Edge, Location, Model, Name, Template};
use crate::lexer::{self, Token};
use crate::parser::Parser;
use crate::text::Text;
use crate::{QueryText, error, unsupported};

/// Labels that have no bearing on which runs exist.
const PASSIVE_LABELS: [&str; 5] = [
    "comments",
    "exponentialrate",
    "testcode",
    "testcodeEnter",
    "testcodeExit",
];

struct Reader<'a> {
    source: &'a str,
    limits: &'a Limits,
}

pub fn read(
    document: &Document<'_>,
    source: &str,
    limits: &Limits,
) -> Fallible<(Model, Vec<QueryText>)> {
    let reader = Reader { source, limits };
    let root = document.root_named("nta")?;
    if let Some(chart) = root.child("lsc") {
        return Err(unsupported(chart.span(), "live sequence charts"));
    }
    let declarations = reader.tokens(root.children_named("declaration"))?;
    let declarations = Parser::parse(&declarations, limits, Parser::declarations)?;
    let templates = root.children_named("template");
    let templates = templates
        .map(|it| reader.template(it))
        .collect::<Fallible<_>>()?;
    let system = root.required_child("system")?;
    let tokens = reader.tokens(root.children_named("instantiation").chain([system]))?;
    if tokens.is_empty() {
        return Err(lexer::syntax(system.span(), "there is no `system` line"));
    }
    let mut queries = Vec::new();
    for query in root.children_named("queries").flat_map(Element::children) {
        queries.extend(QueryText::of(&reader.tokens(query.child("formula"))?));
    }
    let model = Model {
        declarations,
        templates,
        system: Parser::parse(&tokens, limits, Parser::system)?,
    };
    Ok((model, queries))
}

impl Reader<'_> {
    fn tokens<'e>(&self, elements: impl IntoIterator<Item = Element<'e>>) -> Fallible<Vec<Token>> {
        let mut tokens = Vec::new();
        for element in elements {
            tokens.extend(lexer::tokens(&Text::inside(element, self.source))?);
        }
        Ok(tokens)
    }

    /// `None` if the label is absent or holds only comments.
    fn label<T>(
        &self,
        owner: Element<'_>,
        kind: &str,
        rule: impl FnOnce(&mut Parser<'_>) -> Fallible<T>,
    ) -> Fallible<Option<T>> {
        let labels = owner.children_named("label");
        let tokens = self.tokens(labels.filter(|it| it.attribute("kind") == Some(kind)))?;
        let parse = || Parser::parse(&tokens, self.limits, rule);
        (!tokens.is_empty()).then(parse).transpose()
    }

    fn template(&self, template: Element<'_>) -> Fallible<Template> {
        if let Some(point) = template.child("branchpoint") {
            return Err(unsupported(point.span(), "probabilistic branches"));
        }
        let mut ids = FxHashMap::default();
        let mut locations = Vec::new();
        for location in template.children_named("location") {
            let id = location.required_attribute("id")?;
            if ids.insert(id, LocationId::new(locations.len())).is_some() {
                let message = format!("two locations have the id `{id}`");
                return Err(error(MALFORMED, location.span(), message));
            }
            locations.push(self.location(location, id)?);
        }
        let parameters = self.tokens(template.child("parameter"))?;
        let declarations = self.tokens(template.children_named("declaration"))?;
        let edges = template.children_named("transition");
        Ok(Template {
            name: name_in(template.required_child("name")?),
            parameters: Parser::parse(&parameters, self.limits, Parser::parameters)?,
            declarations: Parser::parse(&declarations, self.limits, Parser::declarations)?,
            locations,
            initial: referred(template, "init", &ids)?,
            edges: edges
                .map(|it| self.edge(it, &ids))
                .collect::<Fallible<_>>()?,
        })
    }

    fn location(&self, location: Element<'_>, id: &str) -> Fallible<Location> {
        check_labels(location, &["invariant"])?;
        let name = location.child("name").map(name_in);
        Ok(Location {
            name: name.filter(|it| !it.text.is_empty()).unwrap_or(Name {
                text: format!("({id})"),
                span: location.span(),
            }),
            pace: match (location.child("committed"), location.child("urgent")) {
                (Some(_), _) => Pace::Committed,
                (None, Some(_)) => Pace::Urgent,
                (None, None) => Pace::Normal,
            },
            invariant: self.label(location, "invariant", |it| it.expression())?,
        })
    }

    fn edge(&self, edge: Element<'_>, ids: &FxHashMap<&str, LocationId>) -> Fallible<Edge> {
        check_labels(edge, &["select", "guard", "synchronisation", "assignment"])?;
        let selections = self.label(edge, "select", |it| it.list(Parser::binder))?;
        let updates = self.label(edge, "assignment", |it| it.list(Parser::expression))?;
        Ok(Edge {
            source: referred(edge, "source", ids)?,
            target: referred(edge, "target", ids)?,
            selections: selections.unwrap_or_default(),
            guard: self.label(edge, "guard", |it| it.expression())?,
            synchronisation: self.label(edge, "synchronisation", |it| it.synchronisation())?,
            updates: updates.unwrap_or_default(),
            span: edge.span(),
        })
    }
}

fn name_in(element: Element<'_>) -> Name {
    Name {
        text: element.text().into_owned(),
        span: element.content_span(),
    }
}

fn referred(
    owner: Element<'_>,
    role: &str,
    ids: &FxHashMap<&str, LocationId>,
) -> Fallible<LocationId> {
    let element = owner.required_child(role)?;
    let id = element.required_attribute("ref")?;
    let missing = || {
        error(
            MALFORMED,
            element.span(),
            format!("no location has the id `{id}`"),
        )
    };
    ids.get(id).copied().ok_or_else(missing)
}

fn check_labels(owner: Element<'_>, known: &[&str]) -> Fallible<()> {
    for label in owner.children_named("label") {
        let kind = label.required_attribute("kind")?;
        if !known.contains(&kind) && !PASSIVE_LABELS.contains(&kind) && !label.text().is_empty() {
            return Err(unsupported(
                label.span(),
                &format!("labels of kind `{kind}`"),
            ));
        }
    }
    Ok(())
}
