//! The predefined operators on arrays and records.

use std::rc::Rc;

use devsc_ir::{
    self as ir, BinaryOperator as Binary, Builtin, Span, Statement, StatementKind, Type,
};

use super::fold::{self, Fold};
use super::operator::inverted;
use super::{Bounds, Setting, Val};
use crate::codes::WRONG_KIND;
use crate::design::{Primitive, Relation, Shift, TypeId};
use crate::elaborator::{Elaborator, Lowered, error};

impl Elaborator<'_, '_, '_> {
    pub fn composite_operation(
        &mut self,
        primitive: Primitive,
        operands: Vec<Val>,
        span: Span,
    ) -> Lowered<Val> {
        let operands: Vec<Val> = operands
            .into_iter()
            .map(|operand| self.reusable(operand))
            .collect();
        let (first, last) = (&operands[0], &operands[operands.len() - 1]);
        let element = first.expr.ty.element().cloned().unwrap_or(Type::Bool);
        let expr = match primitive {
            Primitive::Relation(relation) => {
                let holds = self.compare(relation, first, last)?;
                return Ok(Val::new(
                    holds,
                    self.open_shape(self.design.standard.boolean)?,
                ));
            }
            Primitive::Not => self.tabulate(element, first.length(), |_, at| {
                Ok(inverted(first.at(at).expr))
            })?,
            Primitive::Logic(logic) => {
                self.fail_if(
                    last.length().differs_from(first.length()),
                    "length_fault",
                    vec![last.length(), first.length()],
                );
                self.tabulate(element, first.length(), |_, at| {
                    Ok(logic.apply(first.at(at.clone()).expr, last.at(at).expr))
                })?
            }
            Primitive::Shift(shift) => {
                let count = self.cheap(last.expr.clone());
                self.tabulate(element, first.length(), |this, at| {
                    Ok(this.shifted(shift, first, at, count.clone()))
                })?
            }
            _ => {
                return error(
                    WRONG_KIND,
                    span,
                    "this operation does not take these operands",
                );
            }
        };
        Ok(Val::new(expr, Rc::clone(&first.shape)))
    }

    fn shifted(
        &mut self,
        shift: Shift,
        array: &Val,
        offset: ir::Expr,
        count: ir::Expr,
    ) -> ir::Expr {
        let source = match shift {
            Shift::Sll | Shift::Sla | Shift::Rol => offset.plus(count),
            Shift::Srl | Shift::Sra | Shift::Ror => offset.minus(count),
        };
        let (source, places) = (self.cheap(source), Bounds::counted(array.length()));
        match shift {
            Shift::Rol | Shift::Ror => {
                array
                    .at(fold::builtin(Builtin::Modulo, [source, array.length()]))
                    .expr
            }
            Shift::Sla | Shift::Sra => {
                array
                    .at(fold::builtin(
                        Builtin::Max,
                        [
                            fold::builtin(Builtin::Min, [source, places.right]),
                            places.left,
                        ],
                    ))
                    .expr
            }
            Shift::Sll | Shift::Srl => {
                let moved = array.at(source.clone()).expr;
                fold::choose(
                    places.excludes(&source),
                    ir::Expr::zero(moved.ty.clone()),
                    moved,
                )
            }
        }
    }

    pub fn compare(&mut self, relation: Relation, left: &Val, right: &Val) -> Lowered<ir::Expr> {
        if !matches!(relation, Relation::Equal | Relation::NotEqual) {
            return Ok(self
                .order(left, right)?
                .with(relation.operator(), ir::Expr::int(0)));
        }
        let (mut left, mut right) = (left.whole(), right.whole());
        if left.ty != right.ty {
            let ty = as_lists(&left.ty);
            (left, right) = (self.retyped(left, &ty)?, self.retyped(right, &ty)?);
        }
        Ok(left.with(relation.operator(), right))
    }

    /// Negative, zero or positive, as the left array comes before the right one in a dictionary.
    fn order(&mut self, left: &Val, right: &Val) -> Lowered<ir::Expr> {
        let order = self.local("order", Type::Int);
        self.assign(order.clone(), left.length().minus(right.length()));
        self.repeat(
            fold::builtin(Builtin::Min, [left.length(), right.length()]),
            |this, at| {
                let [a, b] = [left, right].map(|side| side.at(at.clone()).expr.position());
                let sign = fold::choose(
                    a.clone().below(b.clone()),
                    ir::Expr::int(-1),
                    ir::Expr::int(1),
                );
                this.branch(
                    a.differs_from(b),
                    vec![
                        Statement::assign(order.clone(), sign),
                        Statement::new(StatementKind::Break(0)),
                    ],
                    Vec::new(),
                );
                Ok(())
            },
        )?;
        Ok(order)
    }

    pub fn concatenate(&mut self, operands: [Val; 2], ty: TypeId) -> Lowered<Val> {
        let open = self.open_shape(ty)?;
        let is_array = |it: &Val| it.shape.is_array() && self.design.same_type(it.shape.ty, ty);
        let element = open.element().completed(&if is_array(&operands[0]) {
            operands[0].shape.element()
        } else {
            Rc::clone(&operands[0].shape)
        });
        let element_type = self.ir_type(&element);
        let kinds = [is_array(&operands[0]), is_array(&operands[1])];
        let parts = self.each(
            operands.into_iter().zip(kinds),
            |this, (operand, is_array)| match is_array {
                true => this.conform(operand, &open.array(None, Rc::clone(&element))),
                false => {
                    let only = fold::composite(
                        vec![this.conform(operand, &element)?.expr],
                        Type::array(element_type.clone(), 1),
                    );
                    Ok(Val::new(
                        only,
                        open.array(Some(Bounds::counted(ir::Expr::int(1))), Rc::clone(&element)),
                    ))
                }
            },
        )?;
        let length = parts[0].length().plus(parts[1].length());
        let shape = open.array(Some(self.natural_bounds(ty, length.clone())?), element);
        let is_foldable = parts.iter().all(Val::is_constant) || length.known_int().is_none();
        if is_foldable {
            let [left, right] = [0, 1].map(|side| {
                parts[side]
                    .expr
                    .clone()
                    .to(Type::list(element_type.clone()))
            });
            let ty = self.ir_type(&shape);
            return Ok(Val::new(
                left.with(Binary::Concatenate, right).to(ty),
                shape,
            ));
        }
        if self.frame.setting == Setting::Equation {
            let elements = parts.iter().flat_map(|part| {
                (0..part.length().known_int().unwrap_or(0))
                    .map(|at| part.at(ir::Expr::int(at)).expr)
            });
            return Ok(Val::new(
                fold::composite(elements.collect(), self.ir_type(&shape)),
                shape,
            ));
        }
        let (room, mut start) = (self.room(element_type, &length), ir::Expr::int(0));
        for part in parts {
            match part.length().known_int() {
                Some(1) => self.assign(
                    room.clone().index(start.clone()),
                    part.at(ir::Expr::int(0)).expr,
                ),
                _ => self.store(
                    &Val {
                        expr: room.clone(),
                        start: Some(start.clone()),
                        shape: Rc::clone(&part.shape),
                    },
                    part.expr.clone(),
                ),
            }
            start = start.plus(part.length());
        }
        Ok(Val::new(room, shape))
    }
}

fn as_lists(ty: &Type) -> Type {
    match ty {
        Type::Array(element, _) | Type::List(element) => Type::list(as_lists(element)),
        Type::Record(record) => {
            let fields = record.fields.iter().map(|field| ir::Field {
                name: field.name.clone(),
                ty: as_lists(&field.ty),
            });
            Type::record(record.name.clone(), fields.collect())
        }
        other => other.clone(),
    }
}
