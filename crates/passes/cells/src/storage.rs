//! Where expanded rules find their operands and leave their results.

use std::ops::Range;

use devsc_ir::cells::{CellOperator, CellRules, CellVariableId, InletId, PlaneId};
use devsc_ir::{Expr, ExprKind, Function, ParameterId, Passing, Type, Variable};

use crate::Bounds;

/// One number that a rule can reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Slot {
    /// A layer is one element of one plane; see [`layers`].
    Shown {
        layer: usize,
        neighbor: usize,
    },
    Variable(CellVariableId),
    Coordinate(usize),
    /// See [`Registers`].
    Register(usize),
}

/// A way to lay out cells in a routine's parameters.
pub trait Storage {
    /// A `real` that is cheap to evaluate. It is a place if rules write the slot.
    fn place(&self, slot: Slot) -> Expr;

    fn bounds(&self, _slot: Slot) -> Bounds {
        Bounds::ANY
    }
}

/// The layers that hold a plane.
#[inline]
pub fn layers(rules: &CellRules, plane: PlaneId) -> Range<usize> {
    let length = rules.tuple_length as usize;
    plane.index() * length..(plane.index() + 1) * length
}

pub fn layer_count(rules: &CellRules) -> usize {
    rules.planes.len() * rules.tuple_length as usize
}

/// The positions of the numbers that an engine and a routine hand to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Registers {
    tuple_length: usize,
    parameters: usize,
    results: usize,
    inlets: usize,
    sends: usize,
    count: usize,
}

impl Registers {
    /// In milliseconds.
    pub const TIME: usize = 0;
    pub const DELAY: usize = 1;
    /// A routine counts on from what it finds here.
    pub const SEND_COUNT: usize = 2;
    /// The outcome of the first of two rules that disagree.
    pub const WINNER: usize = 3;

    pub fn new(rules: &CellRules) -> Registers {
        let (mut parameter_count, mut send_count) = (0, 0);
        let all = rules.lists.iter().flat_map(|list| &list.rules);
        for expression in all.flat_map(|rule| rule.expressions()) {
            expression.walk(&mut |part| match part.kind {
                ExprKind::Variable(Variable::Parameter(id)) => {
                    parameter_count = parameter_count.max(id.index() + 1);
                }
                ExprKind::Cell(CellOperator::Send(_), _) => send_count += 1,
                _ => {}
            });
        }
        let tuple_length = rules.tuple_length as usize;
        let parameters = Registers::WINNER + 1;
        let results = parameters + parameter_count;
        let inlets = results + layer_count(rules);
        let sends = inlets + (1 + rules.inlets.len()) * tuple_length;
        let count = sends + send_count * (1 + tuple_length);
        Registers {
            tuple_length,
            parameters,
            results,
            inlets,
            sends,
            count,
        }
    }

    /// The same registers, with room for at least this many parameters.
    pub fn with_parameters(&self, count: usize) -> Registers {
        let more = count.saturating_sub(self.parameters().len());
        Registers {
            results: self.results + more,
            inlets: self.inlets + more,
            sends: self.sends + more,
            count: self.count + more,
            ..*self
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The model's parameters, up to the last that a rule reads.
    pub fn parameters(&self) -> Range<usize> {
        self.parameters..self.results
    }

    pub(crate) fn parameter(&self, id: ParameterId) -> usize {
        self.parameters + id.index()
    }

    #[inline]
    pub fn result(&self, layer: usize) -> usize {
        self.results + layer
    }

    /// The message that is being answered.
    #[inline]
    pub fn this_port(&self) -> Range<usize> {
        self.inlets..self.inlets + self.tuple_length
    }

    /// The last message of each inlet.
    #[inline]
    pub fn inlets(&self) -> Range<usize> {
        self.this_port().end..self.sends
    }

    pub fn inlet(&self, inlet: InletId) -> Range<usize> {
        let start = self.inlets().start + inlet.index() * self.tuple_length;
        start..start + self.tuple_length
    }

    /// The outlet of a `send`, then its value.
    #[inline]
    pub fn send(&self, position: usize) -> Range<usize> {
        let start = self.sends + position * (1 + self.tuple_length);
        start..start + 1 + self.tuple_length
    }
}

/// The plain layout: all that one cell sees, copied into one list.
#[derive(Clone, Copy, Debug)]
pub struct Gathered {
    neighbor_count: usize,
    coordinates: usize,
    variables: usize,
    shown: usize,
    length: usize,
}

impl Gathered {
    pub fn new(rules: &CellRules, registers: &Registers) -> Gathered {
        let neighbor_count = rules.neighbors.len();
        let coordinates = registers.count();
        let variables = coordinates + rules.neighbors.first().map_or(0, Vec::len);
        let shown = variables + rules.variables.len();
        let length = shown + layer_count(rules) * neighbor_count;
        Gathered {
            neighbor_count,
            coordinates,
            variables,
            shown,
            length,
        }
    }

    pub fn length(&self) -> usize {
        self.length
    }

    pub fn position(&self, slot: Slot) -> usize {
        match slot {
            Slot::Register(register) => register,
            Slot::Coordinate(axis) => self.coordinates + axis,
            Slot::Variable(id) => self.variables + id.index(),
            Slot::Shown { layer, neighbor } => self.shown + layer * self.neighbor_count + neighbor,
        }
    }

    /// A function whose one parameter is the list, with no statement yet.
    pub fn function(result: Type) -> Function {
        let mut function = Function::new("rules", Some(result), devsc_ir::Span::NONE);
        function.add_parameter("cell", Type::list(Type::Real), Passing::InOut);
        function
    }
}

impl Storage for Gathered {
    fn place(&self, slot: Slot) -> Expr {
        let list = Expr::local(0.into(), Type::list(Type::Real));
        list.index(Expr::int(self.position(slot) as i64))
    }
}
