//! Places, transitions and arcs, across pages and components.

use devsc_diagnostics::{Context, Diagnostic};
use devsc_ir::Name;
use devsc_xml::Element;
use rustc_hash::{FxHashMap, FxHashSet};

use super::extension;
use super::labels::{Constants, attribute, dots, is_true, label, tool};
use super::timing::Dialect;
use crate::net::{ArcKind, Net, Place, PlaceId, Transition, TransitionId};
use crate::read::{Node, Word, unknown, unsupported};
use crate::timing::Amount;
use crate::{DUPLICATE, INVALID};

type Outcome<T = ()> = Result<T, Diagnostic>;

/// What a `net` element holds on all its pages.
pub struct Contents<'a> {
    pub net: Element<'a>,
    /// Each with whether it stands in a WoPeD subprocess, which repeats the places at its border.
    pub nodes: Vec<(Element<'a>, bool)>,
    pub arcs: Vec<Element<'a>>,
    references: Vec<Element<'a>>,
    /// The ids of the transitions that a subprocess takes the place of.
    refined: FxHashSet<&'a str>,
}

impl<'a> Contents<'a> {
    pub fn of(net: Element<'a>) -> Contents<'a> {
        let mut contents = Contents {
            net,
            nodes: Vec::new(),
            arcs: Vec::new(),
            references: Vec::new(),
            refined: FxHashSet::default(),
        };
        contents.add(net, false);
        contents
    }

    fn add(&mut self, page: Element<'a>, is_subprocess: bool) {
        for child in page.children() {
            match child.name() {
                "place" | "transition" => self.nodes.push((child, is_subprocess)),
                "referencePlace" | "referenceTransition" => self.references.push(child),
                "arc" | "inputArc" | "outputArc" | "inhibitorArc" | "transportArc" => {
                    self.arcs.push(child)
                }
                _ => {}
            }
        }
        for inner in page.children_named("page") {
            self.add(inner, is_subprocess);
        }
        for inner in page
            .children_named("net")
            .filter(|inner| inner.child("transition").is_some())
        {
            self.refined.extend(page.attribute("id"));
            self.add(inner, true);
        }
    }

    fn is_refined(&self, node: Element<'_>) -> bool {
        node.attribute("id")
            .is_some_and(|id| self.refined.contains(id))
            && tool(node, "WoPeD").is_some_and(|block| is_true(block, "subprocess"))
    }
}

/// What an id stands for within one component.
#[derive(Clone, Copy)]
enum Meaning<'a> {
    Node(Node),
    Reference(&'a str),
    /// A transition that a subprocess replaces, or a node whose fault is reported. Its arcs are dropped.
    Nothing,
}

type Scope<'a> = FxHashMap<&'a str, (Meaning<'a>, Element<'a>)>;

/// TAPAAL's nodes that several components share, by element name and name.
type Shared<'a> = FxHashMap<(&'a str, &'a str), (Element<'a>, Option<Node>)>;

pub struct Reader<'r, 'files, 'a> {
    pub context: &'r mut Context<'files>,
    pub net: &'r mut Net,
    pub constants: Constants<'a>,
    pub dialect: Dialect,
    pub shared: Shared<'a>,
    /// What each node is called if its name will not do.
    pub ids: Vec<(Node, Name)>,
}

impl<'a> Reader<'_, '_, 'a> {
    pub fn shared_nodes(root: Element<'a>) -> Shared<'a> {
        let entry = |it: Element<'a>| {
            Some((
                (it.name().strip_prefix("shared-")?, it.attribute("name")?),
                (it, None),
            ))
        };
        root.children().filter_map(entry).collect()
    }

