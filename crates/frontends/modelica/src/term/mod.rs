//! The values of Modelica expressions: arrays and records whose leaves are scalar IR expressions.
//!
//! Everything here is free of names and scopes.

pub mod array;
pub mod math;
pub mod operator;
pub mod scalar;

use std::rc::Rc;

use devsc_diagnostics::{Diagnostic, Span};
use devsc_ir::{Expr, Name, Type};
use smallvec::SmallVec;

use crate::problems::{SIZE, TYPE};

pub type Shape = SmallVec<[usize; 2]>;

/// A result whose problem has not been reported yet.
pub type Checked<T> = Result<T, Diagnostic>;

#[derive(Clone, Debug)]
pub enum Term {
    Scalar(Expr),
    Array(Rc<Array>),
    Record(Rc<[(Name, Term)]>),
}

/// Scalars or records, with the last subscript running fastest.
#[derive(Debug)]
pub struct Array {
    shape: Shape,
    items: Vec<Term>,
}

impl From<Expr> for Term {
    fn from(scalar: Expr) -> Term {
        Term::Scalar(scalar)
    }
}

impl Term {
    /// With no dimensions, this is the one item itself.
    pub fn array(shape: &[usize], items: impl IntoIterator<Item = Term>) -> Term {
        let mut items = items.into_iter();
        if shape.is_empty()
            && let Some(only) = items.next()
        {
            return only;
        }
        Term::Array(Rc::new(Array {
            shape: shape.into(),
            items: items.collect(),
        }))
    }

    pub fn vector(items: Vec<Term>) -> Term {
        Term::array(&[items.len()], items)
    }

    pub fn shape(&self) -> &[usize] {
        match self {
            Term::Array(array) => &array.shape,
            _ => &[],
        }
    }

    /// The elements of an array; anything else is its own only item.
    pub fn items(&self) -> &[Term] {
        match self {
            Term::Array(array) => &array.items,
            _ => std::slice::from_ref(self),
        }
    }

    /// The slice at one position of the first dimension.
    pub fn row(&self, position: usize) -> Term {
        let rest = &self.shape()[1..];
        let length: usize = rest.iter().product();
        Term::array(
            rest,
            self.items()[position * length..][..length].iter().cloned(),
        )
    }

    pub fn field(&self, wanted: &str) -> Option<&Term> {
        let Term::Record(fields) = self else {
            return None;
        };
        let field = fields.iter().find(|(name, _)| name == wanted);
        field.map(|(_, value)| value)
    }

    pub fn scalar(&self, span: Span) -> Checked<&Expr> {
        match self {
            Term::Scalar(scalar) => Ok(scalar),
            other => {
                let message = format!("expected a scalar, found {}", other.describe());
                Err(Diagnostic::error(TYPE, span, message))
            }
        }
    }

    pub fn try_map<E>(&self, change: &mut impl FnMut(&Expr) -> Result<Expr, E>) -> Result<Term, E> {
        Ok(match self {
            Term::Scalar(scalar) => Term::Scalar(change(scalar)?),
            Term::Array(array) => {
                let items = array.items.iter().map(|item| item.try_map(change));
                Term::array(&array.shape, items.collect::<Result<Vec<_>, E>>()?)
            }
            Term::Record(fields) => {
                let fields = fields.iter();
                let fields = fields.map(|(name, value)| Ok((name.clone(), value.try_map(change)?)));
                Term::Record(fields.collect::<Result<_, E>>()?)
            }
        })
    }

    pub fn map(&self, mut change: impl FnMut(&Expr) -> Expr) -> Term {
        let Ok(mapped) =
            self.try_map(&mut |scalar| Ok::<_, std::convert::Infallible>(change(scalar)));
        mapped
    }

    /// Like [`Term::map`], with the name that each scalar has if the whole is called `name`.
    pub fn map_named(&self, name: &str, change: &mut impl FnMut(&str, &Expr) -> Expr) -> Term {
        match self {
            Term::Scalar(scalar) => Term::Scalar(change(name, scalar)),
            Term::Array(array) => {
                let items = array.items.iter().enumerate().map(|(offset, item)| {
                    item.map_named(&element_name(name, &array.shape, offset), change)
                });
                Term::array(&array.shape, items.collect::<Vec<_>>())
            }
            Term::Record(fields) => {
                let fields = fields.iter().map(|(field, value)| {
                    (
                        field.clone(),
                        value.map_named(&format!("{name}.{field}"), change),
                    )
                });
                Term::Record(fields.collect())
            }
        }
    }

