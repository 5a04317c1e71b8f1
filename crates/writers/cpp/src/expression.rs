//! Expressions and constants.

use devsc_ir::{
    BinaryOperator, Builtin, Expr, ExprKind, RealFunction, Time, Type, UnaryOperator, Value,
    Variable,
};

use crate::names::quote;
use crate::statement::Routine;

impl Routine<'_> {
    pub fn expression(&self, expression: &Expr) -> String {
        let ty = &expression.ty;
        match &expression.kind {
            ExprKind::Constant(value) => self.constant(value, ty),
            ExprKind::Variable(Variable::Local(id)) => self.locals[*id].to_string(),
            ExprKind::Variable(Variable::State(id)) => self.members.states[*id].to_string(),
            ExprKind::Variable(Variable::Parameter(id)) => self.members.parameters[*id].to_string(),
            ExprKind::Now => "devsc::now()".to_owned(),
            ExprKind::Elapsed => "elapsed".to_owned(),
            ExprKind::Unary(UnaryOperator::Not, bits) if *ty == Type::Int => {
                format!("~{}", self.operand(bits))
            }
            ExprKind::Unary(operator, operand) => format!("{operator}{}", self.operand(operand)),
            ExprKind::Binary(operator, operands) => {
                self.binary(*operator, &operands[0], &operands[1])
            }
            ExprKind::If(operands) => {
                let [condition, then, otherwise] =
                    operands.each_ref().map(|operand| self.operand(operand));
                format!("{condition} ? {then} : {otherwise}")
            }
            ExprKind::Builtin(builtin, arguments) => self.builtin(*builtin, arguments),
            ExprKind::Call(id, arguments) => format!(
                "{}({})",
                self.shared.function_name(*id),
                self.list(arguments)
            ),
            ExprKind::Index(operands) => format!(
                "{}.at({})",
                self.operand(&operands[0]),
                self.expression(&operands[1])
            ),
            ExprKind::Field(record, position) => format!(
                "{}.{}",
                self.operand(record),
                self.shared.part_name(&record.ty, *position)
            ),
            ExprKind::Composite(parts) => self.composite(ty, self.list(parts)),
            ExprKind::Cast(value) => self.cast(value, ty),
            _ => unreachable!("the verifier lets only the core language into an atomic model"),
        }
    }

    pub fn list(&self, expressions: &[Expr]) -> String {
        let texts: Vec<String> = expressions.iter().map(|one| self.expression(one)).collect();
        texts.join(", ")
    }

    /// For a function that is chosen by the types of its arguments, where `1` would be an `int`.
    pub fn typed(&self, expression: &Expr) -> String {
        let text = self.expression(expression);
        let is_named = matches!(
            expression.kind,
            ExprKind::Variable(_) | ExprKind::Cast(_) | ExprKind::Call(..)
        );
        match expression.ty == Type::Int && !is_named {
            true => format!("Int({text})"),
            false => text,
        }
    }

    fn operand(&self, expression: &Expr) -> String {
        let text = self.expression(expression);
        let is_loose = match &expression.kind {
            ExprKind::Binary(operator, operands) => is_infix(*operator, &operands[0].ty),
            ExprKind::If(_) => true,
            _ => text.starts_with('-'),
        };
        if is_loose { format!("({text})") } else { text }
    }

    fn binary(&self, operator: BinaryOperator, left: &Expr, right: &Expr) -> String {
        use BinaryOperator::*;
        let chains = matches!(operator, Add | And | Or)
            && matches!(left.kind, ExprKind::Binary(inner, _) if inner == operator);
        let a = if chains {
            self.expression(left)
        } else {
            self.operand(left)
        };
        match (operator, &left.ty) {
            (Concatenate, _) => format!(
                "devsc::join({}, {})",
                self.expression(left),
                self.expression(right)
            ),
            (Remainder, Type::Real) => format!(
                "std::fmod({}, {})",
                self.expression(left),
                self.expression(right)
            ),
            (BitAnd | BitOr | BitXor, Type::Bool) => {
                format!("bool({a} {operator} {})", self.operand(right))
            }
            (Divide | Remainder, Type::Int)
                if right.as_constant().is_none_or(|it| *it == Value::Int(0)) =>
            {
                format!("{a} {operator} devsc::divisor({})", self.expression(right))
            }
            (Multiply | Divide, Type::Time) if right.ty == Type::Int => {
                format!("{a} {operator} {}", self.typed(right))
            }
            // Two small literals would be worked out in 32 bits.
            (Add | Subtract | Multiply, Type::Int) if is_narrow(left) && is_narrow(right) => {
                format!("Int({a}) {operator} {}", self.operand(right))
            }
            _ => format!("{a} {operator} {}", self.operand(right)),
        }
    }

    fn builtin(&self, builtin: Builtin, arguments: &[Expr]) -> String {
        let name = match builtin {
            Builtin::Real(RealFunction::Ln) => "std::log".to_owned(),
            Builtin::Real(RealFunction::Truncate) => "std::trunc".to_owned(),
            Builtin::Real(RealFunction::RoundEven) => "std::nearbyint".to_owned(),
            Builtin::Real(RealFunction::RoundSingle) => "devsc::round_single".to_owned(),
            Builtin::IsNan => "std::isnan".to_owned(),
            Builtin::Real(_) | Builtin::Abs | Builtin::Atan2 => format!("std::{builtin}"),
            _ => format!("devsc::{builtin}"),
        };
        let is_generic = matches!(
            builtin,
            Builtin::Abs
                | Builtin::Min
                | Builtin::Max
                | Builtin::Power
                | Builtin::Modulo
                | Builtin::Repeat
        );
        let texts = arguments.iter().map(|one| {
            if is_generic {
                self.typed(one)
            } else {
                self.expression(one)
            }
        });
        format!("{name}({})", texts.collect::<Vec<_>>().join(", "))
    }

    fn cast(&self, value: &Expr, ty: &Type) -> String {
        let function = match (&value.ty, ty) {
            (from, to) if from == to => self.shared.type_name(ty),
            (_, Type::Text) => return format!("devsc::to_text({})", self.typed(value)),
            (Type::Time, _) => return format!("{}.seconds()", self.operand(value)),
            (Type::Real, Type::Int) => "devsc::to_int".to_owned(),
            (Type::Real, Type::Time) => "devsc::seconds".to_owned(),
            (_, Type::Time) => "devsc::whole_seconds".to_owned(),
            (_, Type::Enum(_)) => format!("devsc::to_enum<{}>", self.shared.type_name(ty)),
            (_, Type::Array(_, length)) => format!("devsc::to_array<{length}>"),
            (_, Type::List(_)) => "devsc::to_list".to_owned(),
            _ => self.shared.type_name(ty),
        };
        format!("{function}({})", self.expression(value))
    }

    fn composite(&self, ty: &Type, parts: String) -> String {
        match ty {
            Type::Array(..) if !parts.is_empty() => {
                format!("{}{{{{{parts}}}}}", self.shared.type_name(ty))
            }
            _ => format!("{}{{{parts}}}", self.shared.type_name(ty)),
        }
    }

    pub fn constant(&self, value: &Value, ty: &Type) -> String {
        match value {
            Value::Bool(value) => value.to_string(),
            Value::Int(i64::MIN) => "std::numeric_limits<Int>::min()".to_owned(),
            Value::Int(value) => value.to_string(),
            Value::Real(value) if value.is_nan() => "devsc::undefined()".to_owned(),
            Value::Real(value) if value.is_infinite() => {
                format!("{}HUGE_VAL", if *value < 0.0 { "-" } else { "" })
            }
            Value::Real(value) => format!("{value:?}"),
            Value::Time(time) => time_constant(*time),
            Value::Text(text) => format!("Text({})", quote(text)),
            Value::Enum(position) => format!(
                "{}::{}",
                self.shared.type_name(ty),
                self.shared.part_name(ty, *position)
            ),
            Value::Composite(_) if *value == Value::zero(ty) => self.composite(ty, String::new()),
            Value::Composite(parts) => {
                let type_at =
                    |position: usize| ty.element().unwrap_or_else(|| &ty.fields()[position].ty);
                let parts = parts
                    .iter()
                    .enumerate()
                    .map(|(at, part)| self.constant(part, type_at(at)));
                self.composite(ty, parts.collect::<Vec<_>>().join(", "))
            }
        }
    }
}

