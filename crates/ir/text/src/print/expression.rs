//! Printing expressions, with no more parentheses than they need.

use devsc_ir::{BinaryOperator, ComponentId, Expr, ExprKind, Observable, Type, Value, Variable};

use super::Printer;
use crate::lexer::{quote, spell};

/// A sequence of more equal constants than this is written `[value; count]`.
const MOST_REPEATS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    Choice,
    Or,
    And,
    Comparison,
    BitOr,
    BitXor,
    BitAnd,
    Sum,
    Product,
    Cast,
    Prefix,
    Postfix,
}

fn binding(operator: BinaryOperator) -> Binding {
    use BinaryOperator::*;
    match operator {
        Or => Binding::Or,
        And => Binding::And,
        BitOr => Binding::BitOr,
        BitXor => Binding::BitXor,
        BitAnd => Binding::BitAnd,
        Add | Subtract | Concatenate => Binding::Sum,
        Multiply | Divide | Remainder => Binding::Product,
        Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => Binding::Comparison,
    }
}

/// Text, and how tightly its outermost operator binds.
pub(super) struct Printed(pub String, pub Binding);

impl Printed {
    fn parenthesized_if(self, needed: impl FnOnce(Binding) -> bool) -> String {
        if needed(self.1) {
            format!("({})", self.0)
        } else {
            self.0
        }
    }
}

