//! Scalar expressions that fold as they are built. The interpreter does the arithmetic.

use devsc_diagnostics::{Diagnostic, Limits, Span};
use devsc_interpreter::{Environment, operations};
use devsc_ir::{
    BinaryOperator, Builtin, EquationOperator, Expr, ExprKind, ParameterId, Type, UnaryOperator,
    Value, Variable,
};

use super::{Checked, type_name};
use crate::problems::TYPE;

/// The most that an expression depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Dependence {
    Nothing,
    Parameters,
    Variables,
}

pub fn dependence(scalar: &Expr) -> Dependence {
    match scalar.kind {
        ExprKind::Variable(Variable::Parameter(_)) => Dependence::Parameters,
        ExprKind::Variable(_) | ExprKind::Equation(..) => Dependence::Variables,
        _ => {
            let operands = scalar.operands().iter();
            operands
                .map(dependence)
                .max()
                .unwrap_or(Dependence::Nothing)
        }
    }
}

pub fn as_parameter(scalar: &Expr) -> Option<ParameterId> {
    match scalar.kind {
        ExprKind::Variable(Variable::Parameter(id)) => Some(id),
        _ => None,
    }
}

pub fn reads_real_parameter(scalar: &Expr) -> bool {
    scalar.contains(&|inner| inner.ty == Type::Real && as_parameter(inner).is_some())
}

pub fn as_truth(scalar: &Expr) -> Option<bool> {
    scalar.as_constant()?.as_bool()
}

pub fn is_number(scalar: &Expr, number: f64) -> bool {
    match scalar.as_constant() {
        Some(value @ (Value::Int(_) | Value::Real(_))) => value.as_real() == Some(number),
        _ => false,
    }
}

pub fn node_count(scalar: &Expr) -> usize {
    1 + scalar.operands().iter().map(node_count).sum::<usize>()
}

/// Simplifies the top of an expression whose operands are simple already.
///
/// An operation that would fault stays as it is: it may lie in a branch that is never taken.
pub fn fold(scalar: Expr) -> Expr {
    if let Some(value) = constant_value(&scalar) {
        return Expr::constant(value, scalar.ty).at(scalar.span);
    }
    match surviving_operand(&scalar) {
        Some(position) => take_operand(scalar, position),
        None => scalar,
    }
}

fn constant_value(scalar: &Expr) -> Option<Value> {
    let operands = scalar.operands();
    if operands.is_empty()
        || operands
            .iter()
            .any(|operand| operand.as_constant().is_none())
    {
        return None;
    }
    let value = |position: usize| operands[position].as_constant();
    match &scalar.kind {
        ExprKind::Unary(operator, _) => operations::unary(*operator, value(0)?).ok(),
        ExprKind::Binary(operator, _) if scalar.ty != Type::Text => {
            operations::binary(*operator, value(0)?, value(1)?).ok()
        }
        ExprKind::Cast(operand) => operations::cast(value(0)?, &operand.ty, &scalar.ty).ok(),
        ExprKind::Binary(..) | ExprKind::Builtin(..) => {
            let values: Vec<Value> = operands
                .iter()
                .filter_map(Expr::as_constant)
                .cloned()
                .collect();
            operations::apply(scalar, &values, &mut Environment::new(&Limits::default())).ok()
        }
        _ => None,
    }
}

/// The operand to which an identity such as `x * 1` reduces the expression.
fn surviving_operand(scalar: &Expr) -> Option<usize> {
    use BinaryOperator::*;
    let operands = scalar.operands();
    let number_at = |number| {
        operands
            .iter()
            .position(|operand| is_number(operand, number))
    };
    let truth_at = |truth| {
        operands
            .iter()
            .position(|operand| as_truth(operand) == Some(truth))
    };
    let other = |position: usize| 1 - position;
    match scalar.kind {
        ExprKind::If(_) => as_truth(&operands[0]).map(|holds| if holds { 1 } else { 2 }),
        ExprKind::Binary(Add, _) => number_at(0.0).map(other),
        ExprKind::Binary(Subtract, _) => is_number(&operands[1], 0.0).then_some(0),
        ExprKind::Binary(Multiply, _) => number_at(0.0).or(number_at(1.0).map(other)),
        ExprKind::Binary(Divide, _) => {
            (is_number(&operands[0], 0.0) || is_number(&operands[1], 1.0)).then_some(0)
        }
        ExprKind::Builtin(Builtin::Power, _) => is_number(&operands[1], 1.0).then_some(0),
        ExprKind::Binary(And, _) => truth_at(false).or(truth_at(true).map(other)),
        ExprKind::Binary(Or, _) => truth_at(true).or(truth_at(false).map(other)),
        ExprKind::Equation(EquationOperator::NoEvent, _) => {
            (dependence(&operands[0]) < Dependence::Variables).then_some(0)
        }
        _ => None,
    }
}

