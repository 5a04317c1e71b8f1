//! Random types, values, functions and models. All of them are well-formed.

use devsc_diagnostics::{FileId, Span};
use devsc_engine::Random;
use devsc_ir::{
    Atomic, Body, Expr, Field, Function, FunctionId, Model, ModelId, ModelKind, Module, Parameter,
    Passing, Procedure, Time, Type, Value,
};

/// What the code that is being made may use.
#[derive(Clone, Default)]
pub struct Scope {
    pub body: Body,
    pub readable: Vec<Expr>,
    pub writable: Vec<Expr>,
    pub result: Option<Type>,
    pub loops: u32,
    pub procedures: Vec<Function>,
    pub inputs: Vec<Type>,
    pub outputs: Vec<Type>,
    pub suspends: bool,
}

pub struct Generator {
    random: Random,
    spans: usize,
    pub module: Module,
    /// Few types, so that variables and expressions often fit each other.
    pub types: Vec<Type>,
    pub scope: Scope,
}

impl Generator {
    pub fn new(seed: u64) -> Generator {
        let variants = |count: usize| {
            (0..count)
                .map(|position| format!("v{position}").into())
                .collect()
        };
        let types = vec![
            Type::Bool,
            Type::Int,
            Type::Int,
            Type::Real,
            Type::Time,
            Type::Text,
        ];
        let mut generator = Generator {
            random: Random::new(seed),
            spans: 0,
            module: Module::default(),
            types,
            scope: Scope::default(),
        };
        let count = *generator.pick(&[1, 3, 3, 300]);
        generator.types.extend([
            Type::enumeration("Kind", variants(count)),
            Type::list(Type::Int),
        ]);
        for number in 0..3 {
            let (first, second) = (generator.ty(), generator.ty());
            let length = if first.is_scalar() {
                *generator.pick(&[0, 2, 3, 9, 140])
            } else {
                2
            };
            let made = match generator.below(3) {
                0 => vec![Type::list(first)],
                1 => vec![Type::array(first.clone(), length), Type::list(first)],
                _ => {
                    let fields = [("a", first), ("if", second)].map(|(name, ty)| Field {
                        name: name.into(),
                        ty,
                    });
                    vec![Type::record(format!("Pair{number}"), fields.into())]
                }
            };
            generator.types.extend(made);
        }
        generator
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.random.unit() * bound as f64) as usize
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }

    pub fn choose<T>(&mut self, mut choices: Vec<T>) -> Option<T> {
        (!choices.is_empty()).then(|| choices.swap_remove(self.below(choices.len())))
    }

    pub fn ty(&mut self) -> Type {
        let position = self.below(self.types.len());
        self.types[position].clone()
    }

    /// Spans differ, so that a fault at the wrong node is noticed. Some nodes have none.
    pub fn span(&mut self) -> Span {
        self.spans += 1;
        if self.one_in(4) {
            Span::NONE
        } else {
            Span::new(FileId::new(0), self.spans..self.spans)
        }
    }

    pub fn value(&mut self, ty: &Type) -> Value {
        let is_extreme = self.one_in(14);
        match ty {
            Type::Bool => Value::Bool(self.one_in(2)),
            Type::Int if is_extreme => {
                Value::Int(*self.pick(&[i64::MIN, i64::MAX, -1, 0, 63, 64, 1 << 40, -77]))
            }
            Type::Int => Value::Int(*self.pick(&[0, 1, 1, 1, 2, 2, 3, 7])),
            Type::Real if is_extreme => {
                Value::Real(*self.pick(&[f64::NAN, f64::INFINITY, -0.0, 1e300, -9.3e18, 5e-324]))
            }
            Type::Real => Value::Real(*self.pick(&[0.0, 0.1, 0.5, 1.0, 2.5, 3.0, -1.5, 100.1])),
            Type::Time if is_extreme => Value::Time(*self.pick(&[
                Time::INFINITY,
                Time::HORIZON,
                Time::ZERO - Time::HORIZON,
            ])),
            Type::Time => Value::Time(Time::from_femtoseconds(*self.pick(&[
                0,
                1,
                1500,
                10_i128.pow(15),
                -(10_i128.pow(13)),
                10_i128.pow(21),
            ]))),
            Type::Text => Value::Text(
                (*self.pick(&[
                    "",
                    "a",
                    "é\"\n",
                    "a rather long text, which is not stored inline",
                ]))
                .into(),
            ),
            Type::Enum(ty) => Value::Enum(self.below(ty.variants.len()) as u32),
            Type::Array(element, length) => self.values(element, *length as usize),
            Type::List(element) => {
                let length = *self.pick(&[0, 2, 3, 4, 9]);
                self.values(element, length)
            }
            Type::Record(record) => {
                Value::composite(record.fields.iter().map(|field| self.value(&field.ty)))
            }
        }
    }

    fn values(&mut self, element: &Type, count: usize) -> Value {
        Value::composite((0..count).map(|_| self.value(element)))
    }

    /// Fills in a body whose locals so far are its parameters.
    pub fn body(&mut self, scope: Scope) -> Body {
        self.scope = scope;
        let mut statements = Vec::new();
        for _ in 0..2 {
            let ty = self.ty();
            let local = self.scope.body.declare("local", ty);
            statements.push(devsc_ir::Statement::assign(
                local.clone(),
                self.expression(&local.ty, 1),
            ));
            self.scope.readable.push(local.clone());
            self.scope.writable.push(local);
        }
        statements.extend(self.block(2));
        if let Some(ty) = self.scope.result.clone().filter(|_| !self.one_in(20)) {
            statements.push(devsc_ir::Statement::give(self.expression(&ty, 2)));
        }
        Body {
            statements,
            ..std::mem::take(&mut self.scope).body
        }
    }

    fn signature(&mut self, name: &str, allows_inout: bool) -> Function {
        let result = (!self.one_in(4)).then(|| self.ty());
        let mut function = Function::new(name, result, self.span());
        for _ in 0..self.below(4) {
            let passing = if allows_inout && self.one_in(3) {
                Passing::InOut
            } else {
                Passing::In
            };
            function.add_parameter("argument", self.ty(), passing);
        }
        function
    }

    pub fn define(&mut self, mut function: Function, mut scope: Scope) -> Function {
        for (id, passing) in function.body.locals.indices().zip(&function.parameters) {
            scope.readable.push(function.body.local(id));
            scope
                .writable
                .extend((*passing == Passing::InOut).then(|| function.body.local(id)));
        }
        function.body = self.body(Scope {
            body: function.body.clone(),
            result: function.result.clone(),
            ..scope
        });
        function
    }

    pub fn add_functions(&mut self) {
        for _ in 0..3 {
            let signature = self.signature("min", true);
            // A function that is declared before its body is made may call itself.
            let early: Option<FunctionId> = self
                .one_in(4)
                .then(|| self.module.add_function(signature.clone()));
            let function = self.define(signature, Scope::default());
            match early {
                Some(id) => self.module[id].body = function.body,
                None => drop(self.module.add_function(function)),
            }
        }
    }

    pub fn atomic_model(mut self) -> (Module, ModelId) {
        self.add_functions();
        let mut atomic = Atomic::default();
        let mut model = Model::new("Random", ModelKind::Atomic(Box::default()), Span::NONE);
        let mut reading = Scope::default();
        for number in 0..3 {
            let ty = self.ty();
            let parameter = Parameter {
                name: format!("p{number}").into(),
                ty: ty.clone(),
                default: None,
                span: Span::NONE,
            };
            reading
                .readable
                .push(Expr::parameter(model.parameters.push(parameter), ty));
            model.add_input(format!("in{number}"), self.ty(), Span::NONE);
            model.add_output(format!("out{number}"), self.ty(), Span::NONE);
        }
        let mut states = Vec::new();
        for (number, ty) in self.types.clone().into_iter().enumerate() {
            self.scope = reading.clone();
            let initial = (!self.one_in(6)).then(|| self.expression(&ty, 0));
            states.push(atomic.declare(format!("state {number}"), ty, initial));
            reading.readable.extend(states.last().cloned());
        }
        self.scope = reading.clone();
        atomic.time_advance = self.expression(&Type::Time, 1);
        atomic.initial_elapsed = self.one_in(2).then(|| self.expression(&Type::Time, 1));

        let mut changing = Scope {
            writable: states,
            ..reading.clone()
        };
        for (is_process, signature) in [
            (false, self.signature("helper", false)),
            (true, Function::new("main", None, Span::NONE)),
        ] {
            let function = self.define(
                signature,
                Scope {
                    suspends: is_process,
                    ..changing.clone()
                },
            );
            changing.procedures.push(function.clone());
            atomic.procedures.push(Procedure {
                function,
                is_process,
            });
        }
        let receiving = Scope {
            inputs: model.inputs.iter().map(|port| port.ty.clone()).collect(),
            ..changing.clone()
        };
        atomic.output = self.body(Scope {
            outputs: model.outputs.iter().map(|port| port.ty.clone()).collect(),
            ..reading
        });
        atomic.internal = self.body(changing);
        atomic.confluent = self.one_in(2).then(|| self.body(receiving.clone()));
        atomic.external = self.body(receiving);
        model.kind = ModelKind::Atomic(Box::new(atomic));
        let id = self.module.add_model(model);
        (self.module, id)
    }
}
