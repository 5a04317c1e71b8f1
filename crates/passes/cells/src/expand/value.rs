//! Numbers and tuples: what rules read, and what they send.

use devsc_ir::cells::{CellFunction, CellOperator, OutletId, PlaneId};
use devsc_ir::{Expr, ExprKind, RealFunction, Type, Value, Variable};

use super::{Expander, Mistake, Purpose, Remembered};
use crate::number::{Number, known};
use crate::{Bounds, Registers, Slot, layers};

impl Expander<'_> {
    pub(super) fn number(&mut self, expression: &Expr) -> Number {
        self.element(expression, 0)
    }

    /// Every element of a value, which is evaluated once.
    pub(super) fn tuple(&mut self, expression: &Expr) -> Vec<Number> {
        let length = self.rules.tuple_length as usize;
        let mut elements = match expression.cell_operator() {
            Some(CellOperator::Tuple) => self.numbers(expression.operands()),
            Some(CellOperator::Neighbor(_) | CellOperator::PortValue(_)) => (0..length)
                .map(|index| self.element(expression, index))
                .collect(),
            _ => vec![self.number(expression)],
        };
        elements.resize(length, Number::undefined());
        elements
    }

    fn numbers(&mut self, operands: &[Expr]) -> Vec<Number> {
        operands
            .iter()
            .map(|operand| self.number(operand))
            .collect()
    }

    /// Only neighbours and ports are asked for any element but the first.
    fn element(&mut self, expression: &Expr, index: usize) -> Number {
        let (operator, operands) = match &expression.kind {
            ExprKind::Cell(operator, operands) => (*operator, operands),
            ExprKind::Variable(Variable::Parameter(id)) => {
                return self.read(Slot::Register(self.registers.parameter(*id)));
            }
            _ => {
                let value = expression.as_constant().and_then(Value::as_real);
                return Number::constant(value.unwrap_or(f64::NAN));
            }
        };
        match operator {
            CellOperator::Neighbor(plane) => self.neighbor(expression, plane, index),
            CellOperator::Variable(id) => self.read(Slot::Variable(id)),
            CellOperator::Count(plane) => self.count(plane, &operands[0]),
            CellOperator::PortValue(inlet) => {
                let registers = self.registers;
                let value = inlet.map_or(registers.this_port(), |inlet| registers.inlet(inlet));
                self.read(Slot::Register(value.start + index))
            }
            CellOperator::Send(outlet) => self.send(outlet, &operands[0]),
            CellOperator::Tuple => self.tuple(expression).swap_remove(0),
            CellOperator::Element(index) => {
                let element = self.tuple(&operands[0]).into_iter().nth(index as usize);
                element.unwrap_or_else(Number::undefined)
            }
            CellOperator::Constant(constant) => Number::constant(constant.value()),
            CellOperator::Function(function) => self.call(function, expression),
            // The verifier allows it only around a rule's expression, never inside one.
            CellOperator::Total => Number::undefined(),
        }
    }

    fn call(&mut self, function: CellFunction, call: &Expr) -> Number {
        match (function, call.operands()) {
            (CellFunction::Time, _) => self.read(Slot::Register(Registers::TIME)),
            (CellFunction::CellPos, [axis]) => self.coordinate(axis, call),
            (CellFunction::If, [condition, then, otherwise]) => {
                let holds = self.holds(condition, true);
                self.choose(holds, then, otherwise)
            }
            (CellFunction::Ifu, [condition, arms @ ..]) => {
                let truth = self.truth(condition);
                let [yes, no, unknown] = [0, 1, 2].map(|arm| self.number(&arms[arm]));
                let not_true = Expr::choose(truth.is_false, no.code, unknown.code);
                let bounds = yes.bounds.join(no.bounds).join(unknown.bounds);
                Number::new(Expr::choose(truth.is_true, yes.code, not_true), bounds)
            }
            (_, operands) => {
                let operands = self.numbers(operands);
                self.arithmetic(function, operands, call)
            }
        }
    }

    fn choose(&mut self, holds: Expr, then: &Expr, otherwise: &Expr) -> Number {
        let is_strict = self.must_run(then) || self.must_run(otherwise);
        let [(mut first, then), (mut second, otherwise)] = [then, otherwise].map(|arm| {
            if is_strict {
                (Vec::new(), self.number(arm))
            } else {
                self.operand(|this| this.number(arm))
            }
        });
        if let Some(holds) = known(&holds) {
            self.block.extend(if holds { first } else { second });
            return if holds { then } else { otherwise };
        }
        let bounds = then.bounds.join(otherwise.bounds);
        if first.is_empty() && second.is_empty() {
            return Number::new(Expr::choose(holds, then.code, otherwise.code), bounds);
        }
        let chosen = self.function.body.declare("chosen", Type::Real);
        first.push(devsc_ir::Statement::assign(chosen.clone(), then.code));
        second.push(devsc_ir::Statement::assign(chosen.clone(), otherwise.code));
        self.branch(holds, first, second);
        Number::new(chosen, bounds)
    }

    fn neighbor(&mut self, read: &Expr, plane: PlaneId, index: usize) -> Number {
        let offset = read.as_neighbor().map(|(_, offset)| offset);
        let mut neighbors = self.rules.neighbors.iter();
        match neighbors.position(|neighbor| Some(neighbor) == offset.as_ref()) {
            Some(neighbor) => {
                let layer = layers(self.rules, plane).start + index;
                self.read(Slot::Shown { layer, neighbor })
            }
            None => {
                self.mistake(Mistake::OutsideNeighborhood, read);
                Number::undefined()
            }
        }
    }

    fn count(&mut self, plane: PlaneId, wanted: &Expr) -> Number {
        let wanted = self.number(wanted);
        let wanted = self.share(wanted);
        let layer = layers(self.rules, plane).start;
        let key = (wanted.as_constant()).map(|value| Remembered::Count {
            layer,
            value_bits: value.to_bits(),
        });
        if let Some(count) = key.and_then(|key| self.recall(key)) {
            return count;
        }
        // Without vectors, a truth value becomes an integer more cheaply than a real.
        let ty = if self.purpose == Purpose::Sweep {
            Type::Real
        } else {
            Type::Int
        };
        let neighbor_count = self.rules.neighbors.len();
        let mut terms = Vec::new();
        for neighbor in 0..neighbor_count {
            let value = self.read(Slot::Shown { layer, neighbor });
            let is_bit = value.bounds.join(Bounds::whole(0.0, 1.0)) == Bounds::whole(0.0, 1.0);
            let counts_itself = is_bit && wanted.as_constant() == Some(1.0) && self.is_exact();
            terms.push(match ty {
                Type::Real if counts_itself => value.code,
                _ => self.equal(value, wanted.clone()).cast(ty.clone()),
            });
        }
        let bounds = Bounds::whole(0.0, neighbor_count as f64);
        let count = Number::new(sum(terms).cast(Type::Real), bounds);
        match key {
            Some(key) => self.remember(key, count),
            None => count,
        }
    }

    fn coordinate(&mut self, axis: &Expr, call: &Expr) -> Number {
        let axis_count = self.rules.neighbors[0].len();
        let axis = self.number(axis);
        if let Some(axis) = axis.as_constant() {
            if axis > -1.0 && axis < axis_count as f64 {
                return self.read(Slot::Coordinate(axis as usize));
            }
            self.mistake(Mistake::NoSuchAxis, call);
            return Number::undefined();
        }
        let axis = self.hold(axis.code.apply(RealFunction::Truncate));
        let mut chosen = Expr::real(f64::NAN);
        for candidate in 0..axis_count {
            let coordinate = self.read(Slot::Coordinate(candidate));
            let is_it = axis.clone().equal(Expr::real(candidate as f64));
            chosen = Expr::choose(is_it, coordinate.code, chosen);
        }
        let chosen = self.share(Number::new(chosen, Bounds::ANY));
        self.when(chosen.is_undefined(), |this| {
            this.mistake(Mistake::NoSuchAxis, call)
        });
        chosen
    }

    fn send(&mut self, outlet: OutletId, value: &Expr) -> Number {
        let elements = self.tuple(value);
        match self.purpose {
            Purpose::Evaluate => self.record_send(outlet, elements),
            Purpose::Sweep => self.decline(),
            Purpose::Inspect => {}
        }
        Number::constant(0.0)
    }

    fn record_send(&mut self, outlet: OutletId, elements: Vec<Number>) {
        let count = self.register(Registers::SEND_COUNT);
        let first = self.registers.send(0);
        let offset = self.hold(count.clone().cast(Type::Int) * Expr::int(first.len() as i64));
        let words = std::iter::once(Expr::real(outlet.index() as f64))
            .chain(elements.into_iter().map(|element| element.code));
        for (register, word) in first.zip(words) {
            // Registers lie side by side in one list.
            let mut place = self.register(register);
            if let [_, index] = place.operands_mut() {
                *index = index.clone() + offset.clone();
            }
            self.assign(&place, word);
        }
        self.assign(&count, count.clone() + Expr::real(1.0));
    }
}

/// A balanced sum of small whole numbers, which is exact in any order.
fn sum(mut terms: Vec<Expr>) -> Expr {
    if terms.len() == 1 {
        return terms.swap_remove(0);
    }
    let later = sum(terms.split_off(terms.len() / 2));
    let earlier = sum(terms);
    match earlier.ty {
        Type::Int => Expr::builtin(devsc_ir::Builtin::WrappingAdd, vec![earlier, later]),
        _ => earlier + later,
    }
}
