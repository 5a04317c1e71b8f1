//! Expressions. They change no variable, though they may draw a random number or fault.

use crate::cells::CellOperator;
use crate::{
    BinaryOperator, Builtin, ComponentId, EquationOperator, FunctionId, LocalId, Name, Observable,
    ParameterId, RealFunction, Span, StateId, Time, Type, UnaryOperator, Value,
};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    /// Where this is [`Span::NONE`], a fault is reported at the enclosing statement.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ExprKind {
    Constant(Box<Value>),
    Variable(Variable),
    /// The simulated time.
    Now,
    /// The time since the atomic model's last transition.
    Elapsed,
    Unary(UnaryOperator, Box<Expr>),
    Binary(BinaryOperator, Box<[Expr; 2]>),
    /// A condition, then the value if it holds, then the value if not. Only one is evaluated.
    If(Box<[Expr; 3]>),
    Builtin(Builtin, Vec<Expr>),
    /// A call of a function that has a result and no `inout` parameter.
    Call(FunctionId, Vec<Expr>),
    /// An array or a list, then an index. An index out of range is a fault.
    Index(Box<[Expr; 2]>),
    /// The field of a record at this position.
    Field(Box<Expr>, u32),
    /// An array, a list or a record, made of its parts.
    Composite(Vec<Expr>),
    /// A conversion to this expression's type. Reals become integers towards zero, times convert
    /// as seconds and variants as their position. A value that does not fit is a fault.
    Cast(Box<Expr>),
    /// Something that a component shows. Only a watch of a coupled model may read it.
    Member(ComponentId, Observable),
    /// Only in a cell space. It is expanded into the core before it runs.
    Cell(CellOperator, Vec<Expr>),
    /// Only in a class of a network.
    Equation(EquationOperator, Vec<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    Local(LocalId),
    State(StateId),
    Parameter(ParameterId),
}

/// Constructors work out the type from the operands. They never fail: the verifier reports
/// operands that do not fit.
impl Expr {
    pub fn new(kind: ExprKind, ty: Type) -> Expr {
        let span = Span::NONE;
        Expr { kind, ty, span }
    }

    pub fn at(mut self, span: Span) -> Expr {
        self.span = span;
        self
    }

    pub fn constant(value: Value, ty: Type) -> Expr {
        Expr::new(ExprKind::Constant(Box::new(value)), ty)
    }

    pub fn bool(value: bool) -> Expr {
        Expr::constant(Value::Bool(value), Type::Bool)
    }

    pub fn int(value: i64) -> Expr {
        Expr::constant(Value::Int(value), Type::Int)
    }

    pub fn real(value: f64) -> Expr {
        Expr::constant(Value::Real(value), Type::Real)
    }

    pub fn time(value: Time) -> Expr {
        Expr::constant(Value::Time(value), Type::Time)
    }

    pub fn text(value: impl Into<Name>) -> Expr {
        Expr::constant(Value::Text(value.into()), Type::Text)
    }

    pub fn zero(ty: Type) -> Expr {
        Expr::constant(Value::zero(&ty), ty)
    }

    /// An array, a list or a record. One that is made of constants is itself a constant.
    pub fn composite(parts: Vec<Expr>, ty: Type) -> Expr {
        let fitting = |(position, part): (usize, &Expr)| {
            let field = ty.fields().get(position).map(|field| &field.ty);
            part.as_constant()
                .filter(|_| ty.element().or(field) == Some(&part.ty))
                .cloned()
        };
        match parts
            .iter()
            .enumerate()
            .map(fitting)
            .collect::<Option<Vec<Value>>>()
        {
            Some(values) => Expr::constant(Value::composite(values), ty),
            None => Expr::new(ExprKind::Composite(parts), ty),
        }
    }

    pub fn local(id: LocalId, ty: Type) -> Expr {
        Expr::new(ExprKind::Variable(Variable::Local(id)), ty)
    }

    pub fn state(id: StateId, ty: Type) -> Expr {
        Expr::new(ExprKind::Variable(Variable::State(id)), ty)
    }

    pub fn parameter(id: ParameterId, ty: Type) -> Expr {
        Expr::new(ExprKind::Variable(Variable::Parameter(id)), ty)
    }

    pub fn now() -> Expr {
        Expr::new(ExprKind::Now, Type::Time)
    }

    pub fn elapsed() -> Expr {
        Expr::new(ExprKind::Elapsed, Type::Time)
    }

    pub fn unary(operator: UnaryOperator, operand: Expr) -> Expr {
        let (ty, span) = (operand.ty.clone(), operand.span);
        Expr::new(ExprKind::Unary(operator, Box::new(operand)), ty).at(span)
    }

