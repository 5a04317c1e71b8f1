//! The built-in functions of arrays (Modelica 3.6, section 10.3).

use devsc_diagnostics::{Diagnostic, Span};
use devsc_ir::{Builtin, Expr, Type};

use super::Elaborator;
use crate::problems::{Outcome, SIZE};
use crate::term::{Checked, Shape, Term, array, operator, scalar};
use devsc_modelica_syntax::ast::{Call, ExpressionKind, Operator};

#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "camelCase")]
pub enum Reshaping {
    Size,
    Ndims,
    Zeros,
    Ones,
    Fill,
    Identity,
    Linspace,
    Cat,
    Array,
    Scalar,
    Vector,
    Matrix,
    Transpose,
    Diagonal,
    Symmetric,
    OuterProduct,
    Cross,
    Skew,
    Sum,
    Product,
    Min,
    Max,
}

impl Reshaping {
    fn arity(self) -> std::ops::RangeInclusive<usize> {
        use Reshaping::*;
        match self {
            Zeros | Ones | Array => 1..=usize::MAX,
            Fill | Cat => 2..=usize::MAX,
            Size | Min | Max => 1..=2,
            OuterProduct | Cross => 2..=2,
            Linspace => 3..=3,
            _ => 1..=1,
        }
    }
}

impl<'a> Elaborator<'a, '_> {
    pub(super) fn call_reshaping(
        &mut self,
        function: Reshaping,
        call: &'a Call<'a>,
    ) -> Outcome<Term> {
        use Reshaping::*;
        let span = call.span;
        if let (Size, 1..=2) = (function, call.arguments.len()) {
            return self.size(call);
        }
        let arguments = self.positional(call, function.arity())?;
        let first = &arguments[0];
        let result = match function {
            Size | Ndims => Ok(Expr::int(first.shape().len() as i64).into()),
            Zeros => array::fill(&Expr::int(0).into(), &self.counts(&arguments, span)?, span),
            Ones => array::fill(&Expr::int(1).into(), &self.counts(&arguments, span)?, span),
            Fill => array::fill(first, &self.counts(&arguments[1..], span)?, span),
            Identity => {
                let size = self.count(first, span)?;
                array::check_count(&[size], span)
                    .and_then(|_| array::diagonal(&vec![Expr::int(1); size], span))
            }
            Linspace => linspace(first, &arguments[1], self.count(&arguments[2], span)?, span),
            Cat => array::concatenate(self.count(first, span)?.max(1) - 1, &arguments[1..], span),
            Array => match call.arguments[0].value.kind {
                ExpressionKind::Comprehension(..) if arguments.len() == 1 => Ok(first.clone()),
                _ => array::stack(&[arguments.len()], &arguments, span),
            },
            Scalar => array::reshape(first, 0, span),
            Vector => array::reshape(first, 1, span),
            Matrix => array::reshape(first, 2, span),
            Transpose => array::transpose(first, span),
            Diagonal => array::diagonal(&owned_scalars(first), span),
            Symmetric => symmetric(first, span),
            OuterProduct => {
                array::transpose(&array::promote(&arguments[1], 2), span).and_then(|row| {
                    operator::apply(&array::promote(first, 2), Operator::Multiply, &row, span)
                })
            }
            Skew => skew(first, span),
            Cross => skew(first, span)
                .and_then(|left| operator::apply(&left, Operator::Multiply, &arguments[1], span)),
            Sum | Product | Min | Max => reduce(function, &arguments, span).map(Term::Scalar),
        };
        self.check(result)
    }

    fn counts(&mut self, sizes: &[Term], span: Span) -> Outcome<Shape> {
        sizes.iter().map(|size| self.count(size, span)).collect()
    }

    /// The size of a component is known without its value.
    fn size(&mut self, call: &'a Call<'a>) -> Outcome<Term> {
        let operand = call.arguments[0].value;
        let shape = match &operand.kind {
            ExpressionKind::Reference(reference) => self.shape_at(reference)?,
            _ => self.expression(operand)?.shape().into(),
        };
        let sizes = shape
            .iter()
            .map(|&length| Term::Scalar(Expr::int(length as i64)));
        let sizes = Term::vector(sizes.collect());
        let Some(axis) = call.arguments.get(1).map(|argument| argument.value) else {
            return Ok(sizes);
        };
        let number = self.dimension(axis)?;
        sizes
            .items()
            .get(number.wrapping_sub(1))
            .cloned()
            .ok_or_else(|| {
                let message = format!("there is no dimension {number}, only {}", shape.len());
                self.error(SIZE, axis.span, message)
            })
    }
}

