//! Random expressions of a given type.

use devsc_ir::{BinaryOperator, Builtin, Expr, ExprKind, Passing, Type, UnaryOperator};

use crate::generator::Generator;

const BINARY_OPERATORS: [BinaryOperator; 17] = {
    use BinaryOperator::*;
    [
        Add,
        Subtract,
        Multiply,
        Divide,
        Remainder,
        Concatenate,
        Equal,
        NotEqual,
        Less,
        LessOrEqual,
        Greater,
        GreaterOrEqual,
        And,
        Or,
        BitAnd,
        BitOr,
        BitXor,
    ]
};

/// How often random operand types are tried before an operation is given up.
const TRIES: usize = 60;

impl Generator {
    pub fn expression(&mut self, ty: &Type, depth: u32) -> Expr {
        let compound = (0..3)
            .filter(|_| depth > 0)
            .find_map(|_| self.compound(ty, depth - 1));
        let expression = compound.unwrap_or_else(|| self.leaf(ty));
        expression.at(self.span())
    }

    fn leaf(&mut self, ty: &Type) -> Expr {
        let variables = self
            .scope
            .readable
            .iter()
            .filter(|variable| variable.ty == *ty)
            .cloned()
            .collect();
        match (self.choose(variables), self.below(6)) {
            (_, 0) if *ty == Type::Time => Expr::now(),
            (_, 1) if *ty == Type::Time => Expr::elapsed(),
            (Some(variable), ..4) => variable,
            _ => Expr::constant(self.value(ty), ty.clone()),
        }
    }

    fn compound(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        match self.below(12) {
            0 => {
                let operator = *self.pick(&[UnaryOperator::Negate, UnaryOperator::Not]);
                operator
                    .result_type(ty)
                    .map(|_| Expr::unary(operator, self.expression(ty, depth)))
            }
            1..=3 => self.binary(ty, depth),
            4..=6 => self.builtin(ty, depth),
            7 => Some(Expr::choose(
                self.expression(&Type::Bool, depth),
                self.expression(ty, depth),
                self.expression(ty, depth),
            )),
            8 => {
                let sources = self
                    .types
                    .iter()
                    .filter(|from| *from != ty && from.casts_to(ty))
                    .cloned()
                    .collect();
                self.choose(sources)
                    .map(|from| self.expression(&from, depth).cast(ty.clone()))
            }
            9 => {
                let whole = self.ty();
                let whole = self.expression(&whole, depth);
                self.part(whole, depth).filter(|part| part.ty == *ty)
            }
            10 => self.composite(ty, depth),
            _ => self.call(ty, depth),
        }
    }

    /// An element or a field.
    pub fn part(&mut self, whole: Expr, depth: u32) -> Option<Expr> {
        match &whole.ty {
            Type::Record(record) => {
                let position = self.below(record.fields.len());
                Some(whole.field(position as u32))
            }
            Type::Array(..) | Type::List(_) => Some(whole.index(self.index(depth)).at(self.span())),
            _ => None,
        }
    }

    /// Most indices are small, or nearly all code would fault.
    pub fn index(&mut self, depth: u32) -> Expr {
        if self.one_in(8) {
            self.expression(&Type::Int, depth)
        } else {
            Expr::int(self.below(2) as i64)
        }
    }

    fn operand_types(&mut self, count: usize) -> Vec<Type> {
        let first = self.ty();
        (0..count)
            .map(|position| {
                if position == 0 || self.one_in(2) {
                    first.clone()
                } else {
                    self.ty()
                }
            })
            .collect()
    }

    fn binary(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let (operator, types) = (0..TRIES).find_map(|_| {
            let (operator, types) = (*self.pick(&BINARY_OPERATORS), self.operand_types(2));
            (operator.result_type(&types[0], &types[1])? == *ty).then_some((operator, types))
        })?;
        Some(
            self.expression(&types[0], depth)
                .binary(operator, self.expression(&types[1], depth)),
        )
    }

    fn builtin(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let all: Vec<Builtin> = Builtin::all().collect();
        let (builtin, types) = (0..10 * TRIES).find_map(|_| {
            let count = 1 + self.below(3);
            let (builtin, types) = (*self.pick(&all), self.operand_types(count));
            (builtin.result_type(&types.iter().collect::<Vec<_>>())? == *ty)
                .then_some((builtin, types))
        })?;
        let argument = |ty: &Type| match (builtin, ty) {
            (Builtin::Slice, Type::Int) => self.index(depth),
            // The samplers take long, or give up, on absurd parameters.
            (Builtin::Draw(_), Type::Real) => {
                Expr::real(*self.pick(&[0.5, 0.5, 1.0, 2.0, 3.5, -1.0]))
            }
            (Builtin::Draw(_), _) => Expr::int(self.below(9) as i64),
            _ => self.expression(ty, depth),
        };
        Some(Expr::builtin(builtin, types.iter().map(argument).collect()))
    }

    fn composite(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let types: Vec<&Type> = match ty {
            Type::Array(element, length @ ..10) => vec![element; *length as usize],
            Type::List(element) => vec![element; self.below(4)],
            Type::Record(record) => record.fields.iter().map(|field| &field.ty).collect(),
            _ => return None,
        };
        let parts = types
            .into_iter()
            .map(|ty| self.expression(ty, depth))
            .collect();
        Some(Expr::new(ExprKind::Composite(parts), ty.clone()))
    }

    fn call(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let fitting = (self.module.functions().iter_enumerated())
            .filter(|(_, function)| {
                function.result.as_ref() == Some(ty)
                    && !function.parameters.contains(&Passing::InOut)
            })
            .map(|(id, function)| {
                (
                    id,
                    function
                        .signature()
                        .map(|(_, local)| local.ty.clone())
                        .collect(),
                )
            })
            .collect();
        let (id, types): (_, Vec<Type>) = self.choose(fitting)?;
        Some(Expr::call(
            id,
            types.iter().map(|ty| self.expression(ty, depth)).collect(),
            ty.clone(),
        ))
    }
}
