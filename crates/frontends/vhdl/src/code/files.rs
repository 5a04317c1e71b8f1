//! Files. A value is stored as its scalars, least significant byte first, after its length if its
//! type has no bounds.

use devsc_ir::{self as ir, Builtin, Callee, Span, Statement, StatementKind, Type};

use super::fold::{self, Fold};
use super::{Form, Val};
use crate::codes::WRONG_KIND;
use crate::design::{Expr, Primitive, TypeId, TypeKind};
use crate::elaborator::{Elaborator, Lowered, error};

const LENGTH_BYTES: i64 = 4;

impl<'a> Elaborator<'a, '_, '_> {
    pub fn file_operation(
        &mut self,
        primitive: Primitive,
        arguments: &'a [Expr<'a>],
        span: Span,
    ) -> Lowered<Option<Val>> {
        match (primitive, arguments) {
            (Primitive::FileOpen, &[file, name, kind]) => {
                let file = self.scalar(file)?;
                self.open_file(file, name, Some(kind))?;
            }
            (Primitive::FileOpen, &[status, file, name, kind]) => {
                let arguments = vec![
                    self.scalar(file)?,
                    self.message(name)?,
                    self.scalar(kind)?.position(),
                ];
                let (status, outcome) = (
                    self.scalar(status)?,
                    self.file_result("try_open", arguments, Type::Int),
                );
                self.assign(status.clone(), outcome.to(status.ty));
            }
            (Primitive::FileClose, &[file]) => self
                .scalar(file)
                .map(|file| self.file_call("close", vec![file]))?,
            // Every write goes out at once.
            (Primitive::Flush, _) => {}
            (Primitive::Endfile, &[file]) => {
                let file = self.scalar(file)?;
                return Ok(Some(Val::new(
                    self.support_call("at_end", vec![file]),
                    self.open_shape(self.design.standard.boolean)?,
                )));
            }
            (Primitive::TakeLine, &[file]) => {
                let file = self.scalar(file)?;
                let codes = self.file_result("take_line", vec![file], Type::list(Type::Int));
                return self.string_of_codes(codes).map(Some);
            }
            (Primitive::PutText | Primitive::Write, &[file, value]) => self.write(file, value)?,
            (Primitive::Read, &[file, value, ref length @ ..]) => {
                self.read(file, value, length.first().copied())?
            }
            _ => {
                return error(
                    WRONG_KIND,
                    span,
                    "this operation does not take these operands",
                );
            }
        }
        Ok(None)
    }

    pub fn open_file(
        &mut self,
        file: ir::Expr,
        name: Expr<'a>,
        kind: Option<Expr<'a>>,
    ) -> Lowered<()> {
        let kind = kind.map_or(Ok(ir::Expr::int(0)), |kind| self.scalar(kind))?;
        let name = self.message(name)?;
        self.file_call("open", vec![file, name, kind.position()]);
        Ok(())
    }

    fn file_call(&mut self, name: &str, arguments: Vec<ir::Expr>) {
        self.emit(Statement::call(
            Callee::Function(self.program.support(name)),
            arguments,
        ));
    }

    fn file_result(&mut self, name: &str, arguments: Vec<ir::Expr>, ty: Type) -> ir::Expr {
        let (callee, result) = (
            Callee::Function(self.program.support(name)),
            self.local("t", ty),
        );
        self.emit(Statement::new(StatementKind::Call {
            callee,
            arguments,
            result: Some(result.clone()),
        }));
        result
    }

    fn stored_type(&self, file: Expr<'a>) -> TypeId {
        match self.design[file.ty].kind {
            TypeKind::File(element) => element,
            _ => file.ty,
        }
    }

    fn write(&mut self, file: Expr<'a>, value: Expr<'a>) -> Lowered<()> {
        let ty = self.stored_type(file);
        let is_text = self.design[self.design.base(file.ty)].name == "text"
            && self.design.same_type(ty, self.design.standard.string);
        let (file, shape) = (self.scalar(file)?, self.shape(ty)?);
        let value = self.value_as(value, &shape)?;
        if is_text {
            let codes = self.recoded(value.whole(), Type::Int)?;
            self.file_call("put", vec![file, codes]);
            return Ok(());
        }
        let value = self.reusable(value);
        if !shape.is_constrained() {
            self.file_call(
                "add_number",
                vec![file.clone(), value.length(), ir::Expr::int(LENGTH_BYTES)],
            );
        }
        self.each_scalar(&value, &mut |this, scalar, size| {
            let number = if scalar.ty == Type::Real {
                fold::builtin(Builtin::RealToBits, [scalar])
            } else {
                scalar.position()
            };
            this.file_call("add_number", vec![file.clone(), number, size]);
        })?;
        self.file_call("put_numbers", vec![file]);
        Ok(())
    }

    fn read(&mut self, file: Expr<'a>, target: Expr<'a>, length: Option<Expr<'a>>) -> Lowered<()> {
        let has_length = !self.design.is_constrained(self.stored_type(file));
        let (file, target) = (self.scalar(file)?, self.value(target)?);
        let take = |this: &mut Self, size| {
            this.file_result("take_number", vec![file.clone(), size], Type::Int)
        };
        let mut fill = |this: &mut Self, place: ir::Expr, size| {
            let number = take(this, size);
            let value = match &place.ty {
                Type::Real => fold::builtin(Builtin::RealFromBits, [number]),
                ty => number.at_position(ty.clone()),
            };
            this.assign(place, value);
        };
        if !has_length {
            return self.each_scalar(&target, &mut fill);
        }
        let count = take(self, ir::Expr::int(LENGTH_BYTES));
        match length {
            Some(length) => self
                .scalar(length)
                .map(|place| self.assign(place, count.clone()))?,
            None => self.fail_if(
                count.clone().differs_from(target.length()),
                "length_fault",
                vec![count.clone(), target.length()],
            ),
        }
        let element = target.shape.element();
        let default = self.default_value(&element)?;
        let spare = Val::new(self.local("element", default.ty.clone()), element);
        self.assign(spare.expr.clone(), default);
        self.repeat(count, |this, at| {
            this.each_scalar(&spare, &mut fill)?;
            this.branch(
                at.clone().below(target.length()),
                vec![Statement::assign(target.at(at).expr, spare.expr.clone())],
                Vec::new(),
            );
            Ok(())
        })
    }

    /// Visits each scalar of a value, with the number of bytes that it takes in a file.
    fn each_scalar(
        &mut self,
        value: &Val,
        visit: &mut dyn FnMut(&mut Self, ir::Expr, ir::Expr),
    ) -> Lowered<()> {
        match &value.shape.form {
            Form::Array(..) => self.repeat(value.length(), |this, at| {
                this.each_scalar(&value.at(at), visit)
            }),
            Form::Record(fields) => {
                (0..fields.len()).try_for_each(|at| self.each_scalar(&value.field(at), visit))
            }
            Form::Scalar(_) => {
                let range = self
                    .shape(value.shape.ty)?
                    .bounds()
                    .and_then(|it| it.known());
                let size = match (self.design[value.shape.ty].kind, range) {
                    (TypeKind::Enumeration(literals), _) if literals.len() <= 256 => 1,
                    (TypeKind::Enumeration(_) | TypeKind::Integer, Some((low, high)))
                        if i32::try_from(low).and(i32::try_from(high)).is_ok() =>
                    {
                        4
                    }
                    _ => 8,
                };
                visit(self, value.expr.clone(), ir::Expr::int(size));
                Ok(())
            }
        }
    }
}
