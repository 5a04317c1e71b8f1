//! The usual picture: circles, boxes and arcs.

use devsc_dot::Drawing;
use devsc_ir::Time;

use crate::net::{ArcKind, Net, Place, Transition};
use crate::timing::{Amount, Delay};

pub fn draw(net: &Net) -> String {
    let mut drawing = Drawing::new(&net.name);
    for (id, place) in net.places.iter_enumerated() {
        let tokens = match net.tokens_in(place) {
            few @ 0..=3 => "●".repeat(few as usize),
            many => many.to_string(),
        };
        let attributes = [
            ("shape", "circle"),
            ("label", &*tokens),
            ("xlabel", &place_caption(place)),
        ];
        drawing.node(format_args!("p{}", id.index()), &attributes);
    }
    for (id, transition) in net.transitions.iter_enumerated() {
        let node = format!("t{}", id.index());
        drawing.node(
            &node,
            &[
                ("shape", "box"),
                ("label", &transition_caption(net, transition)),
            ],
        );
        for (place, link) in &transition.links {
            let place = format!("p{}", place.index());
            for (kind, weight) in link.arcs() {
                let (from, to, head) = match kind {
                    ArcKind::Take => (&place, &node, "normal"),
                    ArcKind::Give => (&node, &place, "normal"),
                    ArcKind::Test => (&place, &node, "dot"),
                    ArcKind::Inhibit => (&place, &node, "odot"),
                };
                let label = if weight == 1 {
                    String::new()
                } else {
                    weight.to_string()
                };
                drawing.edge(from, to, &[("arrowhead", head), ("label", &label)]);
            }
        }
    }
    drawing.finish()
}

fn place_caption(place: &Place) -> String {
    match place.capacity {
        Some(capacity) => format!("{}\ncapacity {capacity}", place.name),
        None => place.name.to_string(),
    }
}

fn transition_caption(net: &Net, transition: &Transition) -> String {
    let mut lines = vec![transition.name.to_string()];
    match &transition.delay {
        delay if *delay == Delay::IMMEDIATE || *delay == Delay::ANY_TIME => {}
        Delay::Fixed(time) => lines.push(format!("after {}", time.show(net))),
        Delay::Within(interval) => lines.push(interval.to_string()),
        Delay::Drawn {
            law,
            arguments,
            offset,
        } => {
            let arguments: Vec<String> = arguments
                .iter()
                .map(|argument| argument.show(net))
                .collect();
            let offset = if *offset == Time::ZERO {
                String::new()
            } else {
                format!(" + {offset}")
            };
            lines.push(format!("{law}({}){offset}", arguments.join(", ")));
        }
    }
    if transition.hold != Amount::NO_TIME {
        lines.push(format!("hold {}", transition.hold.show(net)));
    }
    if transition.priority != 0 {
        lines.push(format!("priority {}", transition.priority));
    }
    if transition.weight != Amount::number(1.0) {
        lines.push(format!("weight {}", transition.weight.show(net)));
    }
    lines.join("\n")
}
