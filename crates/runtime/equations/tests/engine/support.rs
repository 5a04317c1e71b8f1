//! Writes sorted systems briefly, and drives the engine as the kernel would.

#![allow(clippy::unwrap_used)]

use std::sync::Arc;

use devsc_engine::{
    Atomic, Engine, Integration, Message, Method, Options, Outcome, Random, Setup, Word, World,
};
use devsc_equations::EquationEngine;
use devsc_ir::{
    Coupled, Expr, ExprKind, Model, ModelKind, Module, Observable, RealFunction, Span, Time, Type,
    Variable, WatchId,
};
use devsc_sorted::{
    Action, Assignment, AtZero, Block, Effect, Loop, Output, Relation, Role, System, VariableId,
};

/// The methods that are accurate at their default settings.
pub const ACCURATE: [Method; 7] = [
    Method::Auto,
    Method::Radau,
    Method::Dopri,
    Method::Qss2,
    Method::Qss3,
    Method::Liqss2,
    Method::Liqss3,
];

pub const FOR_STIFF: [Method; 3] = [Method::Auto, Method::Liqss2, Method::Liqss3];

pub fn real(value: f64) -> Expr {
    Expr::real(value)
}

pub fn time() -> Expr {
    Expr::now().cast(Type::Real)
}

pub fn sine(amplitude: f64, hertz: f64) -> Expr {
    real(amplitude) * (real(std::f64::consts::TAU * hertz) * time()).apply(RealFunction::Sin)
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, slack: f64, method: Method) {
    assert!(
        (found - expected).abs() <= slack,
        "{method:?} gives {found}, not {expected}"
    );
}

#[derive(Clone, Copy, Debug)]
pub struct Var {
    pub id: VariableId,
    is_bool: bool,
}

impl Var {
    pub fn get(self) -> Expr {
        Expr::state(self.id, if self.is_bool { Type::Bool } else { Type::Real })
    }

    pub fn times(self, factor: f64) -> Expr {
        real(factor) * self.get()
    }

    pub fn choose(self, then: Expr, otherwise: Expr) -> Expr {
        Expr::choose(self.get(), then, otherwise)
    }
}

#[derive(Clone)]
pub struct Sketch {
    pub system: System,
    pub module: Module,
    pub model: Model,
}

impl Sketch {
    pub fn new(stop: f64) -> Sketch {
        let mut model = Model::new("sketch", ModelKind::Coupled(Coupled::default()), Span::NONE);
        model.stop_time = Time::from_seconds(stop);
        Sketch {
            system: System::default(),
            module: Module::default(),
            model,
        }
    }

    pub fn declare(&mut self, name: &str, ty: Type, role: Role) -> Var {
        let is_bool = ty == Type::Bool;
        Var {
            id: self.system.declare(name, ty, role),
            is_bool,
        }
    }

    pub fn unknown(&mut self, name: &str, start: f64) -> Var {
        let variable = self.declare(name, Type::Real, Role::Computed);
        self.system.variables[variable.id].start = start;
        variable
    }

    pub fn assign(&mut self, target: Var, value: Expr) {
        self.system.blocks.push(Block::Assign(Assignment {
            target: target.id,
            value,
        }));
    }

    pub fn define(&mut self, name: &str, value: Expr) -> Var {
        let variable = self.declare(name, value.ty.clone(), Role::Computed);
        self.assign(variable, value);
        variable
    }

    /// Makes a state of a variable.
    pub fn rate(&mut self, state: Var, value: Expr) {
        let derivative = self.define("rate", value).id;
        self.system.variables[state.id].role = Role::State { derivative };
    }

    pub fn solve(&mut self, unknowns: &[Var], residuals: Vec<Expr>) {
        let unknowns = unknowns.iter().map(|unknown| unknown.id).collect();
        let solved = Loop {
            unknowns,
            assignments: Vec::new(),
            residuals,
            span: Span::NONE,
        };
        self.system.blocks.push(Block::Loop(Box::new(solved)));
    }

    pub fn positive(&mut self, name: &str, difference: Expr) -> Var {
        let relation = Relation {
            difference,
            at_zero: AtZero::False,
        };
        self.declare(name, Type::Bool, Role::Relation(Box::new(relation)))
    }

    pub fn previous(&mut self, variable: Var) -> Var {
        self.declare("previous", variable.get().ty, Role::Previous(variable.id))
    }

    pub fn edge(&mut self, condition: Var) -> Expr {
        condition.get().and(!self.previous(condition).get())
    }

