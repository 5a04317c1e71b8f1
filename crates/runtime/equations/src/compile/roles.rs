//! Compiles what surrounds the blocks: states, triggers, previous values, actions and ports.

use devsc_ir::{Expr, Span, Type};
use devsc_sorted::{self as sorted, AtZero, Block, Role, VariableId};
use index_vec::IndexVec;
use smallvec::smallvec;

use super::blocks::{variable_named_by, walk_block};
use super::builder::Builder;
use super::graph::{Node, NodeId};
use super::slots::Definition;
use crate::program::{
    Action, Cause, Delay, DelayId, Effect, FormulaKind, Integral, Memory, Origin, Output, Rule,
    Slot, TimedRule, Trigger, Variation,
};

/// For each variable, whether it can hold for one round of an event only.
pub type Momentary = IndexVec<VariableId, bool>;

impl Builder<'_> {
    pub fn find_momentary(&self, blocks: &[Block], actions: &[sorted::Action]) -> Momentary {
        let is_source =
            |role: &Role| matches!(role, Role::Previous(_) | Role::Sample(_) | Role::Initial);
        let variables = &self.program.variables;
        let mut momentary: Momentary = variables.iter().map(|it| is_source(&it.role)).collect();
        for block in blocks.iter().filter(|_| !actions.is_empty()) {
            let targets = match block {
                Block::Assign(assignment) => std::slice::from_ref(&assignment.target),
                Block::Algorithm(algorithm) => &algorithm.targets,
                Block::Loop(_) => continue,
            };
            for &target in targets
                .iter()
                .filter(|&&target| variables[target].ty == Type::Bool)
            {
                walk_block(block, &mut |part| {
                    momentary[target] |= variable_named_by(part).is_some_and(|id| momentary[id]);
                });
            }
        }
        momentary
    }

    /// Declares what varies without any block computing it.
    pub fn add_sources(&mut self) {
        let time = self.slots.time();
        self.slots.variations[time] = Variation::Time;
        let mut delays = 0;
        for id in self.program.variables.indices() {
            match self.program.variables[id].role {
                Role::State { .. } => self.slots.variations[Slot::from(id)] = Variation::State,
                Role::Delayed(_) => {
                    let formula = self.with_operands(
                        id.into(),
                        FormulaKind::Delay(DelayId::new(delays)),
                        1,
                        &[time],
                    );
                    self.emit(formula);
                    delays += 1;
                }
                // A state jumps only between rounds, so it is its own previous value.
                Role::Previous(present)
                    if matches!(self.program.variables[present].role, Role::State { .. }) =>
                {
                    let (terms, constant) =
                        (smallvec![(present.into(), 1.0)], self.slots.literal(0.0));
                    self.slots.definitions[id] = Some(Definition { terms, constant });
                    self.program.on_demand[id] = Some(Expr::state(present, Type::Real));
                }
                _ => {}
            }
        }
    }

    pub fn add_roles(&mut self) {
        for id in self.program.variables.indices() {
            let variable = &mut self.program.variables[id];
            if variable.role == Role::Computed {
                continue;
            }
            let (role, span) = (
                std::mem::replace(&mut variable.role, Role::Held),
                variable.span,
            );
            self.graph.clear();
            self.add_role(id, &role, span);
            self.program.variables[id].role = role;
        }
    }

    fn add_role(&mut self, id: VariableId, role: &Role, span: Span) {
        let target = Slot::from(id);
        let cause = match role {
            Role::Computed | Role::Held => return,
            Role::Initial => return self.program.initial_flags.push(target),
            Role::Simplified => return self.program.simplified_flags.push(target),
            Role::Input(port) => return self.program.inputs.push((*port, target)),
            Role::State { derivative } => return self.add_integral(target, *derivative),
            Role::Previous(_) if self.slots.definitions[id].is_some() => return,
            Role::Previous(present) => {
                return self.program.memories.push(Memory {
                    previous: target,
                    present: (*present).into(),
                });
            }
            Role::Delayed(delayed) => return self.add_delay(target, delayed),
            Role::Relation(relation) => {
                let signal = self.lower(&relation.difference);
                self.cause(signal, Rule::Sign(relation.at_zero))
            }
            Role::Floor(value) => {
                let signal = self.lower(value);
                self.cause(signal, Rule::Floor)
            }
            Role::Quantized(quantized) => {
                let (signal, levels) = (self.lower(&quantized.value), quantized.levels.clone());
                self.cause(
                    signal,
                    Rule::Quantize {
                        levels,
                        hysteresis: quantized.hysteresis,
                    },
                )
            }
            Role::Sample(sample) => Cause::Sample {
                start: self.lower_to_slot(&sample.start),
                interval: self.lower_to_slot(&sample.interval),
            },
        };
        self.program.triggers.push(Trigger {
            target,
            cause,
            span,
        });
    }

    fn lower_to_slot(&mut self, expression: &Expr) -> Slot {
        let node = self.lower(expression);
        self.slot_of(node)
    }

    fn add_integral(&mut self, state: Slot, derivative: VariableId) {
        let node = self.slots.read(&mut self.graph, derivative);
        let has_formula = |slot: Slot| {
            slot < self.program.origins.len() && self.program.formula_of(slot).is_some()
        };
        let rate = match self.graph.node(node) {
            Node::Leaf(slot, Variation::State) if has_formula(slot) => slot,
            _ => self.own_slot(node),
        };
        let integral = self.program.integrals.push(Integral { state, rate });
        self.set_origin(state, Origin::Integral(integral));
    }

    fn add_delay(&mut self, output: Slot, delayed: &sorted::Delayed) {
        let value = self.lower(&delayed.value);
        let input = self.own_slot(value);
        // Even a discrete input needs a history.
        self.slots.variations[input] = self.slots.variations[input].max(Variation::Time);
        let seconds = self.lower_to_slot(&delayed.seconds);
        self.program.delays.push(Delay {
            output,
            input,
            seconds,
        });
    }

    fn cause(&mut self, signal: NodeId, rule: Rule) -> Cause {
        let timed_rule = match rule {
            Rule::Sign(at_zero) => Some(TimedRule::Sign(at_zero)),
            Rule::Floor => Some(TimedRule::Floor),
            Rule::Quantize { .. } | Rule::Track => None,
        };
        let time = self.slots.time();
        if let Some(rule) = timed_rule
            && let Some(affine) = self.graph.affine(signal)
            && affine.terms.iter().all(|&(slot, _)| slot == time)
        {
            let slope = affine.weight(time).unwrap_or(self.graph.constant(0.0));
            return Cause::Timed {
                offset: self.slot_of(affine.constant),
                slope: self.slot_of(slope),
                rule,
            };
        }
        Cause::Crossing {
            signal: self.slot_of(signal),
            rule,
        }
    }

    /// A slot that follows a value, and changes only at events.
    fn discrete_slot(&mut self, value: &Expr, span: Span) -> Slot {
        let mut signal = self.lower(value);
        if self.graph.is_fixed(signal) {
            return self.slot_of(signal);
        }
        let rule = if value.ty == Type::Real {
            Rule::Track
        } else {
            let half = self.graph.constant(0.5);
            if value.ty == Type::Bool {
                signal = self.graph.subtract(signal, half);
                Rule::Sign(AtZero::Unchanged)
            } else {
                signal = self.graph.add(signal, half);
                Rule::Floor
            }
        };
        let (target, cause) = (self.slots.fresh(), self.cause(signal, rule));
        self.program.triggers.push(Trigger {
            target,
            cause,
            span,
        });
        target
    }

    pub fn add_action(&mut self, action: &sorted::Action, momentary: &Momentary) {
        self.graph.clear();
        let condition = self.discrete_slot(&action.condition, action.span);
        let effect = match &action.effect {
            sorted::Effect::Reinit { state, value } => {
                let guard = action.condition.clone();
                let guarded = self.lower(&Expr::choose(guard, value.clone(), Expr::real(0.0)));
                let value = self.slots.fresh();
                self.store(guarded, value, false);
                Effect::Reinit {
                    state: (*state).into(),
                    value,
                }
            }
            sorted::Effect::Run(body) => {
                let formula = self.opaque(body, &[], None, action.span);
                let is_momentary =
                    |part: &Expr| variable_named_by(part).is_some_and(|id| momentary[id]);
                if action.condition.contains(&is_momentary) {
                    Effect::Run(formula)
                } else {
                    Effect::Check(formula)
                }
            }
        };
        if self.slots.literal(0.0) != condition {
            self.program.actions.push(Action { condition, effect });
        }
    }

    pub fn add_output(&mut self, output: &sorted::Output) {
        self.graph.clear();
        let sorted::Output {
            port,
            value: source,
            request,
        } = output;
        let value = match request {
            Some(_) => self.lower_to_slot(source),
            None => self.discrete_slot(source, source.span),
        };
        self.program.outputs.push(Output {
            port: *port,
            value,
            ty: source.ty.clone(),
            request: *request,
        });
    }
}
