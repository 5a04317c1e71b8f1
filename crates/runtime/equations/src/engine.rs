//! A system of equations as a leaf of the kernel.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use devsc_engine::{
    Atomic, Engine, Environment, Fault, Message, Outcome, Setup, Statistics, World,
};
use devsc_ir::{Expr, InputId, Module, Observable, Time, Type, Value};
use devsc_sorted::System;
use rustc_hash::FxHashMap;
use serde_json::json;

use crate::compile::{Compiled, compile};
use crate::events::{Run, typed};
use crate::group::Groups;
use crate::machine::{Evaluator, Machine, compile_routines};
use crate::solver::Settings;

/// Gives the expression, over the variables of the system, for something that users can read.
pub type Readings = Box<dyn FnMut(Observable) -> Option<Expr> + Send>;

pub struct EquationEngine {
    run: Run,
    module: Arc<Module>,
    readings: Readings,
    input_types: Vec<Type>,
    /// The expressions that `readings` has given.
    expressions: FxHashMap<Observable, Expr>,
    inputs: Vec<(InputId, Option<f64>)>,
    advance: Time,
}

impl EquationEngine {
    pub fn new(system: System, readings: Readings, setup: &Setup) -> Outcome<EquationEngine> {
        let options = setup.options;
        let horizon = options
            .horizon
            .or(setup.model().stop_time)
            .map(Time::seconds);
        let settings = Settings {
            integration: options.integration,
            asked_tolerance: system.tolerance.filter(|&tolerance| tolerance > 0.0),
            horizon: horizon.filter(|horizon| horizon.is_normal()),
        };
        let Compiled {
            program,
            codes,
            library,
        } = compile(system, setup.module);
        let groups = Groups::of(&program);
        let wirings: Vec<_> = groups
            .groups
            .iter()
            .map(|group| settings.wiring(&program, &groups, group))
            .collect();
        let mut linearized = groups.groups.iter().flat_map(|group| &group.rate_steps);
        let mut expanded = wirings.iter().flatten().flat_map(|wiring| &wiring.steps);
        let routines = compile_routines(
            &program,
            codes,
            library,
            [&mut linearized, &mut expanded],
            options.backend,
        )?;
        let mut environment = Environment::new(&options.limits);
        environment.random = setup.random.clone();
        let machine = Machine::new(Evaluator::new(Arc::new(program), routines, environment));
        Ok(EquationEngine {
            run: Run::new(machine, groups, wirings, settings),
            module: Arc::clone(setup.module),
            readings,
            input_types: setup
                .model()
                .inputs
                .iter()
                .map(|port| port.ty.clone())
                .collect(),
            expressions: FxHashMap::default(),
            inputs: Vec::new(),
            advance: Time::INFINITY,
        })
    }

    /// Continuous outputs then send only their first value, which spares an event for each quantum.
    pub fn mute_continuous_outputs(&mut self) {
        self.run.mute_continuous_outputs();
    }

    /// Acts, does all that falls within the present femtosecond, and hands on what the code reported.
    #[inline]
    fn transition(
        &mut self,
        world: &mut World,
        now: Time,
        action: impl FnOnce(&mut Run) -> Outcome<()>,
    ) -> Outcome<()> {
        self.run.machine.evaluator.environment.now = now;
        let outcome = action(&mut self.run).and_then(|()| self.catch_up(now));
        let environment = &mut self.run.machine.evaluator.environment;
        if !environment.reports.is_empty() {
            world.environment.reports.append(&mut environment.reports);
        }
        world.environment.stop_requested |= std::mem::take(&mut environment.stop_requested);
        outcome
    }

    #[inline]
    fn catch_up(&mut self, now: Time) -> Outcome<()> {
        loop {
            let next = Time::from_seconds(self.run.next_time()).unwrap_or(Time::INFINITY);
            if next > now {
                self.advance = match next {
                    _ if !self.run.outbox.is_empty() => Time::ZERO,
                    Time::INFINITY => next,
                    _ => next - now,
                };
                return Ok(());
            }
            self.run.advance()?;
        }
    }
}

/// An event is settled in a transition, and its outputs leave in the next step of the same instant.
impl Atomic<World> for EquationEngine {
    fn start(&mut self, world: &mut World) -> Outcome<()> {
        self.transition(world, Time::ZERO, Run::start)
    }

    fn time_advance(&self) -> Time {
        self.advance
    }

    fn output(&mut self, world: &mut World, _now: Time, outbox: &mut Vec<Message>) -> Outcome<()> {
        for &(index, value) in &self.run.outbox {
            let output = &self.run.program.outputs[index];
            let value = world.payloads.pack(&typed(value, &output.ty), &output.ty);
            outbox.push(Message {
                port: output.port.raw(),
                value,
            });
        }
        Ok(())
    }

    fn internal(&mut self, world: &mut World, now: Time) -> Outcome<()> {
        self.run.outbox.clear();
        self.transition(world, now, |_| Ok(()))
    }

    fn external(
        &mut self,
        world: &mut World,
        now: Time,
        _elapsed: Time,
        bag: &[Message],
    ) -> Outcome<()> {
        let mut inputs = std::mem::take(&mut self.inputs);
        inputs.clear();
        for message in bag {
            let value = world
                .payloads
                .unpack(message.value, &self.input_types[message.port as usize]);
            inputs.push((InputId::from_raw(message.port), value.as_real()));
        }
        let outcome = self.transition(world, now, |run| run.receive(now.seconds(), &inputs));
        self.inputs = inputs;
        outcome
    }
}

impl Engine for EquationEngine {
    fn read(&mut self, _world: &mut World, observable: Observable, now: Time) -> Outcome<Value> {
        let expression = match self.expressions.entry(observable) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                new.insert((self.readings)(observable).ok_or_else(Fault::malformed)?)
            }
        };
        self.run.read(&self.module, expression, now)
    }

    fn statistics(&self) -> Statistics {
        let Run {
            program, groups, ..
        } = &self.run;
        let mut described = Vec::new();
        for (group, effort) in self.run.efforts() {
            let states = groups.groups[group]
                .states
                .iter()
                .filter_map(|&state| program.variable(state));
            let events =
                |position: usize| effort.steps + effort.renewals.get(position).unwrap_or(&0);
            let states: Statistics = states
                .enumerate()
                .map(|(position, state)| (state.name.to_string(), events(position).into()))
                .collect();
            described.push(json!({
                "methods": effort.methods,
                "steps": effort.steps,
                "rejected_steps": effort.rejected_steps,
                "renewals": effort.renewals.iter().sum::<u64>(),
                "events_of_states": states,
            }));
        }
        let mut statistics = Statistics::new();
        statistics.insert("discrete_events".into(), self.run.event_count.into());
        statistics.insert("groups".into(), described.into());
        statistics
    }
}
