//! Equations that give a quantity in one branch and its derivative in another, as in an integrator with
//! a reset.
//!
//! The solver's states are fixed. So the quantity follows a state of its own while it is integrated,
//! and that state takes over the quantity's value whenever integration resumes.

use devsc_ir::{Action, BinaryOperator, Equation, Expr, ExprKind, Type, When, WhenBranch};

use super::attribute::numbered;
use super::{Kind, QuantityId};
use crate::code::{Owner, fold};
use crate::elaborator::Elaborator;

/// Rebuilds the choices of a residual around new leaves, each told whether it holds only at the start.
fn map_leaves(
    residual: &Expr,
    leaf: &mut impl FnMut(&Expr, bool) -> Expr,
    is_initial: bool,
) -> Expr {
    match (&residual.kind, residual.operands()) {
        (ExprKind::If(_), [condition, then, otherwise]) => {
            let then = map_leaves(then, leaf, is_initial || *condition == Expr::is_initial());
            let otherwise = map_leaves(
                otherwise,
                leaf,
                is_initial || *condition == !Expr::is_initial(),
            );
            fold::choose(condition.clone(), then, otherwise)
        }
        (ExprKind::Binary(BinaryOperator::Subtract, _), [zero, inner])
            if *zero == Expr::real(0.0) =>
        {
            map_leaves(inner, leaf, is_initial)
        }
        _ => leaf(residual, is_initial),
    }
}

fn mentions(expression: &Expr, variable: &Expr) -> bool {
    expression.contains(&|inner| inner.kind == variable.kind)
}

/// What a residual says that the quantity is, if it says so outright.
fn given_value<'e>(residual: &'e Expr, quantity: &Expr, derivative: &Expr) -> Option<&'e Expr> {
    let (ExprKind::Binary(BinaryOperator::Subtract, _), [left, right]) =
        (&residual.kind, residual.operands())
    else {
        return None;
    };
    let value = [(left, right), (right, left)]
        .into_iter()
        .find(|it| it.0.kind == quantity.kind)?
        .1;
    (!mentions(value, derivative)).then_some(value)
}

impl Elaborator<'_, '_, '_> {
    /// The quantity that the equation switches for, and its derivative.
    fn switched_quantity(&self, residual: &Expr) -> Option<(QuantityId, Expr)> {
        crate::code::variables_of(&[], [residual])
            .into_iter()
            .find_map(|id| {
                let Owner::Quantity(derivative) = self.program.variables[id].owner else {
                    return None;
                };
                let Kind::Derivative { of, .. } = self.analog.quantities[derivative].kind else {
                    return None;
                };
                let (quantity, derivative, mut is_given) = (
                    self.read_quantity(of),
                    self.read_quantity(derivative),
                    false,
                );
                let mut note = |leaf: &Expr, is_initial: bool| {
                    is_given |= !is_initial && given_value(leaf, &quantity, &derivative).is_some();
                    Expr::bool(false)
                };
                map_leaves(residual, &mut note, false);
                is_given.then_some((of, derivative))
            })
    }

    pub(super) fn add_modal_equation(&mut self, Equation { left, right, span }: Equation) {
        let is_residual = left == Expr::real(0.0) && matches!(right.kind, ExprKind::If(_));
        let Some((id, derivative)) = self.switched_quantity(&right).filter(|_| is_residual) else {
            return self.add_equation(left, right, span);
        };
        let (quantity, name) = (
            self.read_quantity(id),
            format!("{}'state", self.analog.quantities[id].name),
        );
        let state_id = self.new_quantity(&name, Type::Real, Kind::Continuous, span);
        self.analog.quantities[state_id].start = self.analog.quantities[id].start.clone();
        let state = self.read_quantity(state_id);
        let by_mode = |if_given: &dyn Fn(&Expr) -> Expr, otherwise: &dyn Fn(&Expr) -> Expr| {
            let mut leaf =
                |leaf: &Expr, is_initial: bool| match given_value(leaf, &quantity, &derivative)
                    .filter(|_| !is_initial)
                {
                    Some(value) => if_given(value),
                    None => otherwise(leaf),
                };
            map_leaves(&right, &mut leaf, false)
        };
        let of_state = |leaf: &Expr| {
            fold::substitute(leaf.clone(), |id| {
                (Expr::local(id, Type::Real).kind == derivative.kind)
                    .then(|| state.clone().derivative())
            })
        };
        self.add_equation(
            quantity.clone(),
            by_mode(&Expr::clone, &|_| state.clone()),
            span,
        );
        self.add_equation(
            left,
            by_mode(&|_| state.clone().derivative(), &of_state),
            span,
        );
        let is_integrated = by_mode(&|_| Expr::bool(false), &|_| Expr::bool(true));
        let resume = Action::Reinit(numbered(state_id), Expr::pre(numbered(id), Type::Real));
        let part = self.part_here();
        self.analog.parts[part].whens.push(When {
            branches: vec![WhenBranch {
                conditions: vec![is_integrated],
                actions: vec![resume],
            }],
            span,
        });
    }
}
