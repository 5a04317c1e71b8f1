//! The rules for networks and their classes.

use rustc_hash::FxHashSet;

use super::scope::{Role, Scope};
use super::{DUPLICATE, MALFORMED, MISPLACED, TYPE_MISMATCH, Verifier};
use crate::{
    Action, Assertion, Class, Equation, EquationOperator, Expr, ExprKind, Model, Network, Occasion,
    Part, PartQuantity, Quantity, QuantityId, Span, Type, Variability, When,
};

impl Verifier<'_> {
    pub(super) fn network(&mut self, model: &Model, network: &Network) {
        if !model.watches.is_empty() {
            self.report(MISPLACED, model.span, "a network has no watches");
        }
        for class in &network.classes {
            self.class(model, class);
        }
        self.expect_unique(
            "parts",
            network.parts.iter().map(|part| (&part.name, part.span)),
        );
        for part in &network.parts {
            self.part(model, network, part);
        }
        for signal in &network.signals {
            let [from, to] = [signal.from, signal.to].map(|end| self.end(network, end));
            if let (Some(from), Some(to)) = (from, to) {
                self.expect_type(signal.span, &from.ty, &to.ty);
            }
        }
        self.ports(model, network);
    }

    fn ports(&mut self, model: &Model, network: &Network) {
        let mut targets = FxHashSet::default();
        for receiver in &network.receivers {
            let (Some(port), Some(target)) = (
                model.inputs.get(receiver.port),
                network.quantity(receiver.target),
            ) else {
                return self.report(
                    MALFORMED,
                    model.span,
                    "a receiver names what does not exist",
                );
            };
            self.expect_type(port.span, &port.ty, &target.ty);
            if !target.is_input || !targets.insert(receiver.target) {
                let message = format!(
                    "`{}` is not an input that this port alone sets",
                    target.name
                );
                self.report(MISPLACED, port.span, message);
            }
        }
        for sender in &network.senders {
            let is_asked = match sender.occasion {
                Occasion::Change => true,
                Occasion::Request(port) => port < model.inputs.len(),
            };
            match (
                model.outputs.get(sender.port),
                network.quantity(sender.source),
            ) {
                (Some(port), Some(source)) if is_asked => {
                    self.expect_type(port.span, &source.ty, &port.ty)
                }
                _ => self.report(MALFORMED, model.span, "a sender names what does not exist"),
            }
        }
    }

    fn end<'n>(&mut self, network: &'n Network, end: PartQuantity) -> Option<&'n Quantity> {
        let quantity = network.quantity(end);
        if quantity.is_none() {
            self.report(
                MALFORMED,
                Span::NONE,
                "a signal names a quantity that does not exist",
            );
        }
        quantity
    }

    fn part(&mut self, model: &Model, network: &Network, part: &Part) {
        let Some(class) = network.classes.get(part.class) else {
            return self.report(
                MALFORMED,
                part.span,
                "the class of this part does not exist",
            );
        };
        if part.nodes.len() != class.pins.len()
            || part.nodes.iter().any(|&node| node >= network.nodes.len())
        {
            self.report(MALFORMED, part.span, "each pin of a part must be on a node");
        }
        for (position, (id, value)) in part.arguments.iter().enumerate() {
            let Some(parameter) = class.parameters.get(*id) else {
                return self.report(
                    MALFORMED,
                    part.span,
                    "this sets a parameter that does not exist",
                );
            };
            self.typed(value, &parameter.ty, Scope::of(model, Role::Constant));
            if part.arguments[..position]
                .iter()
                .any(|(earlier, _)| earlier == id)
            {
                self.report(
                    DUPLICATE,
                    value.span,
                    format!("`{}` is set twice", parameter.name),
                );
            }
        }
    }

    fn class(&mut self, model: &Model, class: &Class) {
        let constant = Scope {
            parameters: &class.parameters.raw,
            ..Scope::of(model, Role::Constant)
        };
        let parameters = class
            .parameters
            .iter()
            .map(|parameter| (&parameter.name, parameter.span));
        let quantities = class
            .quantities
            .iter()
            .map(|quantity| (&quantity.name, quantity.span));
        self.expect_unique("members of a class", parameters.chain(quantities));
        for (position, parameter) in class.parameters.iter().enumerate() {
            if let Some(default) = &parameter.default {
                let parameters = &class.parameters.raw[..position];
                self.typed(
                    default,
                    &parameter.ty,
                    Scope {
                        parameters,
                        ..constant
                    },
                );
            }
        }
        for quantity in &class.quantities {
            self.quantity(quantity, constant);
        }
        let mut taken = FxHashSet::default();
        for id in class.pins.iter().flat_map(|pin| [pin.potential, pin.flow]) {
            let fits = |quantity: &Quantity| {
                quantity.variability == Variability::Continuous && !quantity.is_input
            };
            if !(class.quantities.get(id).is_some_and(fits) && taken.insert(id)) {
                let message = format!(
                    "each pin of `{}` needs two continuous quantities of its own",
                    class.name
                );
                self.report(MISPLACED, Span::NONE, message);
            }
        }

        let scope = Scope {
            role: Role::Reading,
            quantities: Some(&class.quantities.raw),
            ..constant
        };
        for equation in class.equations.iter().chain(&class.initial_equations) {
            self.equation(equation, scope);
        }
        for when in &class.whens {
            self.when(when, class, scope);
        }
        for assertion in &class.assertions {
            self.assertion(assertion, scope);
        }
    }

    fn quantity(&mut self, quantity: &Quantity, constant: Scope<'_>) {
        let may_be_other =
            quantity.variability != Variability::Continuous && quantity.ty.is_discrete();
        if quantity.ty != Type::Real && !may_be_other {
            let message = format!(
                "`{}` must be a `real`, or a discrete `bool`, `int` or variant",
                quantity.name
            );
            self.report(TYPE_MISMATCH, quantity.span, message);
        }
        if let Some(start) = &quantity.start {
            self.typed(start, &quantity.ty, constant);
        }
        if let Some(nominal) = &quantity.nominal {
            self.typed(nominal, &Type::Real, constant);
        }
    }

    fn equation(&mut self, Equation { left, right, span }: &Equation, scope: Scope<'_>) {
        if !self.expression(left, scope) {
            return;
        }
        self.typed(right, &left.ty, scope);
        let is_settable = |side: &Expr| {
            use EquationOperator::{Pre, Quantity};
            matches!(side.kind, ExprKind::Equation(Quantity(_) | Pre(_), _))
        };
        if left.ty != Type::Real && !is_settable(left) && !is_settable(right) {
            let message = format!(
                "an equation between values of `{}` needs a quantity for one side",
                left.ty
            );
            self.report(MISPLACED, *span, message);
        }
    }

    fn when(&mut self, when: &When, class: &Class, scope: Scope<'_>) {
        for branch in &when.branches {
            for condition in &branch.conditions {
                self.typed(condition, &Type::Bool, scope);
            }
            for action in &branch.actions {
                match action {
                    Action::Assign(target, value) => {
                        self.change(class, *target, value, Variability::Discrete, scope)
                    }
                    Action::Reinit(target, value) => {
                        self.change(class, *target, value, Variability::Continuous, scope)
                    }
                    Action::Assert(assertion) => self.assertion(assertion, scope),
                    Action::Stop => {}
                }
            }
        }
    }

    fn change(
        &mut self,
        class: &Class,
        target: QuantityId,
        value: &Expr,
        needed: Variability,
        scope: Scope<'_>,
    ) {
        let Some(target) = class.quantities.get(target) else {
            return self.report(
                MALFORMED,
                value.span,
                "this changes a quantity that does not exist",
            );
        };
        self.typed(value, &target.ty, scope);
        // Being assigned makes a `real` discrete.
        let fits = [needed, Variability::Continuous].contains(&target.variability);
        if !fits || target.is_input {
            let what = match needed {
                Variability::Continuous => "a continuous quantity that is not an input can jump",
                _ => "a quantity that is neither an input nor settled can be assigned",
            };
            self.report(
                MISPLACED,
                value.span,
                format!("`{}` cannot change here: only {what}", target.name),
            );
        }
    }

    fn assertion(&mut self, assertion: &Assertion, scope: Scope<'_>) {
        self.typed(&assertion.condition, &Type::Bool, scope);
        self.typed(&assertion.message, &Type::Text, scope);
    }

    pub(super) fn equation_operator(
        &mut self,
        operator: EquationOperator,
        expression: &Expr,
        scope: Scope<'_>,
    ) -> Option<Type> {
        use EquationOperator::*;
        use Type::Real;
        let Some(quantities) = scope.quantities else {
            self.report(
                MISPLACED,
                expression.span,
                "this has a meaning only in an equation",
            );
            return None;
        };
        let types: Vec<&Type> = expression
            .operands()
            .iter()
            .map(|operand| &operand.ty)
            .collect();
        let result = match (operator, &types[..]) {
            (Quantity(id) | Pre(id), []) => return Some(quantities.get(id.index())?.ty.clone()),
            (Time, []) | (Derivative, [Real]) | (Delay, [Real, Real]) => Some(Real),
            (Initial | Simplified, []) | (Sample, [Real, Real]) => Some(Type::Bool),
            (NoEvent, [ty]) => Some((*ty).clone()),
            (Quantize, [Real, Real, Real, Real, Real]) => Some(Real),
            (Quantize, [Real, Real, levels]) if levels.element() == Some(&Real) => Some(Real),
            _ => None,
        };
        self.applied(<&str>::from(operator), result, expression)
    }
}
