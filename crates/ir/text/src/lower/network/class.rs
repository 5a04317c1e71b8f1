//! Lowering the classes of a network.

use devsc_diagnostics::Span;
use devsc_ir::{
    Action, Assertion, Class, Equation, EquationOperator, Expr, Name, Parameter, Pin, Quantity,
    QuantityId, ReportLevel, Type, When, WhenBranch,
};

use crate::ast::{self, Argument, Block, StatementKind, Word};
use crate::lower::Lowering;
use crate::network_ast::{self, ClassMember};

/// The operators that are written as calls, without `pre`, whose operand is a name.
pub(crate) const OPERATORS: [EquationOperator; 8] = [
    EquationOperator::Time,
    EquationOperator::Initial,
    EquationOperator::Simplified,
    EquationOperator::Derivative,
    EquationOperator::Sample,
    EquationOperator::NoEvent,
    EquationOperator::Delay,
    EquationOperator::Quantize,
];

pub(crate) const ASSERTIONS: [(&str, ReportLevel); 3] = [
    ("assert", ReportLevel::Violation),
    ("warn_unless", ReportLevel::Warning),
    ("print_unless", ReportLevel::Print),
];

impl Lowering<'_, '_> {
    /// A class sees nothing of its network, so that its parameters may have any names.
    pub(super) fn class(&mut self, name: &Word, members: &[ClassMember]) -> Option<Class> {
        let outer = std::mem::take(&mut self.scope);
        let errors = self.context.diagnostics.error_count();
        let mut class = Class::new(name.text.clone());
        for member in members {
            match member {
                ClassMember::Parameter(variable) => self.class_parameter(&mut class, variable),
                ClassMember::Quantity(quantity) => self.quantity(&mut class, quantity),
                _ => None,
            };
        }
        if self.context.diagnostics.error_count() == errors {
            for member in members {
                self.behaviour(&mut class, member);
            }
        }
        self.scope = outer;
        (self.context.diagnostics.error_count() == errors).then_some(class)
    }

    fn class_parameter(&mut self, class: &mut Class, variable: &ast::Variable) -> Option<()> {
        let (ty, default) = self.variable(variable)?;
        let Word { text: name, span } = variable.name.clone();
        let read = Expr::parameter(class.parameters.next_idx(), ty.clone());
        self.scope.variables.insert(name.clone(), read);
        class.parameters.push(Parameter {
            name,
            ty,
            default,
            span,
        });
        Some(())
    }

    fn quantity(&mut self, class: &mut Class, source: &network_ast::Quantity) -> Option<()> {
        let ty = self.ty(&source.ty)?;
        let slots: [(Name, Type); 3] = [
            ("start".into(), ty.clone()),
            ("fixed".into(), ty.clone()),
            ("nominal".into(), Type::Real),
        ];
        let mut quantity = Quantity {
            variability: source.variability,
            is_input: source.is_input,
            ..Quantity::new(source.name.text.clone(), ty, source.name.span)
        };
        for (slot, value) in self.assign_slots("attribute", &slots, &source.attributes)? {
            match slots[slot].0.as_str() {
                "nominal" => quantity.nominal = Some(value),
                _ if quantity.start.is_some() => {
                    return self.invalid(value.span, "a quantity has `start` or `fixed`, not both");
                }
                attribute => {
                    (quantity.start, quantity.is_fixed) = (Some(value), attribute == "fixed")
                }
            }
        }
        let id = class.quantities.push(quantity);
        self.scope
            .variables
            .insert(source.name.text.clone(), class.read(id));
        Some(())
    }

    fn quantity_named(&mut self, name: &Word) -> Option<(QuantityId, Type)> {
        let found = self.scope.variables.get(&name.text);
        let found = found.and_then(|read| Some((read.as_quantity()?, read.ty.clone())));
        found.or_else(|| {
            self.unknown(
                "quantity",
                name,
                self.scope.variable_names().cloned().collect(),
            )
        })
    }

    fn quantity_operand(&mut self, operand: &ast::Expr) -> Option<(QuantityId, Type)> {
        match &operand.kind {
            ast::ExprKind::Name(name) => self.quantity_named(name),
            _ => self.invalid(operand.span, "expected the name of a quantity"),
        }
    }