    /// The names of its own nodes start with `prefix`.
    pub fn component(&mut self, contents: &Contents<'a>, prefix: Option<&str>) {
        let mut scope = Scope::default();
        for &(element, may_repeat) in &contents.nodes {
            let known = element.attribute("id").and_then(|id| scope.get(id));
            if may_repeat
                && element.name() == "place"
                && known.is_some_and(|(_, first)| first.name() == "place")
            {
                continue;
            }
            let node = (!contents.is_refined(element)).then(|| self.node(element, prefix));
            let node = node.and_then(|node| self.context.accept(node));
            self.context.accept(declare(
                &mut scope,
                element,
                node.map_or(Meaning::Nothing, Meaning::Node),
            ));
        }
        for &element in &contents.references {
            let target = element.required_attribute("ref");
            self.context.accept(
                target.and_then(|target| declare(&mut scope, element, Meaning::Reference(target))),
            );
        }
        for &element in &contents.arcs {
            let outcome = self.arc(element, &mut scope);
            self.context.accept(outcome);
        }
        for &(element, _) in &contents.nodes {
            let outcome = self.superiors(element, &mut scope);
            self.context.accept(outcome);
        }
    }

    fn node(&mut self, element: Element<'a>, prefix: Option<&str>) -> Outcome<Node> {
        let id = element.required_attribute("id")?;
        let key = (element.name(), element.attribute("name").unwrap_or(id));
        let (declaration, prefix) = match self.shared.get(&key) {
            Some(&(_, Some(node))) => return Ok(node),
            Some(&(declaration, None)) => (declaration, None),
            None => (element, prefix),
        };
        let full = |name: &str| {
            Name::from(prefix.map_or_else(|| name.to_owned(), |prefix| format!("{prefix}.{name}")))
        };
        let name = label(element, "name")
            .map(|it| it.text.split_whitespace().collect::<Vec<_>>().join(" "));
        let name = name
            .filter(|name| !name.is_empty())
            .map(|name| full(&name))
            .unwrap_or_default();
        let node = match element.name() {
            "place" => Node::Place(self.place(declaration, Place::new(name, element.span()))?),
            _ => Node::Transition(self.transition(element, Transition::new(name, element.span()))?),
        };
        self.shared
            .entry(key)
            .and_modify(|(_, known)| *known = Some(node));
        self.ids
            .push((node, full(if id.is_empty() { "_" } else { id })));
        Ok(node)
    }

    fn place(&mut self, element: Element<'_>, mut place: Place) -> Outcome<PlaceId> {
        let capacity = self.count(element, "capacity")?;
        place.capacity = capacity.filter(|capacity| *capacity > 0);
        let dots = label(element, "hlinitialMarking").and_then(|word| dots(&word));
        place.tokens = Amount::count(dots.or(self.count(element, "initialMarking")?).unwrap_or(0));
        extension::place(element, &mut place, self.net)?;
        Ok(self.net.places.push(place))
    }

    fn transition(
        &mut self,
        element: Element<'_>,
        mut transition: Transition,
    ) -> Outcome<TransitionId> {
        let refusal = self
            .dialect
            .read(element, &self.constants, &mut transition)
            .err();
        self.net.timing_refusals.extend(refusal);
        extension::transition(element, &mut transition, self.net)?;
        Ok(self.net.transitions.push(transition))
    }

    fn superiors(&mut self, element: Element<'a>, scope: &mut Scope<'a>) -> Outcome {
        for mention in extension::superiors(element) {
            let ends = (
                resolve(scope, element, "id")?,
                resolve(scope, mention, "to")?,
            );
            let (Some(Node::Transition(lower)), Some(Node::Transition(higher))) = ends else {
                return Err(Diagnostic::error(
                    INVALID,
                    mention.span(),
                    "only a transition can yield to a transition",
                ));
            };
            self.net.transitions[lower].yields_to.push(higher);
        }
        Ok(())
    }

    fn arc(&mut self, element: Element<'a>, scope: &mut Scope<'a>) -> Outcome {
        let (kind, weight) = (arc_kind(element)?, self.weight(element)?);
        let mut stops = vec![
            resolve(scope, element, "source")?,
            resolve(scope, element, "target")?,
        ];
        if element.name() == "transportArc" {
            stops.insert(1, resolve(scope, element, "transition")?);
        }
        for &[from, to] in stops.array_windows() {
            let (place, transition, kind) = match (from, to, kind) {
                (None, ..) | (_, None, _) => continue,
                (Some(Node::Transition(transition)), Some(Node::Place(place)), ArcKind::Take) => {
                    (place, transition, ArcKind::Give)
                }
                (Some(Node::Place(place)), Some(Node::Transition(transition)), _)
                | (Some(Node::Transition(transition)), Some(Node::Place(place)), ArcKind::Test) => {
                    (place, transition, kind)
                }
                (Some(Node::Transition(_)), Some(Node::Place(_)), _) => {
                    return Err(Diagnostic::error(
                        INVALID,
                        element.span(),
                        "an inhibitor arc must start at a place",
                    ));
                }
                _ => {
                    return Err(Diagnostic::error(
                        INVALID,
                        element.span(),
                        "an arc must join a place and a transition",
                    ));
                }
            };
            let transition = &mut self.net.transitions[transition];
            transition.connect(place, kind, weight, element.span())?;
            super::timing::weigh_branch(element, transition);
        }
        Ok(())
    }

