//! The rules that an activity's graph must keep.

use devsc_diagnostics::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use crate::MALFORMED;
use crate::graph::{Activity, Guard, Kind, Node, NodeId, Wiring};

pub fn problems(activity: &Activity, wiring: &Wiring) -> Vec<Diagnostic> {
    let mut problems = Vec::new();
    let mut seen = FxHashMap::default();
    for (id, node) in activity.nodes.iter_enumerated() {
        if let Some(first) = seen.insert(&node.name.text, node.name.span) {
            problems.push(
                malformed(
                    node.name.span,
                    format!("two nodes are named `{}`", node.name.text),
                )
                .also(first, "the other one"),
            );
        }
        problems.extend(
            fault_of(activity, wiring, id, node)
                .map(|why| malformed(node.name.span, format!("`{}` {why}", node.name.text))),
        );
    }
    for flow in &activity.flows {
        if flow.guard.is_some() && activity.nodes[flow.from.node].kind != Kind::Decision {
            problems.push(malformed(
                flow.span,
                "only a flow that leaves a decision can have a guard".to_owned(),
            ));
        }
        for end in [&flow.from, &flow.to] {
            if let Some(pin) = end
                .pin
                .as_ref()
                .filter(|_| activity.nodes[end.node].kind != Kind::Call)
            {
                problems.push(malformed(pin.span, "only a call has pins".to_owned()));
            }
        }
    }
    if !activity.nodes.iter().any(|node| node.kind.is_entry()) {
        problems.push(malformed(
            activity.name.span,
            "this activity has neither an initial node nor an input".to_owned(),
        ));
    }
    problems
}

fn fault_of(activity: &Activity, wiring: &Wiring, id: NodeId, node: &Node) -> Option<&'static str> {
    let (incoming, outgoing) = (&wiring.incoming[id], &wiring.outgoing[id]);
    let is_end = node.kind.is_exit() || node.kind == Kind::FlowFinal;
    let elses = outgoing
        .iter()
        .filter(|&&flow| matches!(activity.flows[flow].guard, Some(Guard::Else)))
        .count();
    let calls = matches!(node.kind, Kind::Call | Kind::Region);
    let rules = [
        (
            node.kind.is_entry() && !incoming.is_empty(),
            "starts the activity, so no flow can enter it",
        ),
        (
            !node.kind.is_entry() && incoming.is_empty(),
            "has no incoming flow, so no token ever reaches it",
        ),
        (
            is_end && !outgoing.is_empty(),
            "ends the activity, so no flow can leave it",
        ),
        (
            node.kind == Kind::Decision && outgoing.is_empty(),
            "has no flow to decide on",
        ),
        (
            node.kind == Kind::Merge && outgoing.len() > 1,
            "is a merge, so only one flow can leave it",
        ),
        (
            calls && node.kind == Kind::Region && incoming.len() > 1,
            "is a region, so only one flow can enter it",
        ),
        (elses > 1, "has more than one `else` flow"),
        (
            calls && node.callee.is_none(),
            "must name the activity that it runs",
        ),
        (
            !calls && node.callee.is_some(),
            "is neither a call nor a region, so it runs no activity",
        ),
        (
            node.effect.is_some() && !node.kind.does_work(),
            "is not a node that can have statements",
        ),
    ];
    rules
        .into_iter()
        .find(|(is_broken, _)| *is_broken)
        .map(|(_, why)| why)
}

fn malformed(span: Span, message: String) -> Diagnostic {
    Diagnostic::error(MALFORMED, span, message)
}