    pub fn binary(self, operator: BinaryOperator, right: Expr) -> Expr {
        let ty = operator.result_type(&self.ty, &right.ty);
        let ty = ty.unwrap_or_else(|| self.ty.clone());
        let span = if self.span == Span::NONE {
            right.span
        } else {
            self.span.to(right.span)
        };
        Expr::new(ExprKind::Binary(operator, Box::new([self, right])), ty).at(span)
    }

    /// Joins any number of operands with an associative operator, into a tree of little depth.
    pub fn balanced(operator: BinaryOperator, mut operands: Vec<Expr>) -> Option<Expr> {
        if operands.len() <= 1 {
            return operands.pop();
        }
        let second_half = operands.split_off(operands.len().div_ceil(2));
        let left = Expr::balanced(operator, operands)?;
        Some(left.binary(operator, Expr::balanced(operator, second_half)?))
    }

    pub fn equal(self, right: Expr) -> Expr {
        self.binary(BinaryOperator::Equal, right)
    }

    pub fn less(self, right: Expr) -> Expr {
        self.binary(BinaryOperator::Less, right)
    }

    pub fn and(self, right: Expr) -> Expr {
        self.binary(BinaryOperator::And, right)
    }

    pub fn or(self, right: Expr) -> Expr {
        self.binary(BinaryOperator::Or, right)
    }

    pub fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
        let ty = then.ty.clone();
        Expr::new(ExprKind::If(Box::new([condition, then, otherwise])), ty)
    }

    pub fn builtin(builtin: Builtin, arguments: Vec<Expr>) -> Expr {
        let types: Vec<&Type> = arguments.iter().map(|argument| &argument.ty).collect();
        let ty = builtin.result_type(&types).unwrap_or(Type::Real);
        Expr::new(ExprKind::Builtin(builtin, arguments), ty)
    }

    pub fn apply(self, function: RealFunction) -> Expr {
        let span = self.span;
        Expr::builtin(Builtin::Real(function), vec![self]).at(span)
    }

    pub fn call(function: FunctionId, arguments: Vec<Expr>, result: Type) -> Expr {
        Expr::new(ExprKind::Call(function, arguments), result)
    }

    pub fn index(self, index: Expr) -> Expr {
        let (ty, span) = (self.ty.element().unwrap_or(&self.ty).clone(), self.span);
        Expr::new(ExprKind::Index(Box::new([self, index])), ty).at(span)
    }

    pub fn field(self, position: u32) -> Expr {
        let field = self.ty.fields().get(position as usize);
        let (ty, span) = (field.map_or(&self.ty, |field| &field.ty).clone(), self.span);
        Expr::new(ExprKind::Field(Box::new(self), position), ty).at(span)
    }

    pub fn cast(self, ty: Type) -> Expr {
        if self.ty == ty {
            return self;
        }
        let span = self.span;
        Expr::new(ExprKind::Cast(Box::new(self)), ty).at(span)
    }

    pub fn as_constant(&self) -> Option<&Value> {
        match &self.kind {
            ExprKind::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// Whether it is made only of constants and of operations that always give the same result.
    pub fn is_closed(&self) -> bool {
        let is_pure = match &self.kind {
            ExprKind::Builtin(builtin, _) => builtin.is_pure(),
            ExprKind::Constant(_)
            | ExprKind::Unary(..)
            | ExprKind::Binary(..)
            | ExprKind::If(_)
            | ExprKind::Index(_)
            | ExprKind::Field(..)
            | ExprKind::Composite(_)
            | ExprKind::Cast(_) => true,
            _ => false,
        };
        is_pure && self.operands().iter().all(Expr::is_closed)
    }

    /// The variable that this is, or is an element or a field of. Such an expression is a *place*.
    pub fn root(&self) -> Option<Variable> {
        match &self.kind {
            ExprKind::Variable(variable) => Some(*variable),
            ExprKind::Index(operands) => operands[0].root(),
            ExprKind::Field(record, _) => record.root(),
            _ => None,
        }
    }
}

macro_rules! overload {
    ($($name:ident $method:ident $operator:ident),*) => {$(
        impl std::ops::$name for Expr {
            type Output = Expr;

            fn $method(self, right: Expr) -> Expr {
                self.binary(BinaryOperator::$operator, right)
            }
        }
    )*};
}

overload!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide, Rem rem Remainder);
overload!(BitAnd bitand BitAnd, BitOr bitor BitOr, BitXor bitxor BitXor);

impl std::ops::Neg for Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        Expr::unary(UnaryOperator::Negate, self)
    }
}

impl std::ops::Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        Expr::unary(UnaryOperator::Not, self)
    }
}
