//! Constructors that keep terms in their normal form.

use devsc_ir::{BinaryOperator, Builtin, Expr, Module, Type, UnaryOperator, Value};
use devsc_sorted::AtZero;

use crate::{Application, Linear, Node, Operator, Term, Terms, evaluate, expression};

impl Terms {
    pub fn sum(&mut self, mut sum: Linear) -> Term {
        sum.normalise();
        match sum.summands[..] {
            [(only, 1.0)] if sum.constant == 0.0 => only,
            _ => self.intern(Node::Sum(sum)),
        }
    }

    pub fn combine(&mut self, multiples: impl IntoIterator<Item = (Term, f64)>) -> Term {
        let mut sum = Linear::default();
        for (term, factor) in multiples {
            sum.add(self, term, factor);
        }
        self.sum(sum)
    }

    pub fn real(&mut self, value: f64) -> Term {
        self.sum(Linear::constant(value))
    }

    pub fn bool(&mut self, value: bool) -> Term {
        self.literal(Value::Bool(value), Type::Bool)
    }

    pub fn literal(&mut self, value: Value, ty: Type) -> Term {
        match value {
            Value::Real(value) => self.real(value),
            value => self.intern(Node::Literal(value, ty)),
        }
    }

    pub fn scale(&mut self, term: Term, factor: f64) -> Term {
        if factor == 1.0 {
            return term;
        }
        self.combine([(term, factor)])
    }

    pub fn add(&mut self, left: Term, right: Term) -> Term {
        self.combine([(left, 1.0), (right, 1.0)])
    }

    pub fn subtract(&mut self, left: Term, right: Term) -> Term {
        self.combine([(left, 1.0), (right, -1.0)])
    }

    pub fn offset(&mut self, term: Term, constant: f64) -> Term {
        let mut sum = self.linear(term);
        sum.constant += constant;
        self.sum(sum)
    }

    pub fn multiply(&mut self, left: Term, right: Term) -> Term {
        match (self.as_real(left), self.as_real(right)) {
            (Some(factor), _) => self.scale(right, factor),
            (_, Some(factor)) => self.scale(left, factor),
            _ => {
                let ((left, a), (right, b)) = (self.unscaled(left), self.unscaled(right));
                let factors = [left.min(right), left.max(right)];
                let product = self.verbatim(Operator::Product, Type::Real, &factors);
                self.scale(product, a * b)
            }
        }
    }

    /// A multiple of one term as that term and its factor.
    fn unscaled(&self, term: Term) -> (Term, f64) {
        match self.as_sum(term) {
            Some(sum) if sum.constant == 0.0 && sum.summands.len() == 1 => sum.summands[0],
            _ => (term, 1.0),
        }
    }

    /// Division by a constant is spread over a sum only to expose its variables. Otherwise it
    /// stays a division, because `49 * (1 / 49)` is below 1 and a floor would show that.
    pub fn divide(&mut self, dividend: Term, divisor: Term) -> Term {
        match (self.as_real(dividend), self.as_real(divisor)) {
            (Some(a), Some(b)) => self.real(a / b),
            (Some(0.0), None) => dividend,
            (None, Some(b)) if b != 0.0 && (b.abs() == 1.0 || self.has_plain_summand(dividend)) => {
                let mut sum = self.linear(dividend);
                sum.constant /= b;
                sum.summands.iter_mut().for_each(|(_, c)| *c /= b);
                self.sum(sum)
            }
            _ => self.verbatim(Operator::Quotient, Type::Real, &[dividend, divisor]),
        }
    }

    fn has_plain_summand(&self, term: Term) -> bool {
        let summands = self.linear(term).summands;
        summands.iter().any(|&(summand, _)| self.is_plain(summand))
    }

    /// Whether it is a variable or a derivative.
    pub fn is_plain(&self, term: Term) -> bool {
        term.as_variable().is_some() || self.operator(term) == Some(Operator::Derivative)
    }

    pub fn choose(&mut self, condition: Term, then: Term, otherwise: Term, ty: Type) -> Term {
        match self.as_bool(condition) {
            Some(false) => otherwise,
            Some(true) => then,
            None if then == otherwise => then,
            None => self.verbatim(Operator::If, ty, &[condition, then, otherwise]),
        }
    }