    /// As an attribute, `inscription` holds TAPAAL's interval or its weight of old.
    fn weight(&self, element: Element<'_>) -> Outcome<i64> {
        if let Some(count) = label(element, "hlinscription")
            .and_then(|word| dots(&word))
            .filter(|count| *count != 1)
        {
            return Ok(count);
        }
        let is_interval =
            attribute(element, "inscription").is_some_and(|word| word.text.starts_with('['));
        match self.count(element, "weight")? {
            Some(weight) => Ok(weight),
            None if is_interval => Ok(1),
            None => Ok(self.count(element, "inscription")?.unwrap_or(1)),
        }
    }

    fn count(&self, element: Element<'_>, name: &str) -> Outcome<Option<i64>> {
        let word = label(element, name).filter(|word| !word.text.is_empty());
        word.map(|word| self.constants.count(&word)).transpose()
    }
}

fn declare<'a>(scope: &mut Scope<'a>, element: Element<'a>, meaning: Meaning<'a>) -> Outcome {
    let id = element.required_attribute("id")?;
    scope
        .insert(id, (meaning, element))
        .map_or(Ok(()), |(_, first)| {
            let problem = Diagnostic::error(
                DUPLICATE,
                element.span(),
                format!("two nodes have the id `{id}`"),
            );
            Err(problem.also(first.span(), "the other one"))
        })
}

/// The node that an attribute names. Each chain of references is followed only once.
fn resolve<'a>(scope: &mut Scope<'a>, element: Element<'a>, name: &str) -> Outcome<Option<Node>> {
    let (mut id, mut chain) = (element.required_attribute(name)?, Vec::new());
    let outcome = loop {
        match scope.get(id).map(|(meaning, _)| *meaning) {
            None => break Err(unknown("node with the id", &Word::new(id, element.span()))),
            Some(Meaning::Node(node)) => break Ok(Some(node)),
            Some(Meaning::Nothing) => break Ok(None),
            Some(Meaning::Reference(_)) if chain.len() > scope.len() => {
                break Err(Diagnostic::error(
                    INVALID,
                    scope[id].1.span(),
                    "this reference leads back to itself",
                ));
            }
            Some(Meaning::Reference(next)) => chain.push(std::mem::replace(&mut id, next)),
        }
    };
    let meaning = outcome
        .as_ref()
        .ok()
        .copied()
        .flatten()
        .map_or(Meaning::Nothing, Meaning::Node);
    for id in chain {
        scope.entry(id).and_modify(|(known, _)| *known = meaning);
    }
    outcome
}

/// A plain arc is given as [`ArcKind::Take`], whichever way it points.
fn arc_kind(element: Element<'_>) -> Outcome<ArcKind> {
    let Some(kind) = label(element, "type").or_else(|| label(element, "arctype")) else {
        return Ok(if element.name() == "inhibitorArc" {
            ArcKind::Inhibit
        } else {
            ArcKind::Take
        });
    };
    match kind.text.to_lowercase().as_str() {
        // Without token ages, a transport arc is a plain one.
        "" | "normal" | "regular" | "timed" | "transport" => Ok(ArcKind::Take),
        "inhibitor" | "tapninhibitor" | "inhibition" => Ok(ArcKind::Inhibit),
        "test" | "read" => Ok(ArcKind::Test),
        _ => Err(unsupported(
            format_args!("arcs of the kind `{}`", kind.text),
            kind.span,
        )),
    }
}
