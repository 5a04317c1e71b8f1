//! IR expressions as terms.

use devsc_diagnostics::Diagnostic;
use devsc_ir::{
    BinaryOperator, Builtin, EquationOperator, Expr, ExprKind, RealFunction, Span, Type,
    UnaryOperator, Value,
};
use devsc_sorted::AtZero;
use smallvec::SmallVec;

use super::{Lowered, Lowering, variable};
use crate::{
    Equation, Form, Linear, Nature, Operator, Preference, Term, UNSUPPORTED, Variable, evaluate,
};

impl Lowering<'_> {
    pub(super) fn term(&mut self, expression: &Expr) -> Lowered<Term> {
        use BinaryOperator::{Add, Subtract};
        let ty = expression.ty.clone();
        match &expression.kind {
            ExprKind::Constant(value) => Ok(self.terms.literal(Value::clone(value), ty)),
            ExprKind::Variable(_) => {
                let value = evaluate(self.module, expression, self.parameters)?;
                Ok(self.terms.literal(value, ty))
            }
            ExprKind::Now => {
                let time = self.terms.time();
                Ok(self.terms.apply(Operator::Cast, ty, &[time]))
            }
            ExprKind::Cast(operand) if operand.kind == ExprKind::Now && ty == Type::Real => {
                Ok(self.terms.time())
            }
            ExprKind::Binary(Add | Subtract, _) | ExprKind::Unary(UnaryOperator::Negate, _)
                if ty == Type::Real =>
            {
                let mut sum = Linear::default();
                self.accumulate(expression, 1.0, &mut sum)?;
                Ok(self.terms.sum(sum))
            }
            ExprKind::If(operands) => self.conditional(operands, ty),
            ExprKind::Equation(EquationOperator::NoEvent, operands) => {
                self.without_events(&operands[0])
            }
            _ => {
                let operands = expression.operands().iter().map(|inner| self.term(inner));
                let operands: SmallVec<[Term; 3]> = operands.collect::<Lowered<_>>()?;
                self.operation(expression, &operands)
            }
        }
    }

    pub(super) fn without_events(&mut self, expression: &Expr) -> Lowered<Term> {
        let had_events = std::mem::replace(&mut self.has_events, false);
        let term = self.term(expression);
        self.has_events = had_events;
        term
    }

    /// Gathers a whole sum before storing it, so that a long one costs no more than its length.
    fn accumulate(&mut self, expression: &Expr, sign: f64, sum: &mut Linear) -> Lowered<()> {
        use BinaryOperator::{Add, Subtract};
        match &expression.kind {
            ExprKind::Binary(operator @ (Add | Subtract), operands) => {
                self.accumulate(&operands[0], sign, sum)?;
                let sign = if *operator == Add { sign } else { -sign };
                self.accumulate(&operands[1], sign, sum)
            }
            ExprKind::Unary(UnaryOperator::Negate, operand) => self.accumulate(operand, -sign, sum),
            _ => {
                let term = self.term(expression)?;
                sum.add(self.terms, term, sign);
                Ok(())
            }
        }
    }

    /// A branch that parameters rule out is not lowered, so it differentiates nothing.
    fn conditional(&mut self, [test, then, otherwise]: &[Expr; 3], ty: Type) -> Lowered<Term> {
        let test = self.term(test)?;
        match self.terms.as_bool(test) {
            Some(holds) => self.term(if holds { then } else { otherwise }),
            None => {
                let (then, otherwise) = (self.term(then)?, self.term(otherwise)?);
                Ok(self.terms.choose(test, then, otherwise, ty))
            }
        }
    }

    fn operation(&mut self, expression: &Expr, operands: &[Term]) -> Lowered<Term> {
        let on_reals = expression
            .operands()
            .iter()
            .all(|inner| inner.ty == Type::Real);
        if on_reals && let Some(event) = self.event(expression, operands) {
            return Ok(event);
        }
        let operator = match expression.kind {
            ExprKind::Binary(BinaryOperator::Multiply, _) if on_reals => Operator::Product,
            ExprKind::Binary(BinaryOperator::Divide, _) if on_reals => Operator::Quotient,
            ExprKind::Unary(unary, _) => Operator::Unary(unary),
            ExprKind::Binary(binary, _) => Operator::Binary(binary),
            ExprKind::Builtin(Builtin::Draw(_), _) => {
                return Err(refuse(expression, "a random draw"));
            }
            ExprKind::Builtin(builtin, _) => Operator::Builtin(builtin),
            ExprKind::Call(function, _) => match self.constant_call(expression, operands) {
                Some(value) => return Ok(self.terms.literal(value, expression.ty.clone())),
                None => Operator::Call(function),
            },
            ExprKind::Index(_) => Operator::Index,
            ExprKind::Field(_, position) => Operator::Field(position),
            ExprKind::Composite(_) => Operator::Composite,
            ExprKind::Cast(_) => Operator::Cast,
            ExprKind::Equation(EquationOperator::Quantize, _) if !self.has_levels(operands) => {
                let message = "a quantizer needs constant levels that rise, and a hysteresis that is not negative";
                return Err(Diagnostic::error(UNSUPPORTED, expression.span, message));
            }
            ExprKind::Equation(operator, _) => {
                return Ok(self.special(operator, expression, operands));
            }
            _ => return Err(refuse(expression, "this expression")),
        };
        Ok(self.terms.apply(operator, expression.ty.clone(), operands))
    }

    fn has_levels(&self, operands: &[Term]) -> bool {
        let settings: Option<Vec<Value>> = operands[1..]
            .iter()
            .map(|&term| self.terms.as_value(term))
            .collect();
        match settings.as_deref() {
            Some(
                &[
                    Value::Real(hysteresis),
                    Value::Real(quantum),
                    Value::Real(low),
                    Value::Real(high),
                ],
            ) => hysteresis >= 0.0 && quantum > 0.0 && low <= high,
            Some([Value::Real(hysteresis), Value::Composite(levels)]) => {
                let rises = levels.iter().map(Value::as_real).is_sorted_by(|a, b| a < b);
                *hysteresis >= 0.0 && !levels.is_empty() && rises
            }
            _ => false,
        }
    }

    fn constant_call(&self, call: &Expr, operands: &[Term]) -> Option<Value> {
        let mut constant = call.clone();
        for (argument, &operand) in constant.operands_mut().iter_mut().zip(operands) {
            *argument = Expr::constant(self.terms.as_value(operand)?, argument.ty.clone());
        }
        evaluate(self.module, &constant, &[]).ok()
    }

    fn special(
        &mut self,
        operator: EquationOperator,
        expression: &Expr,
        operands: &[Term],
    ) -> Term {
        let ty = expression.ty.clone();
        match operator {
            EquationOperator::Quantity(id) => variable(id).into(),
            EquationOperator::Pre(id) => {
                self.terms.apply(Operator::Pre, ty, &[variable(id).into()])
            }
            EquationOperator::Time => self.terms.time(),
            EquationOperator::Initial => self.terms.initial(),
            EquationOperator::Simplified => self.terms.verbatim(Operator::Simplified, ty, &[]),
            EquationOperator::Derivative => self.derivative(operands[0], expression.span),
            EquationOperator::Sample => self.terms.apply(Operator::Sample, ty, operands),
            EquationOperator::Delay => self.terms.apply(Operator::Delay, ty, operands),
            EquationOperator::Quantize => self.terms.apply(Operator::Quantize, ty, operands),
            EquationOperator::NoEvent => operands[0],
        }
    }

    /// What is not a sum of variables gets a variable of its own, which may become the state.
    fn derivative(&mut self, mut operand: Term, span: Span) -> Term {
        let summands = self.terms.linear(operand).summands;
        if !summands
            .iter()
            .all(|&(summand, _)| self.terms.is_plain(summand))
        {
            let auxiliary = Variable::auxiliary("operand of der", Type::Real, Nature::Continuous);
            let stand_in = self.problem.variables.push(auxiliary).into();
            let form = Form::Residual(self.terms.subtract(stand_in, operand));
            self.problem.equations.push(Equation::new(form, span));
            operand = stand_in;
        }
        for (summand, _) in self.terms.linear(operand).summands {
            if let Term::Variable(id) = summand {
                self.prefer(id, Preference::Differentiated);
            }
        }
        self.terms
            .apply(Operator::Derivative, Type::Real, &[operand])
    }

    /// The held form of a comparison or a rounding of `real`s, if it needs one.
    fn event(&mut self, expression: &Expr, operands: &[Term]) -> Option<Term> {
        use BinaryOperator::{Greater, GreaterOrEqual, Less, LessOrEqual, Remainder};
        use RealFunction::{Ceil, Floor, Round, Truncate};
        let is_candidate = match expression.kind {
            ExprKind::Binary(Less | LessOrEqual | Greater | GreaterOrEqual | Remainder, _)
            | ExprKind::Builtin(Builtin::Real(Floor | Ceil | Truncate | Round), _)
            | ExprKind::Builtin(Builtin::Modulo, _) => true,
            ExprKind::Cast(_) => expression.ty == Type::Int,
            _ => false,
        };
        if !(self.has_events && is_candidate && operands.iter().any(|&term| self.moves(term))) {
            return None;
        }
        Some(match (&expression.kind, operands) {
            (ExprKind::Binary(Greater, _), &[high, low])
            | (ExprKind::Binary(Less, _), &[low, high]) => self.relation(high, low, AtZero::False),
            (ExprKind::Binary(GreaterOrEqual, _), &[high, low])
            | (ExprKind::Binary(LessOrEqual, _), &[low, high]) => {
                self.relation(high, low, AtZero::True)
            }
            (kind, &[dividend, divisor]) => {
                let is_remainder = matches!(kind, ExprKind::Binary(..));
                let ratio = self.terms.divide(dividend, divisor);
                let turns = self.rounded(if is_remainder { Truncate } else { Floor }, ratio);
                let removed = self.terms.multiply(turns, divisor);
                self.terms.subtract(dividend, removed)
            }
            (ExprKind::Builtin(Builtin::Real(rounding), _), _) => {
                self.rounded(*rounding, operands[0])
            }
            _ => {
                let whole = self.rounded(Truncate, operands[0]);
                self.terms.apply(Operator::Cast, Type::Int, &[whole])
            }
        })
    }

    fn relation(&mut self, high: Term, low: Term, at_zero: AtZero) -> Term {
        let difference = self.terms.subtract(high, low);
        self.terms
            .apply(Operator::Relation(at_zero), Type::Bool, &[difference])
    }

    fn rounded(&mut self, rounding: RealFunction, operand: Term) -> Term {
        let shift = if rounding == RealFunction::Round {
            0.5
        } else {
            0.0
        };
        let [down, up] = [1.0, -1.0].map(|sign| {
            let mirrored = self.terms.scale(operand, sign);
            let shifted = self.terms.offset(mirrored, shift);
            let floor = self.terms.apply(Operator::Floor, Type::Real, &[shifted]);
            self.terms.scale(floor, sign)
        });
        match rounding {
            RealFunction::Floor => down,
            RealFunction::Ceil => up,
            _ => {
                let zero = self.terms.real(0.0);
                let is_positive = self.relation(operand, zero, AtZero::True);
                self.terms.choose(is_positive, down, up, Type::Real)
            }
        }
    }

    /// Whether the term can change between events.
    fn moves(&self, term: Term) -> bool {
        let mut moves = false;
        self.terms.walk(term, &mut |inner| {
            moves |= match inner {
                Term::Variable(id) => self.problem.variables[id].nature == Nature::Continuous,
                _ => matches!(
                    self.terms.operator(inner),
                    Some(Operator::Time | Operator::Delay)
                ),
            };
            !moves && !self.terms.is_held(inner)
        });
        moves
    }
}

fn refuse(expression: &Expr, what: &str) -> Diagnostic {
    let message = format!("{what} cannot stand in an equation");
    Diagnostic::error(UNSUPPORTED, expression.span, message)
}
