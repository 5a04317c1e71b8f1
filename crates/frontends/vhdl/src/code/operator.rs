//! The subprograms that the compiler implements itself, on scalars.

use devsc_ir::{self as ir, BinaryOperator as Binary, Builtin, Span, StatementKind, Type};

use super::conform::known_range;
use super::expression::rounded;
use super::fold::{self, Fold};
use super::{Bounds, Owner, Setting, Shape, Val};
use crate::codes::WRONG_KIND;
use crate::design::{Expr, ExprKind, Logic, Primitive, Relation, Subprogram, TypeId};
use crate::elaborator::{Elaborator, Lowered, error};

impl Relation {
    pub fn operator(self) -> Binary {
        match self {
            Relation::Equal => Binary::Equal,
            Relation::NotEqual => Binary::NotEqual,
            Relation::Less => Binary::Less,
            Relation::LessOrEqual => Binary::LessOrEqual,
            Relation::Greater => Binary::Greater,
            Relation::GreaterOrEqual => Binary::GreaterOrEqual,
        }
    }
}

impl Logic {
    /// The operator on truth values, and whether its result is then negated.
    fn parts(self) -> (Binary, bool) {
        match self {
            Logic::And | Logic::Nand => (Binary::And, self == Logic::Nand),
            Logic::Or | Logic::Nor => (Binary::Or, self == Logic::Nor),
            Logic::Xor | Logic::Xnor => (Binary::BitXor, self == Logic::Xnor),
        }
    }

    /// On two `boolean`s or two `bit`s.
    pub fn apply(self, left: ir::Expr, right: ir::Expr) -> ir::Expr {
        let (ty, (operator, negates)) = (left.ty.clone(), self.parts());
        let result = truth(left).with(operator, truth(right));
        from_truth(if negates { fold::not(result) } else { result }, ty)
    }
}

fn truth(value: ir::Expr) -> ir::Expr {
    if value.ty == Type::Bool {
        value
    } else {
        value.position().at_position(Type::Bool)
    }
}

fn from_truth(value: ir::Expr, ty: Type) -> ir::Expr {
    if ty == Type::Bool {
        value
    } else {
        value.position().to(ty)
    }
}

pub fn inverted(value: ir::Expr) -> ir::Expr {
    let ty = value.ty.clone();
    from_truth(fold::not(truth(value)), ty)
}

/// The least and the greatest result of an operation on integers, if they are easily told.
fn result_range(primitive: Primitive, operands: &[Val]) -> Option<(i64, i64)> {
    let [(a, b), (c, d)] = [
        known_range(operands.first()?),
        known_range(operands.get(1)?),
    ];
    match primitive {
        Primitive::Add => a.checked_add(c).zip(b.checked_add(d)),
        Primitive::Subtract => a.checked_sub(d).zip(b.checked_sub(c)),
        Primitive::Multiply if a >= 0 && c >= 0 => a.checked_mul(c).zip(b.checked_mul(d)),
        Primitive::Divide if c > 0 => Some((a.min(0), b.max(0))),
        Primitive::Mod if c >= 0 && d > 0 => Some((0, d - 1)),
        Primitive::WordAnd if c >= 0 => Some((0, d)),
        Primitive::Rem => Some((a.min(0), b.max(0))),
        _ => None,
    }
}

