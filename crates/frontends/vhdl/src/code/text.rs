//! Between strings and the IR's texts, and between texts and scalars.

use std::rc::Rc;

use devsc_ir::{
    self as ir, BinaryOperator as Binary, Builtin, Function, Passing, Span, Statement, Type, Value,
};

use super::fold::{self, Fold};
use super::{Shape, Val};
use crate::design::{Expr, ExprKind, Implementation, Primitive, ScalarAttribute, TypeId, TypeKind};
use crate::elaborator::{Elaborator, Lowered};

fn texts<'t>(all: impl Iterator<Item = &'t str>) -> ir::Expr {
    ir::Expr::constant(
        Value::composite(all.map(|text| Value::Text(text.into()))),
        Type::list(Type::Text),
    )
}

/// A constant string is taken for UTF-8 where it is that, and otherwise for Latin-1.
fn decoded(codes: &Value) -> String {
    let bytes: Vec<u8> = codes
        .parts()
        .into_iter()
        .flatten()
        .filter_map(|code| u8::try_from(code.as_int()?).ok())
        .collect();
    String::from_utf8(bytes).unwrap_or_else(|error| {
        error
            .as_bytes()
            .iter()
            .map(|&byte| char::from(byte))
            .collect()
    })
}

impl<'a> Elaborator<'a, '_, '_> {
    /// A string as a text. Messages are mostly joined from images, so those never become arrays.
    pub fn message(&mut self, string: Expr<'a>) -> Lowered<ir::Expr> {
        let joins = |item| {
            self.design.subprogram(item).is_some_and(|it| {
                matches!(
                    it.implementation,
                    Implementation::Implicit(Primitive::Concatenate)
                )
            })
        };
        match string.kind {
            ExprKind::Call(item, &[left, right]) if joins(item) => Ok(self
                .message(left)?
                .with(Binary::Concatenate, self.message(right)?)),
            ExprKind::Scalar(ScalarAttribute::Image, ty, argument) => self
                .scalar(argument)
                .and_then(|value| self.image(value, ty)),
            _ => self.value(string).and_then(|value| self.text(value)),
        }
    }

    /// A string or a character as a text.
    pub fn text(&mut self, string: Val) -> Lowered<ir::Expr> {
        let mut characters = string.whole();
        if !string.shape.is_array() {
            characters = fold::composite(vec![characters], Type::list(string.expr.ty));
        }
        if let Some(codes) = characters.as_constant() {
            return Ok(ir::Expr::text(decoded(codes)));
        }
        Ok(fold::builtin(
            Builtin::Characters,
            [self.recoded(characters, Type::Int)?],
        ))
    }

    pub fn string_of_text(&mut self, text: ir::Expr) -> Lowered<Val> {
        self.string_of_codes(fold::builtin(Builtin::CodePoints, [text]))
    }

    pub fn string_of_codes(&mut self, codes: ir::Expr) -> Lowered<Val> {
        let standard = self.design.standard;
        let character = self.scalar_type(standard.character);
        let characters = self.recoded(codes, character)?;
        let characters = self.save(characters);
        let bounds = self.natural_bounds(
            standard.string,
            fold::builtin(Builtin::Length, [characters.clone()]),
        )?;
        Ok(Val::new(
            characters,
            self.open_shape(standard.string)?.bounded(bounds),
        ))
    }

    /// The list of the elements of a sequence, each cast to another type.
    pub fn recoded(&mut self, sequence: ir::Expr, to: Type) -> Lowered<ir::Expr> {
        let from = Type::list(sequence.ty.element().cloned().unwrap_or(Type::Int));
        let mut function = Function::new("recode", Some(Type::list(to.clone())), Span::NONE);
        let source = function.add_parameter("source", from.clone(), Passing::In);
        let result = function.body.declare("result", Type::list(to.clone()));
        let counter = function.body.add_local("k", Type::Int);
        let push = Statement::edit(
            result.clone(),
            ir::ListEdit::Push(source.clone().index(function.body.local(counter)).cast(to)),
        );
        let length = fold::builtin(Builtin::Length, [source]);
        function.body.statements = vec![
            Statement::count(counter, ir::Expr::int(0), length, vec![push]),
            Statement::give(result),
        ];
        let function = self.program.add_function(function);
        Ok(self.folded_call(function, vec![sequence.to(from)]))
    }

    pub fn support_call(&mut self, name: &str, arguments: Vec<ir::Expr>) -> ir::Expr {
        self.folded_call(self.program.support(name), arguments)
    }

    pub fn image(&mut self, value: ir::Expr, ty: TypeId) -> Lowered<ir::Expr> {
        Ok(match self.design[ty].kind {
            TypeKind::Enumeration(literals) => {
                texts(literals.iter().copied()).element(value.position())
            }
            TypeKind::Physical(&[(unit, _), ..]) => value
                .to(Type::Text)
                .with(Binary::Concatenate, ir::Expr::text(format!(" {unit}"))),
            TypeKind::Real => self.support_call("real_image", vec![value]),
            _ => value.to(Type::Text),
        })
    }

    /// What `to_string` gives: the image, but characters have no quotes.
    pub fn plain_text(&mut self, value: Val) -> Lowered<ir::Expr> {
        let element = value.shape.element();
        let TypeKind::Enumeration(literals) = self.design[element.ty].kind else {
            return self.image(value.expr, element.ty);
        };
        let names = texts(literals.iter().map(|it| {
            it.strip_prefix('\'')
                .and_then(|it| it.strip_suffix('\''))
                .unwrap_or(it)
        }));
        if !value.shape.is_array() {
            return Ok(names.element(value.expr.position()));
        }
        let positions = self.recoded(value.whole(), Type::Int)?;
        Ok(self.support_call("spelt", vec![positions, names]))
    }

    /// The scalar that a text is the image of.
    pub fn parsed(&mut self, text: ir::Expr, shape: &Rc<Shape>) -> Lowered<Val> {
        let position = match self.design[shape.ty].kind {
            TypeKind::Enumeration(literals) => {
                self.support_call("literal_value", vec![text, texts(literals.iter().copied())])
            }
            TypeKind::Physical(units) => {
                let sizes = ir::Expr::constant(
                    Value::composite(units.iter().map(|unit| Value::Int(unit.1))),
                    Type::list(Type::Int),
                );
                self.support_call(
                    "physical_value",
                    vec![text, texts(units.iter().map(|unit| unit.0)), sizes],
                )
            }
            TypeKind::Real => self.support_call("real_value", vec![text]),
            _ => self.support_call("integer_value", vec![text]),
        };
        let position = self
            .conform(Val::new(position, Shape::scalar(shape.ty, None)), shape)?
            .expr;
        Ok(Val::new(
            position.at_position(self.scalar_type(shape.ty)),
            Rc::clone(shape),
        ))
    }
}
