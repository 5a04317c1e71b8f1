//! Classes of components that are given by equations. A [`crate::Network`] instantiates them.

use index_vec::IndexVec;

use crate::{Expr, ExprKind, Name, Parameter, ParameterId, ReportLevel, Span, Type};

index_vec::define_index_type! { pub struct QuantityId = u32; }
index_vec::define_index_type! { pub struct PinId = u32; }

/// What many parts share. In its expressions a parameter is one of the class, not of the model.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Class {
    pub name: Name,
    /// They may have any type, so a table is one parameter.
    pub parameters: IndexVec<ParameterId, Parameter>,
    pub quantities: IndexVec<QuantityId, Quantity>,
    pub pins: IndexVec<PinId, Pin>,
    /// They hold at all times, the start included.
    pub equations: Vec<Equation>,
    /// They hold only at the start.
    pub initial_equations: Vec<Equation>,
    pub whens: Vec<When>,
    /// They are checked at all times.
    pub assertions: Vec<Assertion>,
}

/// A scalar unknown: a `real`, a `bool`, an `int` or a variant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Quantity {
    /// Users read it as `part.name`.
    pub name: Name,
    pub ty: Type,
    pub variability: Variability,
    /// A signal or a port of the network gives its value, so the class has no equation for it.
    pub is_input: bool,
    /// The first value of a state, the first `pre` of a discrete quantity, and otherwise a guess.
    /// It may read parameters. Without one it is zero.
    pub start: Option<Expr>,
    /// The start value must hold, whether or not the quantity turns out to be a state.
    pub is_fixed: bool,
    /// Its usual size, which scales absolute tolerances. It may read parameters.
    pub nominal: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variability {
    /// Only a `real` can be.
    Continuous,
    /// It changes only at events: through a `when`, a port or an equation.
    Discrete,
    /// Initial equations give its value, which it then keeps.
    Settled,
}

/// Pins on one node have one potential, and their flows sum to zero.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pin {
    pub name: Name,
    pub potential: QuantityId,
    /// Positive into the part.
    pub flow: QuantityId,
}

/// Both sides have one type. An equation that is not between `real`s has a quantity for one side.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Equation {
    pub left: Expr,
    pub right: Expr,
    pub span: Span,
}

/// Of the branches that fire at an event, only the first acts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct When {
    pub branches: Vec<WhenBranch>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct WhenBranch {
    /// The branch fires when any of these turns true. It fires at the start only if one of them is
    /// exactly [`EquationOperator::Initial`].
    pub conditions: Vec<Expr>,
    /// They have no order.
    pub actions: Vec<Action>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// Gives a discrete quantity a new value. No other `when` and no equation defines it.
    Assign(QuantityId, Expr),
    /// Makes a differentiated quantity jump.
    Reinit(QuantityId, Expr),
    Assert(Assertion),
    /// Ends the run without a fault.
    Stop,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assertion {
    pub condition: Expr,
    /// A `text`.
    pub message: Expr,
    pub level: ReportLevel,
    pub span: Span,
}

/// The operators that only a [`Class`] may use.
///
/// There, a comparison of continuous values is an event: it keeps its result until the solver has
/// found the crossing. So are `floor`, `ceil`, `truncate` and a cast to `int`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum EquationOperator {
    /// The present value of a quantity.
    Quantity(QuantityId),
    /// The value of a quantity just before the present event.
    Pre(QuantityId),
    /// The time in seconds, as a `real` that runs continuously.
    Time,
    /// Whether the initial problem is being solved.
    Initial,
    /// Whether the initial problem is being solved for the first of two times. That solution is only
    /// the guess for the second, so a model can steer the solver with simpler equations.
    Simplified,
    /// `der(x)` of any `real` expression.
    #[strum(serialize = "der")]
    Derivative,
    /// `sample(start, interval)`, both in seconds: true at `start + k * interval` and only then.
    Sample,
    /// `no_event(x)`: comparisons inside it are taken as they stand.
    NoEvent,
    /// `delay(x, seconds)`: what `x` was that long ago, or at the start.
    Delay,
    /// `quantize(x, hysteresis, quantum, lowest, highest)` or `quantize(x, hysteresis, levels)`: the
    /// highest level not above `x`. It falls only once `x` is more than `hysteresis` below it.
    Quantize,
}

impl Class {
    pub fn new(name: impl Into<Name>) -> Class {
        Class {
            name: name.into(),
            ..Class::default()
        }
    }