impl<'a> Elaborator<'a, '_, '_> {
    pub fn primitive(
        &mut self,
        primitive: Primitive,
        subprogram: Subprogram<'a>,
        arguments: &'a [Expr<'a>],
        span: Span,
    ) -> Lowered<Option<Val>> {
        use Primitive::*;
        let result = subprogram.result.unwrap_or_default();
        let expr = match (primitive, arguments) {
            (Logic(logic), &[left, right]) if self.design.is_scalar(result) => {
                self.short_circuit(logic, left, right)?
            }
            (RisingEdge | FallingEdge, &[signal]) => self.edge(signal, primitive == RisingEdge)?,
            (Now, _) => {
                let ty = self.scalar_type(result);
                self.now(ty)
            }
            (Finish, _) => {
                self.stop();
                return Ok(None);
            }
            (Deallocate, &[pointer]) => return self.deallocate(pointer).map(|()| None),
            (FileOpen | FileClose | Flush | Read | Write | Endfile | TakeLine | PutText, _) => {
                return self.file_operation(primitive, arguments, span);
            }
            _ => {
                let scales = primitive == Multiply && self.design.is_physical(result);
                let operands = self.each(arguments, |this, argument| match argument.kind {
                    // Analog models write `integer(seconds * 1.0e15) * 1 fs`, and count on 64 bits.
                    ExprKind::Convert(real) if scales && this.design.is_real(real.ty) => {
                        let (value, open) = (this.value(real)?, this.open_shape(argument.ty)?);
                        this.convert(value, &open)
                    }
                    _ => this.value(argument),
                })?;
                return self.operation(primitive, operands, result, span).map(Some);
            }
        };
        Ok(Some(Val::new(expr, self.open_shape(result)?)))
    }

    /// The time as an `int` of femtoseconds or a `real` of seconds.
    pub fn now(&mut self, ty: Type) -> ir::Expr {
        if let Some(known) = self.program.clocks.iter().find(|clock| clock.ty == ty) {
            return known.clone();
        }
        let clock = self.variable("now", ty, Owner::Now);
        self.program.clocks.push(clock.clone());
        clock
    }

    pub fn stop(&mut self) {
        self.leave(StatementKind::Stop);
        if self.frame.setting == Setting::Process {
            self.leave(StatementKind::Return(None));
        }
    }

    fn short_circuit(
        &mut self,
        logic: Logic,
        left: Expr<'a>,
        right: Expr<'a>,
    ) -> Lowered<ir::Expr> {
        let left = self.scalar(left)?;
        let needs_right = |left: &ir::Expr| match logic.parts().0 {
            Binary::And => truth(left.clone()),
            Binary::Or => fold::not(truth(left.clone())),
            _ => ir::Expr::bool(true),
        };
        if needs_right(&left).known_bool() == Some(false) {
            return Ok(logic.apply(left.clone(), left));
        }
        let (steps, right) = self.apart(|this| this.scalar(right))?;
        if steps.is_empty() {
            return Ok(logic.apply(left, right));
        }
        let left = self.save(left);
        self.branch(needs_right(&left), steps, Vec::new());
        // Where the steps are skipped, the right operand is not evaluated either.
        Ok(logic.apply(left, right))
    }

    fn operation(
        &mut self,
        primitive: Primitive,
        operands: Vec<Val>,
        result: TypeId,
        span: Span,
    ) -> Lowered<Val> {
        use Primitive::*;
        match (primitive, &operands[..]) {
            (Concatenate, [left, right]) => {
                return self.concatenate([left.clone(), right.clone()], result);
            }
            (ToString, [value]) => {
                return self
                    .plain_text(value.clone())
                    .and_then(|text| self.string_of_text(text));
            }
            (_, [first, ..]) if !first.expr.ty.is_scalar() => {
                return self.composite_operation(primitive, operands, span);
            }
            _ => {}
        }
        let exprs: Vec<ir::Expr> = operands.iter().map(|it| it.expr.clone()).collect();
        let expr = match <[ir::Expr; 2]>::try_from(exprs) {
            Ok([left, right]) => self.binary(primitive, left, right, result),
            Err(mut only) => only.pop().and_then(|operand| unary(primitive, operand)),
        };
        let Some(expr) = expr else {
            return error(
                WRONG_KIND,
                span,
                "this operation does not take these operands",
            );
        };
        let range = result_range(primitive, &operands).filter(|_| self.design.is_integer(result));
        let bounds = range.map(|(low, high)| Bounds {
            left: ir::Expr::int(low),
            right: ir::Expr::int(high),
            ascends: ir::Expr::bool(true),
        });
        let value = Val::new(expr, Shape::scalar(self.design.base(result), bounds));
        let can_overflow =
            matches!(primitive, Add | Subtract | Multiply | Power | Abs) && !self.frame.is_built_in;
        if can_overflow && self.design.same_type(result, self.design.standard.integer) {
            let integer = self.shape(self.design.standard.integer)?;
            let narrower = Some(value.shape.clone()).filter(|_| {
                integer
                    .bounds()
                    .is_some_and(|it| super::conform::lies_within(&value, it))
            });
            return Ok(Val {
                shape: narrower
                    .filter(|it| it.bounds().is_some())
                    .unwrap_or(integer.clone()),
                ..self.conform(value, &integer)?
            });
        }
        Ok(value)
    }

    fn binary(
        &mut self,
        primitive: Primitive,
        left: ir::Expr,
        right: ir::Expr,
        result: TypeId,
    ) -> Option<ir::Expr> {
        use Primitive::*;
        let operator = match primitive {
            Relation(relation) => relation.operator(),
            Add => Binary::Add,
            Subtract => Binary::Subtract,
            Multiply => Binary::Multiply,
            Divide => Binary::Divide,
            Rem => Binary::Remainder,
            WordAnd => Binary::BitAnd,
            WordOr => Binary::BitOr,
            WordXor => Binary::BitXor,
            Power => return Some(self.power(left, right)),
            _ => return Some(fold::builtin(builtin_of(primitive)?, [left, right])),
        };
        if operator == Binary::Divide
            && right.ty == Type::Real
            && self.frame.setting == Setting::Process
        {
            let divisor = self.cheap(right);
            self.require(
                divisor.clone().differs_from(ir::Expr::real(0.0)),
                "a number is divided by zero",
            );
            return Some(self.mixed(operator, left, divisor, result));
        }
        Some(self.mixed(operator, left, right, result))
    }

    /// The operands may be an integer and a real, as when a time is scaled.
    fn mixed(&self, operator: Binary, left: ir::Expr, right: ir::Expr, result: TypeId) -> ir::Expr {
        if left.ty == right.ty {
            return left.with(operator, right);
        }
        let value = left.to(Type::Real).with(operator, right.to(Type::Real));
        if self.design.is_real(result) {
            value
        } else {
            rounded(value)
        }
    }

    fn power(&mut self, base: ir::Expr, exponent: ir::Expr) -> ir::Expr {
        if base.known_int() == Some(2) && exponent.known_int().is_none() {
            let exponent = self.cheap(exponent);
            let fits = ir::Expr::int(-1)
                .below(exponent.clone())
                .and(exponent.clone().below(ir::Expr::int(63)));
            let shifted = fold::builtin(Builtin::ShiftLeft, [ir::Expr::int(1), exponent.clone()]);
            return fold::choose(
                fits,
                shifted,
                fold::builtin(Builtin::Power, [base, exponent]),
            );
        }
        let ty = base.ty.clone();
        fold::builtin(Builtin::Power, [base, exponent.to(ty)])
    }
}

fn builtin_of(primitive: Primitive) -> Option<Builtin> {
    Some(match primitive {
        Primitive::Mod => Builtin::Modulo,
        Primitive::Minimum => Builtin::Min,
        Primitive::Maximum => Builtin::Max,
        Primitive::Atan2 => Builtin::Atan2,
        Primitive::Abs => Builtin::Abs,
        Primitive::Real(function) => Builtin::Real(function),
        Primitive::WordLeft => Builtin::ShiftLeft,
        Primitive::WordRight => Builtin::ShiftRight,
        Primitive::WordAdd => Builtin::WrappingAdd,
        Primitive::WordSubtract => Builtin::WrappingSubtract,
        Primitive::WordMultiply => Builtin::WrappingMultiply,
        _ => return None,
    })
}

fn unary(primitive: Primitive, operand: ir::Expr) -> Option<ir::Expr> {
    Some(match primitive {
        Primitive::Add => operand,
        Primitive::Subtract => (-operand).folded(),
        Primitive::Not => inverted(operand),
        _ => fold::builtin(builtin_of(primitive)?, [operand]),
    })
}