fn owned_scalars(term: &Term) -> Vec<Expr> {
    term.scalars().into_iter().cloned().collect()
}

fn reduce(function: Reshaping, arguments: &[Term], span: Span) -> Checked<Expr> {
    let items: Vec<Expr> = match arguments {
        [left, right] => vec![left.scalar(span)?.clone(), right.scalar(span)?.clone()],
        _ => owned_scalars(&arguments[0]),
    };
    let extreme = |builtin| {
        scalar::balanced(&items, &|left, right| {
            let (left, right) = scalar::unify(left, right, span)?;
            let operands = match left.ty {
                Type::Text => vec![scalar::numeric(&left, span)?],
                _ => vec![left, right],
            };
            Ok(scalar::builtin(builtin, operands, span))
        })
    };
    match (function, items.is_empty()) {
        (Reshaping::Product, true) => Ok(Expr::int(1)),
        (Reshaping::Min, true) => Ok(Expr::real(f64::MAX)),
        (Reshaping::Max, true) => Ok(Expr::real(f64::MIN)),
        (Reshaping::Product, false) => scalar::balanced(&items, &|left, right| {
            operator::on_scalars(left, Operator::Multiply, right, span)
        }),
        (Reshaping::Min, false) => extreme(Builtin::Min),
        (Reshaping::Max, false) => extreme(Builtin::Max),
        _ => operator::sum(&items, span),
    }
}

fn linspace(first: &Term, last: &Term, count: usize, span: Span) -> Checked<Term> {
    if count < 2 {
        return Err(Diagnostic::error(
            SIZE,
            span,
            "`linspace` needs at least two points",
        ));
    }
    let [first, last] =
        [first, last].map(|end| scalar::convert(end.scalar(span)?, &Type::Real, span));
    let (first, last) = (first?, last?);
    let width = scalar::fold(last - first.clone());
    let points = (0..array::check_count(&[count], span)?).map(|position| {
        let share = Expr::real(position as f64 / (count - 1) as f64);
        scalar::fold(first.clone() + scalar::fold(width.clone() * share)).into()
    });
    Ok(Term::vector(points.collect()))
}

fn symmetric(matrix: &Term, span: Span) -> Checked<Term> {
    match *matrix.shape() {
        [size, columns] if size == columns => {
            let items = (0..size * size).map(|offset| {
                let (row, column) = (offset / size, offset % size);
                matrix.items()[row.min(column) * size + row.max(column)].clone()
            });
            Ok(Term::array(&[size, size], items))
        }
        _ => Err(Diagnostic::error(
            SIZE,
            span,
            format!("{} is not square", matrix.describe()),
        )),
    }
}

fn skew(vector: &Term, span: Span) -> Checked<Term> {
    let negated = operator::negate(vector, span)?;
    let ([3], [x, y, z], [minus_x, minus_y, minus_z]) =
        (vector.shape(), vector.items(), negated.items())
    else {
        let message = format!("expected a vector of three, found {}", vector.describe());
        return Err(Diagnostic::error(SIZE, span, message));
    };
    let zero = &Term::Scalar(Expr::int(0));
    let items = [zero, minus_z, y, z, zero, minus_x, minus_y, x, zero];
    array::stack(&[3, 3], &items.map(Term::clone), span)
}
