//! Literals, and expressions whose value must be known now.

use devsc_diagnostics::{Diagnostic, Span};
use devsc_ir::{Expr, ExprKind, Time, Type, Value};

use super::Lowering;
use crate::ast;

impl Lowering<'_, '_> {
    /// A whole number stands for a `real` where one is expected.
    pub(super) fn number(
        &mut self,
        sign: &str,
        text: &str,
        span: Span,
        expected: Option<&Type>,
    ) -> Option<Expr> {
        let digits = text.replace('_', "");
        let signed = format!("{sign}{digits}");
        let literal = if let Some(hexadecimal) = digits.strip_prefix("0x") {
            let bits = u64::from_str_radix(hexadecimal, 16)
                .map(u64::cast_signed)
                .map_err(|_| "more than 64 bits".to_owned());
            bits.map(|bits| {
                Expr::int(if sign.is_empty() {
                    bits
                } else {
                    bits.wrapping_neg()
                })
            })
        } else if digits.bytes().all(|byte| byte.is_ascii_digit()) && expected != Some(&Type::Real)
        {
            signed
                .parse()
                .map(Expr::int)
                .map_err(|_| "this does not fit a 64-bit integer".to_owned())
        } else if let Some(real) = signed.parse().ok().filter(|_| digits != "infinity") {
            Ok(Expr::real(real))
        } else {
            signed
                .parse::<Time>()
                .map(Expr::time)
                .map_err(|error| error.to_string())
        };
        literal.map_or_else(|message| self.invalid(span, message), Some)
    }

    pub(super) fn sequence(
        &mut self,
        elements: &[ast::Expr],
        span: Span,
        expected: Option<&Type>,
    ) -> Option<Expr> {
        let mut element = expected.and_then(Type::element).cloned();
        let mut parts = Vec::with_capacity(elements.len());
        for source in elements {
            let part = self.expression(source, element.as_ref())?;
            element.get_or_insert_with(|| part.ty.clone());
            parts.push(part);
        }
        let Some(element) = element else {
            return self.invalid(
                span,
                "the type of this empty list is not known: write `[] as [TYPE]`",
            );
        };
        let ty = sequence_type(element, parts.len() as u32, expected);
        Some(composite(parts, ty))
    }

    pub(super) fn comprehension(
        &mut self,
        counting: &ast::Counting,
        element: &ast::Expr,
        expected: Option<&Type>,
    ) -> Option<Expr> {
        let (range, wanted, mut parts) = (
            self.range(counting)?,
            expected.and_then(Type::element),
            Vec::new(),
        );
        self.for_each(&counting.name.text, range, |this, _| {
            parts.push(this.expression(element, wanted)?);
            Some(())
        })?;
        let known = wanted.or(parts.first().map(|first| &first.ty)).cloned();
        let known = known
            .or_else(|| self.invalid(element.span, "the type of this empty array is not known"))?;
        let ty = sequence_type(known, parts.len() as u32, expected);
        Some(composite(parts, ty))
    }

    pub(super) fn copies(
        &mut self,
        [value, count]: &[ast::Expr; 2],
        expected: Option<&Type>,
    ) -> Option<Expr> {
        let value = self.expression(value, expected.and_then(Type::element))?;
        let length = self.count(count)?;
        self.bounded(Type::array(value.ty.clone(), length), count.span)?;
        let ty = sequence_type(value.ty.clone(), length, expected);
        Some(match value.as_constant() {
            Some(value) => Expr::constant(
                Value::composite(std::iter::repeat_n(value.clone(), length as usize)),
                ty,
            ),
            None => Expr::builtin(
                devsc_ir::Builtin::Repeat,
                vec![value, Expr::int(length.into())],
            )
            .cast(ty),
        })
    }

    pub(super) fn constant(&mut self, source: &ast::Expr, ty: &Type) -> Option<Value> {
        let expression = self.expression(source, Some(ty))?;
        self.fold(expression, ty)?.as_constant().cloned()
    }

    pub(super) fn count(&mut self, source: &ast::Expr) -> Option<u32> {
        let count = self.constant(source, &Type::Int)?.as_int()?;
        u32::try_from(count)
            .ok()
            .or_else(|| self.invalid(source.span, format!("{count} is not a count")))
    }

    pub(super) fn fold(&mut self, expression: Expr, ty: &Type) -> Option<Expr> {
        let span = expression.span;
        if !expression.is_closed() {
            return self.invalid(span, "this must be a constant");
        }
        let problems = devsc_ir::verify_constant(self.module, &expression, ty);
        if !problems.is_empty() {
            self.context.diagnostics.extend(problems);
            return None;
        }
        let value = devsc_interpreter::evaluate(self.module, &expression, &[]);
        let value = self.context.accept(value.map_err(Diagnostic::from))?;
        Some(Expr::constant(value, ty.clone()).at(span))
    }
}

fn sequence_type(element: Type, length: u32, expected: Option<&Type>) -> Type {
    match expected {
        Some(Type::List(_)) => Type::list(element),
        _ => Type::array(element, length),
    }
}

/// One made of constants is itself a constant, so that it is not built anew each time.
pub(super) fn composite(parts: Vec<Expr>, ty: Type) -> Expr {
    let values: Option<Vec<Value>> = parts
        .iter()
        .map(|part| part.as_constant().cloned())
        .collect();
    let fits = |position: usize, part: &Expr| {
        ty.element()
            .or(ty.fields().get(position).map(|field| &field.ty))
            == Some(&part.ty)
    };
    match values.filter(|_| {
        parts
            .iter()
            .enumerate()
            .all(|(position, part)| fits(position, part))
    }) {
        Some(values) => Expr::constant(Value::composite(values), ty),
        None => Expr::new(ExprKind::Composite(parts), ty),
    }
}
