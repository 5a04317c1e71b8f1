//! The equations of a class, for given values of its parameters.

mod operators;

use devsc_diagnostics::Diagnostic;
use devsc_ir::{
    Assertion, Class, EquationOperator, Expr, ExprKind, Module, Quantity, QuantityId, Span, Type,
    Value, Variability, When,
};
use indexmap::IndexMap;

use crate::{
    AUXILIARY, Action, Effect, Equation, Form, Label, Nature, Operator, Preference, Problem, Term,
    Terms, Variable, VariableId, evaluate,
};

type Lowered<T> = Result<T, Diagnostic>;

/// The first variables of the result are the quantities of the class, in their order.
pub fn lower_class(
    terms: &mut Terms,
    module: &Module,
    class: &Class,
    parameters: &[Value],
) -> Lowered<Problem> {
    let mut lowering = Lowering {
        terms,
        module,
        parameters,
        problem: Problem::default(),
        has_events: true,
    };
    lowering.declare_all(class)?;
    let held = lowering.hold_discrete_reals(class);
    for (equation, is_held) in class.equations.iter().zip(held) {
        let equation = match is_held {
            true => lowering.assignment(equation)?,
            false => lowering.equation(equation)?,
        };
        lowering.problem.equations.push(equation);
    }
    for when in &class.whens {
        lowering.when(when)?;
    }
    let always = lowering.terms.bool(true);
    for assertion in &class.assertions {
        lowering.assertion(always, assertion)?;
    }
    lowering.has_events = false;
    for equation in &class.initial_equations {
        let equation = lowering.equation(equation)?;
        lowering.problem.initial_equations.push(equation);
    }
    for (id, quantity) in class.quantities.iter_enumerated() {
        lowering.settle_start(variable(id), quantity);
    }
    Ok(lowering.problem)
}

fn variable(quantity: QuantityId) -> VariableId {
    VariableId::new(quantity.index())
}

struct Lowering<'a> {
    terms: &'a mut Terms,
    module: &'a Module,
    parameters: &'a [Value],
    problem: Problem,
    /// Whether comparisons and roundings are events at this place.
    has_events: bool,
}