impl Printer<'_> {
    pub(super) fn expression(&mut self, expression: &Expr) -> String {
        self.printed(expression).0
    }

    pub(super) fn list(&mut self, expressions: &[Expr]) -> String {
        let printed: Vec<String> = expressions
            .iter()
            .map(|expression| self.expression(expression))
            .collect();
        printed.join(", ")
    }

    pub(super) fn operand(&mut self, operand: &Expr, least: Binding) -> String {
        self.printed(operand)
            .parenthesized_if(|binding| binding < least)
    }

    fn printed(&mut self, expression: &Expr) -> Printed {
        let tight = match &expression.kind {
            ExprKind::Constant(value) => return self.value(value, &expression.ty),
            ExprKind::Composite(parts) => {
                let parts = parts.iter().map(|part| self.expression(part)).collect();
                return self.composite(parts, &expression.ty, is_constant(expression));
            }
            ExprKind::Unary(operator, operand) => {
                // Without parentheses, a minus would become part of the literal.
                let is_literal = operand.as_constant().is_some();
                let operand = self
                    .printed(operand)
                    .parenthesized_if(|it| is_literal || it < Binding::Postfix);
                return Printed(format!("{operator}{operand}"), Binding::Prefix);
            }
            ExprKind::Binary(operator, operands) => return self.binary(*operator, operands),
            ExprKind::If(operands) => return self.choice(operands),
            ExprKind::Cast(operand) if operand.ty == expression.ty => return self.printed(operand),
            ExprKind::Cast(operand) => {
                let text = format!(
                    "{} as {}",
                    self.operand(operand, Binding::Cast),
                    self.globals.ty(&expression.ty)
                );
                return Printed(text, Binding::Cast);
            }
            ExprKind::Variable(variable) => self.variable(*variable),
            ExprKind::Now => "now".to_owned(),
            ExprKind::Elapsed => "elapsed".to_owned(),
            ExprKind::Builtin(builtin, arguments) => format!("{builtin}({})", self.list(arguments)),
            ExprKind::Call(function, arguments) => format!(
                "{}({})",
                self.globals.function(*function),
                self.list(arguments)
            ),
            ExprKind::Index(operands) => {
                format!(
                    "{}[{}]",
                    self.operand(&operands[0], Binding::Postfix),
                    self.expression(&operands[1])
                )
            }
            ExprKind::Field(record, position) => {
                let field = &record.ty.fields()[*position as usize];
                format!(
                    "{}.{}",
                    self.operand(record, Binding::Postfix),
                    spell(&field.name)
                )
            }
            ExprKind::Member(component, observable) => {
                self.member(*component, *observable).unwrap_or_default()
            }
            ExprKind::Cell(operator, operands) => return self.cell_term(*operator, operands),
            ExprKind::Equation(operator, operands) => self.equation_operator(*operator, operands),
        };
        Printed(tight, Binding::Postfix)
    }

    pub(super) fn binary(
        &mut self,
        operator: BinaryOperator,
        [left, right]: &[Expr; 2],
    ) -> Printed {
        let own = binding(operator);
        let left = self
            .printed(left)
            .parenthesized_if(|it| it < own || (it == own && operator.is_comparison()));
        let right = self.printed(right).parenthesized_if(|it| it <= own);
        Printed(format!("{left} {operator} {right}"), own)
    }

    pub(super) fn choice(&mut self, [condition, then, otherwise]: &[Expr; 3]) -> Printed {
        let start = format!(
            "if {} {{ {} }} else",
            self.operand(condition, Binding::Or),
            self.expression(then)
        );
        let text = match self.printed(otherwise) {
            Printed(chained, Binding::Choice) => format!("{start} {chained}"),
            Printed(last, _) => format!("{start} {{ {last} }}"),
        };
        Printed(text, Binding::Choice)
    }

    fn variable(&self, variable: Variable) -> String {
        let observable = match variable {
            Variable::Local(id) => return self.locals.name(id).to_owned(),
            Variable::State(id) => Observable::State(id),
            Variable::Parameter(id) if let Some(class) = self.class => {
                return spell(&class.parameters[id].name);
            }
            Variable::Parameter(id) => Observable::Parameter(id),
        };
        let described = self.model.and_then(|model| model.describe(observable));
        described.map(|(name, _)| spell(name)).unwrap_or_default()
    }

    fn member(&self, component: ComponentId, observable: Observable) -> Option<String> {
        let component = &self.model?.as_coupled()?.components[component];
        let model = &self.module[component.model];
        let name = match observable {
            Observable::Quantity(quantity) => model.as_network()?.path(quantity),
            _ => model.describe(observable)?.0.to_string(),
        };
        Some(format!("{}.{}", spell(&component.name), spell(&name)))
    }

    pub(super) fn value(&mut self, value: &Value, ty: &Type) -> Printed {
        let text = match value {
            Value::Real(real) if real.is_nan() => "nan".to_owned(),
            Value::Real(real) => format!("{real:?}"),
            Value::Text(text) => quote(text, '"'),
            Value::Enum(_) => format!("{}::{}", self.globals.ty(ty), spell(&value.show(ty))),
            Value::Composite(parts) => {
                let types =
                    (0..).map(|position| ty.element().unwrap_or_else(|| &ty.fields()[position].ty));
                let parts = parts
                    .iter()
                    .zip(types)
                    .map(|(part, ty)| self.value(part, ty).0)
                    .collect();
                return self.composite(parts, ty, true);
            }
            Value::Bool(_) | Value::Int(_) | Value::Time(_) => value.show(ty),
        };
        let binding = if text.starts_with('-') {
            Binding::Prefix
        } else {
            Binding::Postfix
        };
        Printed(text, binding)
    }

    fn composite(&mut self, parts: Vec<String>, ty: &Type, is_constant: bool) -> Printed {
        if let Type::Record(record) = ty {
            let named = record
                .fields
                .iter()
                .zip(parts)
                .map(|(field, part)| format!("{} = {part}", spell(&field.name)));
            let named: Vec<String> = named.collect();
            return Printed(
                format!("{}({})", self.globals.ty(ty), named.join(", ")),
                Binding::Postfix,
            );
        }
        let repeats =
            is_constant && parts.len() > MOST_REPEATS && parts.iter().all(|part| *part == parts[0]);
        let text = if repeats {
            format!("[{}; {}]", parts[0], parts.len())
        } else {
            format!("[{}]", parts.join(", "))
        };
        match ty {
            Type::Array(_, 1..) => Printed(text, Binding::Postfix),
            _ => Printed(format!("{text} as {}", self.globals.ty(ty)), Binding::Cast),
        }
    }
}

/// Whether the parser will read it back as one constant.
fn is_constant(expression: &Expr) -> bool {
    match &expression.kind {
        ExprKind::Constant(_) => true,
        ExprKind::Composite(parts) => parts.iter().all(is_constant),
        ExprKind::Cast(operand) => {
            let widens = matches!(
                (&operand.ty, &expression.ty),
                (Type::Array(_, 1..), Type::List(_))
            );
            (widens || operand.ty == expression.ty) && is_constant(operand)
        }
        _ => false,
    }
}
