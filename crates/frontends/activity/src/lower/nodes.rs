//! The atomic model of each node.

use super::{Writer, model_name};
use crate::graph::{Activity, Guard, Kind, Node, NodeId, Setting, Wiring};

const UNLIMITED: &str = "9223372036854775807";

impl Writer {
    pub(super) fn node(&mut self, activity: &Activity, wiring: &Wiring, id: NodeId, node: &Node) {
        let template = match node.kind {
            Kind::Initial => include_str!("../../library/source.devs"),
            Kind::Region => include_str!("../../library/expansion.devs"),
            kind if kind.does_work() => include_str!("../../library/node.devs"),
            _ => return,
        };
        let (span, is_action) = (node.name.span, node.kind == Kind::Action);
        let (inputs, outgoing) = (wiring.incoming[id].len(), &wiring.outgoing[id]);
        self.template(span, template, |this, hole| match hole {
            "name" => this.out.write(span, model_name(activity, node)),
            "inputs" => this.out.write(span, inputs),
            // A node that no flow leaves still needs a port for the template to send to.
            "outputs" => this.out.write(span, outgoing.len().max(1)),
            "queues" => this
                .out
                .write(span, if node.kind.synchronizes() { inputs } else { 1 }),
            "account" => this
                .out
                .write(span, if is_action { "processing" } else { "control" }),
            "time" => this.setting(node, Setting::Time, "0s"),
            "servers" => this.setting(node, Setting::Servers, "1"),
            "window" => this.setting(node, Setting::Window, "infinity"),
            "tokens" => this.setting(
                node,
                Setting::Tokens,
                if node.setting(Setting::Every).is_some() {
                    UNLIMITED
                } else {
                    "1"
                },
            ),
            "every" => this.setting(node, Setting::Every, "0s"),
            "value" => this.setting(node, Setting::Value, "0.0"),
            "parts" => this.setting(node, Setting::Parts, "(token.value as int)"),
            "parallel" => this.setting(node, Setting::Parallel, "false"),
            "effect" => this.statements(node.effect.as_ref()),
            _ if node.kind == Kind::Decision => this.choice(activity, node, outgoing),
            _ => {}
        });
    }

    /// Sets `way` to one of the flows whose guards hold, at random, or else to the `else` flow.
    fn choice(&mut self, activity: &Activity, node: &Node, outgoing: &[usize]) {
        let span = node.name.span;
        let guards = || {
            outgoing
                .iter()
                .map(|&flow| &activity.flows[flow].guard)
                .enumerate()
        };
        self.out.write(span, "let open_ways: [int];");
        for (way, guard) in guards() {
            match guard {
                Some(Guard::Else) => continue,
                Some(Guard::If(code)) => {
                    self.out.write(span, "if ");
                    self.expression(code);
                }
                None => self.out.write(span, "if true"),
            }
            self.out
                .write(span, format_args!(" {{ push(open_ways, {way}); }}"));
        }
        let otherwise = match guards().find(|(_, guard)| matches!(guard, Some(Guard::Else))) {
            Some((way, _)) => format!("way = {way};"),
            None => {
                "fail(\"no guard of this decision holds, and it has no `else` flow\");".to_owned()
            }
        };
        self.out.write(span, format_args!("if length(open_ways) > 0 {{ way = one_of_the_ways(open_ways); }} else {{ {otherwise} }}"));
    }
}
