//! Activities in XMI, as Papyrus and the Eclipse UML2 library write it.

use devsc_diagnostics::{Context, Diagnostic, FileId, Span};
use devsc_xml::{Document, Element};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Activity, End, Flow, Fragment, Guard, Kind, Node, NodeId, Setting};
use crate::{MALFORMED, UNKNOWN_NAME, UNSUPPORTED, text};

/// The children of an action through which flows enter and leave it.
const PINS: [&str; 5] = ["inputValue", "outputValue", "argument", "result", "target"];

/// The activities of a file, each after those that it calls. One that nothing calls comes last.
pub fn read(context: &mut Context<'_>, file: FileId, text: &str) -> Option<Vec<Activity>> {
    let document = Document::parse(context, file, text)?;
    let mut reader = Reader {
        context,
        by_id: FxHashMap::default(),
        comments: FxHashMap::default(),
        done: FxHashMap::default(),
        activities: Vec::new(),
    };
    let mut found = Vec::new();
    reader.index(document.root(), &mut found);
    if found.is_empty() {
        reader.context.report(Diagnostic::error(
            MALFORMED,
            document.root().span(),
            "this file holds no `uml:Activity`",
        ));
        return None;
    }
    for activity in found {
        reader.activity_named(activity, 0)?;
    }
    Some(reader.activities)
}

fn uml_type<'a>(element: Element<'a>) -> &'a str {
    let written = element
        .prefixed_attribute("xmi", "type")
        .or_else(|| element.prefixed_attribute("xsi", "type"));
    written.map_or(element.name(), |it| it.trim_start_matches("uml:"))
}

fn id<'a>(element: Element<'a>) -> &'a str {
    element.prefixed_attribute("xmi", "id").unwrap_or_default()
}

/// A feature may be written as an attribute or as a child.
fn feature(element: Element<'_>, name: &str) -> Option<Fragment> {
    match element.child(name) {
        Some(child) => Some(Fragment {
            text: child.text().into_owned(),
            span: child.content_span(),
        }),
        None => element.attribute(name).map(|text| Fragment {
            text: text.to_owned(),
            span: element.span(),
        }),
    }
}

fn unsupported(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error(UNSUPPORTED, span, format!("{what} is not supported"))
}

struct Reader<'a, 'c, 'f> {
    context: &'c mut Context<'f>,
    by_id: FxHashMap<&'a str, Element<'a>>,
    /// The comments on each element.
    comments: FxHashMap<&'a str, Vec<Fragment>>,
    /// The name of each activity that has been read; `None` while it is being read.
    done: FxHashMap<Span, Option<String>>,
    activities: Vec<Activity>,
}

/// An activity that is being read.
struct Draft<'a> {
    activity: Activity,
    /// A pin leads to the node that owns it.
    ends: FxHashMap<&'a str, End>,
    names: FxHashSet<String>,
}

impl<'a> Draft<'a> {
    /// UML lets names be missing or repeated.
    fn add(&mut self, element: Element<'a>, kind: Kind) -> NodeId {
        let wanted = element
            .attribute("name")
            .filter(|name| !name.is_empty())
            .unwrap_or(uml_type(element));
        let numbered = (2..).map(|number| format!("{wanted}_{number}"));
        let text = std::iter::once(wanted.to_owned())
            .chain(numbered)
            .find(|name| !self.names.contains(name))
            .unwrap_or_default();
        self.names.insert(text.clone());
        let node = self.activity.nodes.push(Node::new(
            Fragment {
                text,
                span: element.span(),
            },
            kind,
        ));
        self.ends.insert(id(element), End { node, pin: None });
        node
    }
}

impl<'a> Reader<'a, '_, '_> {
    fn index(&mut self, element: Element<'a>, activities: &mut Vec<Element<'a>>) {
        self.by_id.insert(id(element), element);
        if uml_type(element) == "Activity" {
            activities.push(element);
        }
        for child in element.children() {
            if let Some(body) = feature(child, "body").filter(|_| child.name() == "ownedComment") {
                for annotated in child
                    .attribute("annotatedElement")
                    .unwrap_or(id(element))
                    .split_whitespace()
                {
                    self.comments
                        .entry(annotated)
                        .or_default()
                        .push(body.clone());
                }
            }
            if matches!(uml_type(child), "DurationConstraint" | "TimeConstraint") {
                let problem = unsupported(child.span(), &format!("a `{}`", uml_type(child)));
                self.context
                    .report(problem.help("give the node a comment such as `time = 2s`"));
            }
            self.index(child, activities);
        }
    }

