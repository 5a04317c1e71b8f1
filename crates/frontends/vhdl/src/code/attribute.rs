//! The attributes of types and arrays.

use devsc_ir as ir;

use super::fold::{self, Fold};
use super::{Shape, Val};
use crate::design::{BoundAttribute, Expr, Range, ScalarAttribute, TypeId};
use crate::elaborator::{Elaborator, Lowered};

impl<'a> Elaborator<'a, '_, '_> {
    pub fn bound_attribute(
        &mut self,
        attribute: BoundAttribute,
        range: Range<'a>,
        ty: TypeId,
    ) -> Lowered<Val> {
        let (bounds, element) = (self.range(range)?, self.scalar_type(ty));
        let expr = match attribute {
            BoundAttribute::Left => bounds.left.at_position(element),
            BoundAttribute::Right => bounds.right.at_position(element),
            BoundAttribute::Low => bounds.low().at_position(element),
            BoundAttribute::High => bounds.high().at_position(element),
            BoundAttribute::Length => bounds.length(),
            BoundAttribute::Ascending => bounds.ascends,
        };
        Ok(Val::new(expr, self.open_shape(ty)?))
    }

    pub fn scalar_attribute(
        &mut self,
        attribute: ScalarAttribute,
        of: TypeId,
        argument: Expr<'a>,
    ) -> Lowered<Val> {
        let (argument, shape) = (self.value(argument)?, self.shape(of)?);
        let [up, down] = [1, -1].map(ir::Expr::int);
        let ascends = shape
            .bounds()
            .map_or(ir::Expr::bool(true), |it| it.ascends.clone());
        let step = match attribute {
            ScalarAttribute::Image => {
                return self
                    .image(argument.expr, of)
                    .and_then(|text| self.string_of_text(text));
            }
            ScalarAttribute::Value => {
                return self
                    .text(argument)
                    .and_then(|text| self.parsed(text, &shape));
            }
            ScalarAttribute::Pos => {
                let shape = Shape::scalar(
                    self.design.standard.universal_integer,
                    argument.shape.bounds().cloned(),
                );
                return Ok(Val::new(argument.expr.position(), shape));
            }
            ScalarAttribute::Val => ir::Expr::int(0),
            ScalarAttribute::Succ => up,
            ScalarAttribute::Pred => down,
            ScalarAttribute::Leftof => fold::choose(ascends, down, up),
            ScalarAttribute::Rightof => fold::choose(ascends, up, down),
        };
        let position = Val::new(
            argument.expr.position().plus(step),
            Shape::scalar(shape.ty, None),
        );
        let position = self.conform(position, &shape)?.expr;
        Ok(Val::new(position.at_position(self.scalar_type(of)), shape))
    }
}
