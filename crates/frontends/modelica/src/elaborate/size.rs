//! The sizes of components.

use devsc_diagnostics::Span;
use devsc_ir::{Type, Value};
use devsc_modelica_syntax::ast::{Expression, Identifier, Subscript};

use super::Elaborator;
use super::component::Declaration;
use crate::problems::{Outcome, SIZE};
use crate::term::{Shape, Term, describe_shape, same_size};

impl<'a> Elaborator<'a, '_> {
    /// A size that is left open comes from the value, and so do all the others then.
    pub(super) fn shape_of(&mut self, declaration: &Declaration<'a>) -> Outcome<Shape> {
        let dimensions = &declaration.dimensions;
        if !dimensions
            .iter()
            .any(|(size, _)| matches!(size, Subscript::All))
        {
            let sizes = dimensions.iter().map(|&(size, scope)| match size {
                Subscript::At(size) => self.within(scope, |this| this.dimension(size)),
                Subscript::All => Ok(0),
            });
            return sizes.collect();
        }
        let Identifier { text, span } = declaration.name;
        let modifier = &declaration.modifier;
        let start = || modifier.child("start")?.value.as_ref();
        let Some(bound) = modifier.value.as_ref().or_else(start) else {
            let message = format!("`{text}` has no value to take its size from");
            return Err(self.error(SIZE, span, message));
        };
        let (_, value) = self.bound_term(bound)?;
        if value.shape().len() != dimensions.len() {
            let rank = dimensions.len();
            let message = format!(
                "`{text}` has {rank} dimensions, but is given {}",
                value.describe()
            );
            return Err(self.error(SIZE, self.span_of(bound), message));
        }
        Ok(value.shape().into())
    }

    /// Compares the sizes that are stated with those that a value has brought.
    pub(super) fn check_open_shape(
        &mut self,
        declaration: &Declaration<'a>,
        found: &[usize],
    ) -> Outcome<()> {
        let mut stated = Shape::from(found);
        for (length, &(size, scope)) in stated.iter_mut().zip(&declaration.dimensions) {
            if let Subscript::At(size) = size {
                *length = self.within(scope, |this| this.dimension(size))?;
            }
        }
        if same_size(&stated, found) {
            return Ok(());
        }
        let (name, stated, found) = (
            declaration.name,
            describe_shape(&stated),
            describe_shape(found),
        );
        let message = format!("`{}` is {stated}, but is given {found}", name.text);
        Err(self.error(SIZE, declaration.modifier.name.span, message))
    }

    /// An Integer, or a type whose values are the subscripts.
    pub(super) fn dimension(&mut self, size: &'a Expression<'a>) -> Outcome<usize> {
        let term = self.expression(size)?;
        match term.items() {
            [Term::Scalar(first), ..] if !term.shape().is_empty() && first.ty != Type::Int => {
                Ok(term.items().len())
            }
            _ => self.count(&term, size.span),
        }
    }

    pub(super) fn count(&mut self, term: &Term, span: Span) -> Outcome<usize> {
        let count = self.typed(term, &Type::Int, span)?;
        match self.require_known(&count, span)? {
            Value::Int(count @ 0..) => Ok(count as usize),
            other => {
                let message = format!("a size cannot be {}", other.show(&Type::Int));
                Err(self.error(SIZE, span, message))
            }
        }
    }
}
