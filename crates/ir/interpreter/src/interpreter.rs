//! The interpreter's state, and calls.

use devsc_ir::{
    Atomic, Body, Callee, Expr, Function, FunctionId, InputId, Module, OutputId, Passing, Value,
};

use crate::argument::Buffers;
use crate::statement::Flow;
use crate::{Argument, Environment, Fault, Outcome};

/// Evaluates an expression that reads nothing but the parameters of its model.
pub fn evaluate(module: &Module, expression: &Expr, parameters: &[Value]) -> Outcome<Value> {
    let mut environment = Environment::default();
    Interpreter::new(module, &mut environment)
        .with_parameters(parameters)
        .evaluate(expression)
}

/// What a local variable holds.
#[derive(Clone)]
pub(crate) enum Slot {
    Value(Value),
    /// The engine's slice at this position of the call.
    Buffer(usize),
}

/// Gives the value of an expression that is not core IR, such as a member of a component.
type Resolver<'a> = &'a mut dyn FnMut(&Expr) -> Outcome<Value>;

pub struct Interpreter<'a> {
    pub(crate) module: &'a Module,
    pub(crate) environment: &'a mut Environment,
    pub(crate) parameters: &'a [Value],
    pub(crate) states: &'a mut [Value],
    pub(crate) atomic: Option<&'a Atomic>,
    pub(crate) bag: &'a [(InputId, Value)],
    pub(crate) sent: Vec<(OutputId, Value)>,
    pub(crate) locals: Vec<Slot>,
    pub(crate) buffers: Option<&'a mut dyn Buffers>,
    pub(crate) resolver: Option<Resolver<'a>>,
}

impl<'a> Interpreter<'a> {
    pub fn new(module: &'a Module, environment: &'a mut Environment) -> Interpreter<'a> {
        environment.refuel();
        Interpreter {
            module,
            environment,
            parameters: &[],
            states: &mut [],
            atomic: None,
            bag: &[],
            sent: Vec::new(),
            locals: Vec::new(),
            buffers: None,
            resolver: None,
        }
    }

    pub fn with_parameters(self, parameters: &'a [Value]) -> Self {
        Interpreter { parameters, ..self }
    }

    pub fn with_states(self, states: &'a mut [Value]) -> Self {
        Interpreter { states, ..self }
    }

    /// `resolver` gives the value of each expression that is not core IR.
    pub fn with_resolver(self, resolver: Resolver<'a>) -> Self {
        Interpreter {
            resolver: Some(resolver),
            ..self
        }
    }

    /// Calls a function. Its `inout` parameters change `arguments`.
    pub fn call(
        &mut self,
        function: FunctionId,
        arguments: &mut [Value],
    ) -> Outcome<Option<Value>> {
        let mut slots: Vec<Slot> = arguments.iter().cloned().map(Slot::Value).collect();
        let result = self.enter(&self.module[function], &mut slots)?;
        for (argument, slot) in arguments.iter_mut().zip(slots) {
            *argument = self.slot_value(&slot)?;
        }
        Ok(result)
    }

    /// Calls a function on an engine's own arrays.
    pub fn call_on(
        module: &Module,
        environment: &mut Environment,
        function: FunctionId,
        mut arguments: &mut [Argument<'_>],
    ) -> Outcome<Option<Value>> {
        let function = &module[function];
        let mut pairs = arguments.iter().zip(function.signature());
        if !pairs.all(|(argument, (passing, local))| argument.fits(passing, &local.ty)) {
            return Err(Fault::malformed());
        }
        let slot = |(position, argument): (usize, &Argument<'_>)| match *argument {
            Argument::Int(value) => Slot::Value(Value::Int(value)),
            Argument::Real(value) => Slot::Value(Value::Real(value)),
            _ => Slot::Buffer(position),
        };
        let mut slots = arguments.iter().enumerate().map(slot).collect();
        let mut interpreter = Interpreter::new(module, environment);
        interpreter.buffers = Some(&mut arguments);
        interpreter.enter(function, &mut slots)
    }

    /// Runs a body that is not a function's.
    pub(crate) fn run(&mut self, body: &Body) -> Outcome<()> {
        self.run_in_frame(body, &mut Vec::new()).map(drop)
    }

    /// A call made by IR code. `inout` arguments are copied in, and copied out afterwards.
    pub(crate) fn call_from_code(
        &mut self,
        callee: Callee,
        arguments: &[Expr],
    ) -> Outcome<Option<Value>> {
        let function = match (callee, self.atomic) {
            (Callee::Function(id), _) => &self.module[id],
            (Callee::Procedure(id), Some(atomic)) => &atomic.procedures[id].function,
            (Callee::Procedure(_), None) => return Err(Fault::malformed()),
        };
        let mut slots = Vec::with_capacity(function.body.locals.len());
        let mut changed = Vec::new();
        for (argument, passing) in arguments.iter().zip(&function.parameters) {
            let slot = match (self.buffer_named_by(argument), passing) {
                (Some(buffer), _) => Slot::Buffer(buffer),
                (None, Passing::In) => Slot::Value(self.evaluate(argument)?),
                (None, Passing::InOut) => {
                    let (place, value) = self.locate(argument)?;
                    changed.push((slots.len(), place, value));
                    Slot::Value(Value::Bool(false))
                }
            };
            slots.push(slot);
        }
        for (position, place, value) in &mut changed {
            // Moving the value out leaves it unshared, so the callee changes it without a copy.
            slots[*position] = Slot::Value(std::mem::replace(value, Value::Bool(false)));
            self.release(place)?;
        }

        self.environment.burn_fuel()?;
        let depth = self.environment.depth_left;
        self.environment.depth_left = depth
            .checked_sub(1)
            .ok_or_else(|| self.environment.too_deep())?;
        let result = self.enter(function, &mut slots);
        self.environment.depth_left = depth;

        for (position, place, _) in changed {
            self.store(&place, self.slot_value(&slots[position])?)?;
        }
        result
    }

    fn enter(&mut self, function: &Function, arguments: &mut Vec<Slot>) -> Outcome<Option<Value>> {
        if arguments.len() != function.parameters.len() {
            return Err(Fault::malformed());
        }
        match self.run_in_frame(&function.body, arguments)? {
            Flow::Return(result) => Ok(result),
            _ if function.result.is_some() => {
                Err(Fault::no_result(&function.name).at(function.span))
            }
            _ => Ok(None),
        }
    }

    fn run_in_frame(&mut self, body: &Body, frame: &mut Vec<Slot>) -> Outcome<Flow> {
        let fresh = body.locals.iter().skip(frame.len());
        frame.extend(fresh.map(|local| Slot::Value(Value::zero(&local.ty))));
        std::mem::swap(&mut self.locals, frame);
        let flow = self.run_block(&body.statements);
        std::mem::swap(&mut self.locals, frame);
        flow
    }
}
