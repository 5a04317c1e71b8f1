//! Drives one space as the kernel would, and records what it does.

use std::fmt::Write;
use std::path::Path;
use std::sync::{Arc, Mutex};

use devsc_cells::{CellSpaces, Sweeps};
use devsc_diagnostics::{Context, Diagnostic, MemoryFiles, SourceMap};
use devsc_engine::{
    Backend, CellEvent, CellObserver, Engine, Message, Options, Random, Setup, Word, World,
};
use devsc_ir::cells::{CellId, CellRules, CellSpace};
use devsc_ir::{ModelId, ModelKind, Module, Time, Value};

#[derive(Clone, Copy, Debug)]
pub struct Way {
    pub fuse: bool,
    pub backend: Backend,
    pub sweeps: Sweeps,
    pub threads: usize,
}

pub const REFERENCE: Way = Way {
    fuse: false,
    backend: Backend::Interpreter,
    sweeps: Sweeps::WhenDense,
    threads: 1,
};
pub const FUSED: Way = Way {
    fuse: true,
    ..REFERENCE
};
pub const COMPILED: Way = Way {
    backend: Backend::MachineCode,
    ..FUSED
};
pub const SWEPT: Way = Way {
    sweeps: Sweeps::Always,
    ..COMPILED
};
pub const THREADED: Way = Way {
    threads: 2,
    ..SWEPT
};

pub struct Case {
    pub module: Module,
    pub model: ModelId,
    pub sources: SourceMap,
    /// Milliseconds, the input's name and its value, in the order of time.
    pub inputs: Vec<(i64, String, f64)>,
    pub most_steps: usize,
}

#[derive(Debug, Default, PartialEq)]
pub struct Trace {
    /// The time, the messages and all values after each step.
    pub steps: Vec<String>,
    pub messages: Vec<String>,
    pub problems: Vec<Diagnostic>,
    pub evaluations: u64,
}

/// A model whose one space is `[s]`. `keys` come first, so they override the defaults.
pub fn space(keys: &str, rules: &str) -> String {
    let defaults = [
        ("dim", "(1,1)"),
        ("delay", "transport"),
        ("border", "nowrapped"),
        ("defaultDelayTime", "7"),
        ("neighbors", "(0,0)"),
        ("initialvalue", "0"),
    ];
    let missing = defaults
        .iter()
        .filter(|(key, _)| !keys.contains(&format!("{key} :")));
    let missing: String = missing
        .map(|(key, value)| format!("{key} : {value}\n"))
        .collect();
    format!(
        "[top]\ncomponents : s\n[s]\ntype : cell\n{keys}\n{missing}localtransition : r\n[r]\n{rules}\n"
    )
}

impl Case {
    pub fn new(source: &str) -> Case {
        Case::with_include(source, "")
    }

    pub fn with_include(source: &str, include: &str) -> Case {
        let files = MemoryFiles::default()
            .with("model.ma", source)
            .with("rules.inc", include);
        let (mut context, mut module) = (Context::new(&files), Module::default());
        let file = context.load(Path::new("model.ma")).unwrap();
        let top = devsc_cdpp::compile(&mut context, &[file], None, &mut module);
        context.diagnostics.extend(devsc_ir::verify(&module));
        assert!(
            top.is_some() && !context.diagnostics.has_errors(),
            "{}",
            context.rendered()
        );
        let model = module
            .models()
            .position(|model| model.as_cells().is_some())
            .unwrap();
        Case {
            module,
            model,
            sources: context.sources,
            inputs: Vec::new(),
            most_steps: 200,
        }
    }

    pub fn space_mut(&mut self) -> &mut CellSpace {
        match &mut self.module[self.model].kind {
            ModelKind::Cells(space) => space,
            _ => unreachable!(),
        }
    }

    pub fn with_rules(mut self, change: impl FnOnce(&mut CellRules)) -> Case {
        change(Arc::make_mut(&mut self.space_mut().rules));
        self
    }

    pub fn with_inputs(mut self, inputs: &[(i64, &str, f64)]) -> Case {
        self.inputs = inputs
            .iter()
            .map(|&(time, port, value)| (time, port.to_owned(), value))
            .collect();
        self
    }

    pub fn start(&self, way: Way) -> (Box<dyn Engine>, World) {
        let module = Arc::new(self.module.clone());
        let options = Options {
            backend: way.backend,
            fuse: way.fuse,
            threads: way.threads,
            ..Options::default()
        };
        let engine =
            CellSpaces::new(way.sweeps).instantiate(setup(&module, self.model, &[], &options));
        (engine.unwrap(), World::new(module, &options.limits))
    }