    /// `when fires then target = value(pre(target))`.
    pub fn when(&mut self, name: &str, fires: Expr, value: impl FnOnce(Expr) -> Expr) -> Var {
        let target = self.unknown(name, 0.0);
        let previous = self.previous(target);
        self.assign(
            target,
            Expr::choose(fires, value(previous.get()), previous.get()),
        );
        target
    }

    pub fn act(&mut self, condition: Expr, effect: Effect) {
        self.system.actions.push(Action {
            condition,
            effect,
            span: Span::NONE,
        });
    }

    /// It holds during the first `share` of each period.
    pub fn pulse(&mut self, period: f64, share: f64) -> Var {
        let count = self.declare(
            "count",
            Type::Real,
            Role::Floor(Box::new(time() / real(period))),
        );
        self.positive("pulse", (count.get() + real(share)) * real(period) - time())
    }

    pub fn input(&mut self, name: &str) -> Var {
        let port = self.model.add_input(name, Type::Real, Span::NONE);
        self.declare(name, Type::Real, Role::Input(port))
    }

    pub fn output(&mut self, value: Expr) {
        let port = self.model.add_output("out", value.ty.clone(), Span::NONE);
        self.system.outputs.push(Output {
            port,
            value,
            request: None,
        });
    }

    pub fn try_start(&self, integration: Integration) -> Outcome<Running> {
        let mut module = self.module.clone();
        let model = module.add_model(self.model.clone());
        let (module, options) = (
            Arc::new(module),
            Options {
                integration,
                ..Options::default()
            },
        );
        let setup = Setup {
            module: &module,
            model,
            name: "top",
            parameters: &[],
            random: Random::new(0),
            options: &options,
        };
        let types: Vec<Type> = self
            .system
            .variables
            .iter()
            .map(|variable| variable.ty.clone())
            .collect();
        let readings = Box::new(move |observable| match observable {
            Observable::Watch(id) => Some(Expr::new(
                ExprKind::Variable(Variable::State(id.index().into())),
                types[id.index()].clone(),
            )),
            _ => None,
        });
        let mut engine = EquationEngine::new(self.system.clone(), readings, &setup)?;
        let mut world = World::new(Arc::clone(&module), &options.limits);
        engine.start(&mut world)?;
        Ok(Running {
            engine,
            world,
            last: Time::ZERO,
            sent: Vec::new(),
        })
    }

    pub fn start(&self, method: Method) -> Running {
        self.try_start(Integration {
            method,
            ..Integration::default()
        })
        .unwrap()
    }
}

pub struct Running {
    engine: EquationEngine,
    pub world: World,
    last: Time,
    pub sent: Vec<(Time, Word)>,
}

impl Running {
    pub fn run_until(&mut self, seconds: f64) -> Outcome<Time> {
        let (until, mut outbox) = (Time::from_seconds(seconds).unwrap(), Vec::new());
        while self.last + self.engine.time_advance() <= until {
            self.last += self.engine.time_advance();
            self.engine
                .output(&mut self.world, self.last, &mut outbox)?;
            self.sent
                .extend(outbox.drain(..).map(|message| (self.last, message.value)));
            self.engine.internal(&mut self.world, self.last)?;
        }
        Ok(until)
    }

    #[track_caller]
    pub fn at(&mut self, seconds: f64, variable: Var) -> f64 {
        let now = self.run_until(seconds).unwrap();
        let observable = Observable::Watch(WatchId::new(variable.id.index()));
        self.engine
            .read(&mut self.world, observable, now)
            .unwrap()
            .as_real()
            .unwrap()
    }

    pub fn send(&mut self, seconds: f64, port: u32, value: f64) {
        let now = self.run_until(seconds).unwrap();
        let bag = [Message {
            port,
            value: Word::from_real(value),
        }];
        self.engine
            .external(&mut self.world, now, now - self.last, &bag)
            .unwrap();
        self.last = now;
    }

    pub fn is_passive(&self) -> bool {
        !self.engine.time_advance().is_finite()
    }

    /// A field of the statistics of each group.
    pub fn of_groups(&self, field: &str) -> Vec<serde_json::Value> {
        let statistics = self.engine.statistics();
        statistics["groups"]
            .as_array()
            .unwrap()
            .iter()
            .map(|group| group[field].clone())
            .collect()
    }

    pub fn total(&self, field: &str) -> f64 {
        self.of_groups(field)
            .iter()
            .map(|count| count.as_f64().unwrap())
            .sum()
    }
}
