//! An atomic model, run by the interpreter.

use devsc_ir::{Atomic, Body, Expr, InputId, Module, OutputId, Time, Value};

use crate::{Environment, Fault, Interpreter, Outcome};

/// The code of an atomic model with the values of its parameters. The caller keeps the states, so
/// a model checker can copy, hash and compare them.
///
/// Its processes must have been expanded with [`Atomic::expand_processes`]. The caller sets the
/// environment's `now`, `elapsed` and `random`.
#[derive(Clone, Copy)]
pub struct Instance<'a> {
    pub module: &'a Module,
    pub atomic: &'a Atomic,
    pub parameters: &'a [Value],
}

impl Instance<'_> {
    /// The first state.
    pub fn start(&self, environment: &mut Environment) -> Outcome<Vec<Value>> {
        let mut states = Vec::with_capacity(self.atomic.states.len());
        for state in &self.atomic.states {
            let value = match &state.initial {
                Some(value) => self.evaluate(value, &mut states, environment)?,
                None => Value::zero(&state.ty),
            };
            states.push(value);
        }
        self.run(&self.atomic.initial, &[], &mut states, environment)?;
        Ok(states)
    }

    pub fn initial_elapsed(
        &self,
        states: &mut [Value],
        environment: &mut Environment,
    ) -> Outcome<Time> {
        match &self.atomic.initial_elapsed {
            Some(elapsed) => self.time(elapsed, states, environment),
            None => Ok(Time::ZERO),
        }
    }

    pub fn time_advance(
        &self,
        states: &mut [Value],
        environment: &mut Environment,
    ) -> Outcome<Time> {
        environment.elapsed = Time::ZERO;
        self.time(&self.atomic.time_advance, states, environment)
    }

    pub fn output(
        &self,
        states: &mut [Value],
        environment: &mut Environment,
    ) -> Outcome<Vec<(OutputId, Value)>> {
        let mut interpreter = self.interpreter(states, environment);
        interpreter.run(&self.atomic.output)?;
        Ok(interpreter.sent)
    }

    pub fn internal(&self, states: &mut [Value], environment: &mut Environment) -> Outcome<()> {
        self.run(&self.atomic.internal, &[], states, environment)
    }

    pub fn external(
        &self,
        bag: &[(InputId, Value)],
        states: &mut [Value],
        environment: &mut Environment,
    ) -> Outcome<()> {
        self.run(&self.atomic.external, bag, states, environment)
    }

    pub fn confluent(
        &self,
        bag: &[(InputId, Value)],
        states: &mut [Value],
        environment: &mut Environment,
    ) -> Outcome<()> {
        if let Some(body) = &self.atomic.confluent {
            return self.run(body, bag, states, environment);
        }
        self.internal(states, environment)?;
        environment.elapsed = Time::ZERO;
        self.external(bag, states, environment)
    }

    /// Evaluates an expression over the parameters and states, such as a watch.
    pub fn evaluate(
        &self,
        expression: &Expr,
        states: &mut [Value],
        environment: &mut Environment,
    ) -> Outcome<Value> {
        self.interpreter(states, environment).evaluate(expression)
    }

    fn time(
        &self,
        expression: &Expr,
        states: &mut [Value],
        environment: &mut Environment,
    ) -> Outcome<Time> {
        self.evaluate(expression, states, environment)?
            .as_time()
            .ok_or_else(Fault::malformed)
    }

    fn run(
        &self,
        body: &Body,
        bag: &[(InputId, Value)],
        states: &mut [Value],
        environment: &mut Environment,
    ) -> Outcome<()> {
        Interpreter {
            bag,
            ..self.interpreter(states, environment)
        }
        .run(body)
    }

    fn interpreter<'b>(
        &'b self,
        states: &'b mut [Value],
        environment: &'b mut Environment,
    ) -> Interpreter<'b> {
        let plain = Interpreter::new(self.module, environment);
        Interpreter {
            atomic: Some(self.atomic),
            ..plain.with_parameters(self.parameters).with_states(states)
        }
    }
}