fn take_operand(mut scalar: Expr, position: usize) -> Expr {
    std::mem::replace(&mut scalar.operands_mut()[position], Expr::now())
}

/// Replaces each outermost part for which `replacement` has an answer, and folds the rest.
pub fn substitute(scalar: &Expr, replacement: &mut impl FnMut(&Expr) -> Option<Expr>) -> Expr {
    fn visit(scalar: &mut Expr, replacement: &mut impl FnMut(&Expr) -> Option<Expr>) {
        if let Some(replaced) = replacement(scalar) {
            *scalar = replaced;
            return;
        }
        for operand in scalar.operands_mut() {
            visit(operand, replacement);
        }
        *scalar = fold(std::mem::replace(scalar, Expr::now()));
    }
    let mut result = scalar.clone();
    visit(&mut result, replacement);
    result
}

pub fn binary(left: Expr, operator: BinaryOperator, right: Expr) -> Expr {
    fold(left.binary(operator, right))
}

pub fn and(left: Expr, right: Expr) -> Expr {
    fold(left.and(right))
}

pub fn or(left: Expr, right: Expr) -> Expr {
    fold(left.or(right))
}

pub fn not(operand: Expr) -> Expr {
    match operand.kind {
        ExprKind::Unary(UnaryOperator::Not, inner) => *inner,
        _ => fold(!operand),
    }
}

pub fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    match (then.as_constant(), otherwise.as_constant()) {
        (Some(first), Some(second)) if first == second => then,
        (Some(Value::Bool(true)), _) => or(condition, otherwise),
        (Some(Value::Bool(false)), _) => and(not(condition), otherwise),
        (_, Some(Value::Bool(false))) => and(condition, then),
        _ if then == condition => or(condition, otherwise),
        _ => fold(Expr::choose(condition, then, otherwise)),
    }
}

pub fn cast(operand: Expr, ty: Type) -> Expr {
    match operand.ty == ty {
        true => operand,
        false => fold(operand.cast(ty)),
    }
}

pub fn builtin(builtin: Builtin, arguments: Vec<Expr>, span: Span) -> Expr {
    fold(Expr::builtin(builtin, arguments).at(span))
}

pub fn without_events(operand: Expr) -> Expr {
    fold(operand.without_events())
}

/// The value for a place of this type. Only an Integer converts by itself, to a Real.
pub fn convert(scalar: &Expr, ty: &Type, span: Span) -> Checked<Expr> {
    if scalar.ty == *ty || (scalar.ty == Type::Int && *ty == Type::Real) {
        return Ok(cast(scalar.clone(), ty.clone()));
    }
    let message = format!(
        "expected {}, found {}",
        type_name(ty),
        type_name(&scalar.ty)
    );
    Err(Diagnostic::error(TYPE, span, message))
}

/// Two values in their common type.
pub fn unify(left: &Expr, right: &Expr, span: Span) -> Checked<(Expr, Expr)> {
    let is_widened = left.ty == Type::Int && right.ty == Type::Real;
    let ty = if is_widened { &right.ty } else { &left.ty };
    Ok((convert(left, ty, span)?, convert(right, ty, span)?))
}

/// An Integer or a Real, as it is.
pub fn numeric(scalar: &Expr, span: Span) -> Checked<Expr> {
    match scalar.ty {
        Type::Int => Ok(scalar.clone()),
        _ => convert(scalar, &Type::Real, span),
    }
}

/// The position, from 0, that a subscript stands for.
pub fn position(subscript: &Expr, span: Span) -> Checked<Expr> {
    match subscript.ty {
        Type::Bool | Type::Enum(_) => Ok(cast(subscript.clone(), Type::Int)),
        _ => Ok(fold(convert(subscript, &Type::Int, span)? - Expr::int(1))),
    }
}

/// Joins the items pairwise, so that the depth of the result grows only with their logarithm.
pub fn balanced(items: &[Expr], join: &impl Fn(&Expr, &Expr) -> Checked<Expr>) -> Checked<Expr> {
    if let [only] = items {
        return Ok(only.clone());
    }
    let (first, second) = items.split_at(items.len().div_ceil(2));
    join(&balanced(first, join)?, &balanced(second, join)?)
}
