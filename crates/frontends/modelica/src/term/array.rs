//! Building and rearranging arrays (Modelica 3.6, sections 10.3 and 10.4).

use devsc_diagnostics::{Diagnostic, Span};
use devsc_ir::{Expr, Type, Value};

use super::{Checked, Shape, Term, element_count, operator, positions, scalar};
use crate::problems::{ELEMENTS, SIZE};

/// Below this length, a tree of comparisons is cheaper than a table.
const SHORTEST_TABLE: usize = 9;

pub fn check_count(shape: &[usize], span: Span) -> Checked<usize> {
    let count = element_count(shape);
    if count as u64 > ELEMENTS.default {
        let message = format!(
            "an expression has more than {} array elements",
            ELEMENTS.default
        );
        return Err(Diagnostic::error(SIZE, span, message));
    }
    Ok(count)
}

/// Integers among Reals become Reals; other mixtures are refused.
fn homogeneous(shape: &[usize], items: Vec<Term>, span: Span) -> Checked<Term> {
    let mut types = items.iter().filter_map(|item| match item {
        Term::Scalar(scalar) => Some(scalar.ty.clone()),
        _ => None,
    });
    let common = match types.next() {
        Some(Type::Int) if types.any(|ty| ty == Type::Real) => Type::Real,
        Some(first) => first,
        None => return Ok(Term::array(shape, items)),
    };
    let converted = items
        .iter()
        .map(|item| scalar::convert(item.scalar(span)?, &common, span).map(Term::Scalar));
    Ok(Term::array(shape, converted.collect::<Checked<Vec<_>>>()?))
}

/// An array of the shape `outer`, each of whose elements is one of `parts`.
pub fn stack(outer: &[usize], parts: &[Term], span: Span) -> Checked<Term> {
    let inner = parts.first().map_or(&[][..], Term::shape);
    if let Some(odd) = parts.iter().find(|part| part.shape() != inner) {
        return Err(parts[0].mismatch(odd, span));
    }
    let shape = [outer, inner].concat();
    check_count(&shape, span)?;
    homogeneous(
        &shape,
        parts.iter().flat_map(Term::items).cloned().collect(),
        span,
    )
}

pub fn fill(value: &Term, outer: &[usize], span: Span) -> Checked<Term> {
    let shape = [outer, value.shape()].concat();
    let count = check_count(&shape, span)?;
    Ok(Term::array(
        &shape,
        value.items().iter().cycle().take(count).cloned(),
    ))
}

/// Adds dimensions of size 1 at the end.
pub fn promote(term: &Term, rank: usize) -> Term {
    let mut shape = Shape::from(term.shape());
    shape.resize(rank.max(shape.len()), 1);
    Term::array(&shape, term.items().iter().cloned())
}

pub fn concatenate(axis: usize, parts: &[Term], span: Span) -> Checked<Term> {
    let Some(first) = parts.first().filter(|first| axis < first.shape().len()) else {
        let message = format!("there is no dimension {} to join along", axis + 1);
        return Err(Diagnostic::error(SIZE, span, message));
    };
    let mut shape = Shape::from(first.shape());
    shape[axis] = 0;
    for part in parts {
        let mut sizes = part.shape().iter().zip(&shape).enumerate();
        if part.shape().len() != shape.len() || sizes.any(|(at, (a, b))| at != axis && a != b) {
            return Err(first.mismatch(part, span));
        }
        shape[axis] += part.shape()[axis];
    }
    let mut items = Vec::with_capacity(check_count(&shape, span)?);
    let blocks = if shape.contains(&0) {
        0
    } else {
        element_count(&shape[..axis])
    };
    for block in 0..blocks {
        for part in parts {
            let length = element_count(&part.shape()[axis..]);
            items.extend_from_slice(&part.items()[block * length..][..length]);
        }
    }
    homogeneous(&shape, items, span)
}

/// `[a, b; c, d]`.
pub fn matrix(rows: &[Vec<Term>], span: Span) -> Checked<Term> {
    let ranks = rows.iter().flatten().map(|entry| entry.shape().len());
    let rank = ranks.fold(2, usize::max);
    let rows = rows.iter().map(|row| {
        let entries: Vec<Term> = row.iter().map(|entry| promote(entry, rank)).collect();
        concatenate(1, &entries, span)
    });
    concatenate(0, &rows.collect::<Checked<Vec<_>>>()?, span)
}

