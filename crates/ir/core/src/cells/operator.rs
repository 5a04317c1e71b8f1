//! The operators of cell rules.

use super::{CellConstant, CellFunction, CellVariableId, InletId, OutletId, PlaneId};
use crate::{Expr, ExprKind, Type};

/// In a rule, a `real` is a number, undefined (NaN) or a tuple, and a `bool` may also be unknown.
/// Where a number is needed, a tuple stands for its first element. Every operand is evaluated,
/// from the left.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CellOperator {
    /// What a neighbour has last output. The operands are its offset, as `int` constants.
    Neighbor(PlaneId),
    Variable(CellVariableId),
    /// `statecount(v, ~plane)`. `truecount` is this with the constant 1.
    Count(PlaneId),
    /// The last message on an inlet; `None` is `thisport`. Only port rules may read it.
    PortValue(Option<InletId>),
    /// Emits its operand and gives 0.
    Send(OutletId),
    /// A tuple of its operands.
    Tuple,
    /// `tuple ! index`.
    Element(u32),
    Constant(CellConstant),
    Function(CellFunction),
    /// The sum of a rule's expression over the cells where it is defined. It stands only in a watch
    /// of a cell space, where the core language can go on from it.
    Total,
}

impl CellOperator {
    pub fn result_type(self) -> Type {
        match self {
            CellOperator::Function(function) => function.result_type(),
            _ => Type::Real,
        }
    }

    /// Whether evaluating it draws a random number or sends a message.
    pub fn has_effect(self) -> bool {
        match self {
            CellOperator::Send(_) => true,
            CellOperator::Function(function) => function.is_random(),
            _ => false,
        }
    }
}

impl Expr {
    pub fn cell(operator: CellOperator, operands: Vec<Expr>) -> Expr {
        Expr::new(ExprKind::Cell(operator, operands), operator.result_type())
    }

    pub fn cell_function(function: CellFunction, operands: Vec<Expr>) -> Expr {
        Expr::cell(CellOperator::Function(function), operands)
    }

    pub fn neighbor(plane: PlaneId, offset: &[i32]) -> Expr {
        let steps = offset.iter().map(|&step| Expr::int(step.into()));
        Expr::cell(CellOperator::Neighbor(plane), steps.collect())
    }

    /// The plane and the offset, if this reads a neighbour.
    pub fn as_neighbor(&self) -> Option<(PlaneId, Vec<i32>)> {
        let ExprKind::Cell(CellOperator::Neighbor(plane), steps) = &self.kind else {
            return None;
        };
        let step = |step: &Expr| i32::try_from(step.as_constant()?.as_int()?).ok();
        Some((*plane, steps.iter().map(step).collect::<Option<_>>()?))
    }

    pub fn cell_operator(&self) -> Option<CellOperator> {
        match self.kind {
            ExprKind::Cell(operator, _) => Some(operator),
            _ => None,
        }
    }
}