    /// Reads an activity or a region, unless that is done, and gives its name.
    fn activity_named(&mut self, element: Element<'a>, depth: u64) -> Option<Fragment> {
        let span = element.span();
        match self.done.get(&span) {
            Some(Some(text)) => {
                return Some(Fragment {
                    text: text.clone(),
                    span,
                });
            }
            Some(None) => {
                return self
                    .context
                    .accept(Err(unsupported(span, "an activity that calls itself")));
            }
            None => drop(self.done.insert(span, None)),
        }
        self.context
            .within(devsc_diagnostics::NESTING, depth, span)?;
        let wanted = element.attribute("name").unwrap_or(uml_type(element));
        let is_taken = self
            .done
            .values()
            .any(|name| name.as_deref() == Some(wanted));
        let name = Fragment {
            text: if is_taken {
                format!("{wanted}_{}", self.done.len())
            } else {
                wanted.to_owned()
            },
            span,
        };
        let activity = Activity {
            name: name.clone(),
            nodes: Default::default(),
            flows: Vec::new(),
        };
        let mut draft = Draft {
            activity,
            ends: FxHashMap::default(),
            names: FxHashSet::default(),
        };

        let errors = self.context.diagnostics.error_count();
        for child in element.children() {
            let is_node = match child.name() {
                "node" | "ownedNode" | "structuredNode" => true,
                "group" | "ownedGroup" => uml_type(child) != "ActivityPartition",
                _ => false,
            };
            if is_node {
                self.node(&mut draft, element, child, depth);
            }
        }
        (self.context.diagnostics.error_count() == errors).then_some(())?;
        // A flow inside a region may be owned by the activity around it, and the other way round.
        let mut edges: Vec<Element<'a>> = self
            .by_id
            .values()
            .copied()
            .filter(|it| it.name() == "edge")
            .collect();
        edges.sort_by_key(|edge| edge.span());
        for edge in edges {
            let flow = flow(&draft, edge, uml_type(element) == "ExpansionRegion");
            draft.activity.flows.extend(self.context.accept(flow)?);
        }
        self.done.insert(span, Some(name.text.clone()));
        self.activities.push(draft.activity);
        Some(name)
    }

    fn node(
        &mut self,
        draft: &mut Draft<'a>,
        owner: Element<'a>,
        element: Element<'a>,
        depth: u64,
    ) -> Option<()> {
        let kind = match uml_type(element) {
            "InitialNode" => Kind::Initial,
            "ActivityFinalNode" => Kind::Final,
            "FlowFinalNode" => Kind::FlowFinal,
            "OpaqueAction" | "CallOperationAction" => Kind::Action,
            "CallBehaviorAction"
                if element.attribute("behavior").is_none()
                    && element.child("behavior").is_none() =>
            {
                Kind::Action
            }
            "CallBehaviorAction" => Kind::Call,
            "ForkNode" => Kind::Fork,
            "JoinNode" if element.child("joinSpec").is_none() => Kind::Join,
            "DecisionNode" => Kind::Decision,
            "MergeNode" => Kind::Merge,
            "ExpansionRegion" => Kind::Region,
            "ActivityParameterNode" => self.direction(element),
            // Seen from inside its region it is a parameter, and from outside a pin.
            "ExpansionNode" if uml_type(owner) != "ExpansionRegion" => return Some(()),
            "ExpansionNode" if self.is_input_of(element, owner) => Kind::Input,
            "ExpansionNode" => Kind::Output,
            other => {
                return self
                    .context
                    .accept(Err(unsupported(element.span(), &format!("this `{other}`"))));
            }
        };
        let node = draft.add(element, kind);
        for pin in element
            .children()
            .filter(|child| PINS.contains(&child.name()))
        {
            draft.ends.insert(id(pin), End { node, pin: None });
        }
        match kind {
            Kind::Call => draft.activity.nodes[node].callee = Some(self.callee(element, depth)?),
            Kind::Region => self.region(draft, node, element, depth)?,
            _ => draft.activity.nodes[node].effect = self.effect(element),
        }
        for comment in self.comments.get(id(element)).cloned().unwrap_or_default() {
            for (name, value) in text::settings(&comment.text, comment.span).unwrap_or_default() {
                self.context
                    .accept(draft.activity.nodes[node].set(&name, value));
            }
        }
        Some(())
    }

    fn direction(&self, node: Element<'a>) -> Kind {
        let parameter = node
            .attribute("parameter")
            .and_then(|it| self.by_id.get(it));
        let gives = matches!(
            parameter.and_then(|it| it.attribute("direction")),
            Some("out" | "return")
        );
        if gives || node.attribute("incoming").is_some() {
            Kind::Output
        } else {
            Kind::Input
        }
    }

