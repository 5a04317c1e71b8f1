//! Everything that is written `name(arguments)`.

use devsc_ir::{
    BinaryOperator, Builtin, Callee, Expr, Function, ListEdit, Name, Passing, ReportLevel,
    Statement, StatementKind, Type,
};

use super::Lowering;
use super::literal::composite;
use crate::ast::{self, Argument, Word};

/// The statements that look like calls.
pub(crate) const COMMANDS: [&str; 13] = [
    "assert",
    "clear",
    "fail",
    "insert",
    "overwrite",
    "pop",
    "print",
    "push",
    "remove",
    "resize",
    "stop",
    "violate",
    "warn",
];

impl Lowering<'_, '_> {
    pub(super) fn call(
        &mut self,
        name: &Word,
        arguments: &[Argument],
        expected: Option<&Type>,
    ) -> Option<Expr> {
        if let Some((callee, function)) = self.callee(name) {
            let (Callee::Function(id), Some(result)) = (callee, function.result.clone()) else {
                let message = format!(
                    "a call of `{}` must stand alone, or be all that is assigned",
                    name.text
                );
                return self.invalid(name.span, message);
            };
            return Some(Expr::call(id, self.arguments(callee, arguments)?, result));
        }
        if let Some(total) = self.total(name, arguments) {
            return total;
        }
        if let Some(ty @ Type::Record(_)) = self.unit.types.get(&name.text).cloned() {
            return self.record_value(ty, arguments);
        }
        match name.text.parse() {
            Ok(builtin) => self.builtin(builtin, arguments, expected),
            Err(_) => self.equation_operator(name, arguments, expected),
        }
    }

    pub(super) fn callee(&self, name: &Word) -> Option<(Callee, &Function)> {
        let procedure = self
            .scope
            .procedures
            .position(|procedure| procedure.name == name.text);
        let callee = procedure
            .map(Callee::Procedure)
            .or_else(|| self.unit.function(&name.text).map(Callee::Function))?;
        Some((callee, self.function_of(callee)))
    }

    fn function_of(&self, callee: Callee) -> &Function {
        match callee {
            Callee::Function(id) => &self.module[id],
            Callee::Procedure(id) => &self.scope.procedures[id],
        }
    }

