//! Functions, their statements, and calls.
//!
//! An integer goes in and out by value. Anything else goes as the number of its place, and is
//! copied unless the parameter is a reference.

use std::rc::Rc;

use devsc_diagnostics::Span;
use devsc_timed::{
    Expr, Fallible, Function, FunctionId, Operator, Range, Statement, Storage, constant_value,
};

use super::expression::check_type;
use super::{Form, Lowerer, Operand, Symbol, Type, mistyped};
use crate::ast::{self, Declaration, Name};
use crate::unsupported;

pub struct Signature {
    id: FunctionId,
    parameters: Vec<(ast::Variable, Type)>,
    result: Type,
}

fn place(cell: usize) -> Box<Expr> {
    Box::new(Expr::Constant(cell as i32))
}

fn assign(cell: usize, operator: Option<Operator>, value: Expr, span: Span) -> Expr {
    Expr::Assign {
        cell: place(cell),
        operator,
        value: Box::new(value),
        yields_old: true,
        span,
    }
}

fn copy(to: usize, from: Expr, ty: &Type, span: Span) -> Expr {
    Expr::Copy {
        to: place(to),
        from: Box::new(from),
        count: ty.size(),
        span,
    }
}

pub(super) fn check_count(name: &Name, wanted: usize, given: usize) -> Fallible<()> {
    let message = || format!("`{}` takes {wanted} arguments, not {given}", name.text);
    (wanted == given)
        .then_some(())
        .ok_or_else(|| mistyped(name.span, message()))
}

/// The place that a reference parameter stands for.
pub(super) fn referred(
    parameter: &ast::Variable,
    ty: &Type,
    given: Operand,
    span: Span,
) -> Fallible<Expr> {
    check_type(ty, &given.ty, span)?;
    if given.form == Form::Value || given.form == Form::ReadOnly && !parameter.ty.is_constant {
        let message = format!(
            "`{}` is a reference, so it needs a variable",
            parameter.name.text
        );
        return Err(mistyped(span, message));
    }
    Ok(given.expr)
}

impl Lowerer {
    pub(super) fn function(&mut self, function: &ast::Function) -> Fallible<()> {
        let result = self.resolve(&function.result)?;
        if result != Type::Void && !result.is_data() {
            return Err(mistyped(
                function.result.span,
                format!("a function cannot return `{result}`"),
            ));
        }
        self.result = Some(result.clone());
        let (mut parameters, mut cells, mut body) = (Vec::new(), Vec::new(), Vec::new());
        self.scoped(|this| {
            for parameter in &function.parameters {
                let ty = this.type_of(parameter)?;
                cells.push(this.parameter(parameter, ty.clone(), &mut body)?);
                parameters.push((parameter.clone(), ty));
            }
            body.push(this.statement(&function.body)?);
            Ok(())
        })?;
        self.result = None;
        let id = self.network.functions.push(Function {
            parameters: cells,
            result: (result != Type::Void).then(|| result.range().unwrap_or(Range::ANY)),
            body: Statement::Block(body),
        });
        let signature = Signature {
            id,
            parameters,
            result,
        };
        self.define(&function.name, Symbol::Function(Rc::new(signature)))
    }

    /// The cell that receives the argument.
    fn parameter(
        &mut self,
        parameter: &ast::Variable,
        ty: Type,
        prologue: &mut Vec<Statement>,
    ) -> Fallible<usize> {
        let name = &parameter.name;
        if !parameter.is_reference && ty.range().is_some() {
            return self.local(parameter, ty);
        }
        let pointer = self.allocate(name, &Type::Int(Range::ANY), Storage::Scratch)?;
        let given = Expr::Read(place(pointer));
        if parameter.is_reference {
            self.define_at(parameter, ty, given)?;
        } else {
            let own = self.local(parameter, ty.clone())?;
            prologue.push(Statement::Evaluate(copy(own, given, &ty, name.span)));
        }
        Ok(pointer)
    }

    /// Its first cell.
    fn local(&mut self, variable: &ast::Variable, ty: Type) -> Fallible<usize> {
        if !ty.is_data() {
            return Err(mistyped(
                variable.ty.span,
                format!("a function can hold `{ty}` only by reference"),
            ));
        }
        let first = self.allocate(&variable.name, &ty, Storage::Scratch)?;
        self.define_at(variable, ty, *place(first))?;
        Ok(first)
    }

    fn declare_local(&mut self, variable: &ast::Variable) -> Fallible<Statement> {
        let ty = self.type_of(variable)?;
        let Some(initialiser) = &variable.initialiser else {
            let first = self.local(variable, ty.clone())?;
            return Ok(Statement::Clear(first..first + ty.size()));
        };
        let values = self.initial_values(&ty, initialiser)?;
        let is_known =
            |(value, span): &(Expr, Span)| constant_value(&self.network, value, *span).is_ok();
        if variable.ty.is_constant && values.iter().all(is_known) {
            self.define_with(variable, ty, &values)?;
            return Ok(Statement::Block(Vec::new()));
        }
        let cells = (self.local(variable, ty)?..).zip(values);
        let stores = cells.map(|(cell, (value, span))| assign(cell, None, value, span));
        Ok(Statement::Block(stores.map(Statement::Evaluate).collect()))
    }

