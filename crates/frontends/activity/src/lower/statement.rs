//! An activity as the body of a transition or of an output function. It takes no time.

use devsc_diagnostics::{Context, Diagnostic};

use super::{Writer, checked};
use crate::UNSUPPORTED;
use crate::graph::{Activity, Guard, Kind, Node, NodeId, Wiring};

impl Writer {
    /// Tokens are the numbers of the flows that they are on, and move in the order of their making.
    pub fn statement(&mut self, context: &mut Context<'_>, activity: &Activity) {
        let Some(wiring) = checked(context, activity) else {
            return;
        };
        let (span, flows) = (activity.name.span, activity.flows.len());
        self.out.write(
            span,
            format_args!("if true {{ let `'moving`: [int]; let `'held`: [int; {flows}];\n"),
        );
        for (id, node) in activity.nodes.iter_enumerated() {
            let is_plain = !matches!(
                node.kind,
                Kind::Input | Kind::Output | Kind::Call | Kind::Region
            ) && node.settings.is_empty();
            if !is_plain {
                let message =
                    "an activity inside a function has no parameters, calls, regions or settings";
                context.report(Diagnostic::error(UNSUPPORTED, node.name.span, message));
            } else if node.kind == Kind::Initial {
                self.offer(node, &wiring.outgoing[id]);
            }
        }
        self.out.write(span, "while length(`'moving`) > 0 { let `'flow` = `'moving`[0]; pop(`'moving`); match `'flow` {\n");
        for (id, node) in activity
            .nodes
            .iter_enumerated()
            .filter(|(id, _)| !wiring.incoming[*id].is_empty())
        {
            let numbers: Vec<String> = wiring.incoming[id].iter().map(usize::to_string).collect();
            self.out
                .write(node.name.span, format_args!("{} => {{", numbers.join(", ")));
            self.visit(activity, &wiring, id, node);
            self.out.write(node.name.span, "}\n");
        }
        self.out.write(span, "} } }");
    }

    fn visit(&mut self, activity: &Activity, wiring: &Wiring, id: NodeId, node: &Node) {
        let (span, incoming, outgoing) =
            (node.name.span, &wiring.incoming[id], &wiring.outgoing[id]);
        if node.kind.synchronizes() && incoming.len() > 1 {
            self.out.write(span, "`'held`[`'flow`] += 1;");
            for flow in incoming {
                self.out.write(
                    span,
                    format_args!("if `'held`[{flow}] == 0 {{ continue; }}"),
                );
            }
            for flow in incoming {
                self.out.write(span, format_args!("`'held`[{flow}] -= 1;"));
            }
        }
        self.statements(node.effect.as_ref());
        match node.kind {
            Kind::Final => self.out.write(span, "break;"),
            Kind::Decision => self.first_open_flow(activity, node, outgoing),
            _ => self.offer(node, outgoing),
        }
    }

    fn offer(&mut self, node: &Node, flows: &[usize]) {
        for flow in flows {
            self.out
                .write(node.name.span, format_args!("push(`'moving`, {flow});"));
        }
    }

    fn first_open_flow(&mut self, activity: &Activity, node: &Node, outgoing: &[usize]) {
        let (span, mut otherwise) = (node.name.span, None);
        for &flow in outgoing {
            let Some(Guard::If(code)) = &activity.flows[flow].guard else {
                otherwise.get_or_insert(flow);
                continue;
            };
            self.out.write(span, "if ");
            self.expression(code);
            self.out.write(
                span,
                format_args!(" {{ push(`'moving`, {flow}); continue; }}"),
            );
        }
        match otherwise {
            Some(flow) => self.offer(node, &[flow]),
            None => self.out.write(
                span,
                "fail(\"no guard of this decision holds, and it has no `else` flow\");",
            ),
        }
    }
}
