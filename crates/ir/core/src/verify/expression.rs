//! The rules for expressions.

use super::scope::{Role, Scope};
use super::{MALFORMED, MISPLACED, TYPE_MISMATCH, Verifier};
use crate::{Builtin, ComponentId, Expr, ExprKind, Function, Observable, Passing, Span, Type};

impl Verifier<'_> {
    pub(super) fn typed(&mut self, expression: &Expr, wanted: &Type, scope: Scope<'_>) {
        if self.expression(expression, scope) {
            self.expect_type(expression.span, &expression.ty, wanted);
        }
    }

    /// Whether the expression is sound. If not, its type means nothing.
    pub(super) fn expression(&mut self, expression: &Expr, scope: Scope<'_>) -> bool {
        let before = self.problems.len();
        if expression.cell_operator().is_some() {
            self.cell_total(expression, scope);
            return self.problems.len() == before;
        }
        for operand in expression.operands() {
            self.expression(operand, scope);
        }
        if self.problems.len() == before {
            let inferred = self.infer(expression, scope);
            if self.problems.len() == before && inferred.as_ref() != Some(&expression.ty) {
                let message = format!("this is marked as `{}`, but is not", expression.ty);
                self.report(MALFORMED, expression.span, message);
            }
        }
        self.problems.len() == before
    }

    /// The type that an expression should have, given sound operands.
    fn infer(&mut self, expression: &Expr, scope: Scope<'_>) -> Option<Type> {
        let Expr { kind, ty, span } = expression;
        let varies = matches!(
            kind,
            ExprKind::Now | ExprKind::Elapsed | ExprKind::Builtin(Builtin::Draw(_), _)
        );
        if varies && scope.role == Role::Constant {
            self.report(
                MISPLACED,
                *span,
                "a parameter cannot depend on time or chance",
            );
        }
        match kind {
            ExprKind::Constant(value) => value.has_type(ty).then(|| ty.clone()),
            ExprKind::Variable(variable) => scope.type_of(*variable).cloned(),
            ExprKind::Now | ExprKind::Elapsed => Some(Type::Time),
            ExprKind::Unary(operator, operand) => {
                self.applied(operator, operator.result_type(&operand.ty), expression)
            }
            ExprKind::Binary(operator, operands) => self.applied(
                operator,
                operator.result_type(&operands[0].ty, &operands[1].ty),
                expression,
            ),
            ExprKind::Builtin(builtin, arguments) => {
                let types: Vec<&Type> = arguments.iter().map(|argument| &argument.ty).collect();
                self.applied(builtin, builtin.result_type(&types), expression)
            }
            ExprKind::If(operands) => {
                let [condition, then, otherwise] = &**operands;
                self.expect_type(condition.span, &condition.ty, &Type::Bool);
                self.expect_type(otherwise.span, &otherwise.ty, &then.ty);
                Some(then.ty.clone())
            }
            ExprKind::Call(function, arguments) => {
                self.call_for_value(self.module.functions().get(*function)?, arguments, *span)
            }
            ExprKind::Index(operands) => {
                let [sequence, index] = &**operands;
                let element = sequence.ty.element().filter(|_| index.ty == Type::Int);
                self.applied("[]", element.cloned(), expression)
            }
            ExprKind::Field(record, position) => {
                Some(record.ty.fields().get(*position as usize)?.ty.clone())
            }
            ExprKind::Composite(parts) => self.composite(parts, ty, *span),
            ExprKind::Cast(operand) => {
                let result = operand.ty.casts_to(ty).then(|| ty.clone());
                self.applied(format_args!("as {ty}"), result, expression)
            }
            ExprKind::Member(component, observable) => self.member(*component, *observable, scope),
            ExprKind::Cell(..) => None,
            ExprKind::Equation(operator, _) => self.equation_operator(*operator, expression, scope),
        }
    }

    /// Passes on an operation's result type, and reports it if there is none.
    pub(super) fn applied(
        &mut self,
        operation: impl std::fmt::Display,
        result: Option<Type>,
        expression: &Expr,
    ) -> Option<Type> {
        if result.is_none() {
            let types: Vec<String> = expression
                .operands()
                .iter()
                .map(|it| format!("`{}`", it.ty))
                .collect();
            let given = if types.is_empty() {
                "nothing".to_owned()
            } else {
                types.join(" and ")
            };
            self.report(
                TYPE_MISMATCH,
                expression.span,
                format!("`{operation}` cannot be applied to {given}"),
            );
        }
        result
    }

    fn call_for_value(
        &mut self,
        function: &Function,
        arguments: &[Expr],
        span: Span,
    ) -> Option<Type> {
        self.arguments(function, arguments, span);
        let name = &function.name;
        if function.parameters.contains(&Passing::InOut) {
            let message =
                format!("`{name}` has an `inout` parameter, so its call must stand alone");
            self.report(MISPLACED, span, message);
        }
        if function.result.is_none() {
            self.report(TYPE_MISMATCH, span, format!("`{name}` gives no value"));
        }
        function.result.clone()
    }

    pub(super) fn arguments(&mut self, function: &Function, arguments: &[Expr], span: Span) {
        let (wanted, given) = (function.parameters.len(), arguments.len());
        if wanted != given {
            let message = format!(
                "`{}` takes {wanted} arguments, but gets {given}",
                function.name
            );
            return self.report(TYPE_MISMATCH, span, message);
        }
        for (argument, (_, parameter)) in arguments.iter().zip(function.signature()) {
            self.expect_type(argument.span, &argument.ty, &parameter.ty);
        }
    }

    fn composite(&mut self, parts: &[Expr], ty: &Type, span: Span) -> Option<Type> {
        let wanted: Vec<&Type> = match ty {
            Type::Array(element, length) => vec![element; (*length as usize).min(parts.len() + 1)],
            Type::List(element) => vec![element; parts.len()],
            Type::Record(record) => record.fields.iter().map(|field| &field.ty).collect(),
            _ => return None,
        };
        if wanted.len() != parts.len() {
            self.report(
                TYPE_MISMATCH,
                span,
                format!("{} values do not make a `{ty}`", parts.len()),
            );
        }
        for (part, wanted) in parts.iter().zip(wanted) {
            self.expect_type(part.span, &part.ty, wanted);
        }
        Some(ty.clone())
    }

    fn member(
        &self,
        component: ComponentId,
        observable: Observable,
        scope: Scope<'_>,
    ) -> Option<Type> {
        let coupled = scope
            .model?
            .as_coupled()
            .filter(|_| scope.role == Role::Watch)?;
        let model = self
            .module
            .models()
            .get(coupled.components.get(component)?.model)?;
        Some(model.describe(observable)?.1.clone())
    }
}
