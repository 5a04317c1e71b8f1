//! The coupled models of an activity.

use devsc_diagnostics::{Context, Diagnostic};
use devsc_ir_text::spell;

use super::{Border, Writer, flow_model_name, model_name, names_of};
use crate::graph::{Activity, End, Fragment, Kind, Node, Wiring};
use crate::{MALFORMED, UNKNOWN_NAME};

/// The watches of the meter, which the model that runs puts forward.
const MEASURES: [&str; 7] = [
    "finished",
    "finish_time",
    "throughput",
    "mean_turnaround",
    "mean_processing",
    "mean_control",
    "mean_waiting",
];

impl Writer {
    pub(super) fn flow_model(
        &mut self,
        context: &mut Context<'_>,
        activity: &Activity,
        wiring: &Wiring,
    ) -> Option<Border> {
        self.out.write(
            activity.name.span,
            format_args!("coupled {} {{\n", flow_model_name(&activity.name.text)),
        );
        let faults = activity
            .nodes
            .iter()
            .filter(|node| self.component(context, activity, node).is_none())
            .count();
        (faults == 0).then_some(())?;
        for (position, flow) in activity.flows.iter().enumerate() {
            let way = |flows: &[usize]| {
                flows
                    .iter()
                    .position(|&other| other == position)
                    .unwrap_or(0)
            };
            let sources = self.ports(
                activity,
                &flow.from,
                "out",
                way(&wiring.outgoing[flow.from.node]),
            );
            let targets = self.ports(
                activity,
                &flow.to,
                "in",
                way(&wiring.incoming[flow.to.node]),
            );
            let (sources, targets) = (context.accept(sources)?, context.accept(targets)?);
            for source in &sources {
                for target in &targets {
                    self.out
                        .write(flow.span, format_args!("couple {source} -> {target};\n"));
                }
            }
        }
        self.out.write(activity.name.span, "}\n");
        Some(Border {
            entries: names_of(activity, Kind::is_entry),
            exits: names_of(activity, Kind::is_exit),
        })
    }

    fn component(
        &mut self,
        context: &mut Context<'_>,
        activity: &Activity,
        node: &Node,
    ) -> Option<()> {
        let (name, span) = (spell(&node.name.text), node.name.span);
        match (node.kind, &node.callee) {
            (kind, _) if kind.is_entry() => {
                self.out.write(span, format_args!("input {name}: Token;\n"))
            }
            (kind, _) if kind.is_exit() => self
                .out
                .write(span, format_args!("output {name}: Token;\n")),
            (Kind::FlowFinal, _) => {}
            (_, None) => self.out.write(
                span,
                format_args!("component {name}: {};\n", model_name(activity, node)),
            ),
            (Kind::Call, Some(callee)) => {
                self.border(context, callee)?;
                self.out.write(
                    span,
                    format_args!("component {name}: {};\n", flow_model_name(&callee.text)),
                );
            }
            (_, Some(callee)) => {
                let Border { entries, exits } = self.border(context, callee)?;
                let body = spell(&format!("{}'body", node.name.text));
                self.out.write(
                    span,
                    format_args!("component {name}: {};\n", model_name(activity, node)),
                );
                self.out.write(
                    span,
                    format_args!("component {body}: {};\n", flow_model_name(&callee.text)),
                );
                for entry in entries {
                    self.out.write(
                        span,
                        format_args!("couple {name}.part -> {body}.{};\n", spell(&entry)),
                    );
                }
                if exits.is_empty() {
                    context.report(Diagnostic::error(
                        MALFORMED,
                        callee.span,
                        "the body of a region needs an output or a final node",
                    ));
                }
                for exit in exits {
                    self.out.write(
                        span,
                        format_args!("couple {body}.{} -> {name}.finished;\n", spell(&exit)),
                    );
                }
            }
        }
        Some(())
    }

    fn border(&self, context: &mut Context<'_>, callee: &Fragment) -> Option<Border> {
        let unknown = || {
            let problem = Diagnostic::error(
                UNKNOWN_NAME,
                callee.span,
                format!("there is no earlier activity `{}`", callee.text),
            );
            problem.suggest(&callee.text, self.borders.keys())
        };
        context.accept(self.borders.get(&callee.text).cloned().ok_or_else(unknown))?
    }

    /// The ports at one end of a flow. At a call without a pin they are all those of that side.
    fn ports(
        &self,
        activity: &Activity,
        end: &End,
        side: &str,
        way: usize,
    ) -> Result<Vec<String>, Diagnostic> {
        let node = &activity.nodes[end.node];
        let name = spell(&node.name.text);
        let border = node
            .callee
            .as_ref()
            .and_then(|callee| self.borders.get(&callee.text)?.as_ref());
        Ok(match (node.kind, border) {
            (Kind::FlowFinal, _) => Vec::new(),
            (Kind::Region, _) => vec![format!("{name}.{side}")],
            (kind, _) if kind.does_work() => vec![format!("{name}.{side}[{way}]")],
            (_, None) => vec![name],
            (_, Some(border)) => {
                let pins = if side == "in" {
                    &border.entries
                } else {
                    &border.exits
                };
                if let Some(pin) = end.pin.as_ref().filter(|pin| !pins.contains(&pin.text)) {
                    let message = format!(
                        "`{}` has no pin `{}` on this side",
                        node.name.text, pin.text
                    );
                    return Err(
                        Diagnostic::error(UNKNOWN_NAME, pin.span, message).suggest(&pin.text, pins)
                    );
                }
                let chosen = pins
                    .iter()
                    .filter(|pin| end.pin.as_ref().is_none_or(|wanted| wanted.text == **pin));
                chosen.map(|pin| format!("{name}.{}", spell(pin))).collect()
            }
        })
    }

    /// It is a template, so that its sources are built only if it is the one that runs.
    pub(super) fn runnable_model(&mut self, activity: &Activity) {
        let (name, span) = (spell(&activity.name.text), activity.name.span);
        let flow = flow_model_name(&activity.name.text);
        self.out.write(
            span,
            format_args!(
                "coupled {name}[] {{ component flow: {flow}; component meter: TokenMeter;\n"
            ),
        );
        for node in &activity.nodes {
            let (port, span) = (spell(&node.name.text), node.name.span);
            let source = spell(&format!("{}'source", node.name.text));
            match node.kind {
                Kind::Initial => self.out.write(span, format_args!("component {source}: {};", model_name(activity, node))),
                Kind::Input => self.out.write(span, format_args!("input {port}: real; component {source}: TokenIntake; couple {port} -> {source}.in;")),
                Kind::Output => self.out.write(span, format_args!("output {port}: real; couple flow.{port} -> {port} with value.value;")),
                _ => {}
            }
            if node.kind.is_entry() {
                self.out
                    .write(span, format_args!("couple {source}.out -> flow.{port};\n"));
            } else if node.kind.is_exit() {
                self.out
                    .write(span, format_args!("couple flow.{port} -> meter.in;\n"));
            }
        }
        for measure in MEASURES {
            self.out
                .write(span, format_args!("watch {measure} = meter.{measure};\n"));
        }
        self.out.write(span, "}\n");
    }
}
