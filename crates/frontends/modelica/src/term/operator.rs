//! The operators, on scalars and on arrays (Modelica 3.6, sections 3.4, 3.5 and 10.6).

use devsc_diagnostics::{Diagnostic, Span};
use devsc_ir::{BinaryOperator, Builtin, Expr, Type, Value};

use super::{Checked, Term, array, scalar};
use crate::problems::{SIZE, TYPE, UNSUPPORTED};
use devsc_modelica_syntax::ast::Operator;

pub fn is_relation(operator: Operator) -> bool {
    comparison(operator).is_some()
}

fn comparison(operator: Operator) -> Option<BinaryOperator> {
    Some(match operator {
        Operator::Less => BinaryOperator::Less,
        Operator::LessOrEqual => BinaryOperator::LessOrEqual,
        Operator::Greater => BinaryOperator::Greater,
        Operator::GreaterOrEqual => BinaryOperator::GreaterOrEqual,
        Operator::Equal => BinaryOperator::Equal,
        Operator::NotEqual => BinaryOperator::NotEqual,
        _ => return None,
    })
}

pub fn apply(left: &Term, operator: Operator, right: &Term, span: Span) -> Checked<Term> {
    use Operator::*;
    let on = |left: &Expr, right: &Expr| on_scalars(left, operator, right, span);
    let is_record = |term: &Term| matches!(term.items(), [Term::Record(_), ..]);
    if is_record(left) || is_record(right) {
        let message = format!("`{operator}` on records (operator overloading) is not supported");
        return Err(Diagnostic::error(UNSUPPORTED, span, message));
    }
    match (left, operator, right) {
        (Term::Scalar(left), _, Term::Scalar(right)) => on(left, right).map(Term::Scalar),
        (Term::Array(_), Multiply, Term::Array(_)) => product(left, right, span),
        (Term::Array(_), Power, Term::Scalar(exponent)) => matrix_power(left, exponent, span),
        (
            Term::Array(_),
            Multiply | Divide | AddEach | SubtractEach | MultiplyEach | DivideEach | PowerEach,
            Term::Scalar(right),
        ) => left.try_map(&mut |left| on(left, right)),
        (
            Term::Scalar(left),
            Multiply | AddEach | SubtractEach | MultiplyEach | DivideEach | PowerEach,
            Term::Array(_),
        ) => right.try_map(&mut |right| on(left, right)),
        (
            _,
            Add | Subtract | And | Or | AddEach | SubtractEach | MultiplyEach | DivideEach
            | PowerEach,
            _,
        ) => left.zip(right, span, &mut { on }),
        _ => {
            let (left, right) = (left.describe(), right.describe());
            let message = format!("`{operator}` does not take {left} and {right}");
            Err(Diagnostic::error(TYPE, span, message))
        }
    }
}

pub fn on_scalars(left: &Expr, operator: Operator, right: &Expr, span: Span) -> Checked<Expr> {
    use Operator::*;
    let both = |ty: Type| {
        Ok((
            scalar::convert(left, &ty, span)?,
            scalar::convert(right, &ty, span)?,
        ))
    };
    let numbers = || {
        let left = scalar::numeric(left, span)?;
        scalar::unify(&left, &scalar::numeric(right, span)?, span)
    };
    let (operation, operands): (_, Checked<(Expr, Expr)>) = match operator {
        Add | AddEach if left.ty == Type::Text => (BinaryOperator::Concatenate, both(Type::Text)),
        Add | AddEach => (BinaryOperator::Add, numbers()),
        Subtract | SubtractEach => (BinaryOperator::Subtract, numbers()),
        Multiply | MultiplyEach => (BinaryOperator::Multiply, numbers()),
        Divide | DivideEach => (BinaryOperator::Divide, both(Type::Real)),
        And => (BinaryOperator::And, both(Type::Bool)),
        Or => (BinaryOperator::Or, both(Type::Bool)),
        Power | PowerEach => {
            let (base, exponent) = both(Type::Real)?;
            return Ok(match scalar::is_number(&exponent, 0.0) {
                true => Expr::real(1.0),
                false => scalar::builtin(Builtin::Power, vec![base, exponent], span),
            });
        }
        Less | LessOrEqual | Greater | GreaterOrEqual if left.ty == Type::Text => {
            let message = "the order of strings is not supported";
            return Err(Diagnostic::error(UNSUPPORTED, span, message));
        }
        Less | LessOrEqual | Greater | GreaterOrEqual | Equal | NotEqual => (
            comparison(operator).unwrap_or(BinaryOperator::Equal),
            scalar::unify(left, right, span),
        ),
    };
    let (left, right) = operands?;
    Ok(scalar::fold(left.binary(operation, right).at(span)))
}

pub fn negate(operand: &Term, span: Span) -> Checked<Term> {
    operand.try_map(&mut |item| Ok(scalar::fold((-scalar::numeric(item, span)?).at(span))))
}

pub fn choose(condition: &Expr, then: &Term, otherwise: &Term, span: Span) -> Checked<Term> {
    then.zip(otherwise, span, &mut |then, otherwise| {
        let (then, otherwise) = scalar::unify(then, otherwise, span)?;
        Ok(scalar::choose(condition.clone(), then, otherwise))
    })
}

pub fn sum(items: &[Expr], span: Span) -> Checked<Expr> {
    match items {
        [] => Ok(Expr::int(0)),
        _ => scalar::balanced(items, &|a, b| on_scalars(a, Operator::Add, b, span)),
    }
}

/// Vectors and matrices in any order.
fn product(left: &Term, right: &Term, span: Span) -> Checked<Term> {
    let (left_shape, right_shape) = (left.shape(), right.shape());
    let (rows, inner) = left_shape.split_at(left_shape.len() - 1);
    let (partner, columns) = right_shape.split_at(1);
    if inner != partner || rows.len() > 1 || columns.len() > 1 {
        let message = format!(
            "cannot multiply {} by {}",
            left.describe(),
            right.describe()
        );
        return Err(Diagnostic::error(SIZE, span, message));
    }
    let (height, width): (usize, usize) = (rows.iter().product(), columns.iter().product());
    array::check_count(&[height, inner[0].max(1), width], span)?;
    let (left, right) = (left.scalars(), right.scalars());
    let mut items = Vec::new();
    for (row, column) in (0..height).flat_map(|row| (0..width).map(move |column| (row, column))) {
        let terms = (0..inner[0]).map(|k| {
            let (left, right) = (left[row * inner[0] + k], right[k * width + column]);
            on_scalars(left, Operator::Multiply, right, span)
        });
        items.push(sum(&terms.collect::<Checked<Vec<_>>>()?, span)?.into());
    }
    Ok(Term::array(&[rows, columns].concat(), items))
}

fn matrix_power(base: &Term, exponent: &Expr, span: Span) -> Checked<Term> {
    /// The terms of a symbolic power grow exponentially.
    const HIGHEST: i64 = 8;
    match (base.shape(), exponent.as_constant()) {
        (&[rows, columns], Some(&Value::Int(count @ 0..=HIGHEST))) if rows == columns => {
            let identity = array::diagonal(&vec![Expr::int(1); rows], span)?;
            (0..count).try_fold(identity, |power, _| product(&power, base, span))
        }
        _ => {
            let message =
                format!("`^` takes a square matrix and a constant Integer from 0 to {HIGHEST}");
            Err(Diagnostic::error(TYPE, span, message).help("for each element, write `.^`"))
        }
    }
}
