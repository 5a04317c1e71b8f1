//! Petri nets, from text to their traces.

#![allow(clippy::unwrap_used, reason = "a test may panic")]

mod behaviour;
mod dialects;
mod problems;
mod random_nets;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use devsc_diagnostics::{Context, MemoryFiles};
use devsc_ir::{ModelId, Module, Time, Value};
use devsc_petri::{Net, Variables};
use devsc_simulation::{Backend, Pause, Settings, Simulation};

struct Compiled {
    net: Net,
    module: Arc<Module>,
    top: ModelId,
}

/// A step that fires a transition or changes the usable tokens.
#[derive(Clone, Debug, PartialEq)]
struct Step {
    time: Time,
    fired: Option<usize>,
    marking: Vec<i64>,
}

#[derive(Debug, Default, PartialEq)]
struct Trace {
    steps: Vec<Step>,
    /// Sorted by time and port. Each port's own messages keep their order.
    sent: Vec<(Time, String, i64)>,
    /// Every variable at the end.
    last: Vec<(String, Value)>,
}

#[derive(Clone, Copy)]
struct Run<'a> {
    fuse: bool,
    seed: u64,
    seconds: i64,
    inputs: &'a [(i64, &'a str, i64)],
}

const RUN: Run<'static> = Run {
    fuse: true,
    seed: 0,
    seconds: 100,
    inputs: &[],
};

fn try_compile(sources: &[(&str, &str)]) -> Result<Compiled, String> {
    let (files, mut module) = (MemoryFiles::default(), Module::default());
    let mut context = Context::new(&files);
    let ids: Vec<_> = sources
        .iter()
        .map(|(name, text)| context.sources.add(*name, *text))
        .collect();
    let lowered = devsc_petri::read(&mut context, &ids, None).and_then(|net| {
        devsc_petri::check(&mut context, &net)?;
        Some((devsc_petri::lower(&mut context, &net, &mut module)?, net))
    });
    let (top, net) = lowered.ok_or_else(|| context.rendered())?;
    assert_eq!(devsc_ir::verify(&module), []);
    Ok(Compiled {
        net,
        module: Arc::new(module),
        top,
    })
}

fn compile(name: &str, text: &str) -> Compiled {
    try_compile(&[(name, text)]).unwrap_or_else(|problems| panic!("{problems}"))
}

impl Compiled {
    fn start(&self, run: Run<'_>) -> Simulation {
        let mut settings = Settings {
            seed: run.seed,
            ..Settings::default()
        };
        (settings.options.fuse, settings.options.backend) = (run.fuse, Backend::Interpreter);
        let mut simulation =
            Simulation::new(Arc::clone(&self.module), self.top, &settings).unwrap();
        for &(second, port, count) in run.inputs {
            let port = self.module[self.top].input_named(port).unwrap();
            simulation
                .inject(Time::from_whole_seconds(second), port, Value::Int(count))
                .unwrap();
        }
        simulation
    }

    /// Looks at the net after every step of the kernel. A net that never lets time pass is cut short.
    fn trace(&self, run: Run<'_>, most_steps: usize) -> Trace {
        let (model, end) = (
            &self.module[self.top],
            Time::from_whole_seconds(run.seconds),
        );
        let (mut simulation, at) = (self.start(run), Variables::of(model).unwrap());
        let watches = simulation.main_variables(model.watches.len());
        let look = |simulation: &mut Simulation| {
            let time = simulation.time();
            let mut count = |position: usize| {
                simulation
                    .read(&watches[position].1, time)
                    .unwrap()
                    .unwrap()
                    .as_int()
                    .unwrap()
            };
            (
                count(at.all_firings),
                count(at.last_fired),
                at.tokens.clone().map(count).collect::<Vec<i64>>(),
            )
        };
        let (mut trace, mut before) = (Trace::default(), look(&mut simulation));
        while simulation.advance(end, &AtomicBool::new(true)).unwrap() == Pause::Attention {
            let time = simulation.time();
            let sent = simulation.outputs().iter();
            trace.sent.extend(sent.map(|(port, value)| {
                (
                    time,
                    model.outputs[*port].name.to_string(),
                    value.as_int().unwrap(),
                )
            }));
            let after = look(&mut simulation);
            if after != before {
                let fired = (after.0 > before.0).then(|| after.1 as usize - 1);
                trace.steps.push(Step {
                    time,
                    fired,
                    marking: after.2.clone(),
                });
            }
            if trace.steps.len() == most_steps {
                return Trace {
                    steps: trace.steps,
                    ..Trace::default()
                };
            }
            before = after;
        }
        trace.sent.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
        let last = watches
            .iter()
            .map(|(name, probe)| (name.clone(), simulation.read(probe, end).unwrap().unwrap()));
        Trace {
            last: last.collect(),
            ..trace
        }
    }

    /// The trace, which must be the same in both forms.
    fn run(&self, run: Run<'_>) -> Trace {
        let fused = self.trace(run, 1000);
        assert_eq!(fused, self.trace(Run { fuse: false, ..run }, 1000));
        fused
    }

    fn firings(&self, run: Run<'_>) -> Vec<String> {
        let steps = self.run(run).steps.into_iter();
        steps
            .filter_map(|step| {
                Some(format!(
                    "{} {}",
                    self.net.transitions[step.fired?].name, step.time
                ))
            })
            .collect()
    }

    /// Variables at the end of a run that is too long to look at each step.
    fn ends_with<const COUNT: usize>(&self, seconds: i64, names: [&str; COUNT]) -> [f64; COUNT] {
        let (mut simulation, end) = (self.start(RUN), Time::from_whole_seconds(seconds));
        while simulation.advance(end, &AtomicBool::new(false)).unwrap() == Pause::Attention {}
        names.map(|name| {
            let probe = simulation.probe(name).unwrap();
            simulation
                .read(&probe, end)
                .unwrap()
                .unwrap()
                .as_real()
                .unwrap()
        })
    }
}
