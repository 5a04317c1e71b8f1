//! What must hold of a net's numbers, once its parameters have their values.

use devsc_diagnostics::{Context, Diagnostic};

use crate::INVALID;
use crate::net::{Net, Place, Transition};
use crate::timing::Delay;

pub fn check(context: &mut Context<'_>, net: &Net) -> Option<()> {
    let places = net
        .places
        .iter()
        .filter_map(|it| Some((it.span, &it.name, place_fault(net, it)?)));
    let transitions = net
        .transitions
        .iter()
        .filter_map(|it| Some((it.span, &it.name, transition_fault(net, it)?)));
    let errors = context.diagnostics.error_count();
    for (span, name, fault) in places.chain(transitions) {
        context.report(Diagnostic::error(
            INVALID,
            span,
            format!("`{name}` {fault}"),
        ));
    }
    (context.diagnostics.error_count() == errors).then_some(())
}

fn place_fault(net: &Net, place: &Place) -> Option<String> {
    let tokens = net.tokens_in(place);
    Some(match place.capacity {
        _ if net.number(&place.tokens) < 0.0 => "starts with fewer than no tokens".to_owned(),
        Some(capacity) if tokens > capacity => {
            format!("starts with {tokens} tokens, but its capacity is {capacity}")
        }
        Some(_) if place.ports.is_input => {
            "cannot have a capacity, because an input cannot be refused".to_owned()
        }
        _ => return None,
    })
}

fn transition_fault(net: &Net, transition: &Transition) -> Option<String> {
    let is_duration = |amount| net.number(amount) >= 0.0;
    let weight = net.number(&transition.weight);
    Some(match &transition.delay {
        Delay::Fixed(time) if !is_duration(time) => "has a negative delay".to_owned(),
        Delay::Within(interval) if interval.is_empty() => "has an empty interval".to_owned(),
        Delay::Drawn { law, arguments, .. }
            if !law.takes(
                &arguments
                    .iter()
                    .map(|it| net.number(it))
                    .collect::<Vec<_>>(),
            ) =>
        {
            let (names, rule) = law.signature();
            format!("needs `{law}({names})`, with {rule}")
        }
        _ if !is_duration(&transition.hold) => "holds its tokens for a negative time".to_owned(),
        _ if !(weight > 0.0 && weight.is_finite()) => "needs a weight above 0".to_owned(),
        _ => return None,
    })
}