    /// The call, if `value` is one that can only be a statement; and the type that it gives.
    pub(super) fn changing_call<'s>(
        &self,
        value: &'s ast::Expr,
    ) -> Option<(Callee, &'s [Argument], Type)> {
        let ast::ExprKind::Call(name, arguments) = &value.kind else {
            return None;
        };
        let (callee, function) = self.callee(name)?;
        let changes =
            matches!(callee, Callee::Procedure(_)) || function.parameters.contains(&Passing::InOut);
        Some((
            callee,
            arguments,
            function.result.clone().filter(|_| changes)?,
        ))
    }

    pub(super) fn arguments(
        &mut self,
        callee: Callee,
        arguments: &[Argument],
    ) -> Option<Vec<Expr>> {
        let types: Vec<Type> = self
            .function_of(callee)
            .signature()
            .map(|(_, local)| local.ty.clone())
            .collect();
        let values = self.unnamed(arguments)?.into_iter().enumerate();
        values
            .map(|(position, value)| self.expression(value, types.get(position)))
            .collect()
    }

    pub(super) fn unnamed<'s>(&mut self, arguments: &'s [Argument]) -> Option<Vec<&'s ast::Expr>> {
        match arguments.iter().find_map(|argument| argument.name.as_ref()) {
            Some(name) => self.invalid(
                name.span,
                "these arguments are given by position, without names",
            ),
            None => Some(arguments.iter().map(|argument| &argument.value).collect()),
        }
    }

    /// Matches arguments, by name or by position, with named and typed slots.
    pub(super) fn assign_slots(
        &mut self,
        what: &str,
        slots: &[(Name, Type)],
        arguments: &[Argument],
    ) -> Option<Vec<(usize, Expr)>> {
        let mut assigned: Vec<(usize, Expr)> = Vec::with_capacity(arguments.len());
        for (position, argument) in arguments.iter().enumerate() {
            let slot = match &argument.name {
                Some(name) => {
                    self.position(what, name, slots.iter().map(|(name, _)| name.clone()))?
                }
                None if position < slots.len() => position,
                None => {
                    return self.invalid(
                        argument.value.span,
                        format!("there is no {what} for this value"),
                    );
                }
            };
            if let Some((_, first)) = assigned.iter().find(|(earlier, _)| *earlier == slot) {
                self.repeated(
                    &format!("`{}`", slots[slot].0),
                    argument.value.span,
                    first.span,
                );
            }
            assigned.push((
                slot,
                self.expression(&argument.value, Some(&slots[slot].1))?,
            ));
        }
        Some(assigned)
    }

    /// A field that is left out is zero.
    fn record_value(&mut self, ty: Type, arguments: &[Argument]) -> Option<Expr> {
        let slots: Vec<(Name, Type)> = ty
            .fields()
            .iter()
            .map(|it| (it.name.clone(), it.ty.clone()))
            .collect();
        let mut parts: Vec<Expr> = slots.iter().map(|(_, ty)| Expr::zero(ty.clone())).collect();
        for (position, value) in self.assign_slots("field", &slots, arguments)? {
            parts[position] = value;
        }
        Some(composite(parts, ty))
    }

    fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[Argument],
        expected: Option<&Type>,
    ) -> Option<Expr> {
        let arguments = self.unnamed(arguments)?;
        let takes = |ty: &Type| builtin.result_type(&vec![ty; arguments.len()]).is_some();
        let wanted = (takes(&Type::Real) && !takes(&Type::Int)).then_some(&Type::Real);
        let values = match (builtin, &arguments[..]) {
            (Builtin::Min | Builtin::Max | Builtin::Power | Builtin::Modulo, [first, second]) => {
                self.alike(first, second, expected)?.into()
            }
            _ => arguments
                .iter()
                .map(|argument| self.expression(argument, wanted))
                .collect::<Option<_>>()?,
        };
        Some(Expr::builtin(builtin, values))
    }

    pub(super) fn unknown_function<T>(&mut self, name: &Word) -> Option<T> {
        let known = (self.unit.functions.keys().cloned())
            .chain(
                self.scope
                    .procedures
                    .iter()
                    .map(|procedure| procedure.name.clone()),
            )
            .chain(Builtin::all().map(|builtin| builtin.to_string().into()))
            .chain(COMMANDS.map(Name::from))
            .filter(|known| *known != name.text);
        if COMMANDS.contains(&name.text.as_str()) {
            return self.invalid(
                name.span,
                format!("`{}` is a statement, and gives no value", name.text),
            );
        }
        if name.text.parse::<Builtin>().is_ok() {
            return self.invalid(
                name.span,
                format!("the value of `{}` is not used", name.text),
            );
        }
        self.unknown("function", name, known.collect())
    }

    pub(super) fn call_statement(
        &mut self,
        name: &Word,
        arguments: &[Argument],
    ) -> Option<StatementKind> {
        if let Some((callee, _)) = self.callee(name) {
            return Some(StatementKind::Call {
                callee,
                arguments: self.arguments(callee, arguments)?,
                result: None,
            });
        }
        if let ("enter", [next], Some(entering)) = (
            name.text.as_str(),
            arguments,
            self.scope.frame.entering.clone(),
        ) {
            return self.enter(entering, &next.value);
        }
        if !COMMANDS.contains(&name.text.as_str()) {
            return self.unknown_function(name);
        }
        let report = |level, message| StatementKind::Report { level, message };
        Some(match (name.text.as_str(), &self.unnamed(arguments)?[..]) {
            ("stop", []) => StatementKind::Stop,
            ("fail", parts) => StatementKind::Fail(self.message(parts)?),
            ("print", parts) => report(ReportLevel::Print, self.message(parts)?),
            ("warn", parts) => report(ReportLevel::Warning, self.message(parts)?),
            ("violate", parts) => report(ReportLevel::Violation, self.message(parts)?),
            ("assert", [condition, parts @ ..]) => {
                let message = if parts.is_empty() {
                    Expr::text("the assertion does not hold")
                } else {
                    self.message(parts)?
                };
                let violation =
                    Statement::new(report(ReportLevel::Violation, message)).at(condition.span);
                Statement::branch(
                    !self.expression(condition, None)?,
                    vec![violation],
                    Vec::new(),
                )
                .kind
            }
            (_, [list, operands @ ..]) => self.edit(name, list, operands)?,
            _ => return self.wrong_count(name),
        })
    }

    fn edit(
        &mut self,
        name: &Word,
        list: &ast::Expr,
        operands: &[&ast::Expr],
    ) -> Option<StatementKind> {
        let place = self.expression(list, None)?;
        let element = place.ty.element();
        let edit = match (name.text.as_str(), operands) {
            ("push", [value]) => ListEdit::Push(self.expression(value, element)?),
            ("insert", [index, value]) => ListEdit::Insert {
                index: self.expression(index, None)?,
                value: self.expression(value, element)?,
            },
            ("pop", []) => ListEdit::Remove {
                index: Expr::int(0),
            },
            ("remove", [index]) => ListEdit::Remove {
                index: self.expression(index, None)?,
            },
            ("clear", []) => ListEdit::Resize {
                length: Expr::int(0),
            },
            ("resize", [length]) => ListEdit::Resize {
                length: self.expression(length, None)?,
            },
            ("overwrite", [start, values]) => {
                let array = element.map(|element| Type::array(element.clone(), 0));
                ListEdit::Overwrite {
                    start: self.expression(start, None)?,
                    values: self.expression(values, array.as_ref())?,
                }
            }
            _ => return self.wrong_count(name),
        };
        Some(StatementKind::Edit { place, edit })
    }

    fn wrong_count<T>(&mut self, name: &Word) -> Option<T> {
        self.invalid(
            name.span,
            format!("`{}` does not take this many arguments", name.text),
        )
    }

    /// Values of any types, shown one after another.
    fn message(&mut self, parts: &[&ast::Expr]) -> Option<Expr> {
        let show = |part: &&ast::Expr| Some(self.expression(part, None)?.cast(Type::Text));
        let texts: Vec<Expr> = parts.iter().map(show).collect::<Option<_>>()?;
        Some(Expr::balanced(BinaryOperator::Concatenate, texts).unwrap_or_else(|| Expr::text("")))
    }
}