    pub fn trace(&self, way: Way) -> Trace {
        let (mut engine, mut world) = self.start(way);
        self.drive(&mut *engine, &mut world)
    }

    pub fn drive(&self, engine: &mut dyn Engine, world: &mut World) -> Trace {
        let model = &self.module[self.model];
        let (mut trace, mut last) = (Trace::default(), Time::ZERO);
        let mut inputs = self.inputs.iter().peekable();
        for _ in 0..self.most_steps {
            let due = last + engine.time_advance();
            let now = inputs
                .peek()
                .map_or(due, |(time, ..)| due.min(Time::from_milliseconds(*time)));
            if !now.is_finite() {
                break;
            }
            let mut bag = Vec::new();
            while let Some((_, port, value)) =
                inputs.next_if(|(time, ..)| Time::from_milliseconds(*time) == now)
            {
                bag.push(Message {
                    port: model.input_named(port).unwrap().raw(),
                    value: Word::from_real(*value),
                });
            }
            let mut outbox = Vec::new();
            let outcome = if now == due {
                engine
                    .output(world, now, &mut outbox)
                    .and_then(|()| engine.confluent(world, now, &bag))
            } else {
                engine.external(world, now, now - last, &bag)
            };
            trace.messages.extend(outbox.iter().map(|message| {
                let port = &model.outputs[message.port as usize];
                let value = world
                    .payloads
                    .unpack(message.value, &port.ty)
                    .show(&port.ty);
                format!("{} {}={value}", milliseconds(now), port.name)
            }));
            trace.problems.append(&mut world.warnings);
            if let Err(fault) = outcome {
                trace.problems.push(fault.into());
                return trace;
            }
            trace
                .steps
                .push(format!("{now} {} {}", trace.messages.len(), values(engine)));
            last = now;
        }
        trace.evaluations = statistic(engine, "rule_evaluations");
        trace
    }

    /// What the cells emit, such as `10 (0,0).out=1`, after checking that every way agrees.
    pub fn outputs(&self) -> Vec<String> {
        let reference = self.trace(REFERENCE);
        assert_eq!(reference.problems, []);
        assert_eq!(self.trace(FUSED), reference);
        assert_eq!(self.trace(SWEPT), reference);
        let [plain, fused] = [REFERENCE, FUSED].map(|way| self.log(way));
        assert_eq!(plain, fused);
        plain
    }

    pub fn log(&self, way: Way) -> Vec<String> {
        let (mut engine, mut world) = self.start(way);
        let lines = Arc::new(Mutex::new(Vec::new()));
        let shape = self.module[self.model].as_cells().unwrap().shape.clone();
        engine.observe_cells(Box::new(Log {
            shape,
            lines: Arc::clone(&lines),
        }));
        self.drive(&mut *engine, &mut world);
        lines.lock().unwrap().clone()
    }

    pub fn render(&self, problems: &[Diagnostic]) -> String {
        problems
            .iter()
            .map(|problem| problem.render(&self.sources, false))
            .collect()
    }
}

pub fn setup<'a>(
    module: &'a Arc<Module>,
    model: ModelId,
    parameters: &'a [Value],
    options: &'a Options,
) -> Setup<'a> {
    Setup {
        module,
        model,
        name: "s",
        parameters,
        random: Random::new(1),
        options,
    }
}

pub fn statistic(engine: &dyn Engine, name: &str) -> u64 {
    engine.statistics()[name].as_u64().unwrap()
}

pub fn values(engine: &dyn Engine) -> String {
    let mut text = String::new();
    engine.read_cells(&mut |reading| write!(text, "{} ", show(reading.value)).unwrap());
    text.trim_end().to_owned()
}

fn show(value: &[f64]) -> String {
    value
        .iter()
        .map(|&element| Value::show_real(element))
        .collect::<Vec<_>>()
        .join(",")
}

fn milliseconds(time: Time) -> i128 {
    time.femtoseconds() / Time::from_milliseconds(1).femtoseconds()
}

struct Log {
    shape: devsc_ir::cells::Shape,
    lines: Arc<Mutex<Vec<String>>>,
}

impl CellObserver for Log {
    fn see(&mut self, now: Time, event: CellEvent, cell: CellId, port: &str, value: &[f64]) {
        if event != CellEvent::Input {
            let line = format!(
                "{} {}.{port}={}",
                milliseconds(now),
                self.shape.show(cell),
                show(value)
            );
            self.lines.lock().unwrap().push(line);
        }
    }
}
