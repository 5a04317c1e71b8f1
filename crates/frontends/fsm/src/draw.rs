//! The state diagram, in the notation that the DOT reader takes.

use devsc_dot::Drawing;

use crate::machine::{Kind, Machine, Move, StateId, Trigger};

pub fn draw(machine: &Machine) -> String {
    let node = |state: StateId| format!("s{}", state.index());
    let mut drawing = Drawing::new(&machine.name);
    drawing.node("__start0", &[("label", ""), ("shape", "none")]);
    for (id, state) in machine.states.iter_enumerated() {
        let shape = if state.is_accepting {
            "doublecircle"
        } else {
            "ellipse"
        };
        let label = with_answer(&state.name, machine.answer_text(state.answer));
        drawing.node(node(id), &[("label", &label), ("shape", shape)]);
    }
    drawing.edge("__start0", node(machine.initial), &[]);
    for (id, state) in machine.states.iter_enumerated() {
        let mut edge = |cause: &str, next: &Move, style: &str| {
            let label = with_answer(cause, machine.answer_text(next.answer));
            drawing.edge(
                node(id),
                node(next.target.unwrap_or(id)),
                &[("label", &label), ("style", style)],
            );
        };
        for (trigger, next) in &state.transitions {
            if *trigger != Trigger::ANY || matches!(machine.kind, Kind::Logic { .. }) {
                edge(&machine.show(*trigger), next, "solid");
                continue;
            }
            let is_named = |event: &Trigger| {
                state.ignored.contains(event)
                    || state.transitions.iter().any(|(named, _)| named == event)
            };
            let others = (0..machine.events.len())
                .map(Trigger::event)
                .filter(|event| !is_named(event));
            others.for_each(|event| edge(&machine.show(event), next, "solid"));
        }
        if let Some((time, next)) = &state.timeout {
            edge(&format!("after {time}"), next, "dashed");
        }
    }
    drawing.finish()
}

fn with_answer(text: &str, answer: &str) -> String {
    match answer {
        "" => text.to_owned(),
        _ => format!("{text} / {answer}"),
    }
}
