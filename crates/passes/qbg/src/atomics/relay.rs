//! Junctions, resistances, transformers and gyrators: each output is a linear sum of inputs.

use devsc_ir::{
    Atomic, BinaryOperator, Expr, Model, ModelKind, ReceiveArm, Span, Statement, StatementKind,
    Time, Type,
};

use super::Sockets;
use crate::{BondPort, Symbol};

#[derive(Clone, Copy)]
enum Weight {
    Plus,
    Minus,
    /// The element's own value.
    Times,
    Over,
}

pub(super) struct Relay {
    /// Each output, with the inputs that it is the sum of.
    sums: Vec<(BondPort, Vec<(BondPort, Weight)>)>,
    is_contradictory: bool,
}

impl Relay {
    /// `None` for a source or a storage element.
    pub fn new(symbol: Symbol, sockets: &Sockets) -> Option<Relay> {
        if symbol.is_source() || matches!(symbol, Symbol::Capacitance | Symbol::Inertance) {
            return None;
        }
        let sum = |&output: &BondPort| {
            let weighted = |&input: &BondPort| Some((input, weight(symbol, input, output)?));
            (
                output,
                sockets
                    .inputs
                    .iter()
                    .filter_map(weighted)
                    .collect::<Vec<_>>(),
            )
        };
        let sums: Vec<_> = sockets.outputs.iter().map(sum).collect();
        let common = sockets
            .inputs
            .iter()
            .filter(|input| input.is_effort == (symbol == Symbol::Zero));
        let is_contradictory = match symbol.is_junction() {
            true => common.count() != 1,
            false => sums.iter().any(|(_, inputs)| inputs.len() != 1),
        };
        Some(Relay {
            sums,
            is_contradictory,
        })
    }

    pub fn is_contradictory(&self) -> bool {
        self.is_contradictory
    }

    /// Each input, with an output that follows it at once.
    pub fn dependencies(&self) -> impl Iterator<Item = (BondPort, BondPort)> {
        (self.sums.iter())
            .flat_map(|(output, inputs)| inputs.iter().map(|&(input, _)| (input, *output)))
    }

    /// It keeps its last inputs, and at once sends each output that they have changed.
    pub fn model(&self, symbol: Symbol, sockets: &Sockets) -> Model {
        let mut model = Model::new("", ModelKind::Atomic(Box::default()), Span::NONE);
        let own = symbol.value_key().map_or(Expr::real(1.0), |key| {
            model.add_parameter(key, Expr::real(1.0))
        });
        let mut atomic = Atomic::default();
        let value = atomic.external.add_local("value", Type::Real);
        let mut arms = Vec::new();
        let mut held = Vec::new();
        for input in &sockets.inputs {
            let port = model.add_input(input.to_string(), Type::Real, Span::NONE);
            let state = atomic.declare(format!("last_{input}"), Type::Real, None);
            let body = vec![Statement::assign(
                state.clone(),
                atomic.external.local(value),
            )];
            arms.push(ReceiveArm { port, value, body });
            held.push((*input, state));
        }
        atomic
            .external
            .statements
            .push(Statement::new(StatementKind::Receive(arms)));

        let mut changes = Vec::new();
        for (output, inputs) in &self.sums {
            let port = model.add_output(output.to_string(), Type::Real, Span::NONE);
            let summands = inputs.iter().filter_map(|&(input, weight)| {
                let (_, state) = held.iter().find(|(known, _)| *known == input)?.clone();
                Some(match weight {
                    Weight::Plus => state,
                    Weight::Minus => -state,
                    Weight::Times => state * own.clone(),
                    Weight::Over => state / own.clone(),
                })
            });
            let sum =
                Expr::balanced(BinaryOperator::Add, summands.collect()).unwrap_or(Expr::real(0.0));
            let sent = atomic.declare(format!("sent_{output}"), Type::Real, None);
            let is_new = sum.clone().binary(BinaryOperator::NotEqual, sent.clone());
            let send = vec![Statement::send(port, sum.clone())];
            atomic
                .output
                .statements
                .push(Statement::branch(is_new.clone(), send, Vec::new()));
            atomic
                .internal
                .statements
                .push(Statement::assign(sent, sum));
            changes.push(is_new);
        }
        let is_due = Expr::balanced(BinaryOperator::Or, changes).unwrap_or(Expr::bool(false));
        atomic.time_advance =
            Expr::choose(is_due, Expr::time(Time::ZERO), Expr::time(Time::INFINITY));
        model.kind = ModelKind::Atomic(Box::new(atomic));
        model
    }
}

/// How an input counts towards an output, if it does.
fn weight(symbol: Symbol, input: BondPort, output: BondPort) -> Option<Weight> {
    let is_alike = input.is_effort == output.is_effort;
    let is_across = input.number != output.number;
    let times_if = |condition| {
        if condition {
            Weight::Times
        } else {
            Weight::Over
        }
    };
    match symbol {
        Symbol::Resistance => Some(times_if(output.is_effort)),
        Symbol::Gyrator => (is_across && !is_alike).then(|| times_if(output.is_effort)),
        Symbol::Transformer => {
            (is_across && is_alike).then(|| times_if(output.is_effort == output.is_inward))
        }
        _ if !is_alike => None,
        _ if output.is_effort == (symbol == Symbol::Zero) => Some(Weight::Plus),
        _ if input.is_inward == output.is_inward => Some(Weight::Minus),
        _ => Some(Weight::Plus),
    }
}