/// The same elements in `rank` dimensions, if only dimensions of size 1 need to come or go.
pub fn reshape(term: &Term, rank: usize, span: Span) -> Checked<Term> {
    let padded = promote(term, rank);
    let long = term.shape().iter().filter(|&&length| length != 1).count();
    let shape = match rank {
        1 if long <= 1 => &[term.items().len()],
        _ => &padded.shape()[..rank],
    };
    if element_count(shape) != term.items().len() {
        let message = format!("{} does not fit in {rank} dimensions", term.describe());
        return Err(Diagnostic::error(SIZE, span, message));
    }
    Ok(Term::array(shape, term.items().iter().cloned()))
}

pub fn transpose(term: &Term, span: Span) -> Checked<Term> {
    let &[rows, columns, ref rest @ ..] = term.shape() else {
        let message = format!("cannot transpose {}", term.describe());
        return Err(Diagnostic::error(SIZE, span, message));
    };
    let length = element_count(rest);
    let shape = [&[columns, rows], rest].concat();
    let items = (0..term.items().len()).map(|offset| {
        let at = positions(&[columns, rows, length], offset);
        term.items()[(at[1] * columns + at[0]) * length + at[2]].clone()
    });
    Ok(Term::array(&shape, items))
}

pub fn diagonal(entries: &[Expr], span: Span) -> Checked<Term> {
    let size = entries.len();
    let items = (0..check_count(&[size, size], span)?).map(|offset| {
        let entry = &entries[offset / size];
        match offset / size == offset % size {
            true => entry.clone().into(),
            false => Expr::zero(entry.ty.clone()).into(),
        }
    });
    Ok(Term::array(&[size, size], items))
}

/// `start:step:stop`, in the type of the three.
pub fn range(start: &Value, step: &Value, stop: &Value, ty: &Type, span: Span) -> Checked<Term> {
    /// Rounding must not lose the last element of `0:0.1:0.3`.
    const SLACK: f64 = 1e-10;
    let [start, step, stop] = [start, step, stop].map(|value| value.as_real().unwrap_or(f64::NAN));
    let steps = ((stop - start) / step + if *ty == Type::Real { SLACK } else { 0.0 }).floor();
    if !steps.is_finite() {
        return Err(Diagnostic::error(SIZE, span, "this range has no end"));
    }
    let count = check_count(&[(steps + 1.0) as usize], span)?;
    let items = (0..count).map(|position| {
        let number = start + position as f64 * step;
        let value = match ty {
            Type::Real => Value::Real(number),
            Type::Bool => Value::Bool(number > 0.0),
            Type::Enum(_) => Value::Enum(number as u32),
            _ => Value::Int(number as i64),
        };
        Expr::constant(value, ty.clone()).into()
    });
    Ok(Term::array(&[count], items))
}

/// Takes away one dimension, choosing along it by a position that is known only at run time.
pub fn pick(term: &Term, axis: usize, position: &Expr, span: Span) -> Checked<Term> {
    let shape = term.shape();
    let (length, inner) = (shape[axis], element_count(&shape[axis + 1..]));
    if length == 0 {
        return Err(Diagnostic::error(
            SIZE,
            span,
            "an empty array has no element",
        ));
    }
    let remaining = [&shape[..axis], &shape[axis + 1..]].concat();
    let items = (0..element_count(&remaining)).map(|offset| {
        let first = offset / inner * length * inner + offset % inner;
        let choices: Vec<&Term> = term.items()[first..]
            .iter()
            .step_by(inner)
            .take(length)
            .collect();
        table(&choices, position).map_or_else(|| search(&choices, 0, position, span), Ok)
    });
    Ok(Term::array(&remaining, items.collect::<Checked<Vec<_>>>()?))
}

fn table(choices: &[&Term], position: &Expr) -> Option<Term> {
    let Term::Scalar(first) = choices
        .first()
        .filter(|_| choices.len() >= SHORTEST_TABLE)?
    else {
        return None;
    };
    let values = choices.iter().map(|choice| match choice {
        Term::Scalar(scalar) => scalar.as_constant().cloned(),
        _ => None,
    });
    let values = Value::composite(values.collect::<Option<Vec<_>>>()?);
    let ty = Type::array(first.ty.clone(), choices.len() as u32);
    Some(Expr::constant(values, ty).index(position.clone()).into())
}

fn search(choices: &[&Term], first: usize, position: &Expr, span: Span) -> Checked<Term> {
    if let [only] = choices {
        return Ok(Term::clone(only));
    }
    let (below, above) = choices.split_at(choices.len() / 2);
    let middle = first + below.len();
    operator::choose(
        &position.clone().less(Expr::int(middle as i64)),
        &search(below, first, position, span)?,
        &search(above, middle, position, span)?,
        span,
    )
}
