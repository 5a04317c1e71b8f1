//! Values and types that are fixed while a model is elaborated: template arguments and the indices
//! of arrays.

use std::ops::Range;

use devsc_diagnostics::{Diagnostic, Span};
use devsc_interpreter::operations;
use devsc_ir::{Expr, Name, Type, Value};

use super::Lowering;
use crate::ELEMENTS;
use crate::ast::{self, Counting, ExprKind as Syntax};

/// The innermost come last.
#[derive(Default)]
pub(super) struct Bindings {
    pub values: Vec<(Name, Value, Type)>,
    pub types: Vec<(Name, Type)>,
}

impl Bindings {
    fn value(&self, name: &Name) -> Option<&(Name, Value, Type)> {
        self.values.iter().rfind(|(bound, ..)| bound == name)
    }

    pub fn constant(&self, name: &Name) -> Option<Expr> {
        self.value(name)
            .map(|(_, value, ty)| Expr::constant(value.clone(), ty.clone()))
    }

    pub fn ty(&self, name: &Name) -> Option<Type> {
        self.types
            .iter()
            .rfind(|(bound, _)| bound == name)
            .map(|(_, ty)| ty.clone())
    }
}

/// The name of one element of an array of components or ports: `server[2]`, `at[0,1]`.
pub(super) fn element_name(array: &str, indices: &[i64]) -> Name {
    match indices {
        [] => array.into(),
        [only] => smol_str::format_smolstr!("{array}[{only}]"),
        [row, column] => smol_str::format_smolstr!("{array}[{row},{column}]"),
        _ => format!(
            "{array}[{}]",
            indices
                .iter()
                .map(i64::to_string)
                .collect::<Vec<_>>()
                .join(",")
        )
        .into(),
    }
}

impl Lowering<'_, '_> {
    /// A constant `int`. Large models have millions, so the usual ones are not turned into IR first.
    pub(super) fn index(&mut self, source: &ast::Expr) -> Option<i64> {
        self.plain_index(source)
            .or_else(|| self.constant(source, &Type::Int)?.as_int())
    }

    fn plain_index(&self, source: &ast::Expr) -> Option<i64> {
        let whole = |value: &Value| {
            if let Value::Int(value) = value {
                Some(*value)
            } else {
                None
            }
        };
        match &source.kind {
            Syntax::Number(digits) => digits.parse().ok(),
            Syntax::Parentheses(inner) => self.plain_index(inner),
            Syntax::Name(name) if self.scope.frame.local(&name.text).is_some() => None,
            Syntax::Name(name) => match self.bindings.value(&name.text) {
                Some((_, value, _)) => whole(value),
                None if self.scope.variables.contains_key(&name.text) => None,
                None => whole(self.unit.constants.get(&name.text)?.as_constant()?),
            },
            Syntax::Binary(operator, operands) => {
                let (left, right) = (
                    self.plain_index(&operands[0])?,
                    self.plain_index(&operands[1])?,
                );
                whole(&operations::binary(*operator, &Value::Int(left), &Value::Int(right)).ok()?)
            }
            _ => None,
        }
    }

    pub(super) fn range(&mut self, counting: &Counting) -> Option<Range<i64>> {
        let range = self.index(&counting.start)?..self.index(&counting.end)?;
        self.spend(
            range.end.saturating_sub(range.start).max(0).cast_unsigned(),
            counting.end.span,
        )?;
        Some(range)
    }

    /// Counts work against [`ELEMENTS`].
    pub(super) fn spend(&mut self, amount: u64, span: Span) -> Option<()> {
        self.elements = self.elements.saturating_add(amount);
        let allowed: Result<(), Diagnostic> =
            self.context.limits.check(ELEMENTS, self.elements, span);
        self.context.accept(allowed)
    }

    /// Runs `each` with the name bound to every number of the range, until one round fails.
    pub(super) fn for_each(
        &mut self,
        name: &Name,
        mut range: Range<i64>,
        mut each: impl FnMut(&mut Self, i64) -> Option<()>,
    ) -> Option<()> {
        let position = self.bindings.values.len();
        self.bindings
            .values
            .push((name.clone(), Value::Int(0), Type::Int));
        let finished = range.try_for_each(|index| {
            self.bindings.values[position].1 = Value::Int(index);
            each(self, index)
        });
        self.bindings.values.truncate(position);
        finished
    }
}
