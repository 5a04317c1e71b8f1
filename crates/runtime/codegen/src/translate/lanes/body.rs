//! The statements of a function, for the lanes of one vector.

use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::FunctionBuilder;
use devsc_ir::{
    BinaryOperator, Expr, ExprKind, Function, LocalId, Statement, StatementKind, Type, Variable,
};
use rustc_hash::FxHashMap;

use super::LaneArgument;
use super::mask::Mask;
use crate::translate::ACCESS;

/// No list is long enough for a larger offset, and sums with it cannot overflow.
const LARGEST_OFFSET: i64 = 1 << 48;

#[derive(Clone, Copy)]
pub(super) enum Parameter {
    Uniform(Value),
    /// The address of the element of the group's first lane.
    List(Value),
}

#[derive(Clone, Copy)]
pub(super) enum Vector {
    Reals(Value),
    Truths(Mask),
}

pub(super) struct Body<'a, 'function> {
    pub builder: &'a mut FunctionBuilder<'function>,
    pub has_blend: bool,
    /// The lanes that reach the code being translated.
    pub active: Mask,
    parameters: &'a [Parameter],
    arguments: &'a mut [LaneArgument],
    first_lane: usize,
    declined: Mask,
    /// The value of each local in every lane.
    locals: FxHashMap<LocalId, Vector>,
    /// What the open branches have assigned. It is right for the active lanes, and needs no blend.
    assigned: Vec<(LocalId, Vector)>,
}

impl<'a, 'function> Body<'a, 'function> {
    pub fn new(
        builder: &'a mut FunctionBuilder<'function>,
        parameters: &'a [Parameter],
        arguments: &'a mut [LaneArgument],
        first_lane: usize,
        has_blend: bool,
    ) -> Self {
        Body {
            builder,
            has_blend,
            active: Mask::All(true),
            parameters,
            arguments,
            first_lane,
            declined: Mask::All(false),
            locals: FxHashMap::default(),
            assigned: Vec::new(),
        }
    }

    /// The results, and the declined lanes. The function's last statement must be its `return`.
    pub fn run(mut self, function: &Function) -> Option<[Mask; 2]> {
        let (last, statements) = function.body.statements.split_last()?;
        let StatementKind::Return(Some(result)) = &last.kind else {
            return None;
        };
        self.block(statements);
        Some([self.truths(result), self.declined])
    }

    pub fn decline(&mut self) {
        self.declined = self.declined.or(self.active, self.builder);
    }

    /// Translates code that only the lanes of `condition` reach.
    pub fn under<T>(&mut self, condition: Mask, translate: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.active;
        self.active = outer.and(condition, self.builder);
        let result = translate(self);
        self.active = outer;
        result
    }

    fn block(&mut self, statements: &[Statement]) {
        for statement in statements {
            if self.statement(statement).is_none() {
                self.decline();
            }
        }
    }

    /// `None` if the statement has no vector form.
    fn statement(&mut self, statement: &Statement) -> Option<()> {
        match &statement.kind {
            StatementKind::Assign { place, value } => {
                let value = self.vector(value)?;
                match place.kind {
                    ExprKind::Variable(Variable::Local(local)) => {
                        self.assign(local, &place.ty, value)
                    }
                    _ => self.store(place, value),
                }
            }
            StatementKind::If {
                condition,
                then,
                otherwise,
            } => {
                let condition = self.truths(condition);
                self.branch(condition, then);
                self.branch(!condition, otherwise);
                Some(())
            }
            _ => None,
        }
    }

    fn branch(&mut self, condition: Mask, statements: &[Statement]) {
        if !statements.is_empty() {
            let outer = self.assigned.len();
            self.under(condition, |this| this.block(statements));
            self.assigned.truncate(outer);
        }
    }

    fn assign(&mut self, local: LocalId, ty: &Type, value: Vector) -> Option<()> {
        let old = self.in_every_lane(local, ty)?;
        let merged = self.choose(self.active, value, old)?;
        self.locals.insert(local, merged);
        // What an outer branch has assigned no longer holds for all of its lanes.
        for (_, earlier) in self
            .assigned
            .iter_mut()
            .filter(|(other, _)| *other == local)
        {
            *earlier = merged;
        }
        self.assigned.push((local, value));
        Some(())
    }

    pub fn local(&mut self, local: LocalId, ty: &Type) -> Option<Vector> {
        match self.assigned.iter().rfind(|(other, _)| *other == local) {
            Some(&(_, value)) => Some(value),
            None => self.in_every_lane(local, ty),
        }
    }

    fn in_every_lane(&mut self, local: LocalId, ty: &Type) -> Option<Vector> {
        match (
            self.locals.get(&local),
            self.parameters.get(local.index().checked_sub(1)?),
            ty,
        ) {
            (Some(&value), ..) => Some(value),
            (_, Some(&Parameter::Uniform(value)), _) => Some(Vector::Reals(value)),
            (_, None, Type::Real) => Some(Vector::Reals(self.constant(0.0))),
            (_, None, Type::Bool) => Some(Vector::Truths(Mask::All(false))),
            _ => None,
        }
    }

    /// Only a list that is never written is read, so the order of loads and stores is free.
    pub fn load(&mut self, element: &Expr) -> Option<Value> {
        let (base, offset) = self.address(element, false)?;
        let flags = ACCESS.with_readonly().with_can_move();
        Some(self.builder.ins().load(super::REALS, flags, base, offset))
    }

    /// Only a store that every lane makes has a vector form.
    fn store(&mut self, element: &Expr, value: Vector) -> Option<()> {
        let (Vector::Reals(value), Mask::All(true)) = (value, self.active) else {
            return None;
        };
        let (base, offset) = self.address(element, true)?;
        self.builder.ins().store(ACCESS, value, base, offset);
        Some(())
    }

    /// Of `list[lane + constant]`. It records how far the list is touched, for the caller's check.
    fn address(&mut self, element: &Expr, is_written: bool) -> Option<(Value, i32)> {
        let (ExprKind::Index(_), [list, index]) = (&element.kind, element.operands()) else {
            return None;
        };
        let (ExprKind::Binary(BinaryOperator::Add, _), [lane, offset]) =
            (&index.kind, index.operands())
        else {
            return None;
        };
        let position = |expression: &Expr| match expression.kind {
            ExprKind::Variable(Variable::Local(local)) => Some(local.index()),
            _ => None,
        };
        let offset = offset
            .as_constant()?
            .as_int()
            .filter(|offset| (0..LARGEST_OFFSET).contains(offset))?;
        let argument = position(list)?
            .checked_sub(1)
            .filter(|_| position(lane) == Some(0))?;
        let Parameter::List(base) = *self.parameters.get(argument)? else {
            return None;
        };
        let reach = match (&mut self.arguments[argument], is_written) {
            (LaneArgument::Reals { reach }, false) => reach,
            // With one offset, no lane writes another's element.
            (LaneArgument::RealsMut { reach }, true)
                if reach.is_none_or(|it| it == offset as usize) =>
            {
                reach
            }
            _ => return None,
        };
        *reach = (*reach).max(Some(offset as usize));
        let bytes = (offset + self.first_lane as i64) * size_of::<f64>() as i64;
        Some(match i32::try_from(bytes) {
            Ok(bytes) => (base, bytes),
            Err(_) => (self.builder.ins().iadd_imm_s(base, bytes), 0),
        })
    }
}