    fn statement(&mut self, statement: &ast::Statement) -> Fallible<Statement> {
        let block = |all: Fallible<Vec<Statement>>| all.map(Statement::Block);
        match statement {
            ast::Statement::Declare(Declaration::Variables(all)) => {
                block(all.iter().map(|it| self.declare_local(it)).collect())
            }
            ast::Statement::Declare(Declaration::Types(all)) => {
                block(self.name_types(all).map(|()| Vec::new()))
            }
            ast::Statement::Declare(Declaration::Function(inner)) => {
                Err(unsupported(inner.name.span, "functions inside functions"))
            }
            ast::Statement::Evaluate(all) => {
                let each = all
                    .iter()
                    .map(|it| Ok(Statement::Evaluate(self.operand(it)?.expr)));
                block(each.collect())
            }
            ast::Statement::Block(all) => {
                block(self.scoped(|this| all.iter().map(|it| this.statement(it)).collect()))
            }
            ast::Statement::If(condition, then, otherwise) => Ok(Statement::If(
                self.value(condition)?,
                Box::new(self.statement(then)?),
                Box::new(self.statement(otherwise)?),
            )),
            ast::Statement::Loop {
                condition,
                body,
                tests_first,
            } => Ok(Statement::Loop {
                span: condition.span,
                condition: self.value(condition)?,
                body: Box::new(self.statement(body)?),
                tests_first: *tests_first,
            }),
            ast::Statement::Each(binder, body) => self.scoped(|this| this.each(binder, body)),
            ast::Statement::Return(value, span) => {
                self.returned(value.as_ref(), *span).map(Statement::Return)
            }
        }
    }

    fn each(&mut self, binder: &ast::Binder, body: &ast::Statement) -> Fallible<Statement> {
        let (Range { low, high }, span) = (self.range_of(&binder.ty)?, binder.name.span);
        let counter = self.allocate(&binder.name, &Type::Int(Range::ANY), Storage::Scratch)?;
        let current = Operand {
            ty: Type::Int(Range::new(low, high)),
            expr: *place(counter),
            form: Form::ReadOnly,
        };
        self.define(&binder.name, Symbol::Operand(current))?;
        let last = assign(counter, Some(Operator::Add), Expr::Constant(1), span);
        Ok(Statement::Block(vec![
            Statement::Evaluate(assign(counter, None, Expr::Constant(low), span)),
            Statement::Loop {
                condition: Expr::binary(Operator::Less, last, Expr::Constant(high), span),
                body: Box::new(self.statement(body)?),
                tests_first: false,
                span,
            },
        ]))
    }

    fn returned(&mut self, value: Option<&ast::Expr>, span: Span) -> Fallible<Expr> {
        match (self.result.clone().unwrap_or(Type::Void), value) {
            (Type::Void, None) => Ok(Expr::Constant(0)),
            (ty, None) => Err(mistyped(span, format!("this function must return `{ty}`"))),
            (ty, Some(value)) => {
                let given = self.operand(value)?;
                self.converted(&ty, given, value.span)
            }
        }
    }

    pub(super) fn call(
        &mut self,
        name: &Name,
        arguments: &[ast::Expr],
        span: Span,
    ) -> Fallible<Operand> {
        if let ("abs", None, [argument]) = (name.text.as_str(), self.find(name), arguments) {
            return self.absolute(name, argument);
        }
        let Symbol::Function(signature) = self.look_up(name)? else {
            return Err(mistyped(
                name.span,
                format!("`{}` is not a function", name.text),
            ));
        };
        check_count(name, signature.parameters.len(), arguments.len())?;
        let pairs = signature.parameters.iter().zip(arguments);
        let values =
            pairs.map(|((parameter, ty), argument)| self.argument(parameter, ty, argument));
        let expr = Expr::Call(signature.id, values.collect::<Fallible<_>>()?, span);
        let ty = signature.result.clone();
        if ty == Type::Void || ty.range().is_some() {
            let form = Form::Value;
            return Ok(Operand { ty, expr, form });
        }
        // The next call would overwrite the result.
        let kept = self.allocate(name, &ty, Storage::Scratch)?;
        let (expr, form) = (copy(kept, expr, &ty, span), Form::ReadOnly);
        Ok(Operand { ty, expr, form })
    }

    fn argument(
        &mut self,
        parameter: &ast::Variable,
        ty: &Type,
        argument: &ast::Expr,
    ) -> Fallible<Expr> {
        let (given, span) = (self.operand(argument)?, argument.span);
        if !parameter.is_reference {
            return self.converted(ty, given, span);
        } else if given.form != Form::Value || !parameter.ty.is_constant {
            return referred(parameter, ty, given, span);
        }
        let value = self.converted(ty, given, span)?;
        let temporary = self.allocate(&parameter.name, ty, Storage::Scratch)?;
        // Both branches are the same: the condition is there to be evaluated.
        let store = assign(temporary, None, value, span);
        Ok(Expr::choice(store, *place(temporary), *place(temporary)))
    }

    fn absolute(&mut self, name: &Name, argument: &ast::Expr) -> Fallible<Operand> {
        let (value, span) = (self.value(argument)?, name.span);
        let cell = self.allocate(name, &Type::Int(Range::ANY), Storage::Scratch)?;
        let read = Expr::Read(place(cell));
        let opposite = Expr::binary(Operator::Subtract, Expr::Constant(0), read.clone(), span);
        let id = self.network.functions.push(Function {
            parameters: vec![cell],
            result: Some(Range::new(0, i32::MAX)),
            body: Statement::Return(Expr::binary(Operator::Maximum, read, opposite, span)),
        });
        Ok(Operand::value(Expr::Call(id, vec![value], span)))
    }
}