    /// Adds a parameter and gives the expression that names it.
    pub fn add_parameter(
        &mut self,
        name: impl Into<Name>,
        ty: Type,
        default: Option<Expr>,
    ) -> Expr {
        let id = self.parameters.push(Parameter {
            name: name.into(),
            ty: ty.clone(),
            span: default.as_ref().map_or(Span::NONE, |value| value.span),
            default,
        });
        Expr::parameter(id, ty)
    }

    /// Adds a pin with the new quantities `name.potential` and `name.flow`.
    pub fn add_pin(&mut self, name: &str, potential: &str, flow: &str) -> PinId {
        let [potential, flow] = [potential, flow].map(|field| {
            let quantity = Quantity::new(format!("{name}.{field}"), Type::Real, Span::NONE);
            self.quantities.push(quantity)
        });
        self.pins.push(Pin {
            name: name.into(),
            potential,
            flow,
        })
    }

    /// The expression that names a quantity.
    pub fn read(&self, id: QuantityId) -> Expr {
        Expr::quantity(id, self.quantities[id].ty.clone())
    }

    pub fn quantity_named(&self, name: &str) -> Option<QuantityId> {
        self.quantities.position(|quantity| quantity.name == name)
    }

    pub fn parameter_named(&self, name: &str) -> Option<ParameterId> {
        self.parameters.position(|parameter| parameter.name == name)
    }
}

impl Quantity {
    /// A quantity that is continuous if it is a `real`, and discrete if not.
    pub fn new(name: impl Into<Name>, ty: Type, span: Span) -> Quantity {
        let variability = match ty {
            Type::Real => Variability::Continuous,
            _ => Variability::Discrete,
        };
        Quantity {
            name: name.into(),
            ty,
            variability,
            is_input: false,
            start: None,
            is_fixed: false,
            nominal: None,
            span,
        }
    }
}

impl Equation {
    pub fn new(left: Expr, right: Expr, span: Span) -> Equation {
        Equation { left, right, span }
    }

    /// The equation that is `then` while the condition holds, and `otherwise` while it does not.
    pub fn choose(condition: Expr, then: Equation, otherwise: Equation) -> Equation {
        let span = then.span;
        let target = then.left.as_quantity();
        if target.is_some() && target == otherwise.left.as_quantity() {
            let right = Expr::choose(condition, then.right, otherwise.right);
            return Equation::new(then.left, right, span);
        }
        let [then, otherwise] = [then, otherwise].map(|branch| branch.left - branch.right);
        Equation::new(
            Expr::real(0.0),
            Expr::choose(condition, then, otherwise),
            span,
        )
    }
}

impl Expr {
    pub fn equation(operator: EquationOperator, operands: Vec<Expr>, ty: Type) -> Expr {
        let span = operands.first().map_or(Span::NONE, |first| first.span);
        Expr::new(ExprKind::Equation(operator, operands), ty).at(span)
    }

    pub fn quantity(id: QuantityId, ty: Type) -> Expr {
        Expr::equation(EquationOperator::Quantity(id), Vec::new(), ty)
    }

    pub fn pre(id: QuantityId, ty: Type) -> Expr {
        Expr::equation(EquationOperator::Pre(id), Vec::new(), ty)
    }

    pub fn continuous_time() -> Expr {
        Expr::equation(EquationOperator::Time, Vec::new(), Type::Real)
    }

    pub fn is_initial() -> Expr {
        Expr::equation(EquationOperator::Initial, Vec::new(), Type::Bool)
    }

    pub fn sample(start: Expr, interval: Expr) -> Expr {
        Expr::equation(EquationOperator::Sample, vec![start, interval], Type::Bool)
    }

    pub fn derivative(self) -> Expr {
        Expr::equation(EquationOperator::Derivative, vec![self], Type::Real)
    }

    pub fn without_events(self) -> Expr {
        let ty = self.ty.clone();
        Expr::equation(EquationOperator::NoEvent, vec![self], ty)
    }

    pub fn delayed(self, seconds: Expr) -> Expr {
        Expr::equation(EquationOperator::Delay, vec![self, seconds], Type::Real)
    }

    pub fn as_quantity(&self) -> Option<QuantityId> {
        match self.kind {
            ExprKind::Equation(EquationOperator::Quantity(id), _) => Some(id),
            _ => None,
        }
    }
}