fn is_infix(operator: BinaryOperator, ty: &Type) -> bool {
    use BinaryOperator::*;
    !matches!(
        (operator, ty),
        (Concatenate, _) | (Remainder, Type::Real) | (BitAnd | BitOr | BitXor, Type::Bool)
    )
}

/// Whether C++ may give this `int` expression only 32 bits.
fn is_narrow(expression: &Expr) -> bool {
    match &expression.kind {
        ExprKind::Constant(_) => true,
        ExprKind::If(operands) => operands[1..].iter().all(is_narrow),
        ExprKind::Unary(..) | ExprKind::Binary(..) => expression.operands().iter().all(is_narrow),
        _ => false,
    }
}

fn time_constant(time: Time) -> String {
    let per_millisecond = Time::from_milliseconds(1).femtoseconds();
    match (
        time.femtoseconds() / per_millisecond,
        time.femtoseconds() % per_millisecond,
    ) {
        _ if !time.is_finite() => "devsc::forever()".to_owned(),
        (0, 0) => "Time()".to_owned(),
        (whole, 0) => format!("devsc::milliseconds({whole})"),
        (0, rest) => format!("devsc::femtoseconds({rest})"),
        (whole, rest) => format!("(devsc::milliseconds({whole}) + devsc::femtoseconds({rest}))"),
    }
}
