//! Phases: an atomic model written as a timed state machine.
//!
//! They become two states, `phase` and `remaining`, and a `match` in each function.

use devsc_ir::{Atomic, Block, Body, Case, Expr, Statement, StatementKind, Time, Type};

use super::Lowering;
use crate::ast::{self, AtomicMember, BodyRole, Phase};

/// The two states that phases add.
#[derive(Clone)]
pub(super) struct PhaseStates {
    phase: Expr,
    remaining: Expr,
}

/// What `enter` sets in the body that is being lowered.
#[derive(Clone)]
pub(super) struct Entering {
    phase: Expr,
    has_entered: Expr,
}

pub(super) fn phases(source: &ast::Model<AtomicMember>) -> Vec<&Phase> {
    let phases = source.own().filter_map(|member| match member {
        AtomicMember::Phase(phase) => Some(phase),
        _ => None,
    });
    phases.collect()
}

impl Lowering<'_, '_> {
    pub(super) fn declare_phases(
        &mut self,
        atomic: &mut Atomic,
        model: &ast::Word,
        phases: &[&Phase],
    ) -> PhaseStates {
        self.expect_distinct(phases.iter().map(|phase| &phase.name));
        let names = phases.iter().map(|phase| phase.name.text.clone()).collect();
        let mut declare = |name: &str, ty: Type| {
            let state = atomic.declare(name, ty, None);
            self.scope.variables.insert(name.into(), state.clone());
            state
        };
        let states = PhaseStates {
            phase: declare(
                "phase",
                Type::enumeration(format!("{}Phase", model.text), names),
            ),
            remaining: declare("remaining", Type::Time),
        };
        atomic.time_advance = states.remaining.clone();
        states
    }

    /// One function of the model: what all phases share, and then what the present one adds.
    pub(super) fn phased_body(
        &mut self,
        role: BodyRole,
        shared: &[ast::Statement],
        phases: &[&Phase],
        states: &PhaseStates,
    ) -> Body {
        let PhaseStates { phase, remaining } = states.clone();
        self.open_frame(Body::default(), None);
        let body = &mut self.scope.frame.body;
        let (present, has_entered) = (
            body.declare("present", phase.ty.clone()),
            body.declare("has_entered", Type::Bool),
        );
        let mut statements = vec![Statement::assign(present.clone(), phase.clone())];
        match role {
            BodyRole::Output => {}
            BodyRole::External => statements.push(Statement::assign(
                remaining.clone(),
                remaining.clone() - Expr::elapsed(),
            )),
            _ => statements.push(Statement::assign(has_entered.clone(), Expr::bool(true))),
        }
        if role == BodyRole::Internal {
            let successor = |this: &mut Self, it: &Phase| {
                let next = it
                    .next
                    .as_ref()
                    .and_then(|next| this.expression(next, Some(&phase.ty)));
                next.map(|next| Statement::assign(phase.clone(), next))
                    .into_iter()
                    .collect()
            };
            statements.extend(self.by_phase(&present, phases, successor));
        }
        self.scope.frame.entering = (role != BodyRole::Output).then(|| Entering {
            phase: phase.clone(),
            has_entered: has_entered.clone(),
        });
        statements.extend(self.branch(shared));
        statements.extend(self.by_phase(&present, phases, |this, it| {
            let own = it.bodies.iter().filter(|(own_role, ..)| *own_role == role);
            own.flat_map(|(.., block)| this.branch(block)).collect()
        }));
        if role != BodyRole::Output {
            // The duration is worked out last, so that it sees what the transition has done.
            let timing = self.by_phase(&phase, phases, |this, it| {
                let duration = it
                    .duration
                    .as_ref()
                    .map_or(Some(Expr::time(Time::INFINITY)), |it| {
                        this.expression(it, Some(&Type::Time))
                    });
                duration
                    .map(|duration| Statement::assign(remaining.clone(), duration))
                    .into_iter()
                    .collect()
            });
            statements.push(Statement::branch(
                has_entered,
                timing.into_iter().collect(),
                Vec::new(),
            ));
        }
        self.close_frame(statements)
    }

    /// `None` if no phase has anything to do.
    fn by_phase(
        &mut self,
        value: &Expr,
        phases: &[&Phase],
        mut block: impl FnMut(&mut Self, &Phase) -> Block,
    ) -> Option<Statement> {
        let case = |(position, phase): (i64, &&Phase)| Case {
            values: vec![position..=position],
            body: block(self, phase),
        };
        let cases: Vec<Case> = (0..)
            .zip(phases)
            .map(case)
            .filter(|case| !case.body.is_empty())
            .collect();
        (!cases.is_empty()).then(|| {
            Statement::new(StatementKind::Match {
                value: value.clone(),
                cases,
                otherwise: Vec::new(),
            })
        })
    }

    /// `enter(phase)`.
    pub(super) fn enter(
        &mut self,
        Entering { phase, has_entered }: Entering,
        next: &ast::Expr,
    ) -> Option<StatementKind> {
        let next = self.expression(next, Some(&phase.ty))?;
        let steps = vec![
            Statement::assign(phase, next),
            Statement::assign(has_entered, Expr::bool(true)),
        ];
        Some(Statement::branch(Expr::bool(true), steps, Vec::new()).kind)
    }
}
