//! Statements, run on symbolic values. Where a condition is not known, both branches are run and
//! each variable becomes a choice between their results.

use std::rc::Rc;

use devsc_diagnostics::Span;
use devsc_ir::{
    self as ir, Equation, EquationOperator, Expr, ExprKind, QuantityId, StateId, Type, Variable,
};

use super::Elaborator;
use super::reference::Wanted;
use crate::lookup::ScopeId;
use crate::problems::{EQUATION, Outcome, WRONG_KIND};
use crate::term::{Term, scalar};
use devsc_modelica_syntax::ast::{
    Branch, Clause, ClauseKind, Expression, ExpressionKind, LoopIndex, Reference, Section,
    Subscript,
};

/// The cells that say whether the rest of a function, or of a loop, is skipped.
#[derive(Clone, Copy)]
pub struct Flow {
    pub returned: StateId,
    pub broken: Option<StateId>,
}

/// The left side of an assignment, and whether it is inside a `when`.
pub type Assigned<'a> = (&'a Reference<'a>, bool);

pub fn as_cell(item: &Expr) -> Option<StateId> {
    match item.kind {
        ExprKind::Variable(Variable::State(cell)) => Some(cell),
        _ => None,
    }
}

/// The left sides of all assignments in some statements.
pub fn assigned_in<'a>(clauses: &'a [Clause<'a>]) -> Vec<Assigned<'a>> {
    let mut found = Vec::new();
    let mut pending = vec![(clauses, false)];
    while let Some((clauses, in_when)) = pending.pop() {
        for clause in clauses {
            let bodies = |branches: &'a [Branch<'a>], in_when| {
                branches.iter().map(move |branch| (branch.body, in_when))
            };
            match clause.kind {
                ClauseKind::Assign(left, _) => {
                    let targets = match &left.kind {
                        ExpressionKind::Tuple(items) => items.iter().flatten().copied().collect(),
                        _ => vec![left],
                    };
                    found.extend(targets.into_iter().filter_map(|target| match &target.kind {
                        ExpressionKind::Reference(reference) => Some((reference, in_when)),
                        _ => None,
                    }));
                }
                ClauseKind::If(branches, otherwise) => {
                    pending.extend(bodies(branches, in_when).chain([(otherwise, in_when)]));
                }
                ClauseKind::When(branches) => pending.extend(bodies(branches, true)),
                ClauseKind::For(_, body) | ClauseKind::While(Branch { body, .. }) => {
                    pending.push((body, in_when));
                }
                _ => {}
            }
        }
    }
    found
}

