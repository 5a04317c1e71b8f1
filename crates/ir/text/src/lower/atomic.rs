//! Lowering atomic models.

use devsc_diagnostics::Span;
use devsc_ir::{Atomic, Body, ModelKind, Procedure, Type};

use super::{Lowering, Namespace};
use crate::ast::{self, AtomicMember, BodyRole};

/// What a model may declare only once.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Single {
    InitialElapsed,
    Advance,
    Body(BodyRole),
}

impl Lowering<'_, '_> {
    pub(super) fn atomic(&mut self, source: &ast::Model<AtomicMember>) {
        let Some(model) = self.open_model(source) else {
            return;
        };
        let mut atomic = Atomic::default();
        let faults = source
            .own()
            .filter(|member| self.declare_member(&mut atomic, member).is_none())
            .count();
        if faults > 0 {
            self.declare::<()>(Namespace::Models, &source.name, None);
            return;
        }
        let mut seen: Vec<(Single, Span)> = Vec::new();
        for member in source.own() {
            let Some((single, span)) = self.define_member(&mut atomic, member) else {
                continue;
            };
            if let Some(&(_, first)) = seen.iter().find(|(earlier, _)| *earlier == single) {
                self.repeated("this part of the model", span, first);
            }
            seen.push((single, span));
        }
        self.close_model(source, model, ModelKind::Atomic(Box::new(atomic)));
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
    ) -> Option<(Single, Span)> {
        match member {
            AtomicMember::State(_) => None,
            AtomicMember::InitialElapsed(time) => {
                atomic.initial_elapsed = self.expression(time, Some(&Type::Time));
                Some((Single::InitialElapsed, time.span))
            }
            AtomicMember::Advance(time) => {
                atomic.time_advance = self.expression(time, Some(&Type::Time))?;
                Some((Single::Advance, time.span))
            }
            AtomicMember::Body(role, span, statements) => {
                let body = self.body(Body::default(), None, statements);
                match role {
                    BodyRole::Initial => atomic.initial = body,
                    BodyRole::Output => atomic.output = body,
                    BodyRole::Internal => atomic.internal = body,
                    BodyRole::External => atomic.external = body,
                    BodyRole::Confluent => atomic.confluent = Some(body),
                }
                Some((Single::Body(*role), *span))
            }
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
