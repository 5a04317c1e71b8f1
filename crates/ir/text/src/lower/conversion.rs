//! The conversions that a coupling makes without being asked. docs/composition.md lists them.

use devsc_diagnostics::Span;
use devsc_ir::{
    BinaryOperator, Body, Builtin, EnumType, Expr, Function, FunctionId, Passing, Statement,
    StatementKind, Type, Value,
};

use super::Lowering;

/// An `int` holds this many bits without its sign.
const MOST_BITS: u32 = 63;

impl Lowering<'_, '_> {
    pub(super) fn conversion(&mut self, sent: Type, taken: Type, span: Span) -> Option<FunctionId> {
        let name = format!("{sent}_to_{taken}").replace(|it: char| !it.is_alphanumeric(), "_");
        let mut function = Function::new(name, Some(taken.clone()), span);
        let value = function.add_parameter("value", sent, Passing::In);
        let result = converted(value, &taken, &mut function.body)?;
        function.body.statements.push(Statement::give(result));
        Some(self.shared_function(function))
    }
}

/// An enumeration of logic levels, such as VHDL's `bit` and `std_logic`.
fn logic(ty: &Type) -> Option<&EnumType> {
    match ty {
        Type::Enum(ty)
            if ["0", "1"]
                .iter()
                .all(|level| ty.variants.iter().any(|it| it == level)) =>
        {
            Some(ty)
        }
        _ => None,
    }
}

fn bit_count(ty: &Type) -> Option<u32> {
    match ty {
        Type::Array(element, length @ 1..=MOST_BITS) => logic(element).map(|_| *length),
        _ => None,
    }
}

fn variant_named(ty: &EnumType, name: &str) -> Option<Value> {
    let exact = ty.variants.iter().position(|variant| variant == name);
    let position = exact.or_else(|| {
        ty.variants
            .iter()
            .position(|variant| variant.eq_ignore_ascii_case(name))
    })?;
    Some(Value::Enum(position as u32))
}

/// A variant, looked up in a table.
fn tabulated(variant: Expr, entries: Vec<Value>, ty: &Type) -> Expr {
    let table = Type::array(ty.clone(), entries.len() as u32);
    Expr::constant(Value::composite(entries), table).index(variant.cast(Type::Int))
}

/// `body` takes the statements that the result needs.
fn converted(value: Expr, taken: &Type, body: &mut Body) -> Option<Expr> {
    let sent = value.ty.clone();
    Some(match (&sent, taken) {
        (Type::Bool, Type::Bool | Type::Int | Type::Real) | (Type::Int, Type::Int | Type::Real) => {
            value.cast(taken.clone())
        }
        (Type::Int, Type::Bool) => value.binary(BinaryOperator::NotEqual, Expr::int(0)),
        (Type::Enum(from), Type::Enum(to))
            if let Some(entries) = from
                .variants
                .iter()
                .map(|it| variant_named(to, it))
                .collect() =>
        {
            tabulated(value, entries, taken)
        }
        _ if let Some(levels) = logic(&sent) => {
            let is_high = levels
                .variants
                .iter()
                .map(|level| Value::Bool(matches!(level.as_str(), "1" | "H" | "h")));
            converted(
                tabulated(value, is_high.collect(), &Type::Bool),
                taken,
                body,
            )?
        }
        (Type::Bool | Type::Int, _) if let Some(levels) = logic(taken) => {
            let [high, low] = ["1", "0"]
                .map(|level| Some(Expr::constant(variant_named(levels, level)?, taken.clone())));
            Expr::choose(converted(value, &Type::Bool, body)?, high?, low?)
        }
        (_, Type::Int | Type::Real) => {
            number_of_bits(value, bit_count(&sent)?, body)?.cast(taken.clone())
        }
        (Type::Int, _) => bits_of_number(value, taken, bit_count(taken)?, body)?,
        _ => return None,
    })
}

/// The first element is the most significant bit.
fn number_of_bits(bits: Expr, count: u32, body: &mut Body) -> Option<Expr> {
    let (number, position) = (
        body.declare("number", Type::Int),
        body.add_local("position", Type::Int),
    );
    let bit = converted(bits.index(body.local(position)), &Type::Int, body)?;
    let shift_in = Statement::assign(number.clone(), number.clone() * Expr::int(2) + bit);
    body.statements.push(Statement::count(
        position,
        Expr::int(0),
        Expr::int(count.into()),
        vec![shift_in],
    ));
    Some(number)
}

fn bits_of_number(number: Expr, ty: &Type, count: u32, body: &mut Body) -> Option<Expr> {
    let shifted = |by: Expr| Expr::builtin(Builtin::ShiftRight, vec![number.clone(), by]);
    let refusal = number.clone().cast(Type::Text).binary(
        BinaryOperator::Concatenate,
        Expr::text(format!(" does not fit {count} bits")),
    );
    let is_outside =
        shifted(Expr::int(count.into())).binary(BinaryOperator::NotEqual, Expr::int(0));
    body.statements.push(Statement::branch(
        is_outside,
        vec![Statement::new(StatementKind::Fail(refusal))],
        Vec::new(),
    ));

    let (bits, position) = (
        body.declare("bits", ty.clone()),
        body.add_local("position", Type::Int),
    );
    let bit = shifted(Expr::int(i64::from(count) - 1) - body.local(position)) & Expr::int(1);
    let set = Statement::assign(
        bits.clone().index(body.local(position)),
        converted(bit, ty.element()?, body)?,
    );
    body.statements.push(Statement::count(
        position,
        Expr::int(0),
        Expr::int(count.into()),
        vec![set],
    ));
    Some(bits)
}