    pub fn scalars(&self) -> Vec<&Expr> {
        match self {
            Term::Scalar(scalar) => vec![scalar],
            Term::Array(array) => array.items.iter().flat_map(Term::scalars).collect(),
            Term::Record(fields) => fields
                .iter()
                .flat_map(|(_, value)| value.scalars())
                .collect(),
        }
    }

    /// Combines the scalars of two terms that have one structure.
    pub fn zip(
        &self,
        other: &Term,
        span: Span,
        combine: &mut impl FnMut(&Expr, &Expr) -> Checked<Expr>,
    ) -> Checked<Term> {
        match (self, other) {
            (Term::Scalar(left), Term::Scalar(right)) => combine(left, right).map(Term::Scalar),
            (Term::Array(left), Term::Array(right)) if same_size(&left.shape, &right.shape) => {
                let pairs = left.items.iter().zip(&right.items);
                let items = pairs.map(|(left, right)| left.zip(right, span, combine));
                Ok(Term::array(
                    &left.shape,
                    items.collect::<Checked<Vec<_>>>()?,
                ))
            }
            (Term::Record(left), Term::Record(right)) if left.len() == right.len() => {
                let fields = left.iter().map(|(name, value)| {
                    let partner = other
                        .field(name)
                        .ok_or_else(|| self.mismatch(other, span))?;
                    Ok((name.clone(), value.zip(partner, span, combine)?))
                });
                Ok(Term::Record(fields.collect::<Checked<_>>()?))
            }
            _ => Err(self.mismatch(other, span)),
        }
    }

    /// The scalars of two terms that have one structure, side by side.
    pub fn pairs(&self, other: &Term, span: Span) -> Checked<Vec<(Expr, Expr)>> {
        let mut pairs = Vec::new();
        self.zip(other, span, &mut |left, right| {
            pairs.push((left.clone(), right.clone()));
            Ok(Expr::now())
        })?;
        Ok(pairs)
    }

    pub fn mismatch(&self, other: &Term, span: Span) -> Diagnostic {
        let message = format!("{} does not fit {}", other.describe(), self.describe());
        Diagnostic::error(SIZE, span, message)
    }

    pub fn describe(&self) -> String {
        match self {
            Term::Scalar(scalar) => format!("a scalar {}", type_name(&scalar.ty)),
            Term::Array(array) => describe_shape(&array.shape),
            Term::Record(fields) => {
                let names: Vec<&str> = fields.iter().map(|(name, _)| name.as_str()).collect();
                format!("a record of {}", names.join(", "))
            }
        }
    }
}

/// Arrays without elements are all alike, since their inner sizes cannot always be known.
pub fn same_size(left: &[usize], right: &[usize]) -> bool {
    left == right || (left.contains(&0) && right.contains(&0))
}

pub fn describe_shape(shape: &[usize]) -> String {
    match shape {
        [] => "a scalar".to_owned(),
        _ => format!("an array of size {shape:?}"),
    }
}

/// It saturates, so that a limit can refuse it.
pub fn element_count(shape: &[usize]) -> usize {
    let lengths = shape.iter().copied();
    lengths.fold(1, usize::saturating_mul)
}

/// The subscripts, from 0, of the element at an offset.
pub fn positions(shape: &[usize], mut offset: usize) -> Shape {
    let mut positions = Shape::from(shape);
    for position in positions.iter_mut().rev() {
        (*position, offset) = (offset % *position, offset / *position);
    }
    positions
}

/// `name[2,1]`, or the bare name where there are no dimensions.
pub fn element_name(name: &str, shape: &[usize], offset: usize) -> Name {
    match positions(shape, offset)[..] {
        [] => name.into(),
        [only] => smol_str::format_smolstr!("{name}[{}]", only + 1),
        ref several => {
            let shown: Vec<String> = several.iter().map(|at| (at + 1).to_string()).collect();
            smol_str::format_smolstr!("{name}[{}]", shown.join(","))
        }
    }
}

pub fn type_name(ty: &Type) -> String {
    match ty {
        Type::Real => "Real".to_owned(),
        Type::Int => "Integer".to_owned(),
        Type::Bool => "Boolean".to_owned(),
        Type::Text => "String".to_owned(),
        other => other.to_string(),
    }
}