    fn behaviour(&mut self, class: &mut Class, member: &ClassMember) -> Option<()> {
        match member {
            ClassMember::Parameter(_) | ClassMember::Quantity(_) => {}
            ClassMember::Pin {
                name,
                potential,
                flow,
            } => {
                class.pins.push(Pin {
                    name: name.text.clone(),
                    potential: self.quantity_named(potential)?.0,
                    flow: self.quantity_named(flow)?.0,
                });
            }
            ClassMember::Equation {
                is_initial,
                left,
                right,
            } => {
                let span = left.span.to(right.span);
                let [left, right] = self.alike(left, right, None)?;
                let list = if *is_initial {
                    &mut class.initial_equations
                } else {
                    &mut class.equations
                };
                list.push(Equation::new(left, right, span));
            }
            ClassMember::When(branches, span) => {
                let branches = branches
                    .iter()
                    .map(|(conditions, body)| self.when_branch(conditions, body));
                let (branches, span) = (branches.collect::<Option<_>>()?, *span);
                class.whens.push(When { branches, span });
            }
            ClassMember::Assertion(name, arguments) => {
                class.assertions.push(self.claim(name, arguments)?)
            }
        }
        Some(())
    }

    fn when_branch(&mut self, conditions: &[ast::Expr], body: &Block) -> Option<WhenBranch> {
        let conditions = conditions
            .iter()
            .map(|condition| self.expression(condition, None));
        let conditions = conditions.collect::<Option<_>>()?;
        let actions = body
            .iter()
            .map(|statement| self.action(&statement.kind, statement.span));
        let actions = actions.collect::<Option<_>>()?;
        Some(WhenBranch {
            conditions,
            actions,
        })
    }

    fn action(&mut self, statement: &StatementKind, span: Span) -> Option<Action> {
        let mut change = |target, value| {
            let (target, ty) = self.quantity_operand(target)?;
            Some((target, self.expression(value, Some(&ty))?))
        };
        match statement {
            StatementKind::Assign {
                place,
                operator: None,
                value,
            } => change(place, value).map(|(target, value)| Action::Assign(target, value)),
            StatementKind::Call { name, arguments } => match (name.text.as_str(), &arguments[..]) {
                ("stop", []) => Some(Action::Stop),
                ("reinit", [target, value]) => change(&target.value, &value.value)
                    .map(|(target, value)| Action::Reinit(target, value)),
                ("stop" | "reinit", _) => {
                    self.invalid(span, "expected `stop()` or `reinit(quantity, value)`")
                }
                _ => self.claim(name, arguments).map(Action::Assert),
            },
            _ => self.invalid(
                span,
                "a `when` holds only assignments, `reinit`, assertions and `stop`",
            ),
        }
    }

    fn claim(&mut self, name: &Word, arguments: &[Argument]) -> Option<Assertion> {
        let kind = self.position(
            "assertion",
            name,
            ASSERTIONS.iter().map(|(name, _)| Name::new(name)),
        )?;
        let [condition, message] = self.unnamed(arguments)?[..] else {
            return self.invalid(name.span, "an assertion has a condition and a message");
        };
        Some(Assertion {
            condition: self.expression(condition, None)?,
            message: self.expression(message, None)?,
            level: ASSERTIONS[kind].1,
            span: name.span.to(message.span),
        })
    }

    /// A call that is neither of a function nor of a builtin.
    pub(in crate::lower) fn equation_operator(
        &mut self,
        name: &Word,
        arguments: &[Argument],
        expected: Option<&Type>,
    ) -> Option<Expr> {
        if let ("pre", [operand]) = (name.text.as_str(), arguments) {
            return self
                .quantity_operand(&operand.value)
                .map(|(id, ty)| Expr::pre(id, ty));
        }
        let Some(operator) = OPERATORS
            .into_iter()
            .find(|&it| <&str>::from(it) == name.text)
        else {
            return self.unknown_function(name);
        };
        let expected = if operator == EquationOperator::NoEvent {
            expected
        } else {
            Some(&Type::Real)
        };
        let operands = self
            .unnamed(arguments)?
            .into_iter()
            .map(|it| self.expression(it, expected));
        let operands: Vec<Expr> = operands.collect::<Option<_>>()?;
        let ty = match (operator, operands.first()) {
            (
                EquationOperator::Initial | EquationOperator::Simplified | EquationOperator::Sample,
                _,
            ) => Type::Bool,
            (EquationOperator::NoEvent, Some(operand)) => operand.ty.clone(),
            _ => Type::Real,
        };
        Some(Expr::equation(operator, operands, ty))
    }
}
