//! Equation sections (Modelica 3.6, chapter 8).

use devsc_diagnostics::Span;
use devsc_ir::{
    Action, Equation, EquationOperator, Expr, ExprKind, QuantityId, Type, Variability, When,
    WhenBranch,
};

use super::{Elaborator, all};
use crate::problems::{EQUATION, Outcome, TYPE};
use crate::term::Term;
use crate::term::scalar::{self, Dependence};
use devsc_modelica_syntax::ast::{
    Branch, Call, Clause, ClauseKind, Expression, ExpressionKind, Section,
};

/// What a list of equations comes to.
#[derive(Default)]
struct Equations {
    plain: Vec<Equation>,
    reinits: Vec<(QuantityId, Expr)>,
    stops: bool,
}

impl<'a> Elaborator<'a, '_> {
    /// Lowers the sections of the present scope's class.
    pub(super) fn sections(&mut self) -> Outcome<()> {
        let class = self.tree.scopes[self.frame.scope].class;
        let sections = class.composition().map_or(&[][..], |body| body.sections);
        all(sections.iter().map(|section| self.section(section)))
    }

    fn section(&mut self, section: &Section<'a>) -> Outcome<()> {
        let assertion_count = self.frame.assertions.len();
        self.frame.is_initial = section.initial;
        let equations = match section.is_algorithm {
            true => self.algorithm(section)?,
            false => self.collect(section.clauses)?.plain,
        };
        if !section.initial {
            self.unit().class.equations.extend(equations);
            return Ok(());
        }
        for assertion in &mut self.frame.assertions[assertion_count..] {
            assertion.condition = scalar::or(!Expr::is_initial(), assertion.condition.clone());
        }
        self.unit().class.initial_equations.extend(equations);
        Ok(())
    }

    fn collect(&mut self, clauses: &'a [Clause<'a>]) -> Outcome<Equations> {
        let mut equations = Equations::default();
        self.equations(clauses, &mut equations)?;
        Ok(equations)
    }

    fn equations(&mut self, clauses: &'a [Clause<'a>], into: &mut Equations) -> Outcome<()> {
        all(clauses
            .iter()
            .map(|clause| self.nested(clause.span, |this| this.equation(clause, into))))
    }

    fn equation(&mut self, clause: &'a Clause<'a>, into: &mut Equations) -> Outcome<()> {
        let span = clause.span;
        let frame = &self.frame;
        let is_always = !frame.at_event && !frame.is_initial && frame.guards.is_empty();
        match &clause.kind {
            ClauseKind::Equal(left, right) => self.equality(left, right, span, into),
            ClauseKind::Connect(left, right) if is_always => self.connect(left, right, span),
            ClauseKind::When(branches) if is_always => self.when_equation(branches, span),
            ClauseKind::Connect(..) | ClauseKind::When(_) => {
                let message =
                    "this cannot stand in a `when`, an initial section or an `if` that varies";
                Err(self.error(EQUATION, span, message))
            }
            ClauseKind::Call(call) => self.call_equation(call, into),
            ClauseKind::If(branches, otherwise) => {
                self.if_equation(branches, otherwise, span, into)
            }
            ClauseKind::For(indices, body) => {
                self.for_each(indices, &mut |this| this.equations(body, into))
            }
            ClauseKind::Assign(..) => {
                Err(self.error(EQUATION, span, "an equation has `=`, not `:=`"))
            }
            ClauseKind::While(_) | ClauseKind::Break | ClauseKind::Return => {
                Err(self.error(EQUATION, span, "this belongs in an algorithm section"))
            }
        }
    }

    /// Each left side with its value. There are several where a function has several results.
    pub(super) fn sides(
        &mut self,
        left: &'a Expression<'a>,
        right: &'a Expression<'a>,
    ) -> Outcome<Vec<(&'a Expression<'a>, Term)>> {
        let (ExpressionKind::Tuple(targets), ExpressionKind::Call(call)) = (left.kind, right.kind)
        else {
            return Ok(vec![(left, self.expression(right)?)]);
        };
        let results = self.call(call)?;
        if results.len() < targets.len() {
            let message = format!("`{}` has only {} results", call.function, results.len());
            return Err(self.error(TYPE, left.span, message));
        }
        let pairs = targets.iter().zip(results);
        Ok(pairs
            .filter_map(|(target, result)| Some(((*target)?, result)))
            .collect())
    }

    fn equality(
        &mut self,
        left: &'a Expression<'a>,
        right: &'a Expression<'a>,
        span: Span,
        into: &mut Equations,
    ) -> Outcome<()> {
        for (left, right) in self.sides(left, right)? {
            let left = self.expression(left)?;
            for (left, right) in self.check(left.pairs(&right, span))? {
                let (left, right) = self.check(scalar::unify(&left, &right, span))?;
                into.plain.push(self.oriented(left, right, span)?);
            }
        }
        Ok(())
    }

    /// An equation that is not between Reals gets its variable on the left.
    fn oriented(&mut self, left: Expr, right: Expr, span: Span) -> Outcome<Equation> {
        let is_variable = |side: &Expr| match side.kind {
            ExprKind::Equation(EquationOperator::Quantity(_), _) => true,
            ExprKind::Equation(EquationOperator::Pre(_), _) => self.frame.is_initial,
            _ => false,
        };
        match left.ty {
            Type::Real => Ok(Equation::new(left, right, span)),
            Type::Text => Err(self.unsupported(span, "an equation between strings")),
            _ if is_variable(&left) => Ok(Equation::new(left, right, span)),
            _ if is_variable(&right) => Ok(Equation::new(right, left, span)),
            _ => {
                let message = "an equation that is not between Reals needs a variable for one side";
                Err(self.error(EQUATION, span, message))
            }
        }
    }

    fn call_equation(&mut self, call: &'a Call<'a>, into: &mut Equations) -> Outcome<()> {
        match call.function.as_plain() {
            Some("assert") => self.call_assert(call),
            Some("reinit") => self.reinit(call, into),
            Some("terminate") if self.frame.at_event => {
                self.named_arguments(call, ["message"], 1)?;
                into.stops = true;
                Ok(())
            }
            Some("terminate") => self.terminate(call),
            _ => self.call(call).map(drop),
        }
    }

    /// Stops the run as soon as the present place is reached.
    pub(super) fn terminate(&mut self, call: &'a Call<'a>) -> Outcome<()> {
        self.named_arguments(call, ["message"], 1)?;
        if self.is_in_function() || !self.open_loops.is_empty() {
            return Err(self.unsupported(call.span, "`terminate` in a function or a loop"));
        }
        let conditions = vec![scalar::and(self.guard(), !Expr::is_initial())];
        let (actions, span) = (vec![Action::Stop], call.span);
        let branches = vec![WhenBranch {
            conditions,
            actions,
        }];
        self.unit().class.whens.push(When { branches, span });
        Ok(())
    }

    fn reinit(&mut self, call: &'a Call<'a>, into: &mut Equations) -> Outcome<()> {
        let span = call.span;
        if !self.frame.at_event {
            return Err(self.error(EQUATION, span, "`reinit` belongs in a `when` equation"));
        }
        let arguments = self.positional(call, 2..=2)?;
        for (state, value) in self.check(arguments[0].pairs(&arguments[1], span))? {
            let Some(id) = state.as_quantity().filter(|_| state.ty == Type::Real) else {
                return Err(self.error(TYPE, span, "`reinit` takes a Real variable"));
            };
            self.unit().take_over(id);
            into.reinits
                .push((id, self.check(scalar::convert(&value, &Type::Real, span))?));
        }
        Ok(())
    }

    fn if_equation(
        &mut self,
        branches: &'a [Branch<'a>],
        otherwise: &'a [Clause<'a>],
        span: Span,
        into: &mut Equations,
    ) -> Outcome<()> {
        let Some((first, rest)) = branches.split_first() else {
            return self.equations(otherwise, into);
        };
        let rest = |this: &mut Self, into: &mut Equations| {
            this.nested(span, |this| this.if_equation(rest, otherwise, span, into))
        };
        let condition = self.scalar_of(first.condition, &Type::Bool)?;
        if scalar::dependence(&condition) < Dependence::Variables {
            return match scalar::as_truth(&self.decided(&condition, first.condition.span)?) {
                Some(true) => self.equations(first.body, into),
                _ => rest(self, into),
            };
        }
        let then = self.guarded(condition.clone(), |this| this.collect(first.body))?;
        let mut other = Equations::default();
        self.guarded(scalar::not(condition.clone()), |this| {
            rest(this, &mut other)
        })?;
        if then.stops || other.stops {
            return Err(self.unsupported(span, "`terminate` in an `if` in a `when`"));
        }
        into.reinits
            .extend(choose_reinits(&condition, then.reinits, other.reinits));
        into.plain
            .extend(self.choose_equations(&condition, then.plain, other.plain, span)?);
        Ok(())
    }

    /// Equations with the same variable on the left are paired first, and the rest in order.
    fn choose_equations(
        &mut self,
        condition: &Expr,
        then: Vec<Equation>,
        mut otherwise: Vec<Equation>,
        span: Span,
    ) -> Outcome<Vec<Equation>> {
        if then.len() != otherwise.len() {
            let counts = format!("{} and {}", then.len(), otherwise.len());
            let message = format!("the branches of an `if` that varies have {counts} equations");
            return Err(self.error(EQUATION, span, message));
        }
        let mut chosen = Vec::new();
        let mut unpaired = Vec::new();
        for first in then {
            let defined = defined_by(&first);
            match otherwise
                .iter()
                .position(|second| defined.is_some() && defined_by(second) == defined)
            {
                Some(position) => {
                    let right = scalar::choose(
                        condition.clone(),
                        first.right,
                        otherwise.remove(position).right,
                    );
                    chosen.push(Equation::new(first.left, right, first.span));
                }
                None => unpaired.push(first),
            }
        }
        for (first, second) in unpaired.into_iter().zip(otherwise) {
            if self.frame.at_event || first.left.ty != Type::Real || second.left.ty != Type::Real {
                let message = "each branch of this `if` must define the same discrete variables";
                return Err(self.error(EQUATION, span, message));
            }
            chosen.push(Equation::choose(condition.clone(), first, second));
        }
        Ok(chosen)
    }

    pub(super) fn when_conditions(&mut self, condition: &'a Expression<'a>) -> Outcome<Vec<Expr>> {
        let term = self.expression(condition)?;
        let items = term.items().iter();
        items
            .map(|item| self.typed(item, &Type::Bool, condition.span))
            .collect()
    }

    fn when_equation(&mut self, branches: &'a [Branch<'a>], span: Span) -> Outcome<()> {
        let branches = branches.iter().map(|branch| self.when_branch(branch));
        let branches: Vec<WhenBranch> = branches.collect::<Outcome<_>>()?;
        self.unit().class.whens.push(When { branches, span });
        Ok(())
    }

    fn when_branch(&mut self, branch: &Branch<'a>) -> Outcome<WhenBranch> {
        let conditions = self.when_conditions(branch.condition)?;
        let standing = std::mem::take(&mut self.frame.assertions);
        // Relations in the body are taken as they stand at the event (section 8.5).
        (self.frame.at_event, self.frame.suppresses_events) = (true, true);
        let body = self.collect(branch.body);
        (self.frame.at_event, self.frame.suppresses_events) = (false, false);
        let assertions = std::mem::replace(&mut self.frame.assertions, standing);
        let body = body?;
        let mut actions = Vec::new();
        for equation in body.plain {
            let Some(id) = equation.left.as_quantity() else {
                let message = "an equation in a `when` needs a variable of its type on the left";
                return Err(self.error(EQUATION, equation.span, message));
            };
            self.unit().take_over(id).variability = Variability::Discrete;
            actions.push(Action::Assign(id, equation.right));
        }
        actions.extend(
            body.reinits
                .into_iter()
                .map(|(id, value)| Action::Reinit(id, value)),
        );
        actions.extend(assertions.into_iter().map(Action::Assert));
        actions.extend(body.stops.then_some(Action::Stop));
        Ok(WhenBranch {
            conditions,
            actions,
        })
    }
}

/// The quantity on the left, and whether it is differentiated there.
fn defined_by(equation: &Equation) -> Option<(QuantityId, bool)> {
    match &equation.left.kind {
        ExprKind::Equation(EquationOperator::Derivative, operands) => {
            Some((operands[0].as_quantity()?, true))
        }
        _ => Some((equation.left.as_quantity()?, false)),
    }
}

/// A state that only one branch sets keeps its value in the other.
fn choose_reinits(
    condition: &Expr,
    then: Vec<(QuantityId, Expr)>,
    mut otherwise: Vec<(QuantityId, Expr)>,
) -> Vec<(QuantityId, Expr)> {
    let kept = |id| Expr::pre(id, Type::Real);
    let mut chosen = Vec::new();
    for (id, first) in then {
        let position = otherwise.iter().position(|(other, _)| *other == id);
        let second = position.map_or_else(|| kept(id), |position| otherwise.remove(position).1);
        chosen.push((id, scalar::choose(condition.clone(), first, second)));
    }
    let rest = otherwise.into_iter();
    chosen
        .extend(rest.map(|(id, second)| (id, scalar::choose(condition.clone(), kept(id), second))));
    chosen
}