    fn is_input_of(&self, node: Element<'a>, region: Element<'a>) -> bool {
        node.attribute("regionAsInput").is_some()
            || region
                .attribute("inputElement")
                .is_some_and(|all| all.split_whitespace().any(|it| it == id(node)))
    }

    fn callee(&mut self, call: Element<'a>, depth: u64) -> Option<Fragment> {
        let behavior = call
            .attribute("behavior")
            .and_then(|it| self.by_id.get(it).copied());
        let behavior = behavior.filter(|&it| uml_type(it) == "Activity");
        let behavior = self.context.accept(behavior.ok_or_else(|| {
            unsupported(
                call.span(),
                "a call of anything but an activity of this file",
            )
        }))?;
        self.activity_named(behavior, depth + 1)
            .map(|name| Fragment {
                span: call.span(),
                ..name
            })
    }

    fn region(
        &mut self,
        draft: &mut Draft<'a>,
        node: NodeId,
        region: Element<'a>,
        depth: u64,
    ) -> Option<()> {
        for border in region
            .children()
            .filter(|&child| uml_type(child) == "ExpansionNode")
        {
            draft.ends.insert(id(border), End { node, pin: None });
        }
        let parallel = match region.attribute("mode") {
            Some("stream") => {
                return self.context.accept(Err(unsupported(
                    region.span(),
                    "an expansion region in the mode `stream`",
                )));
            }
            mode => mode == Some("parallel"),
        };
        let callee = self.activity_named(region, depth + 1)?;
        let node = &mut draft.activity.nodes[node];
        node.settings.push((
            Setting::Parallel,
            Fragment {
                text: parallel.to_string(),
                span: region.span(),
            },
        ));
        node.callee = Some(callee);
        Some(())
    }

    /// Only a body in the language `devs` is code. Any other describes the action.
    fn effect(&mut self, action: Element<'a>) -> Option<Fragment> {
        let body = feature(action, "body").filter(|body| !body.text.trim().is_empty())?;
        if feature(action, "language")
            .is_some_and(|language| language.text.eq_ignore_ascii_case("devs"))
        {
            return Some(body);
        }
        let problem = Diagnostic::warning(
            UNSUPPORTED,
            body.span,
            "this body is not in the language `devs`, so it does not run",
        );
        self.context.report(problem);
        None
    }
}

/// `None` for a flow of another activity.
fn flow(draft: &Draft<'_>, edge: Element<'_>, is_region: bool) -> Result<Option<Flow>, Diagnostic> {
    let (source, target) = (
        edge.required_attribute("source")?,
        edge.required_attribute("target")?,
    );
    let (from, to) = match (draft.ends.get(source), draft.ends.get(target)) {
        // Both ends are on the border of one region, so the flow is inside it.
        (Some(from), Some(to))
            if from.node == to.node && draft.activity.nodes[from.node].kind == Kind::Region =>
        {
            return Ok(None);
        }
        (Some(from), Some(to)) => (from.clone(), to.clone()),
        (Some(end), None) | (None, Some(end)) => {
            let kind = draft.activity.nodes[end.node].kind;
            let is_border =
                kind == Kind::Region || (is_region && matches!(kind, Kind::Input | Kind::Output));
            let stray = Diagnostic::error(
                UNKNOWN_NAME,
                edge.span(),
                "one end of this flow is not a node of the same activity or region",
            );
            return if is_border { Ok(None) } else { Err(stray) };
        }
        (None, None) => return Ok(None),
    };
    if let Some(weight) = edge
        .child("weight")
        .filter(|weight| !matches!(weight.attribute("value"), None | Some("0" | "1")))
    {
        return Err(unsupported(weight.span(), "a flow with a weight"));
    }
    Ok(Some(Flow {
        from,
        to,
        guard: edge.child("guard").and_then(guard),
        span: edge.span(),
    }))
}

fn guard(specification: Element<'_>) -> Option<Guard> {
    let written = feature(specification, "body")
        .or_else(|| feature(specification, "value"))
        .or_else(|| feature(specification, "symbol"));
    // A literal that is false has no value written.
    let unwritten = || {
        (uml_type(specification) == "LiteralBoolean").then(|| Fragment {
            text: "false".to_owned(),
            span: specification.span(),
        })
    };
    written
        .or_else(unwritten)
        .filter(|code| !matches!(code.text.trim(), "" | "true"))
        .map(Guard::new)
}
