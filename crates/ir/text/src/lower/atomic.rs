//! Lowering atomic models.

use devsc_diagnostics::Span;
use devsc_ir::{Atomic, Body, Model, ModelKind, Procedure, Type};

use super::Lowering;
use super::phases::phases;
use crate::ast::{self, AtomicMember, BodyRole};

/// What a model may declare only once.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Single {
    InitialElapsed,
    Advance,
    Body(BodyRole),
}

impl Lowering<'_, '_> {
    pub(super) fn atomic(&mut self, source: &ast::Model<AtomicMember>) -> Option<Model> {
        let model = self.open_model(source)?;
        let (mut atomic, phases) = (Atomic::default(), phases(source));
        let phase_states =
            (!phases.is_empty()).then(|| self.declare_phases(&mut atomic, &source.name, &phases));
        let faults = source
            .own()
            .filter(|member| self.declare_member(&mut atomic, member).is_none())
            .count();
        (faults == 0).then_some(())?;

        let mut seen: Vec<(Single, Span)> = Vec::new();
        for member in source.own() {
            let Some((single, span)) = self.define_member(&mut atomic, member, !phases.is_empty())
            else {
                continue;
            };
            if let Some(&(_, first)) = seen.iter().find(|(earlier, _)| *earlier == single) {
                self.repeated("this part of the model", span, first);
            }
            seen.push((single, span));
        }
        for role in [
            BodyRole::Initial,
            BodyRole::Output,
            BodyRole::Internal,
            BodyRole::External,
            BodyRole::Confluent,
        ] {
            let written = source.own().find_map(|member| match member {
                AtomicMember::Body(own_role, _, statements) if *own_role == role => {
                    Some(&statements[..])
                }
                _ => None,
            });
            let is_in_a_phase = phases
                .iter()
                .flat_map(|phase| &phase.bodies)
                .any(|(own_role, ..)| *own_role == role);
            let body = match (&phase_states, written) {
                (_, None) if role == BodyRole::Confluent && !is_in_a_phase => continue,
                (Some(states), _) => {
                    self.phased_body(role, written.unwrap_or_default(), &phases, states)
                }
                (None, _) => self.body(Body::default(), None, written.unwrap_or_default()),
            };
            match role {
                BodyRole::Initial => atomic.initial = body,
                BodyRole::Output => atomic.output = body,
                BodyRole::Internal => atomic.internal = body,
                BodyRole::External => atomic.external = body,
                BodyRole::Confluent => atomic.confluent = Some(body),
            }
        }
        Some(self.close_model(source, model, ModelKind::Atomic(Box::new(atomic))))
    }

    /// States and procedures come first, so that code can use them wherever they are written.
    fn declare_member(&mut self, atomic: &mut Atomic, member: &AtomicMember) -> Option<()> {
        match member {
            AtomicMember::State(variable) => {
                let (ty, initial) = self.variable(variable)?;
                let state = atomic.declare(variable.name.text.clone(), ty, initial);
                atomic.states.last_mut()?.span = variable.name.span;
                self.scope
                    .variables
                    .insert(variable.name.text.clone(), state);
            }
            AtomicMember::Procedure { function, .. } => {
                let signature = self.signature(function)?;
                self.scope.procedures.push(signature);
            }
            _ => {}
        }
        Some(())
    }

    fn define_member(
        &mut self,
        atomic: &mut Atomic,
        member: &AtomicMember,
        has_phases: bool,
    ) -> Option<(Single, Span)> {
        match member {
            AtomicMember::State(_) | AtomicMember::Phase(_) => None,
            AtomicMember::Advance(time) if has_phases => self.invalid(
                time.span,
                "a model with phases has no `advance`: give each phase its time with `for`",
            ),
            AtomicMember::InitialElapsed(time) => {
                atomic.initial_elapsed = self.expression(time, Some(&Type::Time));
                Some((Single::InitialElapsed, time.span))
            }
            AtomicMember::Advance(time) => {
                atomic.time_advance = self.expression(time, Some(&Type::Time))?;
                Some((Single::Advance, time.span))
            }
            AtomicMember::Body(role, span, _) => Some((Single::Body(*role), *span)),
            AtomicMember::Procedure {
                function,
                is_process,
            } => {
                let signature = self.scope.procedures[atomic.procedures.next_idx()].clone();
                let function = self.function_body(signature, function);
                atomic.procedures.push(Procedure {
                    function,
                    is_process: *is_process,
                });
                None
            }
        }
    }
}
