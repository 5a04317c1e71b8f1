//! Lowering expressions. What is expected settles the type of literals, and nothing else.

use devsc_ir::{BinaryOperator, Expr, ExprKind, Type, UnaryOperator, Value};

use super::Lowering;
use crate::ast::{self, ExprKind as Syntax, Word};

impl Lowering<'_, '_> {
    pub(super) fn expression(
        &mut self,
        source: &ast::Expr,
        expected: Option<&Type>,
    ) -> Option<Expr> {
        let lowered = match &source.kind {
            Syntax::Number(text) => self.number("", text, source.span, expected)?,
            Syntax::Text(text) => Expr::text(text.clone()),
            Syntax::Bool(value) => Expr::bool(*value),
            Syntax::Now => Expr::now(),
            Syntax::Elapsed => Expr::elapsed(),
            Syntax::Name(name) => self.name(name, expected)?,
            Syntax::Variant(ty, name) => self.qualified_variant(ty, name)?,
            Syntax::Call(name, arguments) => self.call(name, arguments, expected)?,
            Syntax::Parentheses(inner) => self.expression(inner, expected)?,
            Syntax::Unary(UnaryOperator::Negate, operand)
                if let Syntax::Number(text) = &operand.kind =>
            {
                self.number("-", text, source.span, expected)?
            }
            Syntax::Unary(operator, operand) => {
                Expr::unary(*operator, self.expression(operand, expected)?)
            }
            Syntax::Binary(operator, operands) => {
                self.binary(*operator, &operands[0], &operands[1], expected)?
            }
            Syntax::If(operands) => {
                let condition = self.expression(&operands[0], None)?;
                let [then, otherwise] = self.alike(&operands[1], &operands[2], expected)?;
                Expr::choose(condition, then, otherwise)
            }
            Syntax::Index(operands) => self
                .expression(&operands[0], None)?
                .index(self.expression(&operands[1], None)?),
            Syntax::Field(base, name) => self.field(base, name)?,
            Syntax::Cast(operand, ty) => self.cast(operand, ty)?,
            Syntax::Sequence(elements) => self.sequence(elements, source.span, expected)?,
            Syntax::Comprehension(parts) => self.comprehension(&parts.0, &parts.1, expected)?,
            Syntax::Copies(operands) => self.copies(operands, expected)?,
        };
        Some(lowered.at(source.span))
    }

    fn binary(
        &mut self,
        operator: BinaryOperator,
        left: &ast::Expr,
        right: &ast::Expr,
        expected: Option<&Type>,
    ) -> Option<Expr> {
        let expected = expected.filter(|_| !operator.is_comparison());
        let [left, right] = self.alike(left, right, expected)?;
        // Only `time * number` is an operation, but people write it both ways.
        if operator == BinaryOperator::Multiply && right.ty == Type::Time && left.ty != Type::Time {
            return Some(right * left);
        }
        Some(left.binary(operator, right))
    }

    /// Two expressions that should have one type. A literal takes its type from the other.
    pub(super) fn alike(
        &mut self,
        first: &ast::Expr,
        second: &ast::Expr,
        expected: Option<&Type>,
    ) -> Option<[Expr; 2]> {
        let swapped = self.flexibility(first) > self.flexibility(second);
        let (leader, follower) = if swapped {
            (second, first)
        } else {
            (first, second)
        };
        let leader = self.expression(leader, expected)?;
        let follower = self.expression(follower, Some(&leader.ty))?;
        Some(if swapped {
            [follower, leader]
        } else {
            [leader, follower]
        })
    }

    /// How much an expression's type depends on what is expected of it.
    fn flexibility(&self, source: &ast::Expr) -> u8 {
        match &source.kind {
            Syntax::Number(text) => u8::from(text.bytes().all(|byte| byte.is_ascii_digit())),
            Syntax::Sequence(elements) => 1 + u8::from(elements.is_empty()),
            Syntax::Name(name) => u8::from(self.variable_or_constant(name).is_none()),
            Syntax::Unary(_, inner) | Syntax::Parentheses(inner) => self.flexibility(inner),
            _ => 0,
        }
    }

    fn variable_or_constant(&self, Word { text: name, .. }: &Word) -> Option<Expr> {
        let frame = &self.scope.frame;
        (frame.local(name).map(|id| frame.body.local(id)))
            .or_else(|| self.bindings.constant(name))
            .or_else(|| self.scope.variables.get(name).cloned())
            .or_else(|| self.unit.constants.get(name).cloned())
    }

    /// A variable, a constant, or a variant of the expected enumeration or of only one.
    fn name(&mut self, name: &Word, expected: Option<&Type>) -> Option<Expr> {
        if let Some(found) = self
            .variable_or_constant(name)
            .or_else(|| variant(expected?, name))
        {
            return Some(found);
        }
        let mut candidates: Vec<Expr> = self
            .unit
            .types
            .values()
            .filter_map(|ty| variant(ty, name))
            .collect();
        if candidates.len() > 1 {
            let message = format!(
                "several enumerations have this variant: write `TYPE::{}`",
                name.text
            );
            return self.invalid(name.span, message);
        }
        candidates.pop().or_else(|| {
            let mut known: Vec<_> = self
                .scope
                .variable_names()
                .chain(self.unit.constants.keys())
                .cloned()
                .collect();
            if let Some(Type::Enum(ty)) = expected {
                known.extend_from_slice(&ty.variants);
            }
            self.unknown("variable", name, known)
        })
    }

    fn qualified_variant(&mut self, ty_name: &Word, name: &Word) -> Option<Expr> {
        match &self.named_type(ty_name)? {
            ty @ Type::Enum(enumeration) => variant(ty, name)
                .or_else(|| self.unknown("variant", name, enumeration.variants.clone())),
            _ => self.invalid(
                ty_name.span,
                format!("`{}` is not an enumeration", ty_name.text),
            ),
        }
    }

    fn field(&mut self, base: &ast::Expr, name: &Word) -> Option<Expr> {
        if let Some(component) = self.component_in(base) {
            let component = component?;
            let model = &self.module[self.scope.component_models[component]];
            let Some(observable) = model.observable_named(&name.text) else {
                let known = model
                    .observables()
                    .filter_map(|it| Some(model.describe(it)?.0.clone()));
                return self.unknown("variable", name, known.collect());
            };
            let ty = model.describe(observable)?.1.clone();
            return Some(Expr::new(ExprKind::Member(component, observable), ty));
        }
        let record = self.expression(base, None)?;
        let position = self.position(
            "field",
            name,
            record.ty.fields().iter().map(|field| field.name.clone()),
        )?;
        Some(record.field(position as u32))
    }

    fn cast(&mut self, operand: &ast::Expr, ty: &ast::Type) -> Option<Expr> {
        let ty = self.ty(ty)?;
        let is_sequence = matches!(
            operand.kind,
            Syntax::Sequence(_) | Syntax::Copies(_) | Syntax::Comprehension(_)
        );
        Some(
            self.expression(operand, is_sequence.then_some(&ty))?
                .cast(ty),
        )
    }
}

fn variant(ty: &Type, name: &Word) -> Option<Expr> {
    let Type::Enum(enumeration) = ty else {
        return None;
    };
    let position = enumeration
        .variants
        .iter()
        .position(|variant| *variant == name.text)?;
    Some(Expr::constant(Value::Enum(position as u32), ty.clone()))
}