    pub fn not(&mut self, operand: Term) -> Term {
        self.apply(Operator::Unary(UnaryOperator::Not), Type::Bool, &[operand])
    }

    pub fn and(&mut self, left: Term, right: Term) -> Term {
        self.connect(BinaryOperator::And, left, right)
    }

    pub fn or(&mut self, left: Term, right: Term) -> Term {
        self.connect(BinaryOperator::Or, left, right)
    }

    fn connect(&mut self, connective: BinaryOperator, left: Term, right: Term) -> Term {
        let decisive = connective == BinaryOperator::Or;
        match (self.as_bool(left), self.as_bool(right)) {
            (Some(value), _) if value == decisive => left,
            (Some(_), _) => right,
            (_, Some(value)) if value == decisive => right,
            (_, Some(_)) => left,
            _ => self.verbatim(Operator::Binary(connective), Type::Bool, &[left, right]),
        }
    }

    pub fn time(&mut self) -> Term {
        self.verbatim(Operator::Time, Type::Real, &[])
    }

    pub fn initial(&mut self) -> Term {
        self.verbatim(Operator::Initial, Type::Bool, &[])
    }

    pub fn builtin(&mut self, builtin: Builtin, operands: &[Term]) -> Term {
        self.apply(Operator::Builtin(builtin), Type::Real, operands)
    }

    /// Any operator on any operands, simplified.
    pub fn apply(&mut self, operator: Operator, ty: Type, operands: &[Term]) -> Term {
        use BinaryOperator::{And, Or};
        let first = operands.first().and_then(|&first| self.as_real(first));
        match (operator, operands, first) {
            (Operator::Product, &[left, right], _) => self.multiply(left, right),
            (Operator::Quotient, &[left, right], _) => self.divide(left, right),
            (Operator::If, &[test, then, otherwise], _) => self.choose(test, then, otherwise, ty),
            (Operator::Binary(connective @ (And | Or)), &[left, right], _) => {
                self.connect(connective, left, right)
            }
            (Operator::Derivative | Operator::Pre, &[operand], _) => {
                self.distribute(operator, ty, operand)
            }
            (Operator::Relation(at_zero), _, Some(difference)) => {
                self.bool(difference > 0.0 || (difference == 0.0 && at_zero == AtZero::True))
            }
            (Operator::Floor, _, Some(value)) => self.real(value.floor()),
            (Operator::Delay, &[constant, _], Some(_)) => constant,
            _ => match self.fold(operator, &ty, operands) {
                Some(value) => self.literal(value, ty),
                None => self.verbatim(operator, ty, operands),
            },
        }
    }

    /// `der` or `pre` of a sum is the sum of that of its summands.
    fn distribute(&mut self, operator: Operator, ty: Type, operand: Term) -> Term {
        let Some(mut sum) = self.as_sum(operand).cloned() else {
            return self.verbatim(operator, ty, &[operand]);
        };
        if operator == Operator::Derivative {
            sum.constant = 0.0;
        }
        for (summand, _) in &mut sum.summands {
            *summand = self.verbatim(operator, Type::Real, &[*summand]);
        }
        self.sum(sum)
    }

    /// The value of an operator on constants. One that faults is left for the run to report.
    fn fold(&self, operator: Operator, ty: &Type, operands: &[Term]) -> Option<Value> {
        if operator.is_held() || matches!(operator, Operator::Time | Operator::Call(_)) {
            return None;
        }
        let constants = operands.iter().map(|&operand| match self.node(operand)? {
            Node::Literal(value, ty) => Some(Expr::constant(value.clone(), ty.clone())),
            _ => self.as_real(operand).map(Expr::real),
        });
        let expression = expression::core(operator, ty.clone(), constants.collect::<Option<_>>()?);
        evaluate(&Module::default(), &expression, &[]).ok()
    }

    pub(crate) fn verbatim(&mut self, operator: Operator, ty: Type, operands: &[Term]) -> Term {
        self.intern(Node::Application(Application {
            operator,
            ty,
            operands: operands.into(),
        }))
    }
}
