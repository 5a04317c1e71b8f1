//! State machines, from text to what they answer.

#![allow(clippy::unwrap_used, reason = "a test may panic")]

mod behaviour;
mod formats;
mod problems;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use devsc_diagnostics::{Context, MemoryFiles};
use devsc_ir::{InputId, ModelId, Module, Time, Value};
use devsc_simulation::{Backend, Pause, Settings, Simulation};

struct Compiled {
    module: Arc<Module>,
    top: ModelId,
}

/// What a run has sent, and its variables at each whole second.
#[derive(Debug, Default, PartialEq)]
struct Trace {
    sent: Vec<(Time, String)>,
    states: Vec<String>,
    outputs: Vec<String>,
}

/// Also gives the errors and warnings.
fn try_compile(name: &str, text: &str) -> (Option<Compiled>, String) {
    let (files, mut module) = (MemoryFiles::default(), Module::default());
    let mut context = Context::new(&files);
    context.limits.set(devsc_fsm::TRANSITIONS, 5_000);
    let file = context.sources.add(name, text);
    let top = devsc_fsm::compile(&mut context, &[file], None, &mut module);
    assert_eq!(devsc_ir::verify(&module), []);
    (
        top.map(|top| Compiled {
            module: Arc::new(module),
            top,
        }),
        context.rendered(),
    )
}

fn compile(name: &str, text: &str) -> Compiled {
    let (compiled, problems) = try_compile(name, text);
    compiled.expect(&problems)
}

impl Compiled {
    fn run(&self, events: &[(i64, &str)], seconds: i64, fuse: bool) -> Trace {
        let mut settings = Settings::default();
        (settings.options.fuse, settings.options.backend) = (fuse, Backend::Interpreter);
        let mut simulation =
            Simulation::new(Arc::clone(&self.module), self.top, &settings).unwrap();
        let model = &self.module[self.top];
        for &(second, event) in events {
            let value = Value::parse(event, &model.inputs[0].ty).unwrap();
            simulation
                .inject(Time::from_whole_seconds(second), InputId::new(0), value)
                .unwrap();
        }
        let mut trace = Trace::default();
        for time in (1..=seconds).map(Time::from_whole_seconds) {
            while simulation.advance(time, &AtomicBool::new(false)).unwrap() == Pause::Attention {
                let shown = simulation
                    .outputs()
                    .iter()
                    .map(|(port, value)| value.show(&model.outputs[*port].ty));
                trace
                    .sent
                    .extend(shown.map(|value| (simulation.time(), value)));
            }
            for (name, column) in [("state", &mut trace.states), ("output", &mut trace.outputs)] {
                let probe = simulation.probe(name).unwrap();
                column.push(
                    simulation
                        .read(&probe, time)
                        .unwrap()
                        .unwrap()
                        .show(&probe.ty),
                );
            }
        }
        trace
    }

    /// The answers to a word, which must be the same in both forms.
    fn answers(&self, word: &[&str]) -> Vec<String> {
        let events: Vec<(i64, &str)> = (1..).zip(word.iter().copied()).collect();
        let fused = self.run(&events, word.len() as i64, true);
        assert_eq!(fused, self.run(&events, word.len() as i64, false));
        fused.outputs
    }
}
