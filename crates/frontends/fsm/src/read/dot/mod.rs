//! Graphviz DOT, as automata-learning tools write it. Labels and shapes tell the kind of machine.

mod graph;
mod label;
pub mod syntax;

use devsc_diagnostics::{Context, Diagnostic, FileId};
use devsc_ir::{Time, split_outside_brackets};
use rustc_hash::FxHashSet;

use crate::machine::{Kind, Machine, Move, State, StateId};
use crate::{AMBIGUOUS, DUPLICATE, INVALID, UNSUPPORTED};
use graph::{Edge, Graph, Look};
use label::Reaction;

/// Where a machine keeps its outputs.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    Mealy,
    Moore,
    /// A Moore machine whose nodes show nothing but their outputs.
    BareMoore,
    Acceptor,
}

pub fn read(
    context: &mut Context<'_>,
    file: FileId,
    text: &str,
    mut machine: Machine,
) -> Option<Machine> {
    let tree = syntax::parse(context, file, text)?;
    if let Some(name) = &tree.name {
        (machine.name, machine.span) = (name.text.as_str().into(), name.span);
    }
    let mut graph = Graph::default();
    graph.add(&tree.statements, Look::default(), Look::default());
    let is_state = state_nodes(&graph);
    let (edges, starts): (Vec<&Edge<'_>>, Vec<_>) =
        graph.edges.iter().partition(|edge| is_state[edge.from]);
    context.accept(refuse_other_automata(&edges))?;

    let labels: Vec<String> = (graph.nodes.iter())
        .map(|(id, node)| {
            node.look
                .label
                .map(label::plain)
                .filter(|it| !it.is_empty())
                .map_or(id.to_string(), |it| it.replace("\\N", id))
        })
        .collect();
    let style = style(&graph, &edges, &labels, &is_state);
    let states: Vec<Option<StateId>> = (0..graph.nodes.len())
        .map(|node| {
            is_state[node].then(|| add_state(&mut machine, &graph, node, &labels[node], style))
        })
        .collect();
    if style == Style::Acceptor {
        machine.kind = Kind::Acceptor;
        if !machine.states.iter().any(|state| state.is_accepting) {
            let problem = Diagnostic::warning(
                AMBIGUOUS,
                machine.span,
                "this is taken as an acceptor that accepts nothing",
            );
            context.report(
                problem.note("no label has an output, and no node has `shape=doublecircle`"),
            );
        }
    }
    machine.initial = context.accept(initial(&machine, &starts, &states))?;
    for edge in edges {
        let ends = states[edge.from].zip(states[edge.to])?;
        let added = add_edge(&mut machine, edge, ends, style);
        context.accept(added);
    }
    Some(machine)
}

/// The other nodes only give the arrow to the initial state somewhere to start.
fn state_nodes(graph: &Graph<'_>) -> Vec<bool> {
    let mut is_state: Vec<bool> = (graph.nodes.iter())
        .map(|(id, node)| {
            let is_unseen = matches!(node.look.shape, "none" | "point" | "plain" | "plaintext");
            !(id.starts_with("__start") || id.is_empty() || is_unseen || node.look.is_invisible)
        })
        .collect();
    graph.edges.iter().for_each(|edge| is_state[edge.to] = true);
    is_state
}

fn refuse_other_automata(edges: &[&Edge<'_>]) -> Result<(), Diagnostic> {
    let labels = || edges.iter().filter_map(|edge| edge.look.label);
    let is_stack_action = |action: &str| {
        labels().find(|it| {
            it.text
                .split_once('/')
                .is_some_and(|(_, after)| after.trim().starts_with(action))
        })
    };
    let (label, what) = match (
        labels().next(),
        is_stack_action("push(").and(is_stack_action("pop(")),
    ) {
        (_, Some(pop)) => (pop, "a pushdown automaton"),
        (Some(first), _)
            if labels().all(label::has_probability) && labels().any(|it| it.text.contains('.')) =>
        {
            (first, "a machine with probabilities")
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::error(
        UNSUPPORTED,
        label.span,
        format!("{what} is not supported"),
    ))
}

fn style(graph: &Graph<'_>, edges: &[&Edge<'_>], labels: &[String], is_state: &[bool]) -> Style {
    let nodes = || (0..labels.len()).filter(|&node| is_state[node]);
    let mut reactions = edges
        .iter()
        .filter_map(|edge| edge.look.label)
        .flat_map(label::reactions);
    let mut seen = FxHashSet::default();
    if reactions.any(|reaction| reaction.answer.is_some()) {
        Style::Mealy
    } else if nodes().any(|node| label::name_and_answer(&labels[node]).is_some()) {
        Style::Moore
    } else if nodes().any(|node| is_accepting(graph.nodes[node].look))
        || nodes().all(|node| seen.insert(&labels[node]))
    {
        Style::Acceptor
    } else {
        Style::BareMoore
    }
}

fn is_accepting(look: Look<'_>) -> bool {
    look.shape.starts_with("double") || look.is_ringed_twice
}

fn add_state(
    machine: &mut Machine,
    graph: &Graph<'_>,
    position: usize,
    label: &str,
    style: Style,
) -> StateId {
    let (id, node) = graph
        .nodes
        .get_index(position)
        .expect("it is one of the graph's nodes");
    let (name, answer) = match style {
        Style::Moore => label::name_and_answer(label).unwrap_or((label, "")),
        Style::BareMoore => (*id, label),
        Style::Mealy | Style::Acceptor => (label, ""),
    };
    let state = State {
        answer: machine.answer(answer),
        is_accepting: style == Style::Acceptor && is_accepting(node.look),
        ..State::new(name, node.span)
    };
    machine.states.push(state)
}

fn initial(
    machine: &Machine,
    starts: &[&Edge<'_>],
    states: &[Option<StateId>],
) -> Result<StateId, Diagnostic> {
    if let Some([first, second]) = starts.array_windows().find(|[a, b]| a.to != b.to) {
        return Err(
            Diagnostic::error(DUPLICATE, second.span, "two states are initial")
                .also(first.span, "the other one"),
        );
    }
    starts
        .first()
        .and_then(|edge| states[edge.to])
        .ok_or_else(|| {
            Diagnostic::error(INVALID, machine.span, "no state is initial")
                .help("add an edge `__start0 -> STATE`")
        })
}

fn add_edge(
    machine: &mut Machine,
    edge: &Edge<'_>,
    (from, to): (StateId, StateId),
    style: Style,
) -> Result<(), Diagnostic> {
    let span = edge
        .look
        .label
        .map_or(edge.span, |label| edge.span.to(label.span));
    let reactions = edge.look.label.map(label::reactions).unwrap_or_default();
    if reactions.is_empty() {
        return Err(Diagnostic::error(
            INVALID,
            span,
            "this edge has no label, so it has no event",
        ));
    }
    for Reaction { event, answer } in reactions {
        let next = Move {
            answer: machine.answer(&answer.unwrap_or_default()),
            ..Move::to(to, span)
        };
        if let Some(time) = timeout(&event) {
            if let Some((_, first)) = machine.states[from].timeout.replace((time, next)) {
                return Err(
                    Diagnostic::error(DUPLICATE, span, "a state has two timeouts")
                        .also(first.span, "the other one"),
                );
            }
            continue;
        }
        // Drawings of acceptors list several symbols on one edge.
        let mut events: Vec<&str> = split_outside_brackets(&event).collect();
        if style != Style::Acceptor || events.contains(&"") {
            events = vec![&event];
        }
        for event in events {
            if style == Style::Acceptor && matches!(event, "ε" | "λ" | "&epsilon;") {
                machine.states[from].free_moves.push(to);
                continue;
            }
            let trigger = machine.event(event);
            machine.states[from].transitions.push((trigger, next));
        }
    }
    Ok(())
}

/// `after 30s`, as our own drawings have it.
fn timeout(event: &str) -> Option<Time> {
    event
        .strip_prefix("after ")?
        .parse()
        .ok()
        .filter(|time| *time >= Time::ZERO)
}