impl Lowering<'_> {
    fn declare_all(&mut self, class: &Class) -> Lowered<()> {
        for (id, quantity) in class.quantities.iter_enumerated() {
            let nature = match quantity.variability {
                Variability::Settled => Nature::Settled,
                _ if quantity.ty == Type::Real => Nature::Continuous,
                _ => Nature::Discrete,
            };
            self.problem.variables.push(Variable {
                ty: quantity.ty.clone(),
                nature,
                part: None,
                label: Label::Quantity(id),
                start: self.attribute(&quantity.start)?.unwrap_or(0.0),
                nominal: self.attribute(&quantity.nominal)?.map(f64::abs),
                preference: match quantity.name.starts_with(AUXILIARY) {
                    true => Preference::Auxiliary,
                    false => Preference::Named,
                },
            });
        }
        for pin in &class.pins {
            for id in [pin.potential, pin.flow] {
                let preference = &mut self.problem.variables[variable(id)].preference;
                *preference = Preference::Pin.min(*preference);
            }
        }
        let branches = class.whens.iter().flat_map(|when| &when.branches);
        for action in branches.flat_map(|branch| &branch.actions) {
            if let devsc_ir::Action::Assign(id, _) = action {
                self.problem.variables[variable(*id)].nature = Nature::Discrete;
            }
        }
        Ok(())
    }

    /// A discrete `real` on the left of an equation is held between events, like one that a `when`
    /// assigns, so it has a value before the start too. Says which equations define one.
    fn hold_discrete_reals(&mut self, class: &Class) -> Vec<bool> {
        let defines = |equation: &devsc_ir::Equation| {
            let Some(id) = equation.left.as_quantity() else {
                return false;
            };
            let quantity = &class.quantities[id];
            let nature = &mut self.problem.variables[variable(id)].nature;
            let is_held = quantity.variability == Variability::Discrete
                && !quantity.is_input
                && *nature == Nature::Continuous;
            if is_held {
                *nature = Nature::Discrete;
            }
            is_held
        };
        class.equations.iter().map(defines).collect()
    }

    fn attribute(&self, value: &Option<Expr>) -> Lowered<Option<f64>> {
        let Some(value) = value else { return Ok(None) };
        Ok(evaluate(self.module, value, self.parameters)?.as_real())
    }

    /// Turns `fixed` into an initial equation, and ranks a state by what is said of its start.
    fn settle_start(&mut self, id: VariableId, quantity: &Quantity) {
        let variable = &mut self.problem.variables[id];
        if variable.preference == Preference::Differentiated {
            if quantity.is_fixed {
                variable.preference = Preference::Fixed;
            } else if variable.start != 0.0 {
                variable.preference = Preference::Started;
            }
        }
        if !quantity.is_fixed {
            return;
        }
        let form = if variable.nature == Nature::Discrete {
            let before = self
                .terms
                .apply(Operator::Pre, variable.ty.clone(), &[id.into()]);
            Form::Assignment(before, variable.start_term(self.terms))
        } else {
            let start = variable.start_term(self.terms);
            match variable.ty {
                Type::Real => Form::Residual(self.terms.subtract(id.into(), start)),
                _ => Form::Assignment(id.into(), start),
            }
        };
        let equation = Equation::new(form, quantity.span);
        self.problem.initial_equations.push(equation);
    }

    fn equation(&mut self, equation: &devsc_ir::Equation) -> Lowered<Equation> {
        let (left, right) = (self.term(&equation.left)?, self.term(&equation.right)?);
        let form = match equation.left.ty {
            Type::Real => Form::Residual(self.terms.subtract(left, right)),
            _ => Form::Assignment(left, right),
        };
        Ok(Equation::new(form, equation.span))
    }

    fn assignment(&mut self, equation: &devsc_ir::Equation) -> Lowered<Equation> {
        let (left, right) = (self.term(&equation.left)?, self.term(&equation.right)?);
        Ok(Equation::new(Form::Assignment(left, right), equation.span))
    }

    fn when(&mut self, when: &When) -> Lowered<()> {
        let mut choices: IndexMap<VariableId, Vec<(Term, Term)>> = IndexMap::new();
        let mut none_earlier = self.terms.bool(true);
        for branch in &when.branches {
            let fires = self.fires(&branch.conditions, when.span)?;
            let condition = self.terms.and(none_earlier, fires);
            let rests = self.terms.not(fires);
            none_earlier = self.terms.and(none_earlier, rests);
            self.has_events = false;
            for action in &branch.actions {
                match action {
                    devsc_ir::Action::Assign(id, value) => {
                        let choice = (fires, self.term(value)?);
                        choices.entry(variable(*id)).or_default().push(choice);
                    }
                    devsc_ir::Action::Reinit(id, value) => {
                        self.prefer(variable(*id), Preference::Reinitialised);
                        let (target, value) = (variable(*id).into(), self.term(value)?);
                        self.act(condition, Effect::Reinit { target, value }, when.span);
                    }
                    devsc_ir::Action::Assert(assertion) => self.assertion(condition, assertion)?,
                    devsc_ir::Action::Stop => self.act(condition, Effect::Stop, when.span),
                }
            }
            self.has_events = true;
        }
        for (target, choices) in choices {
            let ty = self.problem.variables[target].ty.clone();
            let mut value = self
                .terms
                .apply(Operator::Pre, ty.clone(), &[target.into()]);
            for (fires, chosen) in choices.into_iter().rev() {
                value = self.terms.choose(fires, chosen, value, ty.clone());
            }
            let form = Form::Assignment(target.into(), value);
            self.problem.equations.push(Equation::new(form, when.span));
        }
        Ok(())
    }

    /// Whether one of the conditions has just turned true.
    fn fires(&mut self, conditions: &[Expr], span: Span) -> Lowered<Term> {
        let mut fires_at_start = false;
        let mut has_turned = self.terms.bool(false);
        for condition in conditions {
            if let ExprKind::Equation(EquationOperator::Initial, _) = condition.kind {
                fires_at_start = true;
                continue;
            }
            let condition = self.term(condition)?;
            let edge = self.rising_edge(condition, span);
            has_turned = self.terms.or(has_turned, edge);
        }
        let (initial, at_start) = (self.terms.initial(), self.terms.bool(fires_at_start));
        Ok(self.terms.choose(initial, at_start, has_turned, Type::Bool))
    }

    fn rising_edge(&mut self, condition: Term, span: Span) -> Term {
        if self.terms.as_bool(condition).is_some() {
            return self.terms.bool(false);
        }
        if self.terms.operator(condition) == Some(Operator::Sample) {
            return condition;
        }
        let auxiliary = Variable::auxiliary("when condition", Type::Bool, Nature::Discrete);
        let now = Term::from(self.problem.variables.push(auxiliary));
        let form = Form::Assignment(now, condition);
        self.problem.equations.push(Equation::new(form, span));
        let before = self.terms.apply(Operator::Pre, Type::Bool, &[now]);
        let was_false = self.terms.not(before);
        self.terms.and(now, was_false)
    }

    fn assertion(&mut self, guard: Term, assertion: &Assertion) -> Lowered<()> {
        let claim = self.term(&assertion.condition)?;
        let is_broken = self.terms.not(claim);
        let condition = self.terms.and(guard, is_broken);
        if self.terms.as_bool(condition) != Some(false) {
            let level = assertion.level;
            let message = self.without_events(&assertion.message)?;
            self.act(condition, Effect::Report { level, message }, assertion.span);
        }
        Ok(())
    }

    fn act(&mut self, condition: Term, effect: Effect, span: Span) {
        self.problem.actions.push(Action {
            condition,
            effect,
            span,
        });
    }

    fn prefer(&mut self, id: VariableId, preference: Preference) {
        let variable = &mut self.problem.variables[id];
        variable.preference = variable.preference.max(preference);
    }
}

impl Variable {
    /// The start value, as a constant of the variable's type.
    pub fn start_term(&self, terms: &mut Terms) -> Term {
        let value = match self.ty {
            Type::Bool => Value::Bool(self.start != 0.0),
            Type::Int => Value::Int(self.start as i64),
            Type::Enum(_) => Value::Enum(self.start as u32),
            _ => Value::Real(self.start),
        };
        terms.literal(value, self.ty.clone())
    }
}