impl<'a> Elaborator<'a, '_> {
    pub(super) fn add_cell(&mut self, value: Expr) -> Expr {
        let ty = value.ty.clone();
        Expr::state(self.cells.push(Rc::new(value)), ty)
    }

    fn add_flag(&mut self) -> StateId {
        self.cells.push(Rc::new(Expr::bool(false)))
    }

    pub(super) fn cell_of(&self, variable: &Expr) -> Option<StateId> {
        as_cell(variable).or_else(|| self.frame.assigned.get(&variable.as_quantity()?).copied())
    }

    /// What the running algorithm has in a variable. Anything else is left as it is.
    pub(super) fn present_value(&self, variable: &Expr) -> Expr {
        match self.cell_of(variable) {
            Some(cell) => Expr::clone(&self.cells[cell]),
            None => variable.clone(),
        }
    }

    fn start_flow(&mut self) {
        let (returned, broken) = (self.add_flag(), None);
        self.frame.flow = Some(Flow { returned, broken });
    }

    pub(super) fn run_function(&mut self, layers: &[ScopeId], span: Span) -> Outcome<()> {
        self.start_flow();
        let mut has_body = false;
        for &layer in layers {
            self.frame.scope = layer;
            let class = self.tree.scopes[layer].class;
            for section in class.composition().map_or(&[][..], |body| body.sections) {
                if !section.is_algorithm || section.initial {
                    let message = "a function can only have a plain `algorithm` section";
                    return Err(self.error(EQUATION, section.span, message));
                }
                has_body = true;
                self.statements(section.clauses)?;
            }
        }
        match self.tree.scopes[self.frame.scope].class {
            class if class.partial && !has_body => {
                let message = format!("`{}` is partial, so it cannot be called", class.name.text);
                Err(self.error(WRONG_KIND, span, message))
            }
            _ => Ok(()),
        }
    }

    /// One equation for each variable that a model's algorithm section assigns.
    pub(super) fn algorithm(&mut self, section: &Section<'a>) -> Outcome<Vec<Equation>> {
        let cell_count = self.cells.len();
        self.start_flow();
        let outputs = self.algorithm_outputs(section);
        let equations = outputs.and_then(|outputs| {
            self.statements(section.clauses)?;
            let equations = outputs.into_iter().map(|id| {
                let variable = self.unit().class.read(id);
                let value = self.present_value(&variable);
                Equation::new(variable, value, section.span)
            });
            Ok(equations.collect())
        });
        self.frame.flow = None;
        self.frame.assigned.clear();
        self.cells.truncate(cell_count);
        equations
    }

    /// Each starts from its previous value if it is discrete, and otherwise from its start value.
    fn algorithm_outputs(&mut self, section: &Section<'a>) -> Outcome<Vec<QuantityId>> {
        let mut outputs = Vec::new();
        for (reference, in_when) in assigned_in(section.clauses) {
            let is_literal = |subscript: &Subscript| {
                matches!(
                    subscript,
                    Subscript::At(Expression {
                        kind: ExpressionKind::Integer(_),
                        ..
                    })
                )
            };
            let mut subscripts = reference.parts.iter().flat_map(|part| part.subscripts);
            let wanted = if subscripts.all(is_literal) {
                Wanted::Places
            } else {
                Wanted::WholeArrays
            };
            let variables = self.target(reference, wanted)?;
            for id in variables
                .scalars()
                .into_iter()
                .filter_map(Expr::as_quantity)
            {
                if in_when {
                    self.unit().class.quantities[id].variability = ir::Variability::Discrete;
                }
                outputs.push(id);
            }
        }
        outputs.sort();
        outputs.dedup();
        for &id in &outputs {
            let quantity = &self.units[self.frame.unit].class.quantities[id];
            let first = match quantity.variability {
                ir::Variability::Discrete if !section.initial => Expr::pre(id, quantity.ty.clone()),
                _ => (quantity.start.clone()).unwrap_or_else(|| Expr::zero(quantity.ty.clone())),
            };
            let cell = self.cells.push(Rc::new(first));
            self.frame.assigned.insert(id, cell);
        }
        Ok(outputs)
    }

    /// Whether a `return` or a `break` has been passed.
    pub(super) fn has_left(&self) -> Expr {
        let flags = self.flags().map(|flag| Expr::clone(&self.cells[flag]));
        flags.fold(Expr::bool(false), scalar::or)
    }

    pub(super) fn flags(&self) -> impl Iterator<Item = StateId> + use<> {
        let flow = self.frame.flow.into_iter();
        flow.flat_map(|flow| [Some(flow.returned), flow.broken])
            .flatten()
    }

    pub(super) fn statements(&mut self, clauses: &'a [Clause<'a>]) -> Outcome<()> {
        clauses.iter().try_for_each(|clause| {
            self.nested(clause.span, |this| {
                this.unless_left(clause.span, |this| this.statement(clause))
            })
        })
    }

    fn unless_left(
        &mut self,
        span: Span,
        work: impl FnOnce(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        let work = |this: &mut Self| {
            for flag in this.flags() {
                this.cells[flag] = Rc::new(Expr::bool(false));
            }
            work(this)
        };
        self.branch(self.has_left(), span, |_| Ok(()), work)
    }

    fn branch(
        &mut self,
        condition: Expr,
        span: Span,
        then: impl FnOnce(&mut Self) -> Outcome<()>,
        otherwise: impl FnOnce(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        match scalar::as_truth(&condition) {
            Some(true) => return then(self),
            Some(false) => return otherwise(self),
            None => {}
        }
        let condition = self.name_if_large(condition)?;
        let before = self.cells.clone();
        self.guarded(condition.clone(), then)?;
        let count = before.len();
        let taken = std::mem::replace(&mut self.cells, before);
        self.guarded(scalar::not(condition.clone()), otherwise)?;
        if taken.len() != count || self.cells.len() != count {
            return Err(self.unsupported(
                span,
                "an array whose size depends on the values of variables",
            ));
        }
        for (cell, taken) in taken.iter_enumerated() {
            if !Rc::ptr_eq(taken, &self.cells[cell]) {
                let values = [taken, &self.cells[cell]].map(|value| Expr::clone(value));
                let [then, otherwise] = values;
                let merged = scalar::choose(condition.clone(), then, otherwise);
                self.cells[cell] = Rc::new(self.name_if_large(merged)?);
            }
        }
        Ok(())
    }

    fn statement(&mut self, clause: &'a Clause<'a>) -> Outcome<()> {
        let span = clause.span;
        match clause.kind {
            ClauseKind::Assign(left, right) => self.assignment(left, right, span),
            ClauseKind::Call(call) => match call.function.as_plain() {
                Some("assert") => self.call_assert(call),
                Some("terminate") => self.terminate(call),
                Some("reinit") => {
                    Err(self.error(EQUATION, span, "`reinit` belongs in a `when` equation"))
                }
                _ => self.call(call).map(drop),
            },
            ClauseKind::If(branches, otherwise) => self.if_statement(branches, otherwise, span),
            ClauseKind::When(_) if self.is_in_function() || self.frame.at_event => Err(self.error(
                EQUATION,
                span,
                "`when` cannot stand in a function or in another `when`",
            )),
            ClauseKind::When(branches) => self.when_statement(branches, span),
            ClauseKind::For(indices, body) => {
                self.in_loop(|this| this.for_statement(indices, body, span))
            }
            ClauseKind::While(Branch { condition, body }) => self.in_loop(|this| {
                let test = &mut |this: &mut Self| this.condition(condition);
                this.repeat(test, &mut |this| this.statements(body), (body, None), span)
            }),
            ClauseKind::Break => {
                self.leave(self.frame.flow.and_then(|flow| flow.broken), "a loop", span)
            }
            ClauseKind::Return => {
                let flow = self.frame.flow.filter(|_| self.is_in_function());
                self.leave(flow.map(|flow| flow.returned), "a function", span)
            }
            ClauseKind::Equal(..) => {
                Err(self.error(EQUATION, span, "an algorithm assigns with `:=`, not `=`"))
            }
            ClauseKind::Connect(..) => {
                Err(self.error(EQUATION, span, "`connect` belongs in an equation section"))
            }
        }
    }

    fn leave(&mut self, flag: Option<StateId>, home: &str, span: Span) -> Outcome<()> {
        let flag = flag
            .ok_or_else(|| self.error(EQUATION, span, format!("this can only stand in {home}")))?;
        self.cells[flag] = Rc::new(Expr::bool(true));
        Ok(())
    }

    fn if_statement(
        &mut self,
        branches: &'a [Branch<'a>],
        otherwise: &'a [Clause<'a>],
        span: Span,
    ) -> Outcome<()> {
        let Some((first, rest)) = branches.split_first() else {
            return self.statements(otherwise);
        };
        let condition = self.condition(first.condition)?;
        let rest =
            |this: &mut Self| this.nested(span, |this| this.if_statement(rest, otherwise, span));
        self.branch(condition, span, |this| this.statements(first.body), rest)
    }

    /// Each condition is kept in a quantity, whose rise is the event.
    fn when_statement(&mut self, branches: &'a [Branch<'a>], span: Span) -> Outcome<()> {
        let Some((first, rest)) = branches.split_first() else {
            return Ok(());
        };
        let mut fires = Expr::bool(false);
        for condition in self.when_conditions(first.condition)? {
            let rises = match condition.kind {
                ExprKind::Equation(EquationOperator::Initial, _) => condition,
                _ => {
                    let id = self.unit().quantity_for(condition);
                    let now = Expr::quantity(id, Type::Bool);
                    now.and(!Expr::pre(id, Type::Bool)).and(!Expr::is_initial())
                }
            };
            fires = scalar::or(fires, rises);
        }
        let body = |this: &mut Self| {
            this.frame.at_event = true;
            let outcome = this.statements(first.body);
            this.frame.at_event = false;
            outcome
        };
        self.branch(fires, span, body, |this| {
            this.nested(span, |this| this.when_statement(rest, span))
        })
    }

    fn in_loop(&mut self, work: impl FnOnce(&mut Self) -> Outcome<()>) -> Outcome<()> {
        let (outer, broken) = (self.frame.flow, self.add_flag());
        self.frame.flow = outer.map(|flow| Flow {
            broken: Some(broken),
            ..flow
        });
        let outcome = work(self);
        self.frame.flow = outer;
        self.release(broken);
        outcome
    }

    /// Frees a cell, unless an array has grown after it.
    pub(super) fn release(&mut self, cell: StateId) {
        if cell == self.cells.last_idx() {
            self.cells.pop();
        }
    }

    fn for_statement(
        &mut self,
        indices: &'a [LoopIndex<'a>],
        body: &'a [Clause<'a>],
        span: Span,
    ) -> Outcome<()> {
        let Some((index, inner)) = indices.split_first() else {
            return self.statements(body);
        };
        let round =
            &mut |this: &mut Self| this.nested(span, |this| this.for_statement(inner, body, span));
        match self.varying_range(index)? {
            Some(range) => self.count_through(index.name.text, range, round, body, span),
            None => self.for_each(std::slice::from_ref(index), round),
        }
    }

    fn assignment(
        &mut self,
        left: &'a Expression<'a>,
        right: &'a Expression<'a>,
        span: Span,
    ) -> Outcome<()> {
        for (target, value) in self.sides(left, right)? {
            let ExpressionKind::Reference(reference) = &target.kind else {
                return Err(self.error(EQUATION, target.span, "only a variable can be assigned"));
            };
            let variables = self.target(reference, Wanted::Places)?;
            if variables.shape() != value.shape() && self.resize(reference, &value)? {
                continue;
            }
            for (variable, value) in self.check(variables.pairs(&value, span))? {
                let value = self.check(scalar::convert(&value, &variable.ty, right.span))?;
                let value = self.name_if_large(value)?;
                self.assign(&variable, value, reference)?;
            }
        }
        Ok(())
    }

    /// A function's array whose size is left open takes that of the value. `false` for any other.
    fn resize(&mut self, reference: &Reference<'a>, value: &Term) -> Outcome<bool> {
        let Some(name) = reference.as_plain().filter(|_| self.is_in_function()) else {
            return Ok(false);
        };
        let instance = self.tree.scopes[self.frame.scope].instance;
        let Some(member) = self.tree.member_named(instance, name) else {
            return Ok(false);
        };
        let declaration = self.declaration(member)?;
        let is_open = declaration.dimensions.len() == value.shape().len()
            && declaration
                .dimensions
                .iter()
                .any(|(size, _)| matches!(size, Subscript::All));
        if is_open {
            let value = self.in_declared_type(&declaration, value, reference.span)?;
            self.store_variable(member, &value);
        }
        Ok(is_open)
    }

    /// `variable` is a choice between variables where a subscript is not known.
    fn assign(&mut self, variable: &Expr, value: Expr, reference: &Reference) -> Outcome<()> {
        let span = reference.span;
        if let ExprKind::If(operands) = &variable.kind {
            let [condition, first, second] = &**operands;
            let copy = value.clone();
            let then = |this: &mut Self| this.assign(first, copy, reference);
            return self.branch(condition.clone(), span, then, |this| {
                this.assign(second, value, reference)
            });
        }
        let Some(cell) = self.cell_of(variable) else {
            return Err(self.error(EQUATION, span, format!("`{reference}` cannot be assigned")));
        };
        self.cells[cell] = Rc::new(value);
        Ok(())
    }
}
