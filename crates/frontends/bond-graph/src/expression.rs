//! Lowering expressions. Their types are left to the verifier.

use devsc_diagnostics::Diagnostic;
use devsc_ir::{Builtin, Expr, ExprKind, Time, Type};

use crate::INVALID;
use crate::lower::Lowering;
use crate::syntax::{self, ExprKind as Syntax, Word};

impl Lowering<'_, '_> {
    pub fn expression(&mut self, source: &syntax::Expr) -> Option<Expr> {
        let operands = source
            .kind
            .operands()
            .iter()
            .map(|operand| self.expression(operand));
        let mut operands: Vec<Expr> = operands.collect::<Option<_>>()?;
        let lowered = match &source.kind {
            Syntax::Number(number) => match number.text.parse() {
                Ok(value) => Expr::real(value),
                Err(_) => Expr::real(self.time(number)?.seconds()),
            },
            Syntax::Name(name) => self.name(name)?,
            Syntax::Member(vertex, variable) => {
                let name = format!(
                    "#{}.{}_{}",
                    vertex.text,
                    variable.text,
                    self.readings.len() + 1
                );
                let input = self.add_quantity(name, true, source.span);
                self.readings
                    .push((vertex.clone(), variable.clone(), input));
                self.class.read(input)
            }
            Syntax::Call(name, _) => Expr::builtin(self.function(name)?, operands),
            Syntax::List(_) => Expr::new(ExprKind::Composite(operands), Type::list(Type::Real)),
            Syntax::Power(_) => Expr::builtin(Builtin::Power, operands),
            Syntax::Unary(operator, _) => Expr::unary(*operator, operands.pop()?),
            Syntax::Binary(operator, _) => {
                let [left, right] = operands.try_into().ok()?;
                left.binary(*operator, right)
            }
            Syntax::If(_) => {
                let [condition, then, otherwise] = operands.try_into().ok()?;
                Expr::choose(condition, then, otherwise)
            }
        };
        Some(lowered.at(source.span))
    }

    pub fn time(&mut self, number: &Word) -> Option<Time> {
        let time = number.text.parse::<Time>();
        self.context.accept(
            time.map_err(|error| Diagnostic::error(INVALID, number.span, error.to_string())),
        )
    }

    fn name(&mut self, name: &Word) -> Option<Expr> {
        match (self.values.get(&name.text), name.text.as_str()) {
            (Some(value), _) => Some(value.clone()),
            (None, "time") => Some(Expr::continuous_time()),
            (None, "pi") => Some(Expr::real(std::f64::consts::PI)),
            _ => self.unknown(
                "parameter, input or output",
                name,
                self.values.keys().cloned().collect(),
            ),
        }
    }

    fn function(&mut self, name: &Word) -> Option<Builtin> {
        use Builtin::{Abs, Atan2, Max, Min, Modulo, Real};
        let all =
            || Builtin::all().filter(|it| matches!(it, Real(_) | Abs | Atan2 | Max | Min | Modulo));
        let found = all().find(|builtin| builtin.to_string() == name.text);
        found.or_else(|| self.unknown("function", name, all().map(|it| it.to_string()).collect()))
    }
}
