//! Quantities, terminals and equations, as the IR's network.
//!
//! Each block that has any is one part. What an equation reads of signals is worked out by a process
//! and sent in; thresholds and the quantities that processes read are sent out.

mod attribute;
mod boundary;
mod declaration;
mod equation;
mod modes;
mod network;

use devsc_ir::{
    Equation, Expr, IndexVec, InputId, Name, Node, NodeId, Occasion, OutputId, Port, Span, Type,
    When,
};
use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use crate::code::Owner;
use crate::design::AnalogAttribute;
use crate::digital::Signal;
use crate::elaborator::Elaborator;

index_vec::define_index_type! { pub struct QuantityId = u32; }

#[derive(Default)]
pub struct Analog {
    quantities: IndexVec<QuantityId, Quantity>,
    /// By the path of the block.
    parts: IndexMap<String, Part>,
    nodes: IndexVec<NodeId, Node>,
    inputs: IndexVec<InputId, (Port, Option<QuantityId>)>,
    outputs: IndexVec<OutputId, (Port, QuantityId, Occasion)>,
    /// The quantities that users can ask for, by their paths.
    named: Vec<(Name, QuantityId)>,
    /// Each attribute of one scalar, by its prefix and its arguments.
    implicit: FxHashMap<(AnalogAttribute, Vec<Expr>), Expr>,
    thresholds: FxHashMap<Expr, Signal>,
    /// The input quantity for each expression of signals.
    received: FxHashMap<Expr, Expr>,
    /// For each `'contribution`: its quantity, its node and the path of its block.
    contributions: Vec<(QuantityId, NodeId, String)>,
    domain: Option<(Signal, Expr)>,
    balance: Balance,
}

/// A scalar unknown. Until the network is made, equations name it by a variable of the design.
struct Quantity {
    name: Name,
    part: usize,
    variable: Expr,
    start: Option<Expr>,
    kind: Kind,
    span: Span,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Continuous,
    Discrete,
    Input,
    /// It stays a mere `der` unless something needs it as a quantity.
    Derivative {
        of: QuantityId,
        is_needed: bool,
    },
}

#[derive(Default)]
struct Part {
    entity: Name,
    span: Span,
    equations: Vec<Equation>,
    initial_equations: Vec<Equation>,
    /// The quantities in their actions have the numbers of [`Analog::quantities`].
    whens: Vec<When>,
    pins: IndexMap<NodeId, Pin>,
}

struct Pin {
    potential: QuantityId,
    flow: QuantityId,
    /// The through quantities that enter by it, negated for those that leave.
    branches: Vec<Expr>,
}

/// The two sides of the solvability rule, for the architecture at hand.
#[derive(Clone, Copy, Default)]
struct Balance {
    unknowns: i64,
    equations: i64,
}

impl Analog {
    pub fn start_of(&self, quantity: QuantityId) -> f64 {
        self.quantities[quantity]
            .start
            .as_ref()
            .and_then(|it| it.as_constant()?.as_real())
            .unwrap_or_default()
    }
}

impl Elaborator<'_, '_, '_> {
    fn part_here(&mut self) -> usize {
        let entry = self.analog.parts.entry(self.hierarchy.path.clone());
        let position = entry.index();
        entry.or_insert_with(|| Part {
            entity: self.hierarchy.entity.clone(),
            span: self.frame.span,
            ..Part::default()
        });
        position
    }

    fn add_equation(&mut self, left: Expr, right: Expr, span: Span) {
        let part = self.part_here();
        self.analog.parts[part]
            .equations
            .push(Equation::new(left, right, span));
    }

    fn new_quantity(&mut self, name: &str, ty: Type, kind: Kind, span: Span) -> QuantityId {
        let (part, id) = (self.part_here(), self.analog.quantities.next_idx());
        let variable = self.variable(name, ty, Owner::Quantity(id));
        self.analog.quantities.push(Quantity {
            name: name.into(),
            part,
            variable,
            start: None,
            kind,
            span,
        })
    }

    fn unknown(&mut self, name: &str, span: Span) -> Expr {
        let id = self.new_quantity(name, Type::Real, Kind::Continuous, span);
        self.read_quantity(id)
    }

    fn read_quantity(&self, id: QuantityId) -> Expr {
        self.analog.quantities[id].variable.clone()
    }

    /// The quantity that an expression is. For any other expression, one is made that equals it.
    fn as_quantity(&mut self, value: Expr, span: Span) -> QuantityId {
        let id = match self.owner_of(&value) {
            Some(&Owner::Quantity(id)) => id,
            _ => {
                let id = self.new_quantity(
                    "expression",
                    value.ty.clone(),
                    if value.ty == Type::Real {
                        Kind::Continuous
                    } else {
                        Kind::Discrete
                    },
                    span,
                );
                self.add_equation(self.read_quantity(id), value, span);
                id
            }
        };
        if let Kind::Derivative { is_needed, .. } = &mut self.analog.quantities[id].kind {
            *is_needed = true;
        }
        id
    }
}
